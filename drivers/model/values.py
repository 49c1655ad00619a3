"""Values, apart from the descriptors that give them meaning."""

from dataclasses import dataclass, field
from datetime import datetime

from translations import Label

Value = bool | int | float | str
Values = dict[str, Value]
Raw = int | float | str
"""What a protocol carries: a code, a count of steps, a float or text."""


def same(left: object, right: object) -> bool:
    """Equality in which a NaN that a module holds equals itself."""
    return left == right or (left != left and right != right)


@dataclass(frozen=True)
class Fault:
    """Why a reading has no value. ``word`` goes into JSON and CSV and is never translated."""

    word: str
    label: Label


@dataclass
class Readings:
    """One sample of a module's live values. A key in ``faults`` has the value None."""

    values: dict[str, Value | None] = field(default_factory=dict)
    faults: dict[str, Fault] = field(default_factory=dict)
    time: datetime = field(default_factory=lambda: datetime.now().astimezone())

    def fail(self, key: str, fault: Fault) -> None:
        self.values[key] = None
        self.faults[key] = fault
