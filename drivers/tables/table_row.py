"""One row of a register table as a value. Whatever is in doubt is said, and makes the value a reading."""

import math
import re
from dataclasses import dataclass, field

from drivers.errors import InputError
from drivers.model.text import fold, parse_number
from drivers.protocols.modbus.tables import Table
from drivers.tables import hints, words
from drivers.tables.addresses import Place
from drivers.tables.draft import WIDE_TYPES, Draft, Entry
from drivers.tables.orders import ORDERS
from translations import tr

_LONGEST_QUOTE = 80
_RANGE = re.compile(r"(?:от |from )?(.+?)\s*(?:…|\.{2,3}|÷| до | to |(?<=\d)\s*[-–—])\s*(.+)", re.IGNORECASE)


def _number(text: str) -> float | None:
    try:
        number = parse_number(text)
    except InputError:
        return None
    if not math.isfinite(number):
        return None
    return int(number) if number.is_integer() and abs(number) < 2**53 else number


def _factor(text: str) -> float | None:
    """0,1 or ×0.1 or 1/10. "×10" is not taken: some manuals mean the value by it, and others the register."""
    if fraction := re.fullmatch(r"1?\s*[/÷]\s*(.+)", text):
        divisor = _number(fraction[1])
        return 1 / divisor if divisor else None
    bare = fold(text).lstrip("x×* ")
    factor = _number(bare)
    if factor and factor > 1 and bare != fold(text):
        return None
    return factor


