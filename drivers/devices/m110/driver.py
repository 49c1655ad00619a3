"""Changing a module of the series: values wait for a commit, and the module moves on ``Aply``."""

from collections.abc import Iterable, Mapping
from functools import cached_property

from drivers.devices.m110.finding import OWEN, M110Finder, in_usable_protocol
from drivers.devices.m110.neighbours import span_text
from drivers.devices.m110.params import ADDRESS, DELAY
from drivers.devices.m110.pending import Pending
from drivers.devices.module import Committed
from drivers.errors import LinkError, NoAnswer, NotAllowed, Refused
from drivers.model.link import Link
from drivers.model.param import STORED, Param
from drivers.model.values import Value, Values, same
from drivers.protocols.fields import grouped
from drivers.protocols.owen.client import UNKNOWN_PARAMETER
from translations import Lazy, tr

_DELAY_SHARE = 0.8
"""A reply delay above this share of the time-out is added to the time-out."""


def _must_match(link: Link) -> tuple[object, ...]:
    """What a module must agree on in order to answer. It takes any number of stop bits."""
    return link.address, link.address_bits, link.baud, link.parity, link.data_bits


def unconfirmed() -> Committed:
    notice = tr("The module did not acknowledge the command to store. Check the settings after a power cycle.")
    return Committed(notices=[notice])


class M110(M110Finder):
    jumper: str
    """The one that forces the factory link."""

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
        """Equal for parameters that are sent together."""
        if not self.waits(param):
            return param.stage, ""
        if self._access(param) is self.named:
            return param.stage, param.key
        return param.stage, param.name  # Modbus takes all channels of a parameter at once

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
        link = in_usable_protocol(super().link_after(values))
        delay = float(values.get(DELAY, 0)) / 1000
        if delay > _DELAY_SHARE * link.timeout:
            return link.updated({"timeout": round(link.timeout + delay, 3)})
        return link

    def _on_factory_link(self) -> bool:
        return _must_match(self.link) == _must_match(self.device.factory)

    def _overlap_warnings(self, link: Link) -> list[str]:
        """About a move to that link."""
        addresses = self.owen.addresses(link)
        span = span_text(addresses)
        if not self.reaches(OWEN):
            return [tr("In the OWEN protocol the module will take the addresses {span}.", span=span)]
        theirs = {address for neighbour in self.owen.neighbours(link) for address in neighbour.addresses}
        if not theirs:
            return []
        overlap = tr(
            "In the OWEN protocol the module will take the addresses {span}, which overlap another module's: {taken}.",
            span=span,
            taken=", ".join(str(address) for address in addresses if address in theirs),
        )
        return [overlap, tr("While they overlap, OWEN writes to both modules will be refused.")]

    def any_over_owen(self, keys: Iterable[str]) -> bool:
        return any(self._access(self.device.by_key[key]) is self.named for key in keys)

    def check_neighbours(self, keys: Iterable[str]) -> None:
        """Raise NotAllowed if any of these would be written in OWEN while a neighbour would take the write too."""
        if self.any_over_owen(keys):
            self.owen.check_alone()

    def change_warnings(self, held: Mapping[str, Value], new: Mapping[str, Value]) -> list[str]:
        changed = {key: value for key, value in new.items() if not same(value, held.get(key))}
        # Not in check_writable, which is not told what changes: a write over Modbus is safe beside any neighbour.
        self.check_neighbours(changed)
        link = self.link_after(changed)
        warnings = self._overlap_warnings(link) if ADDRESS in changed else []
        if not self.can_follow(link):
            warnings.append(self._gateway_notice(link))
        if link.timeout > self.link.timeout:
            warnings.append(tr("With this reply delay, connect with a time-out of {seconds} s.", seconds=link.timeout))
        return warnings

    def _gateway_notice(self, link: Link) -> str:
        return tr("The gateway cannot be set from here. It will reach the module once set to {line}.", line=link.format)

    def send_apply(self) -> None:
        self.owen.command("Aply", Lazy("store and apply the settings (Aply)"))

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
        moves, follows = _must_match(new) != _must_match(old), self.can_follow(new)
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
        if not moves:
            return unconfirmed()
        if self.may_wait_for_restart:
            return self._waiting_for_restart(new, acknowledged)
        return self._stayed(acknowledged)

    def _waiting_for_restart(self, new: Link, acknowledged: bool) -> Committed:
        """The new values read back on the old link, so they are kept."""
        notices = [
            tr(
                "The new network settings read back, but the module still answers on its old link. Switch its power "
                "off and on, then connect on {link}.",
                link=new,
            )
        ]
        if self._on_factory_link():
            notices.append(
                tr("Jumper {jumper}, if fitted, must be removed while the power is off.", jumper=self.jumper)
            )
        if not acknowledged:
            notices += unconfirmed().notices
        return Committed(stored=acknowledged, notices=notices)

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
