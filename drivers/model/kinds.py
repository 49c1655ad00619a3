"""The types of parameters: how each is typed, checked, shown and turned into what a protocol carries.

``coerce`` rejects what no module could hold. ``problem`` flags what a module can hold but its manual
does not allow: such a value is shown and kept, and only writing it is refused.
"""

import math
import re
from abc import ABC, abstractmethod
from dataclasses import dataclass

from drivers.errors import InputError
from drivers.model.text import encode_cp1251, fold, format_number, parse_number, shortest_float32
from drivers.model.values import Raw, Value
from translations import Label, tr

_TRUE = frozenset(map(fold, ("true", "on", "yes", "1", "да", "вкл")))
_FALSE = frozenset(map(fold, ("false", "off", "no", "0", "нет", "выкл")))
_UNKNOWN_CODE = re.compile(r"code-(\d{1,10})", re.ASCII)


class Kind(ABC):
    @abstractmethod
    def coerce(self, given: object) -> Value:
        """The value that a file's entry or typed text stands for. Raises InputError."""

    def problem(self, value: Value) -> str | None:
        return None

    def accept(self, given: object) -> Value:
        """Coerce, and refuse a value that has a problem."""
        value = self.coerce(given)
        if problem := self.problem(value):
            raise InputError(problem)
        return value

    def show(self, value: Value) -> str:
        return str(value)

    def allowed(self) -> str:
        """The limits or choices in a few words, for help and the register reference."""
        return ""

    def from_raw(self, raw: Raw) -> Value:
        return raw

    def to_raw(self, value: Value) -> Raw:
        return value


@dataclass(frozen=True)
class Number(Kind):
    low: float = -math.inf
    high: float = math.inf

    def coerce(self, given: object) -> Value:
        if isinstance(given, str):
            return parse_number(given)
        if isinstance(given, bool) or not isinstance(given, int | float):
            raise InputError(tr("A number is expected, not “{text}”.", text=given))
        return parse_number(str(given))

    def problem(self, value: Value) -> str | None:
        if not math.isfinite(float(value)):
            return tr("NaN and infinity are not allowed. Give a finite number.")
        if not self.low <= float(value) <= self.high:
            return tr("{value} is outside the range {range}.", value=self.show(value), range=self.allowed())
        return None

    def show(self, value: Value) -> str:
        return value if isinstance(value, str) else format_number(value)

    def allowed(self) -> str:
        if math.isinf(self.high):
            return "" if math.isinf(self.low) else f"≥ {format_number(self.low)}"
        return f"{format_number(self.low)}…{format_number(self.high)}"


@dataclass(frozen=True)
class Integer(Number):
    """A whole number. The module holds ``value - offset``."""

    offset: int = 0

    def coerce(self, given: object) -> Value:
        number = float(super().coerce(given))
        if not number.is_integer():
            raise InputError(tr("A whole number is expected, not “{text}”.", text=given))
        return int(number)

    def from_raw(self, raw: Raw) -> Value:
        return int(raw) + self.offset

    def to_raw(self, value: Value) -> Raw:
        return int(value) - self.offset


@dataclass(frozen=True)
class Stepped(Number):
    """A number held as a count of steps: ``value = (raw + offset) * step``."""

    step: float = 1.0
    offset: int = 0

    def problem(self, value: Value) -> str | None:
        if found := super().problem(value):
            return found
        if self.from_raw(self.to_raw(value)) != value:
            step = format_number(self.step)
            return tr("{value} is not a multiple of {step}.", value=self.show(value), step=step)
        return None

    def from_raw(self, raw: Raw) -> Value:
        return round((float(raw) + self.offset) * self.step, 9)

    def to_raw(self, value: Value) -> Raw:
        return round(float(value) / self.step) - self.offset


