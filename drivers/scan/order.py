"""The order of a scan, the likeliest settings first, and how long each address takes."""

from dataclasses import dataclass, replace
from itertools import product

from drivers.devices.catalogue import family_heads
from drivers.errors import InputError
from drivers.model.link import Link, has_fixed_format
from drivers.scan.knocks import KNOCKS
from drivers.scan.scope import USUAL_ADDRESSES, Scope, factory_speeds
from drivers.transport.bus import frame_gap
from translations import tr

REPLY_TIME = 0.05
"""The OWEN protocol's 50 ms is the longest in the manuals. A reply that is later still makes the scan go back."""
NETWORK_WAIT = 0.25
_LOW_ADDRESSES = 32
_COMMON_SPEEDS = (19200, 38400, 57600, 115200)


@dataclass(frozen=True)
class Stretch:
    """Addresses to try in one protocol and format. The link's time-out is the wait for one request."""

    link: Link
    addresses: tuple[int, ...]

    @property
    def pace(self) -> float:
        """The seconds that a silent address takes."""
        knock = KNOCKS[self.link.protocol]
        wire = 0.0 if self.link.protocol == "modbus-tcp" else self.link.format.byte_time
        return len(knock.requests) * (max(self.link.timeout, self.link.pause) + wire) + knock.size * wire


def _link(scope: Scope, protocol: str, baud: int, parity: str, data_bits: int) -> Link:
    # A module set to one stop bit also takes two, but not always the other way round.
    stop_bits = 2 if parity == "none" and (protocol not in ("dcon", "rnet") or data_bits == 7) else 1
    link = Link(scope.port, 1, baud, parity, stop_bits, data_bits, protocol, pause=scope.pause, rts=scope.rts)
    if scope.wait:
        return replace(link, timeout=scope.wait)
    if scope.ethernet:
        return replace(link, timeout=NETWORK_WAIT)
    # A binary request ends only with the silence after it.
    knock = KNOCKS[protocol]
    wait = REPLY_TIME + (0 if knock.text else frame_gap(link.format))
    # Several requests to one address share the wait: a slow reply is still heard, and asked for again.
    return replace(link, timeout=wait / len(knock.requests))


def _rarity(link: Link, usual_speeds: tuple[int, ...]) -> int:
    """Roughly how much less often such settings are met than the factory's."""
    speed = 1 if link.baud in usual_speeds else 3 if link.baud in _COMMON_SPEEDS else 10
    parity = {"none": 1, "even": 4, "odd": 12}[link.parity]
    protocol = 1 if link.protocol in ("modbus-rtu", "modbus-tcp") else 8
    return speed * parity * protocol * (1 if link.data_bits == 8 else 30)


def _links(scope: Scope, usual_speeds: tuple[int, ...]) -> list[Link]:
    protocols = scope.protocols or ("modbus-rtu",)
    if scope.ethernet and len(scope.protocols) != 1:
        protocols = ("modbus-tcp",)
    speeds = scope.speeds or usual_speeds
    speeds = (*(speed for speed in usual_speeds if speed in speeds), *(s for s in speeds if s not in usual_speeds))
    formats = list(product(speeds, scope.parities or ("none",), scope.data_bits or (8,)))
    if has_fixed_format(scope.port):
        formats = formats[:1]  # the gateway sets the format
    return [
        _link(scope, protocol, baud, parity, data_bits)
        for protocol in protocols
        for baud, parity, data_bits in formats
        if data_bits == 8 or KNOCKS[protocol].text
    ]


def factory_addresses() -> tuple[int, ...]:
    return tuple(sorted({device.factory.address for device in family_heads()}))


def stretches(scope: Scope) -> list[Stretch]:
    """Every address in every setting once: by how rare the setting is, times how rare the address."""
    factory, usual_speeds = factory_addresses(), factory_speeds()
    tiers: dict[int, list[int]] = {}
    for address in scope.addresses or USUAL_ADDRESSES:
        tiers.setdefault(1 if address in factory else 12 if address <= _LOW_ADDRESSES else 100, []).append(address)
    ranked = [
        (_rarity(link, usual_speeds) * rarity, Stretch(link, own))
        for link in _links(scope, usual_speeds)
        for rarity, addresses in tiers.items()
        if (own := tuple(address for address in addresses if address in KNOCKS[link.protocol].addresses))
    ]
    if not ranked:
        raise InputError(tr("Nothing to scan: these protocols have no such addresses or data bits."))
    return [stretch for _, stretch in sorted(ranked, key=lambda item: item[0])]


def duration(planned: list[Stretch]) -> float:
    """Seconds, on a silent line."""
    return sum(stretch.pace * len(stretch.addresses) for stretch in planned)
