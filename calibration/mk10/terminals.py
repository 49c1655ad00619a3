"""Connecting instruments to the МК10 (appendices А and Б)."""

from calibration.steps import Bench, Stage, Step, Wiring
from drivers.devices.module import Module
from translations import Lazy, tr

INPUTS = {1: "C8", 2: "C10", 3: "C12", 4: "C14"}
OUTPUTS = {1: "B15", 2: "C16", 3: "B17", 4: "C18"}
COMMON = "X3:A2"
_TOP_ON_768_OHMS = 4096 / 768


def input_connection(channel: int, top: float) -> Step:
    plus = f"X3:{INPUTS[channel]}"
    text = tr(
        "Disconnect the sensor. Connect a current source of class 0.2 or better: plus to {plus}, minus to "
        "{minus} (GND). Jumper S{n} must be at {jumper}.",
        plus=plus,
        minus=COMMON,
        n=channel,
        jumper="2-3" if top < _TOP_ON_768_OHMS else "1-2",
    )
    return Step(
        Stage.CONNECT,
        tr("Connect the source to input {n}", n=channel),
        text,
        tr(
            "Current output {n} will follow the source: the block does not hold it. Warn whoever relies on it.",
            n=channel,
        ),
        wiring=Wiring(Lazy("Current source"), Lazy("mA"), plus, COMMON, source=True),
        bench=Bench(tuple(f"ch{channel}.{knob}" for knob in ("current", "jumper", "broken"))),
        rewires=(f"ch{channel}.Current",),
    )


def reading(module: Module, key: str) -> float:
    return float(module.read([key])[key])


def output_connection(channel: int) -> Step:
    plus = f"X3:{OUTPUTS[channel]}"
    text = tr(
        "Disconnect what the output feeds. Connect a milliammeter of class 0.2 or better, in series with a load of "
        "500 Ω at most, from {plus} to {minus} (GND).",
        plus=plus,
        minus=COMMON,
    )
    return Step(
        Stage.CONNECT,
        tr("Connect the meter to output {n}", n=channel),
        text,
        tr("From the next step on, this output no longer follows the measured value."),
        wiring=Wiring(Lazy("Milliammeter"), Lazy("mA"), plus, COMMON, series=Lazy("≤ 500 Ω")),
        bench=Bench(meter=f"ch{channel}.output"),
        rewires=(f"ch{channel}.DacDirectData",),
    )
