"""From a described parameter's type, scale and limits to its codec and its kind of value."""

import math
import re
import struct
from dataclasses import dataclass, replace
from decimal import Decimal

from drivers.devices.described.fields import Fields
from drivers.errors import InputError
from drivers.model.kinds import Choice, Flag, Integer, Kind, Number, Option, Real, Stepped, Text
from drivers.model.text import fold, shortest_float32
from drivers.model.values import Fault, Raw, Value
from drivers.protocols.codecs import U16, Bits, Chars, Codec, Packed, swap_bytes
from drivers.protocols.owen.access import FAULTS
from drivers.protocols.registers import Table
from translations import LANGUAGES, Label, Lazy, tr

ORDERS = ("abcd", "cdab", "badc", "dcba")
_LETTERS = {"u16": "H", "i16": "h", "u32": "I", "i32": "i", "f32": "f"}
_NUMERIC = ("scale", "min", "max", "decimals")
_MOST_TEXT = 64
"""Registers. Such a text still fits a line of a settings file."""
_KNOWN_FAULTS = {fault.word: fault.label for fault in FAULTS.values()}
_KNOWN_CHOICES: dict[Value, Label] = {
    "off": Lazy("off"),
    "none": Lazy("none"),
    "even": Lazy("even"),
    "odd": Lazy("odd"),
}


def _exact(number: Raw) -> Decimal:
    return Decimal(str(number))


@dataclass(frozen=True)
class Scaled(Stepped):
    """Counts times a scale, in decimal arithmetic, so that the finest scale loses no digit."""

    def coerce(self, given: object) -> Value:
        return self._plain(float(super().coerce(given)))

    def _plain(self, number: float) -> Value:
        whole = float(self.step).is_integer() and number.is_integer() and abs(number) < 2**53
        return int(number) if whole else number

    def from_raw(self, raw: Raw) -> Value:
        return self._plain(float(_exact(raw) * _exact(self.step)))


@dataclass(frozen=True)
class ScaledReal(Number):
    """A float32 times a scale."""

    scale: float = 1.0

    def problem(self, value: Value) -> str | None:
        if found := super().problem(value):
            return found
        try:
            nearest = self.from_raw(self.to_raw(value))
        except OverflowError:
            return tr("{text} is too large for the module.", text=self.show(value))
        if nearest != value:
            return tr(
                "The module cannot hold {value}. The nearest is {near}.",
                value=self.show(value),
                near=self.show(nearest),
            )
        return None

    def from_raw(self, raw: Raw) -> Value:
        return float(_exact(shortest_float32(float(raw))) * _exact(self.scale))

    def to_raw(self, value: Value) -> Raw:
        return float(_exact(value) / _exact(self.scale))


class SwappedChars(Chars):
    """Text whose first character is in a register's low byte."""

    def decode(self, data: bytes) -> Raw:
        return super().decode(swap_bytes(data))

    def encode(self, raw: Raw, held: bytes) -> bytes:
        return swap_bytes(super().encode(raw, held))


def codec_of(fields: Fields, table: Table, model_order: str) -> Codec:
    if table.has_bits:
        fields.forbid(("bit", "order", "length"), tr("A coil or a discrete input has no such field. Remove it."))
        if fields.text("type", "bool") != "bool":
            raise fields.mistake("type", tr("A coil or a discrete input has no such field. Remove it."))
        return U16
    name = fields.word("type", (*_LETTERS, "text"), "u16")
    # The model's order is that of its 32-bit values. Only a value's own order swaps the bytes of one register.
    order = fields.word("order", ORDERS, model_order if name.endswith("32") else "abcd")
    low_byte_first = order in ("badc", "dcba")
    if name in ("text", "f32"):
        fields.forbid(("bit", "choices"), tr("Only a whole number has this field. Remove it, or change the type."))
    if name == "text":
        size = 2 * fields.whole("length", 1, _MOST_TEXT)
        return SwappedChars(size) if low_byte_first else Chars(size)
    fields.forbid(("length",), tr("Only text has a length. Remove it."))
    letter = _LETTERS[name].upper() if "bit" in fields else _LETTERS[name]
    # badc is dcba with its words exchanged, as cdab is abcd.
    packed = Packed(("<" if low_byte_first else ">") + letter, name.endswith("32") and order in ("cdab", "badc"))
    return Bits(packed, fields.whole("bit", 0, 8 * packed.size - 1)) if "bit" in fields else packed