@dataclass(frozen=True)
class Real(Number):
    """An IEEE 754 float32. ``decimals`` is for showing a reading; a setting is shown in full."""

    decimals: int | None = None

    def coerce(self, given: object) -> Value:
        try:
            return shortest_float32(float(super().coerce(given)))
        except OverflowError:
            raise InputError(tr("{text} is too large for the module.", text=given)) from None

    def show(self, value: Value) -> str:
        return format_number(float(value), self.decimals)

    def from_raw(self, raw: Raw) -> Value:
        return shortest_float32(float(raw))


@dataclass(frozen=True)
class Flag(Kind):
    def coerce(self, given: object) -> Value:
        word = fold(str(given))
        if word not in _TRUE | _FALSE:
            raise InputError(tr("true or false is expected, not “{text}”.", text=given))
        return word in _TRUE

    def show(self, value: Value) -> str:
        return tr("yes") if value else tr("no")

    def allowed(self) -> str:
        return "true, false"

    def from_raw(self, raw: Raw) -> Value:
        return bool(raw)

    def to_raw(self, value: Value) -> Raw:
        return int(value)


@dataclass(frozen=True)
class Option:
    code: int
    value: Value
    label: Label = ""

    @property
    def title(self) -> str:
        return str(self.label) or (self.value if isinstance(self.value, str) else format_number(self.value))


@dataclass(frozen=True)
class Choice(Kind):
    """One of several codes. An undocumented code 9 is the value ``code-9``."""

    options: tuple[Option, ...]

    @classmethod
    def of(cls, *values: Value, first: int = 0) -> "Choice":
        """Values that need no label, such as speeds, with consecutive codes."""
        return cls(tuple(Option(code, value) for code, value in enumerate(values, first)))

    def _option(self, value: Value) -> Option | None:
        return next((option for option in self.options if option.value == value), None)

    def coerce(self, given: object) -> Value:
        word = fold(str(given))
        try:
            number = parse_number(word)
        except InputError:
            number = None
        for option in self.options:
            if option.value == number or fold(str(option.value)) == word:
                return option.value
        for option in self.options:
            if fold(option.title) == word:
                return option.value
        if found := _UNKNOWN_CODE.fullmatch(word):
            return self.from_raw(int(found[1]))
        raise InputError(tr("“{text}” is not one of: {choices}.", text=given, choices=self.allowed()))

    def problem(self, value: Value) -> str | None:
        if self._option(value):
            return None
        return tr("“{text}” is not one of: {choices}.", text=value, choices=self.allowed())

    def show(self, value: Value) -> str:
        option = self._option(value)
        return option.title if option else tr("unknown code {code}", code=self.to_raw(value))

    def allowed(self) -> str:
        return ", ".join(str(option.value) for option in self.options)

    def from_raw(self, raw: Raw) -> Value:
        return next((option.value for option in self.options if option.code == raw), f"code-{raw}")

    def to_raw(self, value: Value) -> Raw:
        option = self._option(value)
        return option.code if option else int(str(value).removeprefix("code-"))


@dataclass(frozen=True)
class Text(Kind):
    """Windows-1251 text of at most ``length`` characters. ``suggestions`` fill an editor's list."""

    length: int
    suggestions: tuple[Label, ...] = ()

    def coerce(self, given: object) -> Value:
        if not isinstance(given, str):
            raise InputError(tr("Text in quotes is expected, not {text}.", text=given))
        for character in given:
            try:
                sound = encode_cp1251(character) != b"\0"
            except UnicodeEncodeError:
                sound = False
            if not sound:
                raise InputError(
                    tr(
                        "The character {character} is not in Windows-1251. Use Latin or Cyrillic letters.",
                        character=repr(character),
                    )
                )
        # One character more still fits a field whose closing zero is missing.
        if len(given) > self.length + 1:
            raise InputError(self.problem(given))
        return given

    def problem(self, value: Value) -> str | None:
        if len(str(value)) > self.length:
            return tr("“{text}” is too long: {limit} characters at most.", text=value, limit=self.length)
        return None

    def allowed(self) -> str:
        return tr("up to {limit} characters", limit=self.length)
