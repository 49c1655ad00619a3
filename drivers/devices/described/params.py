"""One ``[[param]]`` of a description, checked and repeated."""

import re
from collections.abc import Iterator
from dataclasses import replace

from drivers.devices.described.device import Described, Status
from drivers.devices.described.fields import Fields, numbered
from drivers.devices.described.kinds import codec_of, faults_of, kind_of
from drivers.model.kinds import Choice, Flag, Integer, Kind, Number, Stepped
from drivers.model.link import link_value
from drivers.model.param import STORED, Param, Role
from drivers.model.text import fold
from drivers.model.values import Value
from drivers.protocols.codecs import U16, Bits
from drivers.protocols.registers import Register, Table
from translations import tr

FIELDS = (
    *("key", "address", "table", "type", "length", "bit", "order", "repeat", "stride", "bit_stride"),
    *("role", "scale", "min", "max", "decimals", "choices", "unit", "default", "label", "help", "group"),
    *("faults", "status", "link", "takes_effect", "expect", "serial", "optional", "above", "resets", "watchdog"),
)
LAST_ADDRESS = 0xFFFF
MOST_PARAMS = 10_000

_KEY = re.compile(r"[\w-]+(\.[\w-]+)+")
_RESERVED_SECTIONS = ("link", "notes", "format", "device", "description")
"""A settings file has uses of its own for these."""
_LINKS = ("address", "baud", "parity", "stop_bits", "data_bits")
_LINK_LIMITS = {"address": (1, 247), "baud": (50, 4_000_000), "stop_bits": (1, 2), "data_bits": (7, 8)}
_OWN_FIELDS = {
    Role.LIVE: ("faults", "status", "decimals"),
    Role.NETWORK: ("link",),
    Role.IDENTITY: ("expect", "serial"),
    Role.CONTROL: ("resets",),
    Role.SETTING: ("watchdog",),
}
"""The fields that only one role has."""


def _role(fields: Fields, table: Table) -> Role:
    usual = Role.SETTING if table.writable else Role.LIVE
    if "link" in fields:
        usual = Role.NETWORK
    elif "expect" in fields or "serial" in fields or fields.text("key").startswith("identity."):
        usual = Role.IDENTITY
    role = Role(fields.word("role", list(Role), usual))
    if not table.writable and role not in (Role.LIVE, Role.IDENTITY):
        raise fields.mistake("role", tr("The {table} table can only be read. Use live or identity.", table=table))
    for owner, names in _OWN_FIELDS.items():
        if role is not owner:
            fields.forbid(names, tr('This field needs role = "{role}".', role=owner))
    if role not in STORED:
        fields.forbid(("above", "takes_effect"), tr('This field needs role = "{role}".', role=Role.SETTING))
    return role


def _for_link(fields: Fields, name: str, kind: Kind) -> Kind:
    """Only values at which the module can be followed: address 0, say, is a broadcast."""
    low, high = _LINK_LIMITS.get(name, (1, 0))
    if isinstance(kind, Choice):
        with fields.checking("choices"):
            if name == "address":
                for option in kind.options:
                    Integer(low, high).accept(option.value)
            return replace(kind, options=tuple(replace(o, value=link_value(name, o.value)) for o in kind.options))
    if isinstance(kind, Integer) or (isinstance(kind, Stepped) and float(kind.step).is_integer()):
        kind = replace(kind, low=max(kind.low, low), high=min(kind.high, high))
        if kind.low <= kind.high:
            return kind
    raise fields.mistake("link", tr("Add choices that say which {name} each code stands for.", name=name))


def _key(fields: Fields, n: int, role: Role) -> str:
    key = str(numbered(fields.text("key", longest=80), n))
    if not _KEY.fullmatch(key):
        raise fields.mistake("key", tr("“{key}” is no key. Write section.Name, such as ch1.High.", key=key))
    section = fold(key.partition(".")[0])
    if section in _RESERVED_SECTIONS or (section == "identity" and role is not Role.IDENTITY):
        raise fields.mistake("key", tr("The section {name} has another use. Choose another.", name=section))
    return key


def _values(fields: Fields, name: str, kind: Kind) -> tuple[Value, ...]:
    given = fields.get(name, [])
    several = given if isinstance(given, list) and (name == "expect" or name not in fields) else [given]
    with fields.checking(name):
        return tuple(kind.accept(value) for value in several)