def _raw_range(codec: Packed) -> tuple[int, int]:
    count = 1 << 8 * codec.size
    return (0, count - 1) if codec.format[-1].isupper() else (-count // 2, count // 2 - 1)


def _code(table: Fields, name: str, codec: Packed) -> Raw:
    """The raw value that a name in ``choices`` or ``faults`` stands for. 0x8000 and -32768 are one i16."""
    try:
        if codec.format[-1] == "f":
            return shortest_float32(float(name))
        code = int(name, 16 if name.lower().startswith("0x") else 10)
        if not -(1 << 8 * codec.size - 1) <= code < 1 << 8 * codec.size:
            raise OverflowError
    except (ValueError, OverflowError):
        raise table.mistake(name, tr("A number that the register can hold is expected before “=”.")) from None
    raw: Raw = struct.unpack(f">{codec.format[-1]}", (code % (1 << 8 * codec.size)).to_bytes(codec.size))[0]
    return raw


def _meanings(fields: Fields, name: str, codec: Packed) -> dict[Raw, tuple[Value, Label]]:
    """Each is ``code = value`` or ``code = { value = …, en = …, ru = … }``."""
    table = fields.table(name, None)
    meanings: dict[Raw, tuple[Value, Label]] = {}
    for entry, given in table.given.items():
        holder, field = table, entry
        label: Label = ""
        if isinstance(given, dict):
            holder, field = table.table(entry, ("value", *LANGUAGES)), "value"
            label = holder.languages()
        is_number = type(holder.get(field)) in (int, float)
        value = holder.number(field, 0) if is_number else holder.text(field)
        code = _code(table, entry, codec)
        if code in meanings:
            raise table.mistake(entry, tr("{key} is given twice. Keep one.", key=code))
        if value == "" or re.fullmatch(r"code-\d+", str(value)):
            raise table.mistake(entry, tr("Give this code a word of its own."))
        meanings[code] = value, label
    return meanings


class SignedChoice(Choice):
    """Its register may hold a negative code, which is then the value ``code--1``."""

    def coerce(self, given: object) -> Value:
        if found := re.fullmatch(r"code-(-\d{1,10})", str(given), re.ASCII):
            return self.from_raw(int(found[1]))
        return super().coerce(given)


def _choice(fields: Fields, codec: Packed) -> Choice:
    meanings = _meanings(fields, "choices", codec).items()
    options = [Option(int(code), value, label or _KNOWN_CHOICES.get(value, "")) for code, (value, label) in meanings]
    if not options:
        raise fields.mistake("choices", tr("There is nothing to choose from. Add the codes, or remove the field."))
    seen: set[Value] = set()
    for option in options:
        try:
            meaning = Number().coerce(option.value)  # as a typed "1.0" is taken for the choice 1
        except InputError:
            meaning = fold(str(option.value))
        if meaning in seen:
            raise fields.mistake("choices", tr("{key} is given twice. Keep one.", key=option.value))
        seen.add(meaning)
    return SignedChoice(tuple(options))


def _limited(fields: Fields, kind: Number) -> Number:
    """``kind`` has the limits of the register itself."""
    low, high = fields.number("min", kind.low), fields.number("max", kind.high)
    for name, limit in (("min", low), ("max", high)):
        if not kind.low <= limit <= kind.high:
            text = tr("With this type and scale the register holds only {range}.", range=kind.allowed())
            raise fields.mistake(name, text)
    if low > high:
        raise fields.mistake("min", tr("It is above max. Exchange them."))
    return replace(kind, low=low, high=high)


def _number(fields: Fields, codec: Packed) -> Number:
    scale = fields.number("scale", 1)
    if not 1e-15 <= scale <= 1e15:
        raise fields.mistake("scale", tr("A scale is above zero, such as 0.1 or 10."))
    is_float = codec.format[-1] == "f"
    if is_float and scale == 1:
        return Real(decimals=fields.whole("decimals", 0, 9) if "decimals" in fields else None)
    fields.forbid(("decimals",), tr("Only an f32 reading with no scale has this field. Remove it."))
    if is_float:
        return ScaledReal(-math.inf, math.inf, scale)
    low, high = _raw_range(codec)
    if scale == 1:
        return Integer(low, high)
    scaled = Scaled(step=scale)
    return Scaled(float(scaled.from_raw(low)), float(scaled.from_raw(high)), scale)


def kind_of(fields: Fields, table: Table, codec: Codec) -> Kind:
    if isinstance(codec, Packed) and not table.has_bits:
        if "choices" not in fields:
            return _limited(fields, _number(fields, codec))
        fields.forbid(_NUMERIC, tr("A value with choices has no such field. Remove it."))
        return _choice(fields, codec)
    fields.forbid((*_NUMERIC, "choices", "faults"), tr("Only a number has this field. Remove it."))
    return Text(codec.size) if isinstance(codec, Chars) else Flag()


def faults_of(fields: Fields, codec: Codec, kind: Kind) -> dict[Value, Fault]:
    if not isinstance(codec, Packed):
        return {}
    faults = {}
    for code, (value, label) in _meanings(fields, "faults", codec).items():
        word = str(value)
        faults[kind.from_raw(code)] = Fault(word, label or _KNOWN_FAULTS.get(word, word))
    return faults
