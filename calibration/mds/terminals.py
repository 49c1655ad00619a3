"""Connecting a meter to an output of the AO-2UI (5.2), and driving that output."""

from calibration.limits import Range
from calibration.module_work import ModuleWork
from calibration.steps import Bench, Stage, Step, Terminals, Wiring
from drivers.devices.mds.ranges import RANGES
from drivers.model.values import Values
from translations import Lazy, tr

_CURRENT = {1: ("X1:3", "X1:4"), 2: ("X1:7", "X1:8")}
_VOLTAGE = {1: ("X1:5", "X1:6"), 2: ("X1:9", "X1:10")}
_SHORTEST_WATCHDOG = 2.0
"""Seconds. The window's polling keeps a longer one from tripping while the meter is read."""


def connection(work: ModuleWork, channel: int, chosen: Range) -> Step:
    """While it is shown the module is as it was found, so that loads can be moved safely."""
    if chosen.unit_id == "ma":
        wiring = Wiring(Lazy("Milliammeter"), chosen.unit, *_CURRENT[channel], series=Lazy("200 Ω"))
    else:
        wiring = Wiring(Lazy("Voltmeter"), chosen.unit, *_VOLTAGE[channel], across=Lazy("1 kΩ"))
    text = tr(
        "For {range}, connect a meter of class 0.03 and a load of {load} as drawn: plus to {plus}, minus to {minus}.",
        range=chosen.title,
        load=wiring.series or wiring.across,
        plus=wiring.plus,
        minus=wiring.minus,
    )
    return Step(
        Stage.CONNECT,
        tr("Connect the meter to output {n}", n=channel),
        text,
        tr("The output will go to the top of its range. Disconnect the plant from its current and voltage terminals."),
        wiring=wiring,
        bench=Bench(meter=f"ch{channel}.output", meter_at=Terminals.of_range(channel, chosen)),
        enter=work.undo,
    )


def steady_settings(work: ModuleWork, channel: int) -> Values:
    """The settings with which an output reaches its set point at once, and stays there while it is measured."""
    settings: Values = {f"ch{channel}.SLEWRATE": 0}
    if 0 < float(work.settings["system.NETWDT"]) < _SHORTEST_WATCHDOG:
        settings["system.NETWDT"] = 0.0
    return settings


def note_set_point(work: ModuleWork, channel: int) -> None:
    """Before anything that moves it. One outside the range cannot be written back; the output was at that end."""
    key = f"ch{channel}.SET_POINT"
    if span := RANGES.get(str(work.settings[f"ch{channel}.TYPE"])):
        work.put_back_later({key: min(max(float(work.module.read([key])[key]), span.low), span.high)})
