"""Register addresses as manuals print them: 288, 0x120, 120h, 288–289, or the reference 40289."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

from drivers.errors import InputError
from drivers.model.text import fold
from drivers.protocols.modbus.tables import Table
from translations import tr

ADDRESSES = range(0x10000)
_REFERENCES = {"0": Table.COIL, "1": Table.DISCRETE, "3": Table.INPUT, "4": Table.HOLDING}
_MARKED_HEX = re.compile(r"(?:0x|\$|16#|&h)([0-9a-f]{1,8})|([0-9a-f]{1,8})h")
_GROUPED = re.compile(r"\d{1,3}[ ']\d{3}")
_RANGE = re.compile(r"\s*(?:-|…|\.{2,3}|[,;] )\s*")


class Numbering(StrEnum):
    """How to take a number that has no mark of its own."""

    WIRE = "wire"
    FROM_ONE = "from-one"
    REFERENCE = "reference"
    HEX = "hex"


class UnclearAddresses(InputError):
    """Only the user can say how the table numbers its registers. Each front adds how to say it."""


@dataclass(frozen=True)
class Place:
    address: int
    table: Table | None = None
    """Where the number itself tells."""
    count: int = 0
    """The registers in a range such as 288–289."""
    doubtful: bool = False
    """The row gives two numbers that disagree."""
    digits: str = ""
    """As written, if it is taken as decimal only because nothing says otherwise."""


@dataclass(frozen=True)
class _Number:
    digits: str
    is_hex: bool
    count: int

    @property
    def value(self) -> int:
        return int(self.digits, 16 if self.is_hex else 10)


def _single(word: str, in_hex: bool) -> _Number | None:
    if marked := _MARKED_HEX.fullmatch(word):
        return _Number(marked[1] or marked[2], True, 0)
    word = re.sub(r"[.,]00?$", "", word)  # a spreadsheet's 288.0
    if _GROUPED.fullmatch(word):
        word = re.sub(r"\D", "", word)
    if re.fullmatch("[0-9a-f]{1,8}" if in_hex else "[0-9]{1,8}", word):
        return _Number(word, in_hex, 0)
    return None


def _numbers(cell: str, in_hex: bool) -> list[_Number]:
    """Two for "288 (0x120)", and none if any part is unclear."""
    numbers = []
    for part in filter(None, (part.strip() for part in re.split(r"[()/]", fold(cell)))):
        first, *others = (_single(word, in_hex) for word in _RANGE.split(part))
        if first is None or None in others:
            return []
        count = 0
        if others and others[-1]:
            count = others[-1].value - first.value + 1
        numbers.append(_Number(first.digits, first.is_hex, count))
    return numbers


def _as_reference(number: _Number) -> Place | None:
    """40001 and 400001 are both the first holding register, and 1 is the first coil."""
    digits = number.digits.zfill(5)
    table, address = _REFERENCES.get(digits[0]), int(digits[1:], 16 if number.is_hex else 10) - 1
    if number.is_hex or table is None or len(digits) > 6 or address not in ADDRESSES:
        return None
    return Place(address, table, number.count)


def _reconciled(numbers: list[_Number]) -> Place:
    """One register in two notations. The hexadecimal or smaller one is the address on the wire."""
    wire, *others = sorted(numbers, key=lambda number: (not number.is_hex, number.value))
    table, doubtful = None, False
    for other in others:
        reference = _as_reference(other)
        if reference and reference.address == wire.value and len(other.digits) > 4:
            table = reference.table
        elif other.value != wire.value:
            doubtful = True
    return Place(wire.value, table, wire.count, doubtful)


def place_of(cells: Sequence[tuple[str, bool]], numbering: Numbering | None) -> Place | None:
    """From a row's address cells, each with whether its heading says "hex". None if they hold no address."""
    numbers = [number for cell, in_hex in cells for number in _numbers(cell, in_hex or numbering is Numbering.HEX)]
    if not numbers:
        for cell, _ in cells:
            if numbering is None and re.fullmatch(r"[0-9][0-9a-f]{1,3}", fold(cell)):
                raise UnclearAddresses(
                    tr("{text} looks hexadecimal, so the addresses with digits alone may be so too.", text=cell)
                )
        return None
    number = numbers[0]
    place: Place | None = Place(number.value, None, number.count)
    if len(numbers) > 1:
        place = _reconciled(numbers)
    elif numbering is Numbering.FROM_ONE:
        place = Place(number.value - 1, None, number.count)
    elif numbering is Numbering.REFERENCE and not number.is_hex:
        place = _as_reference(number)
    elif numbering is None and number.value > 10000 and (reference := _as_reference(number)):
        raise UnclearAddresses(
            tr(
                "{text} may be an address as on the wire, or a reference to address {address} of the table {table}.",
                text=number.digits,
                address=reference.address,
                table=reference.table,
            )
        )
    elif numbering is None and not number.is_hex:
        place = Place(number.value, None, number.count, digits=number.digits)
    if place and place.address in ADDRESSES:
        return place
    return None


def typed_address(text: str) -> int:
    """One address as on the wire, in any notation."""
    number = _single(fold(text), in_hex=False)
    if number is None or number.value not in ADDRESSES:
        raise InputError(tr("“{text}” is no address, 0…65535.", text=text))
    return number.value
