"""Looking into any Modbus device, known or not. Only reads are sent."""

import logging
import struct
from collections.abc import Mapping
from dataclasses import dataclass, field

from drivers.devices.module import Module
from drivers.errors import Busy, InputError, Refused
from drivers.model.device import Device
from drivers.model.link import Link
from drivers.model.text import shortest_float32
from drivers.model.values import Value
from drivers.operations.connecting import resolve_link
from drivers.protocols.modbus.tables import Table, read_table
from drivers.tables.addresses import ADDRESSES
from drivers.tables.orders import highest_first
from drivers.tables.register_map import warning_for
from drivers.transport.endpoint import Endpoint
from translations import tr

log = logging.getLogger(__name__)

MODBUS = ("modbus-rtu", "modbus-ascii", "modbus-tcp")
_ANY_DEVICE = Device("modbus", "Modbus", "", Module, Link(), MODBUS, (), (), ())
_CHUNK = 120
_NO_SUCH_FUNCTION = 1


@dataclass
class Block:
    values: dict[int, int | None] = field(default_factory=dict)
    """By address; None where the device has refused."""
    refusals: set[str] = field(default_factory=set)

    def notice(self) -> str:
        if count := sum(value is None for value in self.values.values()):
            return tr("Refused: {count} ({causes}).", count=count, causes="; ".join(sorted(self.refusals)))
        return ""


def modbus_link(hints: Mapping[str, Value], device: Device | None = None) -> Link:
    """``device`` only lends its factory settings."""
    if hints.get("protocol", MODBUS[0]) not in MODBUS:
        raise InputError(tr("Registers are read over Modbus only. Use {protocols}.", protocols=", ".join(MODBUS)))
    link = resolve_link(device or _ANY_DEVICE, hints)
    if device and (warning := warning_for(device, link)):
        raise InputError(warning)
    return link


def _read_into(block: Block, endpoint: Endpoint, table: Table, addresses: range) -> Refused | None:
    try:
        values = endpoint.read_surely(lambda: read_table(endpoint, table, addresses.start, len(addresses)))
    except Busy:
        raise
    except Refused as refusal:
        block.refusals.add(str(refusal))
        return refusal
    block.values.update(zip(addresses, map(int, values), strict=True))
    return None


def _read_singly(block: Block, endpoint: Endpoint, table: Table, addresses: range) -> None:
    for address in addresses:
        endpoint.task.report(address - next(iter(block.values)), len(block.values))
        if block.values[address] is not None:
            continue
        refused = _read_into(block, endpoint, table, range(address, address + 1))
        # Some devices give a 32-bit value only whole.
        if refused and not table.has_bits and address + 1 in block.values:
            _read_into(block, endpoint, table, range(address, address + 2))


def read_block(endpoint: Endpoint, table: Table, start: int, count: int) -> Block:
    wanted = range(start, start + count)
    if wanted[-1] not in ADDRESSES:
        raise InputError(
            tr("The last address is 65535. From {start}, read {count} at most.", start=start, count=0x10000 - start)
        )
    log.info("Browsing %d of the %s table from %d on %s", count, table.value, start, endpoint.link.port)
    block = Block(dict.fromkeys(wanted))
    for done in range(0, count, _CHUNK):
        endpoint.task.report(done, count)
        chunk = wanted[done : done + _CHUNK]
        refusal = _read_into(block, endpoint, table, chunk)
        if refusal and refusal.code != _NO_SUCH_FUNCTION and len(chunk) > 1:
            _read_singly(block, endpoint, table, chunk)
    return block


def signed(register: int) -> int:
    return int.from_bytes(register.to_bytes(2), signed=True)


def pair_as(first: int, second: int, order: str) -> dict[str, float]:
    """Two neighbouring registers as each 32-bit type."""
    data = highest_first(struct.pack(">HH", first, second), order)
    return {
        "f32": shortest_float32(struct.unpack(">f", data)[0]),
        "i32": int.from_bytes(data, signed=True),
        "u32": int.from_bytes(data),
    }
