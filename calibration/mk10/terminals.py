"""Connecting instruments to the МК10 (appendices А and Б)."""

from dataclasses import replace
from functools import partial

from calibration.instruments import Gauge
from calibration.steps import Bench, Stage, Step, Terminals, Wiring
from drivers.devices.module import Module
from drivers.instruments.interface import Quantity
from translations import Lazy, tr

INPUTS = {1: "C8", 2: "C10", 3: "C12", 4: "C14"}
OUTPUTS = {1: "B15", 2: "C16", 3: "B17", 4: "C18"}
COMMON = "X3:A2"
_TOP_ON_768_OHMS = 4096 / 768
_STEADY = 0.001
"""Of the top current: about four ADC codes."""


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
        bench=Bench(
            tuple(f"ch{channel}.{knob}" for knob in ("current", "jumper", "broken")),
            source_at=Terminals(channel, Quantity.CURRENT, top),
        ),
        rewires=(f"ch{channel}.Current",),
    )


def voltage_connection(channel: int, top: float) -> Step:
    plus = f"X3:{INPUTS[channel]}"
    text = tr(
        "Disconnect the sensor. Connect a voltage source of class 0.1 or better: plus to {plus}, minus to {minus} "
        "(GND). Jumper S{n} must be off.",
        plus=plus,
        minus=COMMON,
        n=channel,
    )
    return replace(
        input_connection(channel, 0),
        text=text,
        wiring=Wiring(Lazy("Voltage source"), Lazy("V"), plus, COMMON, source=True),
        bench=Bench(
            tuple(f"ch{channel}.{knob}" for knob in ("voltage", "unjumpered", "broken")),
            source_at=Terminals(channel, Quantity.VOLTAGE, top),
        ),
    )


def current_gauge(module: Module, channel: int, top: float) -> Gauge:
    return Gauge(tr("Sensor current"), Lazy("mA"), partial(reading, module, f"ch{channel}.Current"), _STEADY * top, 3)


def reading(module: Module, key: str) -> float:
    return float(module.read([key])[key])


def output_bench(channel: int, source: Bench | None = None) -> Bench:
    """A meter on the output, with or without a source on the input."""
    return replace(source or Bench(), meter=f"ch{channel}.output", meter_at=Terminals(channel, Quantity.CURRENT, 20))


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
        bench=output_bench(channel),
        rewires=(f"ch{channel}.DacDirectData",),
    )
