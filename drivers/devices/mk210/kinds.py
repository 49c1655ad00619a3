"""The types of values that only the МК210 has."""

import re
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from ipaddress import IPv4Address

from drivers.errors import InputError
from drivers.model.kinds import Flag, Kind
from drivers.model.values import Raw, Value
from drivers.protocols.codecs import Codec, swap_bytes
from translations import tr

EPOCH = datetime(2000, 1, 1, tzinfo=UTC)
_SECOND = timedelta(seconds=1)
_MOST = 0xFFFFFFFF


@dataclass(frozen=True)
class IpAddress(Kind):
    def coerce(self, given: object) -> Value:
        # The keypad's point types a comma in the Russian layout.
        parts = re.split("[.,]", str(given).strip())
        if len(parts) != 4 or not all(re.fullmatch("[0-9]{1,3}", part) and int(part) < 256 for part in parts):
            raise InputError(tr("“{text}” is not an IP address. Write four numbers 0…255 with points.", text=given))
        return ".".join(str(int(part)) for part in parts)

    def allowed(self) -> str:
        return tr("four numbers 0…255 with points")

    def from_raw(self, raw: Raw) -> Value:
        return str(IPv4Address(int(raw)))

    def to_raw(self, value: Value) -> Raw:
        return int(IPv4Address(str(value)))


@dataclass(frozen=True)
class Moment(Kind):
    """ISO 8601 text in UTC. The module counts seconds from 2000."""

    def coerce(self, given: object) -> Value:
        try:
            seconds = self.to_raw(str(given).strip())
        except (ValueError, TypeError, OverflowError):
            seconds = -1
        if not 0 <= int(seconds) <= _MOST:
            raise InputError(tr("“{text}” is not a time from 2000 on. Write it like 2030-01-31T12:00:00Z.", text=given))
        return self.from_raw(seconds)

    def from_raw(self, raw: Raw) -> Value:
        return f"{EPOCH + int(raw) * _SECOND:%Y-%m-%dT%H:%M:%SZ}"

    def to_raw(self, value: Value) -> Raw:
        return (datetime.fromisoformat(str(value)) - EPOCH) // _SECOND


@dataclass(frozen=True)
class Reset(Flag):
    """Writing 0 resets a counter; at rest the register reads 1."""

    def from_raw(self, raw: Raw) -> Value:
        return not raw

    def to_raw(self, value: Value) -> Raw:
        return int(not value)


class MacAddress(Codec):
    """48 bits, low register first."""

    size = 6
    name = "uint48"

    def decode(self, data: bytes) -> Raw:
        return swap_bytes(data)[::-1].hex(":").upper()

    def encode(self, raw: Raw, held: bytes) -> bytes:
        return swap_bytes(bytes.fromhex(str(raw).replace(":", ""))[::-1])
