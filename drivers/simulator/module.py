"""What every simulated module has: frames in, frames out, a clock, and a bench to be driven from."""

import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

from drivers.model.link import LineFormat
from translations import Label

Clock = Callable[[], float]


@dataclass(frozen=True)
class Knob:
    """Something outside the module that the bench sets: a source, a contact, a broken wire."""

    key: str
    label: Label
    unit: Label = ""
    low: float = 0.0
    high: float = 1.0
    switch: bool = False


@dataclass(frozen=True)
class Meter:
    """Something that the bench measures on the module's terminals."""

    key: str
    label: Label
    value: float | bool
    unit: Label = ""


class SimulatedModule(ABC):
    """Its state is brought up to the clock's time whenever it is looked at, so it needs no thread."""

    model: str
    knobs: tuple[Knob, ...] = ()
    reply_delay = 0.002
    """Seconds before it answers on a paced line."""

    def __init__(self, clock: Clock = time.monotonic) -> None:
        self.clock = clock
        self.inputs: dict[str, float] = {}
        self.lock = threading.RLock()

    @property
    @abstractmethod
    def address(self) -> int:
        """The address in effect."""

    @property
    @abstractmethod
    def line_format(self) -> LineFormat:
        """The speed and format in effect."""

    @abstractmethod
    def respond(self, frame: bytes) -> bytes | None:
        """The reply; empty for a frame that it takes in silence; None if this is no whole frame for it."""

    @abstractmethod
    def power_cycle(self) -> None:
        """Lose whatever was not stored."""

    def advance(self) -> None:  # noqa: B027 - a module with no processes has nothing to do
        """Run the module's own processes up to the clock's time."""

    def measure(self) -> list[Meter]:
        return []

    def hears(self, line: LineFormat) -> bool:
        own = self.line_format
        return (line.baud, line.parity, line.data_bits) == (own.baud, own.parity, own.data_bits)

    def answer(self, frame: bytes) -> bytes | None:
        with self.lock:
            self.advance()
            return self.respond(frame)

    def set_input(self, key: str, value: float) -> None:
        with self.lock:
            self.advance()
            self.inputs[key] = value

    def meters(self) -> dict[str, Meter]:
        with self.lock:
            self.advance()
            return {meter.key: meter for meter in self.measure()}
