"""Parts requests that a busy computer has handed to a server in one piece."""

import re

from drivers.protocols.modbus import framing
from drivers.protocols.rnet import framing as rnet

_TEXT = re.compile(rb"[#$%@~^:][ -~]+\r\n?")
_RNET_READ = 5


def _first_length(data: bytes) -> int:
    """That of the whole request which the bytes start with; 0 if there is none."""
    if len(data) > framing.MBAP_SIZE and (length := framing.tcp_length(data)) and length <= len(data):
        return length
    if text := _TEXT.match(data):
        return text.end()
    rtu = next((length for length, _ in framing.rtu_frames(data)), 0)
    return rtu or (_RNET_READ if len(data) >= _RNET_READ and rnet.decode(data[:_RNET_READ]) else 0)


def requests_in(data: bytes) -> list[bytes]:
    """The bytes stay together unless they are several whole requests and nothing else."""
    pieces, rest = [], data
    while rest and not framing.decode("modbus-rtu", data) and (length := _first_length(rest)):
        pieces.append(rest[:length])
        rest = rest[length:]
    return [data] if rest else pieces
