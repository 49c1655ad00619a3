"""Other modules that take the same OWEN addresses. An OWEN write would reach them too.

A module takes one Modbus address but several OWEN ones, so the ranges overlap in a cabinet addressed for Modbus.
Assumed: every OWEN device gives ``Addr`` at its base address, and all on a line have one address length.
"""

import logging
import time
from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import dataclass, replace

from drivers.devices.catalogue import family_heads
from drivers.errors import Garbled, NoAnswer, NotAllowed, Refused
from drivers.model.link import Link
from drivers.model.text import fold
from drivers.protocols.owen.access import Form, Named
from drivers.protocols.owen.client import Owen, last_address
from drivers.protocols.owen.frames import Frame
from drivers.protocols.owen.picking import read_picking
from drivers.transport.bus import ATTEMPTS
from drivers.transport.endpoint import Endpoint
from translations import Label, Lazy, tr

log = logging.getLogger(__name__)

MOST_ADDRESSES = 8
"""Assumed: how many addresses a module of an unknown model takes."""
_REPLY_WAIT = 0.15
"""A reply starts within 50 ms; the rest is for the adapter."""
_PAUSE = 60.0
"""Seconds without a write after which the neighbours are looked for again."""
_NAME = Named("dEv", Form.TEXT)


@dataclass(frozen=True)
class Neighbour:
    title: str
    addresses: range

    def __str__(self) -> str:
        return tr("{device} at address {address}", device=self.title, address=self.addresses[0])


def span_text(addresses: range) -> str:
    return f"{addresses[0]}…{addresses[-1]}"


class GuardedOwen(Owen):
    """Sends no write or command while another module takes one of this module's ``count`` addresses.

    ``ping`` is any read of the module itself.
    """

    def __init__(self, endpoint: Endpoint, count: int, ping: Callable[[], object]) -> None:
        super().__init__(endpoint)
        self._count = count
        self._ping = ping
        self._alone_on: Link | None = None
        self._last_write = 0.0

    def write(self, name: str, data: bytes, index: int | None = None, channel: int = 0, what: Label = "") -> None:
        self.before_write()
        super().write(name, data, index, channel, what)

    def command(self, name: str, meaning: Label) -> None:
        self.before_write()
        super().command(name, meaning)

    def before_write(self) -> None:
        """Looking takes seconds, so one look serves a run of writes."""
        if self._alone_on != self.endpoint.link or time.monotonic() - self._last_write > _PAUSE:
            self.check_alone()
        self._last_write = time.monotonic()

    def check_alone(self) -> None:
        """Raises NotAllowed, naming the neighbours, if there are any."""
        link, self._alone_on = self.endpoint.link, None
        if neighbours := self.neighbours(link):
            log.info("OWEN writes on %s are refused: neighbours at %s", link, [n.addresses[0] for n in neighbours])
            raise NotAllowed(
                tr(
                    "In the OWEN protocol this module takes the addresses {span}, which overlap those of: "
                    "{neighbours}. A write could reach them too, so it is refused. Use Modbus where it reaches the "
                    "value, or disconnect them from the line for this write.",
                    span=span_text(self.addresses(link)),
                    neighbours="; ".join(map(str, neighbours)),
                )
            )
        self._alone_on, self._last_write = link, time.monotonic()

    def addresses(self, link: Link) -> range:
        """Those that the module takes on that link."""
        return range(link.address, link.address + self._count)

    def neighbours(self, link: Link) -> list[Neighbour]:
        """Those that the module overlaps on that link, or would after moving there. Only reads are sent."""
        taken = self.addresses(link)
        own_bases = {self.endpoint.link.address}
        with suppress(NoAnswer, Refused):  # under the jumper, or before a restart, it holds another address
            own_bases.add(int.from_bytes(self.read("Addr")))
        found: dict[int, Neighbour] = {}
        lowest = max(taken.start - MOST_ADDRESSES + 1, 0)
        for address in range(lowest, min(taken.stop, last_address(link) + 1)):
            if (address, link.address_bits) == (self.endpoint.link.address, self.endpoint.link.address_bits):
                continue
            there = self._endpoint_at(address, link.address_bits)
            try:
                reply = self._reply_of_another(there, own_bases)
            except Garbled:
                title = tr("modules that answer at once")
                found.setdefault(address, Neighbour(title, range(address, address + MOST_ADDRESSES)))
                continue
            if reply is None:
                continue
            # Addresses are asked upwards, so a module is first heard at the base that it uses. The one that it holds
            # may be another: under its jumper, or before a restart.
            base = int.from_bytes(reply.data)
            began_lower = base in found or reply.address == lowest
            if not (began_lower and reply.address in range(base, base + MOST_ADDRESSES)):
                base = reply.address
            if base not in found:
                found[base] = _named(replace(self.endpoint, link=self._link_at(base, link.address_bits)))
        return [neighbour for _, neighbour in sorted(found.items()) if set(neighbour.addresses) & set(taken)]

    def _link_at(self, address: int, address_bits: int) -> Link:
        return self.endpoint.link.updated({"address": address, "address_bits": address_bits})

    def _endpoint_at(self, address: int, address_bits: int) -> Endpoint:
        """For one brief question to another address, after a read of the module itself.

        That read keeps the module's watchdog from tripping, shows that a silence is not a dead link, and measures
        how slow the link is.
        """
        started = time.monotonic()
        self._ping()
        timeout = min(self.endpoint.link.timeout, _REPLY_WAIT + time.monotonic() - started)
        link = self._link_at(address, address_bits).updated({"timeout": timeout})
        return replace(self.endpoint, link=link, attempts=1)

    def _reply_of_another(self, there: Endpoint, own_bases: Collection[int]) -> Frame | None:
        """Another module's ``Addr``, if one answers. Raises Garbled if every reply is damaged."""
        link = self.endpoint.link

        def from_another(reply: Frame) -> bool:
            # The module itself may answer at its further addresses, and sooner than a neighbour.
            at_own_address = reply.address_in(link.address_bits) in self.addresses(link)
            return not (at_own_address and int.from_bytes(reply.data) in own_bases)

        for attempt in range(1, ATTEMPTS + 1):
            try:
                with there.bus.searching():
                    return read_picking(there, "Addr", from_another, Lazy("is a neighbour here?"))
            except Garbled:
                if attempt == ATTEMPTS:
                    raise
            except NoAnswer:
                break
        return None


def _named(endpoint: Endpoint) -> Neighbour:
    """The module that has its base address there."""
    base, name = endpoint.link.address, tr("unknown device")
    with suppress(NoAnswer, Refused):
        name = str(_NAME.decode(Owen(endpoint).read(_NAME.name)))
    for device in family_heads():
        if fold(name) in getattr(device.driver, "names", ()):
            return Neighbour(device.title, range(base, base + device.owen_addresses))
    return Neighbour(name, range(base, base + MOST_ADDRESSES))
