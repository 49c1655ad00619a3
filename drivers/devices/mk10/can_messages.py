"""The МК10's CAN messages (figure 6), and the latest of each kind that was heard."""

import math
import struct
from dataclasses import dataclass
from typing import NamedTuple

from drivers.devices.mk10.logic import CHANNELS, FLAGS, LogicFlag
from drivers.model.text import shortest_float32

_PAYLOAD = struct.Struct("<BfBB")  # Assumed: the value goes low byte first, as it does over RS-485.
_FIRST_CODE = 0x30
_NO_VALUE = 0x07
"""The channel is off, or its sensor's current is too low or too high. The module then sends zero."""
MOST_KINDS = 500
"""Four channels from each of the 112 nodes that a bus can have, and some to spare."""


class CanFrame(NamedTuple):
    identifier: int
    """Its layout is not published."""
    data: bytes
    extended: bool = True


@dataclass(frozen=True)
class Measurement:
    channel: int
    value: float | None
    flags: tuple[LogicFlag, ...]


def decode(frame: CanFrame) -> Measurement | None:
    """None for a frame of some other device."""
    if not frame.extended or len(frame.data) != _PAYLOAD.size:
        return None
    code, value, channel_status, module_status = _PAYLOAD.unpack(frame.data)
    channel = code - _FIRST_CODE + 1
    if channel not in CHANNELS:
        return None
    statuses = {channel: channel_status, 0: module_status}
    flags = tuple(f for owner, status in statuses.items() for f in FLAGS if f.channel == owner and status >> f.bit & 1)
    sound = math.isfinite(value) and not channel_status & _NO_VALUE
    return Measurement(channel, shortest_float32(value) if sound else None, flags)


@dataclass
class Heard:
    frame: CanFrame
    measurement: Measurement | None
    count: int
    time: float


class Monitor:
    """One row for each identifier and channel. It stays bounded on a busy bus."""

    def __init__(self) -> None:
        self._rows: dict[tuple[int, int], Heard] = {}

    def add(self, frame: CanFrame, time: float) -> None:
        measurement = decode(frame)
        key = frame.identifier, measurement.channel if measurement else 0
        before = self._rows.pop(key, None)
        self._rows[key] = Heard(frame, measurement, before.count + 1 if before else 1, time)
        if len(self._rows) > MOST_KINDS:
            del self._rows[next(iter(self._rows))]

    def rows(self) -> list[Heard]:
        """The МК10's messages first."""
        return [self._rows[key] for key in sorted(self._rows, key=lambda key: (not key[1], key))]
