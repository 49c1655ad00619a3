"""From the text of a description to a model, or to every mistake in it."""

import hashlib
import re
import tomllib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import resources
from drivers.devices.described import params
from drivers.devices.described.agreement import Entries, disagreements
from drivers.devices.described.device import Described, DescribedDevice
from drivers.devices.described.driver import DescribedModule
from drivers.devices.described.fields import Fields, Lines, Mistake, Place
from drivers.devices.described.kinds import ORDERS
from drivers.devices.described.layout import pages_of, sections_of
from drivers.devices.described.params import LAST_ADDRESS, MOST_PARAMS
from drivers.devices.names import built_in_id
from drivers.errors import InputError
from drivers.model.link import FIELDS as LINK_FIELDS
from drivers.model.link import Link, link_value
from drivers.model.problem import Problem
from drivers.protocols.modbus.tables import MOST_READ
from drivers.storage import MOST_BYTES, at_line, read_text
from translations import tr

FORMAT = 1
_FIELDS = (
    *("format", "model", "title", "vendor", "from_table_alone", "note", "order", "write_function"),
    *("most_registers", "commit", "spans", "answers", "refuses", "link", "sections", "param"),
)
_PROTOCOLS = {
    "modbus-rtu": ("modbus-rtu", "modbus-ascii"),
    "modbus-ascii": ("modbus-ascii", "modbus-rtu"),
    "modbus-tcp": ("modbus-tcp", "modbus-rtu"),
}
"""By the factory protocol. A serial model is reached over Modbus TCP too, through a gateway."""
_MOST_MISTAKES = 10

_loaded: dict[str, DescribedDevice] = {}
"""By content. One description is one object however often it is read, so ``is`` tells two of one name apart."""
_by_text: dict[str, DescribedDevice] = {}
"""A site has the same text in many files."""


class _Mistakes(Exception):
    def __init__(self, mistakes: Iterable[Mistake]) -> None:
        """The first of each field: a repeated parameter has the same one many times."""
        self.by_place: dict[Place, Mistake] = {}
        for count, mistake in enumerate(mistakes, 1):
            self.by_place.setdefault(mistake.place, mistake)
            if count == _MOST_MISTAKES:
                break


def load_description(path: Path | str) -> DescribedDevice:
    return parse_description(read_text(Path(path)), path)


def parse_description(text: str, source: object) -> DescribedDevice:
    """Raises InputError, with a line for each mistake."""
    if text not in _by_text:
        if len(text) > MOST_BYTES:
            raise InputError(tr("{path} is too large (over 1 MB). Is it the right file?", path=source))
        content = _content(text, source)
        try:
            device = _device(content, "" if _is_shipped(text) else text)
        except Mistake as mistake:
            raise _error([mistake], text, source) from None
        except _Mistakes as mistakes:
            raise _error(mistakes.by_place.values(), text, source) from None
        _by_text[text] = _loaded.setdefault(hashlib.sha256(ascii(content).encode()).hexdigest(), device)
    return _by_text[text]


def _is_shipped(text: str) -> bool:
    """Only these may have a built-in model's name. An unchanged copy of one is that same model."""
    return any(text == read_text(path) for path in (resources.FOLDER / "models").glob("*.toml"))


def _error(mistakes: Iterable[Mistake], text: str, source: object) -> InputError:
    lines = Lines(text)
    found = sorted((lines.of(mistake.place), str(mistake)) for mistake in mistakes)
    return InputError("\n".join(str(at_line(source, line, message)) for line, message in found))


def _content(text: str, source: object) -> dict[str, Any]:
    try:
        # Text pasted from a manual has no-break spaces, which look like any others.
        return tomllib.loads(text.replace("\N{NO-BREAK SPACE}", " "))
    except (ValueError, RecursionError) as error:
        lines = text.rstrip().split("\n")
        place = re.search(r"line (\d+)", str(error))
        number = min(int(place[1]), len(lines)) if place else len(lines)
        message = tr(
            'Cannot understand “{text}”. Write name = value, each name once, with text in straight quotes (") '
            "and numbers like 0.5 or 0x1F. Each parameter starts with [[param]].",
            text=lines[number - 1].strip()[:80],
        )
        raise at_line(source, number, message) from error


def _model(top: Fields, shipped: bool) -> str:
    model = top.text("model")
    if not re.fullmatch(r"[a-z0-9][a-z0-9_-]{0,39}", model):
        raise top.mistake("model", tr("Use up to 40 small Latin letters, digits and hyphens, such as th2."))
    if built_in_id(model) and not shipped:
        raise top.mistake("model", tr("{model} is the name of a built-in model. Choose another.", model=model))
    return model


def _factory(top: Fields) -> Link:
    fields = top.table("link", [name for name in LINK_FIELDS if name not in ("port", "address_bits", "checksum")])
    hints = {}
    for name, given in fields.given.items():
        with fields.checking(name):
            hints[name] = link_value(name, given)
    link = Link().updated(hints)
    fields.word("protocol", _PROTOCOLS, link.protocol)
    if link.protocol == "modbus-tcp":
        fields.whole("address", 0, 255, 1)
    else:
        fields.whole("address", 1, 247, 1)
    return link


