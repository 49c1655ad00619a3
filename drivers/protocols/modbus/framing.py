"""Modbus frames and checksums. This is the only module that imports pymodbus."""

import struct
from collections.abc import Iterator
from typing import NamedTuple

from pymodbus.framer import FramerAscii, FramerRTU, FramerSocket
from pymodbus.pdu import DecodePDU

_DECODER = DecodePDU(is_server=False)
_FRAMERS = {
    "modbus-rtu": FramerRTU(_DECODER),
    "modbus-ascii": FramerAscii(_DECODER),
    "modbus-tcp": FramerSocket(_DECODER),
}
MBAP_SIZE = 7
MOST_PDU = 253


class Adu(NamedTuple):
    address: int
    pdu: bytes
    transaction: int = 0


def encode(protocol: str, adu: Adu) -> bytes:
    return _FRAMERS[protocol].encode(adu.pdu, adu.address, adu.transaction)


def decode(protocol: str, frame: bytes) -> Adu | None:
    """The content of exactly one whole frame; None if it is not sound."""
    if protocol == "modbus-tcp":
        if len(frame) <= MBAP_SIZE:
            return None
        adu = Adu(frame[6], frame[MBAP_SIZE:], int.from_bytes(frame[:2]))
    else:
        if protocol == "modbus-ascii":
            frame = frame.upper()
            try:
                body = bytes.fromhex(frame[1:-4].decode("ascii"))
            except ValueError:
                return None
        else:
            body = frame[:-2]
        if len(body) < 2:
            return None
        adu = Adu(body[0], body[1:])
    return adu if len(adu.pdu) <= MOST_PDU and encode(protocol, adu) == frame else None


def rtu_frames(data: bytes) -> Iterator[tuple[int, Adu]]:
    """Each sound request or reply that the bytes may start with, and its length."""
    if len(data) < 4:
        return
    lengths = {4, 5, 8, 5 + data[2]} | ({9 + data[6]} if len(data) > 6 else set())
    for length in sorted(lengths, reverse=True):
        if length <= len(data) and (adu := decode("modbus-rtu", data[:length])):
            yield length, adu


def tcp_length(data: bytes) -> int | None:
    """The length of the frame that a whole MBAP header announces; None if it is no such header."""
    protocol, length = struct.unpack_from(">HH", data, 2)
    return 6 + int(length) if protocol == 0 and 2 <= length <= MOST_PDU + 1 else None
