"""A description in the making: its values, what was skipped or guessed on the way, and its text."""

import itertools
import logging
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from drivers.devices.described.loading import parse_description
from drivers.devices.names import built_in_id
from drivers.errors import InputError
from drivers.files.toml_text import toml_line
from drivers.model.values import Values
from drivers.protocols.modbus.tables import Table
from drivers.storage import MOST_BYTES, save_bytes, unreadable
from drivers.tables.addresses import ADDRESSES
from drivers.tables.sheets import plain
from translations import tr

log = logging.getLogger(__name__)

WIDE_TYPES = ("u32", "i32", "f32")
_LATIN = "a b v g d e zh z i y k l m n o p r s t u f h c ch sh sch - y - e yu ya".replace("-", "").split(" ")
_SOUNDS = dict(zip("абвгдежзийклмнопрстуфхцчшщъыьэюя", _LATIN, strict=True)) | {"ё": "e"}
_SPELLING = str.maketrans(_SOUNDS | {letter.upper(): sound.capitalize() for letter, sound in _SOUNDS.items()})
_LONGEST_NAME, _LONGEST_LABEL = 40, 200
_MOST_PLACES_NAMED = 12


def latin_words(text: str) -> list[str]:
    return re.findall("[A-Za-z0-9]+", text.translate(_SPELLING))


@dataclass
class Entry:
    """One value. ``more`` holds further fields of the format, such as ``scale`` or ``unit``."""

    label: str
    table: Table
    address: int
    type: str = "u16"
    role: str = "live"
    name: str = ""
    """What its key is made from, if not from the label."""
    bit: int | None = None
    length: int = 1
    """Of text, in registers."""
    more: Values = field(default_factory=dict)
    origin: str = ""
    """Where the user finds it in the source."""

    @property
    def addresses(self) -> range:
        return range(self.address, self.address + (2 if self.type in WIDE_TYPES else self.length))

    def text(self, key: str) -> str:
        fields: Values = {
            "key": key,
            "label": plain(self.label)[:_LONGEST_LABEL],
            "table": self.table.value,
            "address": self.address,
        }
        if not self.table.has_bits:
            fields["type"] = self.type
        if self.type == "text":
            fields["length"] = self.length
        if self.bit is not None:
            fields["bit"] = self.bit
        fields["role"] = self.role
        fields |= {name: plain(value) if isinstance(value, str) else value for name, value in self.more.items()}
        return "\n".join(["[[param]]", *(toml_line(name, value) for name, value in fields.items())])


class Draft:
    def __init__(self) -> None:
        self.entries: list[Entry] = []
        self.link: Values = {}
        self._remarks: dict[str, list[str]] = {}
        self._taken: dict[tuple[Table, int], list[Entry]] = {}

    def remark(self, text: str, origin: str = "") -> None:
        places = self._remarks.setdefault(text, [])
        if origin and origin not in places[-1:]:
            places.append(origin)

    def remarks(self) -> list[str]:
        """Each once, with the places that it is about."""
        lines = []
        for text, places in self._remarks.items():
            named = places[:_MOST_PLACES_NAMED]
            if len(places) > len(named):
                named.append(tr("and {count} more", count=len(places) - len(named)))
            lines.append(f"{text} ({', '.join(named)})" if named else text)
        return lines

    def skip(self, label: str, reason: object, origin: str) -> None:
        self.remark(tr("Skipped “{label}”: {reason}", label=label[:80], reason=reason), origin)

    def overlapped(self, entry: Entry, apart_from: Entry | None = None) -> Entry | None:
        """An earlier value in the same registers. Different bits of one register do not overlap."""
        for address in entry.addresses:
            for other in self._taken.get((entry.table, address), ()):
                if other is not apart_from and (None in (entry.bit, other.bit) or entry.bit == other.bit):
                    return other
        return None

    def add(self, entry: Entry, instead_of: Entry | None = None) -> None:
        """Raises InputError for a value that no description could hold."""
        if entry.addresses[-1] not in ADDRESSES:
            raise InputError(tr("It runs past the last address, 65535."))
        if other := self.overlapped(entry, instead_of):
            raise InputError(tr("Its register is taken by “{label}”.", label=other.label))
        try:
            parse_description(_text("draft", "draft", {}, [entry]), "draft")
        except InputError as error:
            # The line is that of a text which the user has never seen.
            raise InputError(re.sub("draft[^:]*: ", "", str(error))) from error
        if instead_of:
            self.remove(instead_of)
        self.entries.append(entry)
        for address in entry.addresses:
            self._taken.setdefault((entry.table, address), []).append(entry)

    def remove(self, entry: Entry) -> None:
        self.entries.remove(entry)
        for address in entry.addresses:
            self._taken[entry.table, address].remove(entry)

    def summary(self) -> str:
        readings = sum(entry.role == "live" for entry in self.entries)
        return tr(
            "Readings: {readings}. Writable values: {rest}.", readings=readings, rest=len(self.entries) - readings
        )

    def text(self, title: str, model: str = "") -> str:
        return _text(model or model_name(title), title, self.link, self.entries)


def model_name(title: str) -> str:
    name = "-".join(latin_words(title)).lower()[:_LONGEST_NAME].strip("-") or "module"
    if built_in_id(name):
        return f"my-{name}"
    return name


def keys_of(entries: Sequence[Entry]) -> list[str]:
    keys: dict[str, str] = {}
    for entry in entries:
        name = "_".join(latin_words(entry.name or entry.label))[:_LONGEST_NAME].strip("_")
        if not name[:1].isalpha():
            name = f"R{name or entry.address}"
        key = stem = f"main.{name}"
        number = 1
        while key.lower() in keys:
            number += 1
            key = f"{stem}_{number}"
        keys[key.lower()] = key
    return list(keys.values())


def _text(model: str, title: str, link: Values, entries: Sequence[Entry]) -> str:
    parts = ["\n".join([toml_line("format", 1), toml_line("model", model), toml_line("title", plain(title))])]
    if link:
        parts.append("\n".join(["[link]", *(toml_line(name, value) for name, value in link.items())]))
    parts += [entry.text(key) for entry, key in zip(entries, keys_of(entries), strict=True)]
    return "\n\n".join(parts) + "\n"


def save_draft(draft: Draft, path: Path, title: str = "", model: str = "") -> Path | None:
    """Saves only what loads. A file that was there may have been edited by hand: returns where it is kept."""
    if path.suffix.lower() != ".toml":
        raise InputError(tr("A description's name ends in .toml, and {path} does not.", path=path))
    text = draft.text(title or path.stem, model or model_name(path.stem))
    data = text.encode()
    if len(data) > MOST_BYTES:
        raise InputError(tr("The description would be over 1 MB. Import a part of the table."))
    parse_description(text, path)
    kept = None
    try:
        if path.is_file() and (earlier := path.read_bytes()) != data:
            copies = (path.with_name(f"{path.name}.{number}.bak") for number in itertools.count(1))
            kept = next(copy for copy in copies if not copy.exists())
            save_bytes(kept, earlier)
    except OSError as error:
        raise unreadable(path, error) from error
    save_bytes(path, data)
    log.info("Saved a description of %d values as %s", len(draft.entries), path)
    return kept
