"""What a module is judged against: its ranges, their points, and the readings allowed at each."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum, auto

from calibration.figure import Figure
from drivers.errors import InputError
from drivers.model.kinds import Kind, Number
from drivers.model.text import fold, format_number
from drivers.model.values import Value
from translations import Label, Lazy, tr

UNITS: dict[str, Label] = {"v": Lazy("V"), "mv": Lazy("mV"), "ma": Lazy("mA"), "ohm": Lazy("Ω"), "c": "°C"}
_SPELLINGS = str.maketrans({"м": "m", "в": "v", "а": "a", "с": "c", "°": "", "–": "-", "—": "-", "−": "-", ",": "."})
_NUMBER = r"[+-]?\d+(?:\.\d+)?"
_SPAN = re.compile(rf"(out-?|)(?:(?:±|\+/?-|pm)({_NUMBER})|({_NUMBER})(?:-|\.\.+|…|to|_)({_NUMBER}))([a-z]+)")
_GROUPS = re.compile(r"[+-]?\d{1,3}(,\d{3})+\.\d+|[+-]?\d{1,3}(\.\d{3})+,\d+")
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_SIGNAL = Number(-1e12, 1e12)
_FAR = 0.05
"""A reading this share of the range away from its point is more likely a slip or the wrong signal than an error."""


def plain(text: str) -> str:
    """A range or a unit in the Latin letters of the ids, without spaces and brackets."""
    squeezed = re.sub(r"[\s()]", "", text.casefold())
    return re.sub("ом|ohms|ω", "ohm", squeezed).replace("выход", "out").translate(_SPELLINGS)


def exact(value: float) -> float:
    """The float that the same decimal gets when typed, so that a reading on a limit compares as equal to it."""
    return round(value, 9)


class Basis(Enum):
    ABSOLUTE = auto()
    RANGE = auto()  # per cent of the range
    RELATIVE = auto()  # per cent of the signal


@dataclass(frozen=True)
class Point:
    slot: int
    """Which of its range's points it is."""
    value: float
    low: float
    high: float
    strict: bool
    word: str = ""
    """What a table calls a point that is a state and not a signal."""
    label: Label = ""

    def admits(self, reading: float) -> bool:
        return self.low < reading < self.high if self.strict else self.low <= reading <= self.high

    def __str__(self) -> str:
        return str(self.label) or format_number(self.value)


@dataclass(frozen=True)
class Range:
    low: float
    high: float
    unit_id: str
    signals: tuple[float, ...]
    limit: float
    basis: Basis = Basis.ABSOLUTE
    strict: bool = False
    free: bool = False
    """No document fixes the points: any signal in the range stands for the nearest one."""
    name: str = ""
    label: Label = ""
    channels: tuple[int, ...] = ()
    """Where only some channels have it."""
    part: Label = ""
    """What of a channel it tests, where a channel has more than one thing to test."""

    @property
    def id(self) -> str:
        span = f"±{self.high:g}" if self.low == -self.high else f"{self.low:g}-{self.high:g}"
        return self.name or span + self.unit_id

    @property
    def unit(self) -> Label:
        return UNITS[self.unit_id]

    @property
    def reading_unit(self) -> Label:
        return self.unit

    @property
    def caption(self) -> str:
        return f"{self.part}, {self.title}" if self.part else self.title

    @property
    def title(self) -> str:
        return str(self.label) or f"{format_number(self.low)}…{self.show(self.high)}"

    @property
    def span(self) -> float:
        return self.high - self.low

    @property
    def points(self) -> list[Point]:
        return [self.point(signal, slot) for slot, signal in enumerate(self.signals)]

    def show(self, value: float) -> str:
        return f"{format_number(value)} {self.unit}"

    def expected(self, signal: float) -> float:
        """The reading that has no error."""
        return signal

    def is_wild(self, point: Point, reading: float) -> bool:
        span = abs(self.expected(self.high) - self.expected(self.low))
        return abs(reading - self.expected(point.value)) > _FAR * span

    def _scale(self, signal: float) -> float:
        """The reading that one unit of the error stands for."""
        return {Basis.ABSOLUTE: 1.0, Basis.RANGE: self.span / 100, Basis.RELATIVE: abs(signal) / 100}[self.basis]

    def point(self, signal: float, slot: int) -> Point:
        expected, margin = self.expected(signal), self.limit * self._scale(signal)
        return Point(slot, exact(signal), exact(expected - margin), exact(expected + margin), self.strict)

    def error(self, point: Point, reading: float) -> float | None:
        return exact((reading - self.expected(point.value)) / self._scale(point.value))

    @property
    def error_unit(self) -> Label:
        return self.unit if self.basis is Basis.ABSOLUTE else "%"

    @property
    def limit_text(self) -> str:
        limit = format_number(self.limit)
        return {
            Basis.ABSOLUTE: f"±{limit} {self.unit}",
            Basis.RANGE: tr("±{limit} % of the range", limit=limit),
            Basis.RELATIVE: tr("±{limit} % of the signal", limit=limit),
        }[self.basis]

    def allowed(self, point: Point) -> str:
        return f"{format_number(round(point.low, 6))}…{format_number(round(point.high, 6))}"

    def number(self, text: str) -> float:
        """A signal as typed, with or without this range's unit."""
        digits, unit = re.split(r"(?=[^\d\s.,]*$)", text.strip(), maxsplit=1)
        if unit and plain(unit) != self.unit_id:
            digits = text
        if _GROUPS.fullmatch(digits := digits.strip()):
            digits = digits.replace("," if digits.rfind(".") > digits.rfind(",") else ".", "")
        return float(_SIGNAL.accept(digits))

    def reading(self, text: str, point: Point) -> Figure:
        value = self.number(text)
        if _THOUSANDS.fullmatch(text.strip()) and math.isclose(value * 1000, self.expected(point.value), rel_tol=0.1):
            raise InputError(tr("“{text}” may have a thousands separator. Write the number without one.", text=text))
        return Figure.typed(value, text)

    def actual(self, text: str, point: Point) -> Figure:
        """What the source really gave for the point."""
        value = self.number(text)
        if abs(value - point.value) > _FAR * self.span or not self._scale(value):
            message = tr(
                "{actual} is too far from the point {point}.", actual=self.show(value), point=self.show(point.value)
            )
            raise InputError(message)
        return Figure.typed(value, text)

    def locate(self, text: str) -> Point:
        signal = self.number(text)
        nearest = min(self.points, key=lambda point: abs(point.value - signal))
        if nearest.value == exact(signal) or (self.free and self.low <= signal <= self.high):
            return self.point(signal, nearest.slot)
        raise self.no_such_point(text)

    def no_such_point(self, text: str) -> InputError:
        return InputError(
            tr(
                "The range {range} has no point “{text}”. Its points are: {points}.",
                range=self.title,
                text=text,
                points="; ".join(point.word or str(point) for point in self.points),
            )
        )


