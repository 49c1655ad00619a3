"""Where each value of a site's module lies for an ordinary Modbus master. It comes from the descriptors alone."""

import struct
from dataclasses import dataclass

from drivers.devices.described.device import DescribedDevice
from drivers.devices.described.kinds import ScaledReal
from drivers.model.device import Device
from drivers.model.kinds import Choice, Flag, Integer, Kind, Number, Stepped, Text
from drivers.model.link import Link
from drivers.model.param import Param, Role
from drivers.operations.connecting import attach
from drivers.operations.ports import bus_on
from drivers.protocols.codecs import Bits, Chars, Codec
from drivers.protocols.modbus.tables import Table
from drivers.protocols.registers import Memory, Register, RegisterAccess
from drivers.site.folder import Member
from drivers.tables.orders import ORDERS, highest_first
from translations import tr

_TYPES = {"uint8": "u8", "uint16": "u16", "int16": "i16", "uint32": "u32", "int32": "i32", "float32": "f32"}
_FORMATS = {"u32": ">I", "i32": ">i", "f32": ">f"}


@dataclass(frozen=True)
class Mapped:
    """The value is ``(register + offset) * scale``."""

    param: Param
    label: str
    table: Table
    address: int
    length: int
    type: str
    order: str
    bits: str
    scale: float
    offset: int
    unit: str
    codes: str
    faults: str

    @property
    def access(self) -> str:
        return "R" if self.param.role in (Role.LIVE, Role.IDENTITY) else "RW"


@dataclass(frozen=True)
class ModuleMap:
    member: Member
    values: list[Mapped]
    most: int
    """Registers in one request."""
    warning: str


def _order(codec: Codec, kind: str) -> str:
    """Found by having the codec decode different bytes. One register has an order only if its bytes are swapped."""
    if kind in ("u16", "i16") and codec.decode(b"AB") == int.from_bytes(b"BA"):
        return "badc"
    if kind not in _FORMATS:
        return ""
    wire = b"ABCD"
    orders = {struct.unpack(_FORMATS[kind], highest_first(wire, order))[0]: order for order in ORDERS}
    return orders[codec.decode(wire)]


def _codes(kind: Kind) -> str:
    """What the raw numbers stand for. A kind of a model's own, such as a clock, is shown by two examples."""
    if isinstance(kind, Choice):
        return " | ".join(f"{option.code}: {option.title}" for option in kind.options)
    if isinstance(kind, Number | Text) or type(kind) is Flag:
        return ""
    return " | ".join(f"{raw}: {kind.show(kind.from_raw(raw))}" for raw in (0, 1))


def _scale(kind: Kind) -> float:
    if isinstance(kind, Stepped):
        return kind.step
    if isinstance(kind, ScaledReal):
        return kind.scale
    return 1


def _faults(device: Device, param: Param) -> str:
    """When the register holds no reading, as far as a description tells."""
    if not isinstance(device, DescribedDevice):
        return ""
    detail = device.details[param.key]
    signs = [f"{param.kind.to_raw(value)}: {fault.label}" for value, fault in detail.faults.items()]
    if status := detail.status:
        place = status.param.at(Register)
        signs.append(f"{place.table} {place.address} ≠ {status.good}")
    return " | ".join(signs)


def _mapped(member: Member, param: Param, cell: int) -> Mapped:
    place, kind, file = param.at(Register), param.kind, member.file
    codec, bits = place.codec, ""
    if isinstance(codec, Bits):
        bits = str(codec.first) if codec.width == 1 else f"{codec.first}…{codec.first + codec.width - 1}"
        codec = codec.whole
    name = "text" if isinstance(codec, Chars) else _TYPES.get(codec.name, codec.name)
    if place.table.has_bits:
        name, bits = "bool", ""
    label = file.names.text(param.label)
    if param.role is not Role.IDENTITY:
        label = f"{file.names.title(param.section, file.settings)}: {label}"
    return Mapped(
        param,
        label=label,
        table=place.table,
        address=place.address,
        length=max(1, codec.size // cell),
        type=name,
        order=_order(codec, name),
        bits=bits,
        scale=_scale(kind),
        offset=kind.offset if isinstance(kind, Stepped | Integer) else 0,
        unit=member.device.unit(param.key, file.settings),
        codes=_codes(kind) if name in _TYPES.values() else "",
        faults=_faults(member.device, param),
    )


def _addressing(device: Device, link: Link) -> tuple[int, int]:
    """The bytes at one address, and the most addresses in a request. No port is opened."""
    if isinstance(device, DescribedDevice):
        return Memory.cell, device.most_registers
    module = attach(bus_on(link.port), device, link.updated({"protocol": "modbus-rtu"}))
    memory = next(access.memory for access in module.accesses if isinstance(access, RegisterAccess))
    return memory.cell, memory.most


def warning_for(device: Device, link: Link) -> str:
    """Why an ordinary master cannot poll that module; empty if one can."""
    cell, _ = _addressing(device, link)
    if cell == 1:
        return tr(
            "{device} counts addresses and lengths in bytes and sends the low byte first. "
            "An ordinary Modbus master cannot poll it.",
            device=device.title,
        )
    if not link.protocol.startswith("modbus"):
        return tr(
            "The site reaches this module over {protocol}. These addresses hold only once it is polled over Modbus.",
            protocol=link.protocol,
        )
    return ""


def _values(device: Device) -> list[Param]:
    """Those that Modbus reaches. An action on a reading's own register, such as resetting a counter, is no value."""
    params = [param for param in device.params if param.lives_in(Register.family)]
    readings = {param.at(Register) for param in params if param.role is Role.LIVE}
    actions = {param.key for param in params if param.role is Role.CONTROL and param.at(Register) in readings}
    if isinstance(device, DescribedDevice):
        actions = {key for key, detail in device.details.items() if detail.resets}
    return [param for param in params if param.key not in actions]


def module_map(member: Member) -> ModuleMap:
    cell, most = _addressing(member.device, member.link)
    values = [_mapped(member, param, cell) for param in _values(member.device)]
    return ModuleMap(member, values, most, warning_for(member.device, member.link))
