"""Alarms, sensor faults and losses of the link, found by comparing each sample with the one before; gaps in time."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum

from drivers.awake import TimeGap
from drivers.model.device import Device
from drivers.model.protection import Condition
from drivers.model.values import Fault, Readings
from translations import Label, Lazy

KEPT_EVENTS = 2000
_Change = tuple[str, Label, bool]
"""An event's key, text and ``begins``."""


@dataclass(frozen=True)
class Event:
    time: float
    module: str
    key: str
    """Empty for the module as a whole."""
    text: Label
    begins: bool
    """Something went wrong, as opposed to coming right."""
    subject: str = ""
    """What the key was called at that time."""


def gap_event(module: str, gap: TimeGap) -> Event:
    text = Lazy("no readings for {seconds} s: the computer slept, or its clock was set", seconds=round(gap.seconds))
    return Event(gap.start, module, "", text, True)


class _Alarm(Enum):
    OFF = Lazy("alarm off")
    ON = Lazy("alarm on")
    HELD_BACK = Lazy("would be active, but is held back by the block")


class Watcher:
    """Follows one module. What is already wrong in its first sample is an event too."""

    def __init__(self, device: Device) -> None:
        self._device = device
        self._alarms = {param.key: _Alarm.OFF for param in device.params if param.alarm}
        self._faults: dict[str, Fault] = {}
        self._unprotected: tuple[Label, ...] = ()
        self._lost = False
        self._first = True

    def sampled(self, module: str, readings: Readings, condition: Condition) -> list[Event]:
        changes = [
            *self._link_changes(),
            *self._protection_changes(condition),
            *self._fault_changes(readings),
            *self._alarm_changes(readings, condition.blocked),
        ]
        return [Event(readings.time.timestamp(), module, *change) for change in changes]

    def failed(self, module: str, time: float, fault: Fault) -> list[Event]:
        was_lost, self._lost = self._lost, True
        return [] if was_lost else [Event(time, module, "", fault.label, True)]

    def _link_changes(self) -> Iterator[_Change]:
        if self._lost:
            yield "", Lazy("the link is back"), False
        self._lost = False

    def _protection_changes(self, condition: Condition) -> Iterator[_Change]:
        if condition.unprotected == self._unprotected:
            return
        self._unprotected = condition.unprotected
        if condition.unprotected:
            yield "", Condition(unprotected=condition.unprotected).lines()[0], True
        else:
            yield "", Lazy("the outputs work again"), False

    def _fault_changes(self, readings: Readings) -> Iterator[_Change]:
        for key, fault in readings.faults.items():
            # A channel that is switched off is no trouble, and no news unless it was on before.
            off = fault.word.endswith("-off")
            if (key not in self._faults or self._faults[key].word != fault.word) and not (off and self._first):
                yield key, fault.label, not off
        for key in self._faults:
            if key not in readings.faults:
                yield key, Lazy("the reading is valid again"), False
        self._faults, self._first = dict(readings.faults), False

    def _alarm_changes(self, readings: Readings, blocked: bool) -> Iterator[_Change]:
        for key, before in self._alarms.items():
            value = readings.values.get(key)
            if value is None:
                continue
            if not value:
                state = _Alarm.OFF
            elif blocked and self._device.by_key[key].blockable:
                state = _Alarm.HELD_BACK
            else:
                state = _Alarm.ON
            if state is not before:
                self._alarms[key] = state
                yield key, state.value, state is not _Alarm.OFF