@dataclass(frozen=True)
class Transfer(Range):
    """The reading is another quantity than the signal, and follows it on a straight line."""

    ends: tuple[float, float] = (0.0, 1.0)
    """The readings at the ends of the range."""
    ends_unit: Label = ""
    of_reading: bool = False
    """The limit is a share of the expected reading. Otherwise it is what that share of the signal would move it by."""

    @property
    def reading_unit(self) -> Label:
        return self.ends_unit

    @property
    def title(self) -> str:
        low, high = map(format_number, self.ends)
        return f"{super().title} → {low}…{high} {self.ends_unit}".rstrip()

    @property
    def limit_text(self) -> str:
        if self.of_reading:
            return super().limit_text
        return tr("±{limit} % of the input signal", limit=format_number(self.limit))

    @property
    def _slope(self) -> float:
        return (self.ends[1] - self.ends[0]) / self.span

    def expected(self, signal: float) -> float:
        return self.ends[0] + (signal - self.low) * self._slope

    def _scale(self, signal: float) -> float:
        if self.of_reading:
            return abs(self.expected(signal)) / 100
        return super()._scale(signal) * abs(self._slope)


@dataclass(frozen=True)
class Reading(Kind):
    """What an instrument or a module shows at one point."""

    range: Range
    point: Point

    def coerce(self, given: object) -> Value:
        return self.range.reading(str(given), self.point)

    def show(self, value: Value) -> str:
        return (value if isinstance(value, Figure) else Figure(float(value))).shown


class Actual(Reading):
    """What a source really gives at one point."""

    def coerce(self, given: object) -> Value:
        return self.range.actual(str(given), self.point)


def _range_key(text: str) -> object:
    if found := _SPAN.fullmatch(plain(text)):
        output, both, low, high, unit = found.groups()
        return bool(output), -float(both) if both else float(low), float(both or high), unit
    return fold(text).replace(" ", "-")


@dataclass(frozen=True)
class Standard:
    """One model's verification."""

    id: str
    title: str
    channels: int
    ranges: Sequence[Range]
    method: Label
    operations: tuple[str, ...] = ()
    """The details of a record that are operations of the method. The module is not passed without them."""
    conditions: tuple[tuple[str, float, float], ...] = ()
    """The details of a record that the method limits, with their lowest and highest values."""
    official: bool = False
    """It is the manual's own method of verification."""
    reference_class: float | None = None
    """Per cent: the coarsest reference instrument that will do."""
    interval: int | None = None
    """Months between checks, where the manual gives them."""
    parts: tuple[Label, ...] = ()
    """What a whole check covers on each channel, where that is not each of the ranges."""
    own_range: Callable[[str], Range | None] | None = None
    """Finds, by its id, a range that is made from a channel's settings."""
    contacts: bool = False
    """Its points are the states of relay contacts, not signals."""

    def find_range(self, text: str) -> Range:
        if self.own_range and (own := self.own_range(text)):
            return own
        key = _range_key(text)
        for found in self.ranges:
            if key in (_range_key(found.id), _range_key(found.title)):
                return found
        choices = ", ".join(found.id for found in self.ranges)
        raise InputError(
            tr("{device} has no range “{text}”. Use {ranges}.", device=self.title, text=text, ranges=choices)
        )

    def channels_of(self, chosen: Range) -> Sequence[int]:
        return chosen.channels or range(1, self.channels + 1)