def _moved(fields: Fields, place: Register, steps: int) -> Register:
    """Where the repetition so many steps on lies."""
    codec = place.codec
    address = place.address + steps * fields.whole("stride", -LAST_ADDRESS, LAST_ADDRESS, 0)
    if not 0 <= address <= LAST_ADDRESS + 1 - codec.size // 2:
        raise fields.mistake("address", tr("The value runs past the addresses 0…65535."))
    if isinstance(codec, Bits):
        codec = replace(codec, first=codec.first + steps * fields.whole("bit_stride", 0, 31, 0))
        if codec.first >= 8 * codec.size:
            raise fields.mistake("bit_stride", tr("The bits run past the end of the register."))
    return Register(address, codec, place.table)


def _check_repeat(fields: Fields, count: int) -> None:
    if "bit" not in fields:
        fields.forbid(("bit_stride",), tr("The field {field} is missing. Add it.", field="bit"))
    if count > 1 and "{n}" not in fields.text("key"):
        raise fields.mistake("key", tr("A repeated key needs {mark} for its number.", mark="{n}"))
    if count > 1 and not (fields.get("stride", 0) or fields.get("bit_stride", 0)):
        raise fields.mistake("repeat", tr("The field {field} is missing. Add it.", field="stride"))


def _status(fields: Fields, table: Table) -> Status | None:
    if "status" not in fields:
        return None
    own = fields.table("status", ("address", "table", "good", "faults"))
    place = Register(own.whole("address", 0, LAST_ADDRESS), U16, Table(own.word("table", list(Table), table)))
    param = Param("", "", Integer(), (place,), Role.LIVE)
    return Status(param, own.whole("good", 0, 0xFFFF, 0), faults_of(own, U16, param.kind))


def _first(fields: Fields, order: str) -> Described:
    """With ``{n}`` still in its texts."""
    table = Table(fields.word("table", list(Table), Table.HOLDING))
    role = _role(fields, table)
    codec = codec_of(fields, table, order)
    kind = kind_of(fields, table, codec)
    link = fields.word("link", _LINKS) if "link" in fields else ""
    if link:
        kind = _for_link(fields, link, kind)
    if not isinstance(kind, Number):
        fields.forbid(("above", "watchdog"), tr("Only a number has this field. Remove it."))
    takes_effect = fields.word("takes_effect", ("write", "commit", "restart"), "write")
    watchdog = fields.flag("watchdog")
    param = Param(
        "",
        fields.label("label"),
        Flag() if "resets" in fields else kind,
        (Register(fields.whole("address", 0, LAST_ADDRESS), codec, table),),
        role,
        next(iter(_values(fields, "default", kind)), None),
        fields.label("unit", 40),
        fields.label("help", 2000),
        fields.label("group"),
        optional=fields.flag("optional") or role is Role.CONTROL,  # one that cannot be read must not stop the polling
        stage=int(watchdog),  # after the safe states that it brings into play
        link_field=link,
        restart=takes_effect == "restart",
    )
    return Described(
        param,
        faults_of(fields, codec, kind),
        _status(fields, table),
        _values(fields, "expect", kind),
        fields.text("resets", ""),
        fields.text("above", ""),
        takes_effect == "commit",
        watchdog,
        fields.flag("serial"),
    )


def repeated(fields: Fields, order: str) -> Iterator[Described]:
    count = fields.whole("repeat", 1, MOST_PARAMS, 1)
    _check_repeat(fields, count)
    first = _first(fields, order)
    for n in range(1, count + 1):
        param, status = first.param, first.status
        key = _key(fields, n, param.role)
        param = replace(
            param,
            key=key,
            # Under its section's title the name says it all, and like sections can then share a row.
            label=numbered(param.label, n) or key.partition(".")[2],
            help=numbered(param.help, n),
            group=numbered(param.group, n),
            where=(_moved(fields, param.at(Register), n - 1),),
        )
        if status:
            place = _moved(fields, status.param.at(Register), n - 1)
            status = replace(status, param=replace(status.param, key=f"{key} status", where=(place,)))
        resets, above = str(numbered(first.resets, n)), str(numbered(first.above, n))
        yield replace(first, param=param, status=status, resets=resets, above=above)
