"""The addresses that another master polls, from bytes overheard in any serial protocol."""

import re
from collections.abc import Iterator

from drivers.protocols.modbus import framing
from drivers.protocols.owen import frames as owen
from drivers.protocols.rnet import framing as rnet

_FEWEST_FRAMES = 2
"""A single frame may be the late reply to whoever had the port before us."""


def _in_text(heard: bytes) -> Iterator[int]:
    for frame in re.findall(rb":[0-9A-Fa-f]+\r\n", heard):
        if adu := framing.decode("modbus-ascii", frame):
            yield adu.address
    for frame in re.findall(rb"#[G-V]+\r", heard):
        if decoded := owen.decode(frame):
            yield decoded.address
    for address in re.findall(rb"[$#%@~^]([0-9A-F]{2})[ -~]*\r", heard):  # DCON requests
        yield int(address, 16)


def _in_rtu(heard: bytes) -> Iterator[int]:
    position = 0
    while position < len(heard):
        if found := next(framing.rtu_frames(heard[position:]), None):
            yield found[1].address
            position += found[0]
        else:
            position += 1


def _in_rnet(heard: bytes) -> Iterator[int]:
    """Eight bits of checksum often fit by chance, so frames count only in an unbroken run from the start."""
    while found := next(rnet.frames(heard), None):
        yield found[1].address
        heard = heard[found[0] :]


def polled_addresses(heard: bytes) -> list[int]:
    """Sorted; empty if the bytes are no conversation that can be understood at this speed."""
    for find in (_in_text, _in_rtu, _in_rnet):
        if len(addresses := list(find(heard))) >= _FEWEST_FRAMES:
            return sorted(set(addresses))
    return []
