"""The output ranges of table 2 and the slew rates of table 3."""

from dataclasses import dataclass

from drivers.model.text import format_number
from translations import Label, Lazy

CHANNELS = (1, 2)
MILLIAMPS, VOLTS = Lazy("mA"), Lazy("V")


@dataclass(frozen=True)
class OutputRange:
    low: float
    high: float
    unit: Label

    def __contains__(self, value: float) -> bool:
        return self.low <= value <= self.high

    def __str__(self) -> str:
        return f"{format_number(self.low)}…{format_number(self.high)} {self.unit}"


RANGES = {
    "0-20ma": OutputRange(0, 20, MILLIAMPS),
    "4-20ma": OutputRange(4, 20, MILLIAMPS),
    "0-10v": OutputRange(0, 10, VOLTS),
    "0-5v": OutputRange(0, 5, VOLTS),
}
"""By the value of ``TYPE``, in the order of its codes."""


@dataclass(frozen=True)
class _Number:
    """Takes its decimal sign when it is shown, so it can be a field of a Lazy."""

    value: float

    def __str__(self) -> str:
        return format_number(self.value)


def slew_label(code: int) -> Label:
    if not code:
        return Lazy("immediate")
    volts = 2.0 ** (code - 5)
    return Lazy("{current} mA/s, {voltage} V/s", current=_Number(2 * volts), voltage=_Number(volts))
