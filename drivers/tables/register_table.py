"""A register table as it is pasted from a manual: a title, a header, blank rows, headings of sections, values."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from drivers.errors import InputError
from drivers.protocols.modbus.tables import Table
from drivers.tables import words
from drivers.tables.addresses import Numbering, UnclearAddresses, place_of
from drivers.tables.draft import Draft, Entry
from drivers.tables.sheets import Sheet
from drivers.tables.table_row import Row
from translations import tr

_BLANKS = ("-", "—", "–")
_LONGEST_HEADING = 60
_HEX = re.compile("hex|шестн", re.IGNORECASE)
_DECIMAL = re.compile("(?<!hexa)dec|десят", re.IGNORECASE)
_LIMITS = ("min", "max", "default")


@dataclass
class Header:
    headings: list[str]

    @classmethod
    def of(cls, cells: list[str]) -> "Header | None":
        """A header names an address and something else, and holds no number that a value's row would."""
        names = {words.column_of(cell) for cell in cells if len(cell) <= _LONGEST_HEADING} - {""}
        if "address" in names and len(names) > 1 and not any(re.match(r"[\d$&]", cell) for cell in cells):
            return cls(list(cells))
        return None

    def __post_init__(self) -> None:
        self.names = [words.column_of(heading) for heading in self.headings]

    def refined(self, cells: list[str]) -> "Header | None":
        """With a second row that splits the address into "hex" and "dec"."""
        notations = {index: cell for index, cell in enumerate(cells) if cell.casefold().strip("().") in ("hex", "dec")}
        if not notations:
            return None
        padded = self.headings + [""] * len(cells)
        return Header([notations.get(index, padded[index]) for index in range(max(len(cells), len(self.headings)))])

    def address_cells(self, cells: list[str]) -> list[tuple[str, bool]]:
        found = []
        for name, heading, cell in zip(self.names, self.headings, cells, strict=False):
            if name == "address" and cell:
                found.append((cell, bool(_HEX.search(heading)) and not _DECIMAL.search(heading)))
        return found

    @property
    def says_decimal(self) -> bool:
        columns = zip(self.names, self.headings, strict=True)
        return any(name == "address" and _DECIMAL.search(heading) for name, heading in columns)

    def notes(self, cells: list[str]) -> list[str]:
        return [cell for name, cell in zip(self.names, cells, strict=False) if name in ("", "label", "help") and cell]

    def named(self, cells: list[str]) -> dict[str, str]:
        named = dict.fromkeys(self.names, "")
        for name, cell in zip(self.names, cells, strict=False):
            named[name] = named[name] or cell
        return named

    def unused(self) -> list[str]:
        return [heading for heading, name in zip(self.headings, self.names, strict=True) if heading and not name]


def has_header(sheet: Sheet) -> bool:
    return any(Header.of(cells) for _, cells in sheet.lines)


