"""Alarms, sensor faults and losses of the link, found by comparing each sample with the one before; gaps in time."""

from collections.abc import Iterator
from dataclasses import dataclass

from drivers.awake import TimeGap
from drivers.model.device import Device
from drivers.model.values import Fault, Readings
from translations import Label, Lazy

KEPT_EVENTS = 2000


@dataclass(frozen=True)
class Event:
    time: float
    module: str
    key: str
    """Empty for the link."""
    subject: str
    text: Label
    begins: bool
    """Something went wrong, as opposed to coming right."""


def gap_event(module: str, gap: TimeGap) -> Event:
    text = Lazy("no readings for {seconds} s: the computer slept, or its clock was set", seconds=round(gap.seconds))
    return Event(gap.start, module, "", "", text, True)


class Watcher:
    """Follows one module. What is already wrong in its first sample is an event too."""

    def __init__(self, device: Device) -> None:
        self._device = device
        self._alarms = [param.key for param in device.params if param.alarm]
        self._raised: set[str] = set()
        self._faults: dict[str, Fault] = {}
        self._lost = False
        self._first = True

    def sampled(self, module: str, readings: Readings) -> list[Event]:
        time = readings.time.timestamp()
        events = [Event(time, module, "", "", Lazy("the link is back"), False)] if self._lost else []
        self._lost = False
        return events + [
            Event(time, module, key, self._device.caption(key), text, begins)
            for key, text, begins in self._changes(readings)
        ]

    def failed(self, module: str, time: float, fault: Fault) -> list[Event]:
        was_lost, self._lost = self._lost, True
        return [] if was_lost else [Event(time, module, "", "", fault.label, True)]

    def _changes(self, readings: Readings) -> Iterator[tuple[str, Label, bool]]:
        for key, fault in readings.faults.items():
            # A channel that is switched off is no trouble, and no news unless it was on before.
            off = fault.word.endswith("-off")
            if (key not in self._faults or self._faults[key].word != fault.word) and not (off and self._first):
                yield key, fault.label, not off
        for key in self._faults:
            if key not in readings.faults:
                yield key, Lazy("the reading is valid again"), False
        self._faults, self._first = dict(readings.faults), False
        for key in self._alarms:
            value = readings.values.get(key)
            if value is not None and bool(value) != (key in self._raised):
                self._raised ^= {key}
                yield key, Lazy("alarm on") if value else Lazy("alarm off"), bool(value)
