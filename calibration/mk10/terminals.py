"""Connecting instruments to the МК10 (appendices А and Б), and the block that covers its inputs meanwhile."""

from calibration.custody import Custody
from calibration.procedure import OnModule
from calibration.steps import Bench, Stage, Step, Wiring
from drivers.devices.mk10 import logic
from drivers.errors import NotAllowed
from translations import Lazy, tr

INPUTS = {1: "C8", 2: "C10", 3: "C12", 4: "C14"}
OUTPUTS = {1: "B15", 2: "C16", 3: "B17", 4: "C18"}
COMMON = "X3:A2"
_BLOCKED = "status.LogicOffUser"
_TOP_ON_768_OHMS = 4096 / 768


class OnInputs(OnModule):
    """Reference signals cross the setpoints, so the outputs stay blocked from the connection to the release."""

    def would_trip(self) -> list[str]:
        live = self.module.read_live().values
        active = [str(logic.target_label(name)) for name in logic.OUTPUTS if live[f"outputs.{name}"]]
        # While a sensor counts as faulty its setpoints are not tested, so what they will do is not known yet.
        waiting = [n for n in logic.CHANNELS if n in self.rewired and live[f"ch{n}.FlagError"]]
        return active + [tr("whatever channel {n} sets off once its sensor fault clears", n=n) for n in waiting]

    rewired: frozenset[int] = frozenset()

    def input_connection(self, channel: int, top: float) -> Step:
        def enter() -> None:
            self.custody.block()
            self.rewired |= {channel}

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
            wiring=Wiring(Lazy("Current source"), Lazy("mA"), plus, COMMON, source=True),
            bench=Bench(tuple(f"ch{channel}.{knob}" for knob in ("current", "jumper", "broken"))),
            enter=enter,
        )


def read_blocked(custody: Custody, key: str) -> float:
    """A reading, which is only taken while the block still holds."""
    values = custody.module.read([key, _BLOCKED])
    if not values[_BLOCKED]:
        raise NotAllowed(tr("The outputs are no longer blocked. Was the module reset? Press Repeat to block them."))
    return float(values[key])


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
    )
