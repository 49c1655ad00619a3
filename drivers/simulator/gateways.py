"""What network gateways do to requests and replies, as interference for a simulated line."""

import struct
import time
from collections.abc import Callable
from typing import NamedTuple

from drivers.model.link import ANY_UNIT
from drivers.protocols import dcon
from drivers.protocols.modbus import framing
from drivers.protocols.modbus.framing import Adu
from drivers.simulator.editing import as_modbus, delayed, edited, joined, reframed
from drivers.simulator.line import Burst, Deliver, Interference, Line

REFRESH_PERIOD = 1.0
_QUEUE_WAIT = 0.02
"""How long our request waits in the gateway behind another client's."""
_READS = (3, 4)


class _Block(NamedTuple):
    unit: int
    function: int
    start: int
    size: int

    def covers(self, other: "_Block") -> bool:
        inside = self.start <= other.start and other.start + other.size <= self.start + self.size
        return inside and (self.unit, self.function) == (other.unit, other.function)


class Caching:
    """Modbus reads are answered from a store of every block asked for so far. All else goes through."""

    def __init__(self) -> None:
        self._store: dict[_Block, tuple[bytes, bytes]] = {}
        """The request that fetches each block, and its data."""
        self._refreshed = time.monotonic()

    def __call__(self, request: bytes, deliver: Deliver) -> list[Burst]:
        if time.monotonic() - self._refreshed >= REFRESH_PERIOD:
            self._refreshed = time.monotonic()
            for block, (fetch, _) in list(self._store.items()):
                self._fetch(block, fetch, deliver)
        found = as_modbus(request)
        if not found or found[1].pdu[0] not in _READS or len(found[1].pdu) != 5:
            return deliver(request)
        wanted = _Block(found[1].address, *struct.unpack(">BHH", found[1].pdu))
        held = next((block for block in self._store if block.covers(wanted)), None)
        if held is None:
            return self._fetch(wanted, request, deliver)
        data = self._store[held][1]
        cell = len(data) // held.size  # two bytes, or one in the Vibrobit dialect
        offset, length = (wanted.start - held.start) * cell, wanted.size * cell
        part = data if held == wanted else data[offset : offset + length] + bytes(length % 2)
        pdu = bytes([wanted.function, len(part)]) + part
        return [Burst(0.0, reframed(request, lambda adu: adu._replace(pdu=pdu)))]

    def _fetch(self, block: _Block, request: bytes, deliver: Deliver) -> list[Burst]:
        reply = deliver(request)
        found = as_modbus(joined(reply))
        if found and found[1].pdu[0] == block.function:
            self._store[block] = request, found[1].pdu[2:]
        else:
            self._store.pop(block, None)
        return reply


def _with_other_data(reply: bytes) -> bytes:
    """A sound reply of the same shape; empty where replies name their request, or carry no data."""
    if found := as_modbus(reply):
        protocol, adu = found
        if protocol == "modbus-tcp" or adu.pdu[0] not in _READS:
            return b""
        return framing.encode(protocol, adu._replace(pdu=adu.pdu[:2] + bytes(byte ^ 1 for byte in adu.pdu[2:])))
    for checksum in (True, False):
        text = dcon.decode(reply, checksum)
        if text and text[0] in "!>" and len(text) > len("!AA") and text[-1].isdigit():
            return dcon.encode(text[:-1] + str(int(text[-1]) ^ 1), checksum)
    return b""


def other_client(request: bytes, deliver: Deliver) -> list[Burst]:
    """A transparent gateway hands every client every reply: one to another's read comes ahead of ours."""
    reply = deliver(request)
    if theirs := _with_other_data(joined(reply)):
        return [Burst(reply[-1].delay, theirs), *delayed(reply, reply[-1].delay + _QUEUE_WAIT)]
    return reply


def transparent_only(request: bytes, deliver: Deliver) -> list[Burst]:
    """A Modbus TCP frame is put on the line as it is, and no module understands it."""
    return [] if framing.decode("modbus-tcp", request) else deliver(request)


def modbus_tcp_only(request: bytes, deliver: Deliver) -> list[Burst]:
    return deliver(request) if framing.decode("modbus-tcp", request) else []


def in_use(request: bytes, deliver: Deliver) -> list[Burst]:
    """As ser2net greets a second client."""
    return [Burst(0.0, b"Port already in use\r\n")]


def _in_modbus_tcp(frame: bytes, edit: Callable[[Adu], Adu]) -> bytes:
    return reframed(frame, edit) if framing.decode("modbus-tcp", frame) else frame


def reply_unit(request: bytes, deliver: Deliver, unit: int) -> list[Burst]:
    return edited(deliver(request), lambda reply: _in_modbus_tcp(reply, lambda adu: adu._replace(address=unit)))


def transaction_zero(request: bytes, deliver: Deliver) -> list[Burst]:
    return edited(deliver(request), lambda reply: _in_modbus_tcp(reply, lambda adu: adu._replace(transaction=0)))


def any_unit_only(line: Line) -> Interference:
    """The first module answers in Modbus TCP only as unit 0 or 255."""

    def interfere(request: bytes, deliver: Deliver) -> list[Burst]:
        adu = framing.decode("modbus-tcp", request)
        if adu is None or adu.address not in ANY_UNIT:
            return []
        return reply_unit(
            framing.encode("modbus-tcp", adu._replace(address=line.modules[0].address)), deliver, adu.address
        )

    return interfere
