"""A module of the series: it answers each request in that request's protocol, and moves on ``Aply``."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property

from drivers.devices.m110.dcon import Asked
from drivers.devices.m110.params import ADDRESS, DELAY, MODBUS_ADDRESSES, NAME
from drivers.devices.module import Check, Committed, Module
from drivers.errors import Garbled, LinkError, NoAnswer, NotAllowed, Refused
from drivers.model.link import Link
from drivers.model.param import Param
from drivers.model.text import fold
from drivers.model.values import Value
from drivers.protocols.access import Access
from drivers.protocols.owen.access import Named, NamedAccess
from drivers.protocols.owen.client import Owen, last_address
from drivers.protocols.owen.frames import Frame
from drivers.protocols.registers import Register
from translations import Lazy, tr

OWEN, MODBUS, DCON = Named.family, Register.family, Asked.family
_NEIGHBOUR_WAIT = 0.15
"""A reply starts within 50 ms; the rest is for the adapter."""


def other_length(link: Link) -> Link:
    return link.updated({"address_bits": 8 if link.address_bits == 11 else 11})


def _heard(link: Link) -> tuple[object, ...]:
    """What a module must agree on in order to answer. It takes any number of stop bits."""
    return link.address, link.address_bits, link.baud, link.parity, link.data_bits


def unconfirmed() -> Committed:
    notice = tr("The module did not acknowledge the command to store. Check the settings after a power cycle.")
    return Committed(notices=[notice])


class M110(Module):
    names: tuple[str, ...]
    """What the model calls itself, in small Latin letters."""
    jumper: str
    """The one that forces the factory link."""
    operative: str
    """An OWEN parameter that is answered at each of the module's addresses."""

    @property
    def family(self) -> str:
        """That of the link's own protocol."""
        return {"owen": OWEN, "dcon": DCON}.get(self.link.protocol, MODBUS)

    @cached_property
    def named(self) -> NamedAccess:
        return NamedAccess(Owen(self.endpoint))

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
        if not self.is_own_name(access.read([self.device.by_key[NAME]])[NAME]):
            return False
        if self.other_links:  # during a move, the address that it holds is not the one that it uses
            return True
        base = access.read([self.device.by_key[ADDRESS]])[ADDRESS]
        assert isinstance(base, int)
        request = Frame(link.address, 0, address_bits=link.address_bits)
        taken = range(base, base + self.device.owen_addresses)
        if base != link.address and any(request.address_in(bits) in taken for bits in (8, 11)):
            raise NoAnswer(
                tr(
                    "The OWEN address {address} belongs to the module whose base address is {base}.",
                    address=link.address,
                    base=base,
                )
            )
        return True

    def probe_owen(self) -> bool:
        """A patient search also tries the other address length; a scan's single attempt does not."""
        try:
            return self.named_at(self.link, self.endpoint.attempts)
        except NoAnswer as error:
            other = other_length(self.link)
            if self.endpoint.attempts == 1 or other.address > last_address(other):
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
        before, self.endpoint.link = self.link, self._speakable(link)
        try:
            if self.family == OWEN:
                self.named_at(self.link, self.endpoint.attempts)
            else:
                self.ping()
        except (NoAnswer, Refused) as error:
            return isinstance(error, Refused) or (garbled and isinstance(error, Garbled))
        finally:
            self.endpoint.link = before
        return True

    # Checks of what was assumed.

    def checksum_check(self) -> Check:
        self.ping()
        used = self.link.checksum is not False
        return Check(tr("DCON frames carry a checksum"), used, tr("yes") if used else tr("no"))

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

    # Network settings.

    def _speakable(self, link: Link) -> Link:
        """The link in a protocol that has such an address and such a word length."""
        if link.address not in (range(256) if link.protocol == "dcon" else MODBUS_ADDRESSES):
            return link.updated({"protocol": "owen", "address_bits": 11 if link.address > 255 else link.address_bits})
        if link.protocol == "modbus-rtu" and link.data_bits == 7:
            return link.updated({"protocol": "modbus-ascii"})
        return link

    def link_after(self, values: Mapping[str, Value]) -> Link:
        link = self._speakable(super().link_after(values))
        delay = float(values.get(DELAY, 0)) / 1000
        return link.updated({"timeout": round(link.timeout + delay, 3)}) if delay > 0.8 * link.timeout else link

    def _on_factory_link(self) -> bool:
        return _heard(self.link) == _heard(self.device.factory)

    def _neighbours(self, link: Link, own: range) -> list[int]:
        """Those of the addresses that the module would take at which something else answers."""
        brief = self.link.updated({"timeout": min(self.link.timeout, _NEIGHBOUR_WAIT)})
        found = []
        for address in range(link.address, link.address + self.device.owen_addresses):
            there = brief.updated({"address": address, "address_bits": link.address_bits})
            if Frame(address, 0, address_bits=link.address_bits).address_in(self.link.address_bits) in own:
                continue
            try:
                Owen(replace(self.endpoint, link=there, attempts=1)).read(self.operative)
            except (Refused, Garbled):
                pass
            except NoAnswer:
                continue
            found.append(address)
        return found

    def change_warnings(self, held: Mapping[str, Value], new: Mapping[str, Value]) -> list[str]:
        changed = {key: value for key, value in new.items() if value != held.get(key)}
        link, count = self.link_after(changed), self.device.owen_addresses
        warnings = []
        if ADDRESS in changed:
            span = f"{link.address}…{link.address + count - 1}"
            if not self.reaches(OWEN):
                warnings.append(tr("In the OWEN protocol the module will take the addresses {span}.", span=span))
            elif taken := self._neighbours(link, range(self.link.address, self.link.address + count)):
                warnings.append(
                    tr(
                        "In the OWEN protocol the module will take the addresses {span}, which overlap another "
                        "module's: {taken}.",
                        span=span,
                        taken=", ".join(map(str, taken)),
                    )
                )
        if not self.can_follow(link):
            warnings.append(self._gateway_notice(link))
        if link.timeout > self.link.timeout:
            warnings.append(tr("With this reply delay, connect with a time-out of {seconds} s.", seconds=link.timeout))
        return warnings

    def _gateway_notice(self, link: Link) -> str:
        return tr("The gateway cannot be set from here. It will reach the module once set to {line}.", line=link.format)

    def send_apply(self) -> None:
        self.named.owen.command("Aply", Lazy("store and apply the settings (Aply)"))

    def _acknowledged(self, repeated: bool) -> bool:
        try:
            self.send_apply()
        except LinkError:
            return False
        except Refused:
            if not repeated:  # a repeat may be refused because the first left nothing to store
                raise
            return False
        return True

    def _answers_with(self, values: Mapping[str, Value], link: Link, other: Link) -> bool:
        self.endpoint.link, self.other_links = link, [other]
        try:
            self.verify(values)
        except NoAnswer:
            return False
        self.other_links = []
        return True

    def apply(self, values: Mapping[str, Value]) -> Committed:
        """Send ``Aply`` and find the module. It may go unanswered; it is repeated only if nothing shows its effect."""
        old, new = self.link, self.link_after(values)
        moves, follows = _heard(new) != _heard(old), self.can_follow(new)
        for repeated in (False, True):
            self.other_links = [new] if moves else []
            acknowledged = self._acknowledged(repeated)
            if not moves:
                self.endpoint.link = new
                self.verify(values)
                if acknowledged:
                    return Committed(stored=True)
            elif self._answers_with(values, new, old):
                if acknowledged or follows:
                    return Committed(stored=True)
                return unconfirmed()
            elif not self._answers_with(values, old, new):
                if follows or not acknowledged:
                    raise NoAnswer(tr("The module answers neither on {new} nor on {old}.", new=new, old=old))
                self.endpoint.link, self.other_links = new, []
                return Committed(stored=True, notices=[self._gateway_notice(new)])
            elif acknowledged:
                break
        return self._stayed(acknowledged) if moves else unconfirmed()

    def _stayed(self, acknowledged: bool) -> Committed:
        stayed = tr("The module still answers on its old link.")
        if not self._on_factory_link():
            raise NotAllowed(stayed)
        advice = tr(
            "Jumper {jumper} forces the factory link: the new settings work once it is removed with the power off.",
            jumper=self.jumper,
        )
        if not acknowledged:
            raise NotAllowed(f"{stayed} {advice}")
        return Committed(stored=True, notices=[f"{stayed} {advice}"])

    def write_network(self, values: Mapping[str, Value]) -> Committed:
        self.write(values)
        return self.apply(values)
