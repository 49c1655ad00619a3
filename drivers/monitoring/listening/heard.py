"""Frames overheard on a line."""

from collections import deque
from dataclasses import dataclass, replace

from drivers.transport.traffic import KEPT_FRAMES, Counters, Frame


@dataclass(frozen=True)
class Heard(Frame):
    """``sent`` marks a request. Raw bytes have no protocol."""

    protocol: str = ""


class Overheard:
    """The latest of them, kept as a port's own Traffic is: written by the worker, read from any thread."""

    def __init__(self, counters: Counters) -> None:
        self.counters = counters
        self._frames: deque[Frame] = deque(maxlen=KEPT_FRAMES)

    def keep(self, frame: Heard) -> None:
        self._frames.append(replace(frame, meaning=str(frame.meaning)))

    def since(self, number: int = 0) -> list[Frame]:
        return [frame for frame in self._frames.copy() if frame.number > number]