@dataclass
class Row:
    draft: Draft
    cells: dict[str, str]
    """By what their columns hold. A column that the table lacks is not here."""
    origin: str
    notes: list[str] = field(default_factory=list)
    """All its free text: names, remarks, and the cells of columns that are not used."""
    doubtful: bool = False

    def _cell(self, name: str) -> str:
        return self.cells.get(name, "")

    def _remark(self, text: str) -> None:
        self.draft.remark(text, self.origin)

    def _doubt(self, text: str) -> None:
        self.doubtful = True
        self._remark(text)

    @property
    def label(self) -> str:
        return self._cell("label") or self._cell("help") or self._cell("key")

    def entry(self, place: Place, section_table: Table | None, order: str) -> Entry:
        """Raises InputError with the reason to skip the row."""
        if words.access_of(self._cell("access")) == "W":
            raise InputError(tr("It can only be written, like a command."))
        if place.doubtful:
            self._doubt(tr("The row's two addresses disagree. The hexadecimal or smaller one is taken, as a reading."))
        for cell in self.cells.values():
            if cell.startswith("="):
                self._doubt(
                    tr(
                        "The formula “{text}” has no saved result, so the value is a reading. "
                        "Open the table in a spreadsheet program and save it again.",
                        text=cell,
                    )
                )
        if not self.label:
            self._remark(tr("The row has no name, so its address is used."))
        table = self._table(place, section_table)
        entry = Entry(
            self.label or str(place.address), table, place.address, name=self._cell("key"), origin=self.origin
        )
        if not table.has_bits:
            self._take_type(entry, self._count() or place.count)
        elif max(self._count(), place.count) > 1 or words.is_array(self._cell("type")):
            self._remark(tr("The row covers several bits. Only the first is taken."))
        if entry.type in WIDE_TYPES:
            entry.more["order"] = self._order(order)
        elif not table.has_bits and re.fullmatch("ba|badc|dcba", fold(self._cell("order"))):
            self._doubt_order(self._cell("order"))
        if not table.has_bits and entry.type != "text" and entry.bit is None:
            self._take_scale(entry)
            self._check_scale(entry)
            self._take_limits(entry)
        if self._cell("unit"):
            entry.more["unit"] = self._cell("unit")
        if self._cell("help") not in ("", entry.label):
            entry.more["help"] = self._cell("help")
        entry.role = self._role(entry)
        return entry

    def _table(self, place: Place, section_table: Table | None) -> Table:
        named = words.table_of(self._cell("table")) or words.table_read_by(self._cell("function"))
        if table := named or place.table or words.table_of(self._cell("type")):
            return table
        if self._cell("table"):
            raise InputError(
                tr("“{text}” is not one of: {choices}.", text=self._cell("table"), choices=", ".join(Table))
            )
        if section_table:
            return section_table
        self.draft.remark(tr("Where the table does not say, registers are taken as holding ones (function 03)."))
        return Table.HOLDING

    def _count(self) -> int:
        for written in (self._cell("bytes"), self._cell("count")):
            if written and _number(written) is None:
                self._doubt(tr("The size “{text}” is not a plain number. The value is a reading.", text=written))
        if size := _number(self._cell("bytes")):
            return math.ceil(size / 2)
        return int(_number(self._cell("count")) or 0)

    def _take_type(self, entry: Entry, count: int) -> None:
        written = self._cell("type")
        kind = words.type_of(written)
        if written and not kind and not words.table_of(written):
            raise InputError(tr("A description has no type like “{text}”.", text=written))
        if bit := self._cell("bit"):
            if not re.fullmatch(r"\d|1[0-5]", bit):
                raise InputError(tr("“{text}” is not one bit, 0…15.", text=bit))
            entry.bit = int(bit)
            if kind in ("", "bool", "int", "i16"):
                kind = "u16"
        if kind == "text":
            characters = re.search(r"[\[(]\s*(\d{1,3})", written)
            entry.length = count or (math.ceil(int(characters[1]) / 2) if characters else 0)
            if entry.length < 1:
                raise InputError(tr("The length of the text is not given."))
        elif kind == "int":
            kind = "i32" if count == 2 else "i16"
            self._remark(tr("The type “{text}” is taken as {type}.", text=written, type=kind))
        elif kind == "bool":
            kind = "u16"
            self._doubt(tr("A flag has no bit number and is not called a coil. Its whole register is a reading."))
        elif not kind and "type" in self.cells:
            kind = "u16"
            self._doubt(tr("The type is not given. The value is a reading of type u16."))
        elif not kind:
            kind = "u16"
            self.draft.remark(tr("The table has no column of types, so every register is taken as u16."))
        elif kind in ("u16", "i16") and entry.bit is None and not count and words.has_no_width(written):
            self._remark(tr("The type “{text}” is taken as {type}.", text=written, type=kind))
        entry.type = kind
        if kind != "text":
            self._check_width(entry)
        if count and count != len(entry.addresses):
            self._doubt(tr("The number of registers does not fit the type. The value is a reading."))

    def _check_width(self, entry: Entry) -> None:
        """A byte may be in either half of its register, and share it with another value."""
        written = self._cell("type")
        width = words.width_of(written)
        if _number(self._cell("bytes")) == 1:
            width = 8
        is_flag = width == 1 and entry.bit is not None
        if words.is_array(written):
            self._doubt(tr("“{text}” is an array. Only its first value is taken, as a reading.", text=written))
        elif width not in (0, 16 * len(entry.addresses)) and not is_flag:
            self._doubt(
                tr(
                    "A description has no type of {bits} bits. The value is a reading of type {type}.",
                    bits=width,
                    type=entry.type,
                )
            )

    def _doubt_order(self, text: str) -> None:
        self._doubt(tr("“{text}” may mean another byte order. The value is a reading.", text=text))

    def _order(self, chosen: str) -> str:
        written = re.sub(r"[\s-]", "", fold(f"{self._cell('order')}|{self._cell('type')}"))
        if order := next((order for order in ORDERS if order in written), chosen):
            return order
        for text in [self._cell("order"), *filter(hints.of_order, [self._cell("type"), *self.notes])]:
            if text:
                self._doubt_order(text)
        self._remark(tr("The byte order is taken as abcd. Check one value against the module before writing any."))
        return ORDERS[0]

    def _take_scale(self, entry: Entry) -> None:
        written = self._cell("scale")
        if self._cell("divisor"):
            written = f"1/{self._cell('divisor')}"
        scale = _factor(written)
        if not written or scale == 1:
            return
        if scale and scale > 0:
            entry.more["scale"] = scale
        else:
            self._doubt(tr("The multiplier “{text}” is not used. The value is a reading, unscaled.", text=written))

    def _check_scale(self, entry: Entry) -> None:
        scale = float(entry.more.get("scale", 1))
        texts = [text for text in [self._cell("type"), self._cell("range"), *self.notes] if hints.of_scale(text, scale)]
        if hints.of_scale_in_unit(self._cell("unit")):
            texts.append(self._cell("unit"))
        for text in texts:
            self._doubt(
                tr(
                    "“{text}” may mean a multiplier, which is not applied. The value is a reading. "
                    "Give the multiplier in a column of its own, and only there.",
                    text=text[:_LONGEST_QUOTE],
                )
            )

    def _take_limits(self, entry: Entry) -> None:
        if words.access_of(self._cell("access")) != "RW" or self.doubtful:
            return
        written = {name: self._cell(name) for name in ("min", "max", "default")}
        if ends := _RANGE.fullmatch(self._cell("range")):
            written |= {"min": ends[1], "max": ends[2]}
        elif self._cell("range"):
            self._remark(tr("A limit or default is not a plain number, and is left out."))
        for name, text in written.items():
            if (number := _number(text)) is not None:
                entry.more[name] = number
            elif text:
                self._remark(tr("A limit or default is not a plain number, and is left out."))
        if "scale" in entry.more and entry.more.keys() & written.keys():
            self._remark(tr("Limits and defaults are taken as already multiplied."))

    def _role(self, entry: Entry) -> str:
        written = self._cell("access")
        access = words.access_of(written)
        if "access" not in self.cells:
            self.draft.remark(tr("The table has no column of access, so every value is a reading."))
        elif not access:
            self._remark(
                tr("The access “{text}” is not plainly writable. The value is a reading.", text=written or "—")
            )
        if access != "RW" or self.doubtful:
            return "live"
        if not entry.table.writable:
            self._remark(tr("The input and discrete tables cannot be written. The value is a reading."))
            return "live"
        if entry.table is Table.COIL:
            self._remark(tr("A coil may switch an output, so it has the role “control” and is kept in no file."))
            return "control"
        if hints.of_command(entry.label, self.notes):
            self._remark(
                tr("The row looks like a command, which a settings file must not send. The value is a reading.")
            )
            return "live"
        role = words.role_of(entry.label)
        if role != "setting":
            self._remark(tr("By its name the value has the role “{role}”: it is written only on request.", role=role))
        return role
