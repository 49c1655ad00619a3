"""The capability of guarding a machine: alarm outputs that must be blocked while the module is changed.

A model has it if its driver derives from ``Guarding``. The driver knows how its module behaves in time, and
``drivers.operations.blocking`` decides from that when to block and when to release.
"""

import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import TypeVar

from drivers.devices.module import Module
from drivers.errors import LinkError
from drivers.model.protection import Condition, Outputs, Stakes, Weakening
from drivers.model.values import Readings, Value, Values

T = TypeVar("T")
Settings = Mapping[str, Value]

PATIENCE = 15.0
"""Seconds for which a module may be deaf, while it stores or restarts, before it counts as gone."""
PAUSE = 0.05
"""Between two looks at a module that is being waited for."""


class Patience:
    """Outlasts a deaf spell. One silence uses it up for all later calls, until the module answers again."""

    def __init__(self) -> None:
        self._silent_since: float | None = None

    def run(self, work: Callable[[], T]) -> T:
        """``work`` must be safe to repeat."""
        while True:
            began = time.monotonic()
            try:
                result = work()
            except LinkError:
                if self._silent_since is None:
                    self._silent_since = began
                if time.monotonic() - self._silent_since > PATIENCE:
                    raise
                time.sleep(PAUSE)
            else:
                self._silent_since = None
                return result


class Course(Enum):
    """Where a flag is heading, if the input stays as it is."""

    STANDING = auto()  # its condition holds: it is set, or will be after its delay
    LAGGING = auto()  # its condition holds only for the average, which is still catching up with the input
    LATCHED = auto()  # it is set, and only the hysteresis keeps it so
    FADING = auto()  # it is set, and will clear by itself


@dataclass(frozen=True)
class Signal:
    """A flag that is set or about to be."""

    flag: str
    section: str
    course: Course
    is_set: bool
    output: str = ""
    """The output that it drives, if any."""
    lasts: float = 0.0
    """The longest that a flag which is lagging or fading takes to clear, in seconds."""
    switch: str = ""
    """The setting that clears it within a cycle when given ``Guarding.off``, if it has one."""


@dataclass(frozen=True)
class Outlook:
    """One reading of a module, and what follows from it."""

    blocked: bool
    """The user's block is on."""
    starting: bool
    """The block after a restart is on."""
    signals: Sequence[Signal]
    unsettled: Mapping[str, float]
    """The sections whose average differs from their input, each with the seconds in which it catches up."""

    @property
    def active(self) -> set[str]:
        """The outputs that are active, or would be without the block."""
        return {signal.output for signal in self.signals if signal.is_set and signal.output}


@dataclass(frozen=True)
class Step:
    """One step of a change: values for working memory, then an action. It must be safe to repeat."""

    values: Values = field(default_factory=dict)
    action: Callable[[], object] | None = None
    recalculates: bool = False
    """The readings follow the change from here on."""


class Guarding(Module, ABC):
    cycle: float
    """Seconds between two measurements."""
    off: Value
    """The value that switches a signal off."""

    @abstractmethod
    def blocked(self) -> bool:
        """Whether the user's block is on. A restart ends it."""

    @abstractmethod
    def set_blocked(self, on: bool) -> None:
        """Switch the block and confirm it by a read."""

    @abstractmethod
    def condition_in(self, readings: Readings) -> Condition: ...

    def condition(self) -> Condition:
        return self.condition_in(self.read_live())

    @abstractmethod
    def overriding(self) -> bool:
        """Whether an output is being driven directly; ``release_overrides`` ends that."""

    @abstractmethod
    def outlook(self, settings: Settings) -> Outlook:
        """Read the module, which works by these settings."""

    @abstractmethod
    def describe(self, signals: Iterable[Signal]) -> Outputs:
        """The outputs that these signals drive."""

    @abstractmethod
    def stakes(self, held: Settings, new: Settings, releasing: Iterable[str] | None = None) -> Stakes:
        """Read the module, and foresee a change made under the block.

        With ``releasing``, a block that is on now ends afterwards, so what it holds back is activated too. It has
        the keys that were touched under that block.
        """

    @abstractmethod
    def control_stakes(self, held: Settings, controls: Settings) -> Stakes: ...

    @abstractmethod
    def weakenings(self, held: Settings, new: Settings, measured: bool = False) -> tuple[Weakening, ...]:
        """A calibration that was ``measured`` on this unit, as a spare's or a wizard's is, rightly differs more."""

    @abstractmethod
    def touched(self, keys: Iterable[str]) -> set[str]:
        """The sections whose flags may follow a change of these keys. A reading's key stands for a rewired input."""

    @abstractmethod
    def disturbed(self, keys: Iterable[str]) -> set[str]:
        """Those of the touched sections whose readings have to settle anew."""

    @abstractmethod
    def stirred(self, keys: Iterable[str], settings: Settings, before: Outlook) -> list[str]:
        """Further keys to count as changed, because putting these into effect may disturb their readings."""

    @abstractmethod
    def settling_time(self, keys: Iterable[str], settings: Settings) -> float:
        """About how many seconds the readings take to settle after a change of these keys."""

    @abstractmethod
    def steps(self, values: Settings, after: Settings, earlier: Sequence[Settings]) -> list[Step]:
        """Read the module, and order a change so that no state on the way drives an output.

        ``after`` is all the settings as they will be. Each stored section holds one of the ``earlier`` versions.
        """


def condition_of(module: Module) -> Condition:
    if isinstance(module, Guarding):
        return module.condition()
    return Condition()


def condition_in(module: Module, readings: Readings) -> Condition:
    if isinstance(module, Guarding):
        return module.condition_in(readings)
    return Condition()
