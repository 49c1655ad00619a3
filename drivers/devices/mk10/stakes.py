"""Which outputs a change, a control or a command of the МК10 would activate or interrupt."""

from collections.abc import Collection, Iterable

from drivers.devices.guarding import Course, Signal
from drivers.devices.mk10 import forecast, logic
from drivers.devices.mk10.channel import Table
from drivers.devices.mk10.weakening import weakenings
from drivers.model.protection import Outputs, Stakes, Weakening
from drivers.model.values import same
from translations import tr


def _blocked(live: Table) -> bool:
    return bool(live["status.LogicOffUser"] or live["status.LogicOffStartUp"])


def _active(held: Table, live: Table) -> dict[str, set[str]]:
    """The outputs that are active or, under a block, would be."""
    return forecast.by_output(signal for signal in forecast.outlook(held, live).signals if signal.is_set)


def _new_ones(coming: Iterable[Signal], known: Collection[str]) -> Outputs:
    return forecast.in_words(forecast.by_output(signal for signal in coming if signal.output not in known))


def _interrupted(held: Table, live: Table, coming: Collection[Signal], recalculated: Collection[str] = ()) -> Outputs:
    """A recalculation may move the average for a moment, and a flag that only its hysteresis holds is then lost."""
    staying = forecast.by_output(coming)
    certain = forecast.by_output(s for s in coming if s.course is not Course.LATCHED or s.section not in recalculated)
    lines = {}
    for name, line in forecast.in_words(_active(held, live)).items():
        if name not in staying:
            lines[name] = tr("{output}. It will not come back: the alarm ends.", output=line)
        elif name not in certain:
            lines[name] = tr("{output}. Only the hysteresis holds it, so it may not come back.", output=line)
        elif not _blocked(live):
            lines[name] = tr("{output}. It opens for as long as the block lasts.", output=line)
    return lines


def of_change(held: Table, new: Table, live: Table, releasing: Iterable[str] | None) -> Stakes:
    coming = forecast.after_change(held, new, live)
    if releasing is not None and live["status.LogicOffUser"]:
        # What the work itself has stirred up is waited out before the release.
        stirred = forecast.touched(releasing)
        coming = [signal for signal in coming if signal.course is Course.STANDING or signal.section not in stirred]
        return Stakes(_new_ones(coming, ()), {}, weakenings(held, new))
    changed = {key.partition(".")[0] for key, value in new.items() if not same(value, held.get(key))}
    interrupts = _interrupted(held, live, coming, changed)
    return Stakes(_new_ones(coming, _active(held, live)), interrupts, weakenings(held, new))


def of_recalculation(channels: Iterable[int], held: Table, live: Table) -> Stakes:
    coming = forecast.after_change(held, held, live)
    interrupts = _interrupted(held, live, coming, [f"ch{n}" for n in channels])
    return Stakes(_new_ones(coming, _active(held, live)), interrupts)


def of_block(held: Table, live: Table) -> Stakes:
    if _blocked(live):
        return Stakes()
    return Stakes(interrupts=_interrupted(held, live, forecast.outlook(held, live).signals))


def of_release(held: Table, live: Table) -> Stakes:
    if not live["status.LogicOffUser"]:
        return Stakes()
    return Stakes(_new_ones(forecast.outlook(held, live).signals, ()))


def _raised(held: Table, codes: Iterable[str]) -> list[Signal]:
    outputs = forecast.output_of(held)
    return [Signal(code, "", Course.STANDING, False, outputs.get(code, "")) for code in codes]


def of_restart(held: Table, live: Table) -> Stakes:
    """The stored settings cannot be read, so the module is taken to start with those in its working memory."""
    coming = forecast.after_restart(held, live)
    passing = []
    if held["system.LogicOffStartUp"] < held["system.TestPointSenseOk"]:
        passing = _raised(held, (f"{n}FE" for n in logic.CHANNELS if held[f"ch{n}.Enabled"]))
    if _blocked(live):
        return Stakes(_new_ones([*coming, *passing], ()))
    return Stakes(_new_ones([*coming, *passing], _active(held, live)), _interrupted(held, live, coming))


def of_flag(code: str, held: Table, live: Table) -> Stakes:
    """Of setting one of the module's own flags."""
    if live["status.LogicOffUser"]:
        return Stakes()
    return Stakes(_new_ones(_raised(held, [code]), _active(held, live)))


def of_controls(held: Table, controls: Table, live: Table) -> Stakes:
    holding = tuple(
        Weakening(key, tr("Current output {n} is held at a fixed value, and no longer follows its channel.", n=n))
        for n in logic.CHANNELS
        if controls.get(key := f"ch{n}.DacDirectData")
    )
    if not holding:
        return Stakes()
    return Stakes(of_flag("Calibr", held, live).activates, weakens=holding)
