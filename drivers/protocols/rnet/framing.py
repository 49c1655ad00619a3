"""RNet frames: ``address channel register command [TYP data] CRC``, with no start or end mark."""

import struct
from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum

from drivers.errors import InputError
from drivers.model.text import decode_cp1251, encode_cp1251
from drivers.model.values import Raw
from translations import tr

READ, WRITE = 0, 1
READABLE, WRITABLE = 0x40, 0x80
"""The upper bits of TYP."""
HEAD = 4
MOST_TEXT = 32
"""Bytes, with the closing zero."""


class Type(IntEnum):
    BOOL = 0
    UBYTE = 1
    BYTE = 2
    UINT = 3
    INT = 4
    ULONG = 5
    LONG = 6
    FLOAT = 7
    DOUBLE = 8
    ASCIIZ = 9


_FORMATS = "?BbHhIifd"
"""By type. Assumed: a float goes low byte first, as the integers do."""


def type_of(typ: int) -> Type | None:
    code = typ & ~(READABLE | WRITABLE)
    return Type(code) if code <= Type.ASCIIZ else None


@dataclass(frozen=True)
class Frame:
    """A read request and the acknowledgement of a write have no ``typ`` and no ``value``."""

    address: int
    channel: int
    register: int
    command: int
    typ: int | None = None
    value: Raw = 0

    @property
    def is_request(self) -> bool:
        return (self.command == READ) == (self.typ is None)


def crc8(data: bytes) -> int:
    value = 0xFF
    for byte in data:
        value ^= byte
        for _ in range(8):
            value = value >> 1 ^ (0x8C if value & 1 else 0)
    return value


def _packed(kind: Type | None, value: Raw) -> bytes:
    assert kind is not None
    if kind is Type.ASCIIZ:
        return encode_cp1251(str(value)) + b"\0"
    if kind is Type.BOOL:
        return b"\xff" if value else b"\0"
    try:
        return struct.pack(f"<{_FORMATS[kind]}", value)
    except (struct.error, OverflowError):
        raise InputError(tr("{text} is too large for the module.", text=value)) from None


def encode(frame: Frame) -> bytes:
    body = bytes([frame.address, frame.channel, frame.register, frame.command])
    if frame.typ is not None:
        body += bytes([frame.typ]) + _packed(type_of(frame.typ), frame.value)
    return body + bytes([crc8(body)])


def lengths(data: bytes) -> range:
    """How long a frame with data may be that starts with these bytes, which must reach its TYP."""
    kind = type_of(data[HEAD])
    if kind is None:
        return range(0)
    if kind is not Type.ASCIIZ:
        least = HEAD + 2 + struct.calcsize(f"<{_FORMATS[kind]}")
        return range(least, least + 1)
    # The end of a text is its zero, but a field of fixed size may add more zeros before the CRC.
    text = data[HEAD + 1 : HEAD + 1 + MOST_TEXT].partition(b"\0")[0]
    after = data[HEAD + 2 + len(text) :]
    padding = len(after) - len(after.lstrip(b"\0"))
    return range(HEAD + 3 + len(text), HEAD + 3 + min(len(text) + 1 + padding, MOST_TEXT))


def decode(frame: bytes) -> Frame | None:
    """The content of exactly one whole frame, request or reply; None if it is not sound."""
    if len(frame) <= HEAD or frame[3] not in (READ, WRITE) or crc8(frame[:-1]) != frame[-1]:
        return None
    address, channel, register, command, typ = frame[: HEAD + 1]
    if len(frame) == HEAD + 1:
        return Frame(address, channel, register, command)
    kind, data = type_of(typ), frame[HEAD + 1 : -1]
    if kind is None or len(frame) not in lengths(frame):
        return None
    value = decode_cp1251(data) if kind is Type.ASCIIZ else struct.unpack(f"<{_FORMATS[kind]}", data)[0]
    return Frame(address, channel, register, command, typ, value)


def frames(data: bytes) -> Iterator[tuple[int, Frame]]:
    """Each sound frame that the bytes may start with, and its length; those with data come first."""
    if len(data) > HEAD:
        for length in (*lengths(data), HEAD + 1):
            if length <= len(data) and (frame := decode(data[:length])):
                yield length, frame
