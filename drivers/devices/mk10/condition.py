"""How the МК10's protection stands, by its flags."""

from drivers.devices.mk10 import logic
from drivers.devices.mk10.channel import Table
from drivers.model.protection import Condition
from translations import Lazy

HELD_OUTPUT = "status.CalibrateMode"
_UNPROTECTED = {
    "status.ErrorLoadData": Lazy("the module cannot read its stored settings, and has stopped measuring"),
    "status.LogicOffUser": Lazy("the outputs are blocked"),
    "status.LogicOffStartUp": Lazy("the outputs are blocked after a restart"),
    HELD_OUTPUT: Lazy("a current output is held at a fixed value"),
}
_RESERVE = Lazy("the module runs on the reserve copy of its settings")
# Each text is made once, so that two readings of one state give equal conditions.
_NOT_TESTED = {n: Lazy("the setpoints of channel {n} are not being tested", n=n) for n in logic.CHANNELS}
_TARGETS = {name: logic.target_label(name) for name in logic.TARGETS}
_CROSSED = {
    f"ch{channel}.OutPoint_{n}": Lazy("setpoint {n} of channel {channel}", n=n, channel=channel)
    for channel in logic.CHANNELS
    for n in logic.SETPOINTS
}


def condition(live: Table) -> Condition:
    warnings = [_NOT_TESTED[n] for n in logic.CHANNELS if live[f"ch{n}.FlagError"] and not live[f"ch{n}.OffMode"]]
    if live["status.LoadDataReserv"]:
        warnings.append(_RESERVE)
    alarms = [label for name, label in _TARGETS.items() if live[f"outputs.{name}"]]
    if not alarms:  # a setpoint that drives nothing is crossed all the same
        alarms = [label for key, label in _CROSSED.items() if live[key]]
    return Condition(
        blocked=bool(live["status.LogicOffUser"] or live["status.LogicOffStartUp"]),
        unprotected=tuple(reason for key, reason in _UNPROTECTED.items() if live[key]),
        alarms=tuple(alarms),
        warnings=tuple(warnings),
    )
