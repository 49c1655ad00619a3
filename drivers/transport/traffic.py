"""The record of what went over a port."""

import time
from collections import deque
from dataclasses import dataclass, field

from translations import Label

KEPT_FRAMES = 5000
_Fields = tuple[int, float, bool, bytes, str, bool, int | None]


@dataclass(frozen=True)
class Frame:
    number: int
    time: float
    sent: bool
    data: bytes
    meaning: Label
    problem: bool = False
    address: int | None = None
    """Of the module that was asked, if that is known."""


@dataclass
class Counters:
    requests: int = 0
    silences: int = 0
    damaged: int = 0
    foreign: int = 0
    refusals: int = 0
    noise: int = 0
    late: int = 0

    @property
    def errors(self) -> int:
        return self.silences + self.damaged + self.foreign


@dataclass
class Traffic:
    """Written by the port's worker; ``since`` may be called from any thread."""

    counters: Counters = field(default_factory=Counters)
    _frames: deque[_Fields] = field(default_factory=lambda: deque(maxlen=KEPT_FRAMES))
    _count: int = 0

    def add(self, sent: bool, data: bytes, meaning: Label, problem: bool = False, address: int | None = None) -> None:
        self._count += 1
        # Plain values in a tuple cost the garbage collector nothing; thousands of objects would stall the window.
        self._frames.append((self._count, time.time(), sent, data, str(meaning), problem, address))

    def since(self, number: int = 0) -> list[Frame]:
        return [Frame(*fields) for fields in self._frames.copy() if fields[0] > number]
