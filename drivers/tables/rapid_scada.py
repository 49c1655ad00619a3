"""Rapid SCADA's Modbus templates, in and out."""

from collections.abc import Sequence
from xml.etree.ElementTree import Element, ParseError, SubElement, indent, tostring

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from drivers.errors import InputError
from drivers.model.param import Role
from drivers.model.text import format_number
from drivers.protocols.modbus.tables import Table
from drivers.storage import at_line
from drivers.tables.addresses import ADDRESSES
from drivers.tables.draft import WIDE_TYPES, Draft, Entry, latin_words
from drivers.tables.register_map import Mapped, ModuleMap
from drivers.tables.sheets import plain
from translations import tr

_BLOCKS = {
    Table.DISCRETE: "DiscreteInputs",
    Table.COIL: "Coils",
    Table.INPUT: "InputRegisters",
    Table.HOLDING: "HoldingRegisters",
}
_TYPES = {"u16": "ushort", "i16": "short", "u32": "uint", "i32": "int", "f32": "float"}
_LONG_TYPES = ("ulong", "long", "double")
"""Four registers each."""
_ORDERS = {"abcd": "0123", "cdab": "2301", "badc": "1032", "dcba": "3210"}
_TABLE_OF = {block.lower(): table for table, block in _BLOCKS.items()}
_TYPE_OF = {theirs: ours for ours, theirs in _TYPES.items()}
_ORDER_OF = {theirs: ours for ours, theirs in _ORDERS.items()} | {"": "abcd"}


def _root(text: str, source: object) -> Element:
    try:
        root = fromstring(text.strip(), forbid_dtd=True)
    except DefusedXmlException as error:
        raise InputError(tr("{path} has a DOCTYPE, which no template has. It is not read.", path=source)) from error
    except ParseError as error:
        raise at_line(source, error.position[0], tr("The XML is damaged here.")) from error
    if root.tag not in ("DeviceTemplate", "DevTemplate"):
        raise InputError(tr("{path} is not a Modbus template of Rapid SCADA.", path=source))
    return root


def _take_order(entry: Entry, element: Element, root: Element) -> None:
    wide = entry.type in WIDE_TYPES
    written = (element.get("byteOrder") or root.findtext(f"*/DefByteOrder{4 if wide else 2}") or "").strip()
    if wide and written in _ORDER_OF:
        entry.more["order"] = _ORDER_OF[written]
    elif not wide and written == "10":
        entry.more["order"] = "badc"
    elif written not in ("", "01"):
        raise InputError(tr("A description has no byte order like “{text}”.", text=written))


def _read_group(draft: Draft, group: Element, root: Element) -> None:
    title = group.get("name", "")
    table = _TABLE_OF.get((group.get("dataBlock") or group.get("tableType", "")).strip().lower())
    start = group.get("address", "0").strip()
    if table is None or not (start.isdecimal() and len(start) < 6 and int(start) in ADDRESSES):
        draft.skip(title, tr("The group has no usable table or address."), "")
        return
    if group.get("active", "").lower() == "false":
        draft.remark(tr("The group “{name}” is switched off in the template, and is imported too.", name=title))
    address = int(start)
    for element in group.iterfind("Elem"):
        label = element.get("name") or element.get("tagCode") or str(address)
        kind = "ushort" if table.has_bits else element.get("type", "").strip().lower() or "ushort"
        if kind not in _TYPE_OF:
            draft.skip(label, tr("A description has no type like “{text}”.", text=kind), title)
            if kind not in _LONG_TYPES:
                draft.remark(tr("The addresses after it are unknown, so the rest of its group is skipped."), title)
                return
            address += 4
            continue
        entry = Entry(label, table, address, _TYPE_OF[kind], name=element.get("tagCode", ""))
        address = entry.addresses.stop
        if title:
            entry.more["group"] = title
        try:
            if not table.has_bits:
                _take_order(entry, element, root)
            draft.add(entry)
        except InputError as error:
            draft.skip(label, error, title)


def read_template(text: str, source: object) -> Draft:
    root, draft = _root(text, source), Draft()
    draft.remark(tr("A template has no scales, units or limits, so every value is a reading."))
    for group in root.iterfind("ElemGroups/ElemGroup"):
        _read_group(draft, group, root)
    for command in root.iterfind("Cmds/Cmd"):
        draft.remark(tr("Commands are left out."), command.get("name") or command.get("cmdNum", "?"))
    return draft


def _caption(value: Mapped) -> str:
    """A template has no place for a bit, a scale or a unit, so they go into the name."""
    if value.bits:
        return f"[{value.bits}] {value.label}"
    details = []
    if value.offset:
        details.append(f"{value.offset:+}")
    if value.scale != 1:
        details.append(f"×{format_number(value.scale)}")
    if value.unit:
        details.append(value.unit)
    return f"{value.label} ({' '.join(details)})" if details else value.label


def _element(values: Sequence[Mapped]) -> Element:
    """The values are one, or the bits of one register."""
    first = values[0]
    element = Element("Elem")
    if not first.table.has_bits:
        element.set("type", _TYPES[first.type])
        if first.order:
            element.set("byteOrder", _ORDERS[first.order] if first.type in WIDE_TYPES else "10")
        element.set("isBitMask", str(any(value.bits for value in values)).lower())
    element.set("readOnly", "true")
    code = first.param.key if len(values) == 1 else f"{first.table} {first.address}"
    element.set("tagCode", "_".join(latin_words(code)))
    element.set("name", plain("; ".join(map(_caption, values))))
    return element


def _continues(group: Sequence[Mapped], value: Mapped, most: int) -> bool:
    """Some modules refuse a request that covers different settings, but none the same one of several channels."""
    first, last = group[0], group[-1]
    adjoins = value.table is last.table and value.address == last.address + last.length
    fits = value.address + value.length - first.address <= most
    akin = value.param.role is first.param.role and (
        value.param.role is Role.LIVE or value.param.name == first.param.name
    )
    return adjoins and fits and akin


def template(module: ModuleMap) -> bytes:
    """Nothing in it can write. Only readings are switched on, so that settings take no time on the line."""
    places: dict[tuple[Table, int], list[Mapped]] = {}
    for value in sorted(
        module.values, key=lambda value: (value.table, value.address, value.param.role is not Role.LIVE)
    ):
        if value.type in _TYPES or value.table.has_bits:
            places.setdefault((value.table, value.address), []).append(value)
    groups: list[list[Mapped]] = []
    for value, *_ in places.values():
        if groups and _continues(groups[-1], value, module.most):
            groups[-1].append(value)
        else:
            groups.append([value])
    root = Element("DeviceTemplate")
    options = SubElement(root, "Options")
    for name in ("ZeroAddr", "DecAddr"):
        SubElement(options, name).text = "true"
    holder = SubElement(root, "ElemGroups")
    for group in groups:
        first = group[0]
        active = str(first.param.role is Role.LIVE).lower()
        where = {"dataBlock": _BLOCKS[first.table], "address": str(first.address)}
        element = SubElement(holder, "ElemGroup", {"active": active, **where, "name": plain(first.label)})
        element.extend([_element(places[value.table, value.address]) for value in group])
    SubElement(root, "Cmds")
    indent(root)
    data: bytes = tostring(root, "utf-8", xml_declaration=True)
    return data + b"\n"
