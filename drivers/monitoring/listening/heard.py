"""Frames overheard on a line."""

from dataclasses import dataclass

from drivers.transport.traffic import Frame, Traffic


@dataclass(frozen=True)
class Heard(Frame):
    """``sent`` marks a request. Raw bytes have no protocol."""

    protocol: str = ""
    address: int | None = None


class Overheard(Traffic):
    """The latest of them, for the view that also shows our own traffic."""

    def keep(self, frame: Heard) -> None:
        self._frames.append(frame)