class _Reader:
    """Goes down one sheet. A later header starts another table, and a lone cell starts a section."""

    def __init__(self, draft: Draft, numbering: Numbering | None, order: str) -> None:
        self._draft, self._numbering, self._order = draft, numbering, order
        self._header: Header | None = None
        self._table: Table | None = None
        self._group = ""
        self._unmarked: list[tuple[str, Entry]] = []
        """The values whose addresses nothing marks as decimal, each with its digits."""

    def take(self, cells: list[str], origin: str) -> None:
        cells = ["" if cell in _BLANKS else cell for cell in cells]
        filled = [cell for cell in cells if cell.strip("-:= ")]
        if not filled:
            return
        if len(filled) == 1 and not filled[0][0].isdigit():
            self._start_section(filled[0], origin)
        elif header := self._next_header(cells):
            self._header = header
            for heading in header.unused():
                self._draft.remark(tr("The column “{name}” is not used.", name=heading))
        elif self._header:
            self._take_value(self._header, cells, origin)

    def _next_header(self, cells: list[str]) -> Header | None:
        if self._header is None:
            return Header.of(cells)
        # "Device address; —; WORD; R/W" has the words of a header, but is a value that Modbus does not reach.
        if any(words.type_of(cell) for cell in cells if not words.column_of(cell)):
            return None
        return self._header.refined(cells) or Header.of(cells)

    def _start_section(self, text: str, origin: str) -> None:
        # "Discrete inputs" may as well head holding registers about a module's inputs, so the guess is told.
        if table := words.table_of(text):
            self._table = table
            self._draft.remark(
                tr("Rows under “{text}” are taken as the table {table}.", text=text, table=table), origin
            )
        if self._header:
            self._group = text[:_LONGEST_HEADING]
            self._draft.remark(tr("“{text}” has no address, and is taken as a heading.", text=self._group), origin)

    def _take_value(self, header: Header, cells: list[str], origin: str) -> None:
        row = Row(self._draft, header.named(cells), origin, header.notes(cells))
        try:
            if any(cells[len(header.headings) :]):
                raise InputError(
                    tr("There are more cells than columns. With decimal commas, separate the cells by semicolons.")
                )
            written = header.address_cells(cells)
            place = place_of(written, self._numbering)
            if place is None:
                raise InputError(tr("“{text}” is no address, 0…65535.", text=" ".join(cell for cell, _ in written)))
            entry = row.entry(place, self._table, self._order)
            if self._group:
                entry.more["group"] = self._group
            self._add(entry)
            if place.digits and not header.says_decimal:
                self._unmarked.append((place.digits, entry))
        except UnclearAddresses as error:
            raise UnclearAddresses(f"{origin}: {error}") from error
        except InputError as error:
            self._draft.skip(row.label or next(filter(None, cells)), error, origin)

    def doubt_padded_addresses(self) -> None:
        """Hexadecimal numbers are often printed as 0010, and then the 1000 beside it is hexadecimal too."""
        padded = [digits for digits, _ in self._unmarked if digits.startswith("0") and len(digits) > 1]
        if not padded:
            return
        text = tr(
            "Addresses such as {text} are taken as decimal, but may be hexadecimal or references, so the values are "
            "readings. Add “dec” or “hex” to the heading of their column and import again.",
            text=padded[0],
        )
        for digits, entry in self._unmarked:
            # Up to 9 both notations agree, but five digits may be a reference: 00001 is the first coil.
            if entry.address > 9 or len(digits) > 4:
                entry.role = "live"
                self._draft.remark(text, entry.origin)

    def _add(self, entry: Entry) -> None:
        draft = self._draft
        other = draft.overlapped(entry)
        if other and other.role != "live":
            other.role = "live"
            draft.remark(tr("Another row claims the same register, so the value is a reading."), other.origin)
        try:
            draft.add(entry)
        except InputError as error:
            if other or not entry.more.keys() & _LIMITS:
                raise
            # Limits that do not fit often mean that the type or the multiplier is misread.
            entry.more = {name: value for name, value in entry.more.items() if name not in _LIMITS}
            entry.role = "live"
            draft.add(entry)
            draft.remark(tr("The limits do not fit, so the value is a reading: {reason}", reason=error), entry.origin)


def read_sheets(sheets: Iterable[Sheet], source: object, numbering: Numbering | None, order: str) -> Draft:
    draft, found = Draft(), False
    for sheet in sheets:
        if not has_header(sheet):
            if any(any(cells) for _, cells in sheet.lines):
                draft.remark(tr("The sheet “{name}” has no header, and is skipped.", name=sheet.name))
            continue
        found = True
        reader = _Reader(draft, numbering, order)
        for number, cells in sheet.lines:
            reader.take(cells, f"{sheet.name} {tr('row {number}', number=number)}".strip())
        reader.doubt_padded_addresses()
    if not found:
        raise InputError(
            tr("{path} has no header. Name the columns, such as Parameter, Address, Type and Access.", path=source)
        )
    return draft
