"""The plain text of one archive file: records (table 6.2), zeros, their length and their CRC-32."""

import re
import struct
import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum, auto

from drivers.devices.mk210.kinds import EPOCH
from drivers.devices.mk210.shapes import SHAPES, Shape
from drivers.model.archive import Record

# The time stamp is binary and may hold any separator. The manual's own example has a seven-digit UID.
_RECORD = re.compile(rb"(.{4});([0-9a-f]{7,8});([0-9a-f]{1,64});(.)(?:\n\r|\r\n)", re.DOTALL | re.IGNORECASE)
_BEGUN = re.compile(rb".{0,4}|.{4};[0-9a-f]*(;[0-9a-f]*(;.?[\n\r]?)?)?", re.DOTALL | re.IGNORECASE)
_EPOCH = int(EPOCH.timestamp())

INPUT_MASK = "inputs"
_NAMED_COUNTERS = 12
"""No source shows the UID of a later counter, or of any output, so their records stay unnamed."""


def uid_names(shape: Shape) -> dict[int, str]:
    """Assumed: these were seen on one module of the family, and hold for all."""
    names = {0x0000A900: "system.status", 0x00009D00: "system.battery"}
    if shape.inputs:
        names[0x000AD100] = INPUT_MASK
    return names | {0x000AFA00 + 0x100 * (n - 1): f"in{n}.value" for n in shape.inputs[:_NAMED_COUNTERS]}


NAMES = uid_names(SHAPES["mk210-302"])


class Condition(Enum):
    SEALED = auto()  # its checksum is right
    OPEN = auto()  # sound records and no trailer, as in the file being written
    BROKEN = auto()  # part of it is not records
    MISMATCHED = auto()  # all of it looks sound, but the checksum is wrong


@dataclass(frozen=True)
class Parsed:
    condition: Condition
    records: list[Record]


def _record(found: re.Match[bytes], names: Mapping[int, str]) -> Record:
    stamp, uid, value, status = found.groups()
    number = int(uid, 16)
    time = _EPOCH + int.from_bytes(stamp, "little")
    return Record(time, number, names.get(number, ""), int(value, 16), status in b"1\x01")


def _without_trailer(plain: bytes) -> tuple[bytes, bool | None]:
    """The records' bytes, and whether their checksum is right; None if the file has none."""
    if len(plain) >= 8:
        length, checksum = struct.unpack("<II", plain[-8:])
        if length <= len(plain) - 8 and not any(plain[length:-8]):
            return plain[:length], zlib.crc32(plain[:length]) == checksum
    return plain, None


def parse(plain: bytes, names: Mapping[int, str] = NAMES) -> Parsed:
    body, sealed = _without_trailer(plain)
    records, position, broken = [], 0, False
    for found in _RECORD.finditer(body):
        # A damaged block also flips bits in the next one, so the record after a gap may only look sound.
        if found.start() == position or sealed:
            records.append(_record(found, names))
        broken = broken or found.start() != position
        position = found.end()
    tail = body[position:].rstrip(b"\0")
    if broken or (tail and not (sealed is None and _BEGUN.fullmatch(tail))):
        return Parsed(Condition.BROKEN, records)
    if sealed is False:
        return Parsed(Condition.MISMATCHED, [record._replace(valid=False) for record in records])
    return Parsed(Condition.SEALED if sealed else Condition.OPEN, records)
