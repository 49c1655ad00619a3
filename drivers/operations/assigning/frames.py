"""The button's datagrams.

Assumed: it is DHCP on other ports. The manual does not say; this is what a public program for a sister maker does.
"""

from dataclasses import dataclass
from ipaddress import IPv4Address

from drivers.operations.assigning.plan import Plan

SERVER_PORT, MODULE_PORT = 50067, 50068
DISCOVER, OFFER, REQUEST, ACK = 1, 2, 3, 5

_COOKIE = bytes.fromhex("63 82 53 63")
_PAD, _MASK, _GATEWAY, _LEASE, _TYPE, _SERVER, _END = 0, 1, 3, 51, 53, 54, 255
_DAY = 86400


@dataclass(frozen=True)
class Call:
    """A datagram from a module."""

    kind: int
    xid: bytes
    mac: bytes
    server: bytes | None
    """The address of the computer whose offer it takes, if it says."""


def _options(data: bytes) -> dict[int, bytes]:
    """Each is a code, a length and that many bytes. One that is cut short ends the list."""
    options, at = {}, 0
    while at + 1 < len(data) and data[at] != _END:
        if data[at] == _PAD:
            at += 1
            continue
        end = at + 2 + data[at + 1]
        if end > len(data):
            break
        options[data[at]] = data[at + 2 : end]
        at = end
    return options


def decode(data: bytes) -> Call | None:
    """None for anything but a DISCOVER or a REQUEST."""
    if data[236:240] != _COOKIE:
        return None
    options = _options(data[240:])
    kind = options.get(_TYPE, b"")
    if kind not in (bytes([DISCOVER]), bytes([REQUEST])):
        return None
    return Call(kind[0], data[4:8], data[28:34], options.get(_SERVER))


def encode(kind: int, call: Call, ip: IPv4Address, plan: Plan) -> bytes:
    """An OFFER or an ACK in answer to the call."""
    frame = bytearray(240)
    frame[0:4] = b"\x02\x01\x06\x00"  # a reply, Ethernet, a MAC of six bytes, no relays
    frame[4:8] = call.xid
    frame[10:12] = b"\x80\x00"  # the broadcast flag
    frame[16:20] = ip.packed
    frame[28:34] = call.mac
    frame[236:240] = _COOKIE
    for code, value in (
        (_TYPE, bytes([kind])),
        (_SERVER, plan.interface.packed),
        (_MASK, plan.mask.packed),
        (_GATEWAY, plan.gateway.packed),
        (_LEASE, _DAY.to_bytes(4)),
    ):
        frame += bytes([code, len(value)]) + value
    return bytes(frame) + bytes([_END])
