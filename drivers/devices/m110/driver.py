"""Changing a module of the series: values wait for a commit, and the module moves on ``Aply``."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property

from drivers.devices.m110.finding import OWEN, FoundM110, speakable
from drivers.devices.m110.params import ADDRESS, DELAY
from drivers.devices.m110.pending import Pending
from drivers.devices.module import Committed
from drivers.errors import Garbled, LinkError, NoAnswer, NotAllowed, Refused
from drivers.model.link import Link
from drivers.model.param import STORED, Param
from drivers.model.values import Value, Values
from drivers.protocols.fields import grouped
from drivers.protocols.owen.client import UNKNOWN_PARAMETER, Owen
from drivers.protocols.owen.frames import Frame
from translations import Lazy, tr

_NEIGHBOUR_WAIT = 0.15
"""A reply starts within 50 ms; the rest is for the adapter."""


def _heard(link: Link) -> tuple[object, ...]:
    """What a module must agree on in order to answer. It takes any number of stop bits."""
    return link.address, link.address_bits, link.baud, link.parity, link.data_bits


def unconfirmed() -> Committed:
    notice = tr("The module did not acknowledge the command to store. Check the settings after a power cycle.")
    return Committed(notices=[notice])


class M110(FoundM110):
    jumper: str
    """The one that forces the factory link."""
    operative: str
    """An OWEN parameter that is answered at each of the module's addresses."""

    # Values that wait for a commit.

    @cached_property
    def pending(self) -> Pending:
        return Pending()

    def waits(self, param: Param) -> bool:
        return param.role in STORED

    def read(self, keys: Iterable[str]) -> Values:
        values = super().read(keys)
        self.pending.last_read |= values
        return values

    def read_settings(self) -> Values:
        """A full read begins new work, for which an earlier write's values may have lapsed."""
        self.pending.forget()
        return super().read_settings()

    def _request_of(self, param: Param) -> tuple[int, str]:
        if not self.waits(param):
            return param.stage, ""
        return param.stage, param.key if self._access(param) is self.named else param.name

    def send(self, values: Mapping[str, Value]) -> None:
        """What waits goes a request at a time, so that it is known which values were acknowledged."""
        params = sorted((self.device.by_key[key] for key in values), key=lambda param: param.stage)
        for group in grouped(params, self._request_of):
            part = {param.key: values[param.key] for param in group}
            with self.pending.sending(part if self.waits(group[0]) else {}):
                super().send(part)

    def differing(self, values: Mapping[str, Value]) -> Values:
        return self.pending.differing(values, self.read(values))

    # Network settings.

    def link_after(self, values: Mapping[str, Value]) -> Link:
        link = speakable(super().link_after(values))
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
        self.pending.committing()
        try:
            self.send_apply()
        except LinkError:
            return False
        except Refused as error:
            # A repeat may be refused because the first left nothing to store. And not every manual has the command.
            if not repeated and error.code != UNKNOWN_PARAMETER:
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