def _commit(top: Fields) -> tuple[int, int] | None:
    if "commit" not in top:
        return None
    fields = top.table("commit", ("address", "value"))
    return fields.whole("address", 0, LAST_ADDRESS), fields.whole("value", 0, 0xFFFF)


def _are_addresses(given: object) -> bool:
    return isinstance(given, list) and all(type(item) is int and 0 <= item <= LAST_ADDRESS for item in given)


def _spans(top: Fields) -> tuple[range, ...]:
    given = top.get("spans", [])
    if not isinstance(given, list) or not all(_are_addresses(p) and len(p) == 2 and p[0] <= p[1] for p in given):
        raise top.mistake("spans", tr("Pairs of a first and a last address are expected, such as [[0, 47]]."))
    return tuple(range(first, last + 1) for first, last in given)


def _addresses(top: Fields, name: str) -> tuple[int, ...]:
    given = top.get(name, [])
    if not _are_addresses(given):
        raise top.mistake(name, tr("A list of addresses is expected, such as [0x30, 0x4F]."))
    return tuple(given)


def _entries(top: Fields) -> Entries:
    tables = top.get("param", [])
    if not isinstance(tables, list) or not tables:
        raise top.mistake("param", tr("There are no parameters. Start each with a line [[param]]."))
    total = 0
    for index, table in enumerate(tables):
        repeat = table.get("repeat") if isinstance(table, dict) else 1
        total += max(repeat, 1) if isinstance(repeat, int) else 1
        if total > MOST_PARAMS:
            text = tr("There are over {limit} parameters, counting repeats. Keep those you need.", limit=MOST_PARAMS)
            raise Mistake(("param", index, "repeat"), text)
    order = top.word("order", ORDERS, "abcd")
    entries: list[tuple[Fields, Described]] = []
    mistakes = []
    for index, table in enumerate(tables):
        try:
            fields = Fields(table, ("param", index), params.FIELDS)
            entries += [(fields, detail) for detail in params.repeated(fields, order)]
        except Mistake as mistake:
            mistakes.append(mistake)
            if len(mistakes) == _MOST_MISTAKES:
                break
    if mistakes:
        raise _Mistakes(mistakes)
    return entries


def _ordered(pairs: Sequence[tuple[str, str]], settings: Mapping[str, Any]) -> Iterator[Problem]:
    for high, low in pairs:
        if high in settings and low in settings and settings[high] <= settings[low]:
            yield Problem((high, low), tr("It must be above {key}.", key=low), error=True)


def _device(content: dict[str, Any], text: str) -> DescribedDevice:
    """``text`` is what its files will carry: nothing, for a model that ships with the program."""
    # A newer format has fields that this one lacks, so its number is looked at first.
    top = Fields(content, (), None)
    if (number := top.whole("format", 1, 9999, FORMAT)) > FORMAT:
        raise top.mistake(
            "format", tr("The file has the newer format {number}. Update Naladka to open it.", number=number)
        )
    if "device" in top and "model" not in top:
        raise Mistake(("device",), tr("This is a settings file, not the description of a model."))
    top = Fields(content, (), _FIELDS)
    model, factory, commit = _model(top, shipped=not text), _factory(top), _commit(top)
    write_function = top.get("write_function", 16)
    if type(write_function) is not int or write_function not in (6, 16):
        raise top.mistake(
            "write_function", tr("“{text}” is not one of: {choices}.", text=write_function, choices="6, 16")
        )
    most_registers = top.whole("most_registers", 1, MOST_READ, MOST_READ)
    titles = top.table("sections", None)
    entries = _entries(top)
    mistakes = _Mistakes(disagreements(entries, most_registers, commit[0] if commit else None))
    if mistakes.by_place:
        raise mistakes
    details = {detail.param.key: detail for _, detail in entries}
    own = tuple(detail.param for detail in details.values())
    return DescribedDevice(
        id=model,
        title=top.text("title", "") or model,
        vendor=top.text("vendor", ""),
        driver=DescribedModule,
        factory=factory,
        protocols=_PROTOCOLS[factory.protocol],
        sections=sections_of(own, {name: titles.label(name) for name in titles.given}),
        params=own,
        pages=pages_of(own),
        rules=(partial(_ordered, [(key, detail.above) for key, detail in details.items() if detail.above]),),
        serial_name=next((detail.param.name for detail in details.values() if detail.serial), ""),
        from_table_alone=top.flag("from_table_alone"),
        description=text,
        named_only=not any(detail.expect for detail in details.values()),
        note=top.label("note", 2000),
        details=details,
        write_function=write_function,
        most_registers=most_registers,
        commit=commit,
        spans=_spans(top),
        answers=_addresses(top, "answers"),
        refuses=_addresses(top, "refuses"),
    )
