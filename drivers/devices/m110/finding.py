"""Finding a module of the series, which answers each request in that request's protocol. Only reads are sent."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from drivers.devices.m110.dcon import Asked, SeriesDcon
from drivers.devices.m110.neighbours import MOST_ADDRESSES, GuardedOwen
from drivers.devices.m110.params import ADDRESS, MODBUS_ADDRESSES, NAME
from drivers.devices.module import Check, Module
from drivers.errors import Garbled, NoAnswer, Refused
from drivers.model.link import Link
from drivers.model.param import Param
from drivers.model.text import fold
from drivers.protocols.access import Access
from drivers.protocols.owen.access import Named, NamedAccess
from drivers.protocols.owen.client import Owen, last_address
from drivers.protocols.owen.frames import Frame
from drivers.protocols.registers import Register
from translations import tr

OWEN, MODBUS, DCON = Named.family, Register.family, Asked.family


def other_length(link: Link) -> Link:
    return link.updated({"address_bits": 8 if link.address_bits == 11 else 11})


def in_usable_protocol(link: Link) -> Link:
    """The link in a protocol that has such an address and such a word length."""
    if link.address not in (range(256) if link.protocol == "dcon" else MODBUS_ADDRESSES):
        return link.updated({"protocol": "owen", "address_bits": 11 if link.address > 255 else link.address_bits})
    if link.protocol == "modbus-rtu" and link.data_bits == 7:
        return link.updated({"protocol": "modbus-ascii"})
    return link


class M110Finder(Module):
    names: tuple[str, ...]
    """What the model calls itself, in small Latin letters."""
    may_wait_for_restart = False
    """The model may go on using its old network settings until a power cycle."""
    _was_silent = False

    @property
    def family(self) -> str:
        """That of the link's own protocol."""
        return {"owen": OWEN, "dcon": DCON}.get(self.link.protocol, MODBUS)

    @cached_property
    def owen(self) -> GuardedOwen:
        """Every OWEN write goes through it."""
        return GuardedOwen(self.endpoint, self.device.owen_addresses, self._stay_in_touch)

    def _stay_in_touch(self) -> None:
        if self.family == OWEN:
            self.owen.read("Addr")
        else:
            self.ping()

    @cached_property
    def named(self) -> NamedAccess:
        return NamedAccess(self.owen)

    @cached_property
    def dcon(self) -> SeriesDcon:
        raise NotImplementedError

    def families(self) -> Sequence[str]:
        """Those to use on this link, the preferred one first."""
        return [self.family]

    def reaches(self, family: str) -> bool:
        return family == self.family

    def _access(self, param: Param) -> Access | None:
        family = next((f for f in self.families() if param.lives_in(f) and self.reaches(f)), None)
        return next((access for access in self.accesses if access.family == family), None)

    # Identification.

    def is_own_name(self, name: object) -> bool:
        return fold(str(name)) in self.names

    def named_at(self, link: Link, attempts: int) -> bool:
        """Whether this model answers there in OWEN. Raises NoAnswer unless that is some module's base address."""
        access = NamedAccess(Owen(replace(self.endpoint, link=link, attempts=attempts)))
        own = self.is_own_name(access.read([self.device.by_key[NAME]])[NAME])
        if self.other_links:  # during a move, the address that it holds is not the one that it uses
            return own
        try:
            base = access.read([self.device.by_key[ADDRESS]])[ADDRESS]
        except (NoAnswer, Refused):
            if own:
                raise
            return False
        assert isinstance(base, int)
        request = Frame(link.address, 0, address_bits=link.address_bits)
        taken = range(base, base + (self.device.owen_addresses if own else MOST_ADDRESSES))
        if base != link.address and any(request.address_in(bits) in taken for bits in (8, 11)):
            may_be_waiting = own and self.may_wait_for_restart and link.address in taken
            if may_be_waiting and self._is_silent(link.updated({"address": base})):
                return True  # it holds that address, but does not use it yet
            raise NoAnswer(
                tr(
                    "The OWEN address {address} belongs to the module whose base address is {base}.",
                    address=link.address,
                    base=base,
                )
            )
        return own

    def _is_silent(self, link: Link) -> bool:
        try:
            Owen(replace(self.endpoint, link=link, attempts=2)).read("Addr")
        except (NoAnswer, Refused) as error:
            return type(error) is NoAnswer
        return False

    def probe_owen(self) -> bool:
        """After a silence the other address length is tried."""
        try:
            return self.named_at(self.link, self.endpoint.attempts)
        except NoAnswer as error:
            other = other_length(self.link)
            # Identification asks each model once and then again. Its first round stays short.
            first_round = self.endpoint.attempts == 1 and not self._was_silent
            self._was_silent = True
            if first_round or other.address > last_address(other):
                raise
            try:
                found = self.named_at(other, 1)
            except (NoAnswer, Refused):
                found = False
            if not found:
                raise error from None
            self.endpoint.link = other
            return True

    def ping(self) -> None:
        """The shortest read in the link's own protocol."""
        raise NotImplementedError

    def answers_at(self, link: Link, garbled: bool = False) -> bool:
        own_link, own_format = self.link, self.dcon.heard
        self.endpoint.link = in_usable_protocol(link)
        try:
            if self.family == OWEN:
                self.named_at(self.link, self.endpoint.attempts)
            else:
                self.ping()
        except Refused:
            return True
        except NoAnswer as error:
            return garbled and isinstance(error, Garbled)
        finally:
            self.endpoint.link, self.dcon.heard = own_link, own_format
        return True

    # Checks of what was assumed.

    def checksum_check(self) -> Check:
        self.ping()
        seen = tr("with a checksum") if self.dcon.checksum else tr("without a checksum")
        return Check(tr("The module answers in DCON"), True, seen)

    def lengths_check(self) -> Check:
        params = [param for param in self.device.stored if self._access(param) is self.named]
        self.fetch(params)
        places = [param.at(Named) for param in params]
        seen = {place.name: self.named.sizes[place.name] for place in places}
        return Check(
            tr("OWEN values have the expected lengths"),
            all(seen[place.name] == place.size for place in places),
            ", ".join(f"{name} {size}" for name, size in seen.items()),
        )
