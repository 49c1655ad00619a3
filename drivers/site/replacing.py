"""Takes a spare to the settings and address of a module that it replaces. The spare keeps its own calibration."""

import logging
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

from drivers.devices.guarding import Guarding
from drivers.devices.module import Module
from drivers.errors import InputError, NoAnswer, NotAllowed, WrongModel
from drivers.files.settings_file import SettingsFile
from drivers.model.link import Link, is_ethernet
from drivers.model.param import Role
from drivers.model.place import same_place, same_port
from drivers.model.unit import unit_title
from drivers.model.values import Value, Values
from drivers.operations.connecting import attach, confirm_model, resolve_link
from drivers.operations.outcome import Outcome
from drivers.operations.planning import Plan, plan_write
from drivers.operations.reading import snapshot
from drivers.operations.writing import carry_out
from drivers.site.backing_up import refreshed
from drivers.site.checking import is_replaced
from drivers.site.folder import Member, Site, relinked, revise
from drivers.task import Task
from drivers.transport.bus import Bus
from translations import tr

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Replacement:
    member: Member
    spare: Module
    plan: Plan

    def introduction(self) -> list[str]:
        """Which unit is about to be written, for the user to hold against its label."""
        member, identity = self.member, self.plan.before.identity
        lines = [tr("The spare is {unit}.", unit=unit_title(member.device, identity))]
        if not member.device.serial(identity):
            lines.append(tr("It does not report a serial number. Make sure that the spare is what answers."))
        lines.append(tr("The spare answers on {link}.", link=self.spare.link))
        old = unit_title(member.device, member.file.identity)
        return [*lines, tr("It will take the place of “{name}”: {unit}.", name=member.name, unit=old)]


@dataclass(frozen=True)
class Replaced:
    """A replacement that has been carried out."""

    member: Member
    """As it was before."""
    plan: Plan
    outcome: Outcome
    link: Link
    """Where the spare was last reached."""
    time: datetime
    kept: Path | None = None
    """The earlier version of the site's file, if that has changed."""
    file_error: str = ""
    """Why the site's file still describes the old unit."""


def spare_links(member: Member, hints: Mapping[str, Value]) -> list[Link]:
    """Where to look for the spare: at the factory settings, completing ``hints``, and on the module's own port."""
    own = member.link
    given = {"port": own.port, "timeout": own.timeout, "pause": own.pause, "rts": own.rts, **hints}
    links = [resolve_link(member.device, given)]
    if is_ethernet(given["port"]) == is_ethernet(own.port):
        # A model whose protocol is set by a switch has been set like the old one.
        links.append(resolve_link(member.device, {"protocol": own.protocol, **given}))
    return list(dict.fromkeys(links))


def _answering(bus: Bus, member: Member, link: Link, task: Task) -> Module:
    module = attach(bus, member.device, link)
    with module.working(task):
        confirm_model(module)
    return module


def _find(bus: Bus, member: Member, hints: Mapping[str, Value], task: Task) -> Module:
    failures = []
    for link in spare_links(member, hints):
        try:
            return _answering(bus, member, link, task)
        except (NoAnswer, WrongModel) as error:
            failures.append(error)
    if not hints:  # it may have been given its address already
        with suppress(NoAnswer, WrongModel):
            module = _answering(bus, member, member.link, task)
            if is_replaced(member, module.read_identity()):
                return module
    raise type(failures[0])(tr("The spare was not found.") + f" {failures[0]}")


def _wanted(member: Member) -> Values:
    """A file that lacks its network settings still has its link."""
    fields = member.link.hints()
    own = {p.key: fields[p.link_field] for p in member.device.stored if p.link_field in fields and p.where}
    return own | member.file.settings


def _check_is_spare(site: Site, member: Member, spare: Module, identity: Values, alone: bool) -> None:
    """The factory address is often also that of a module at work, which must not be overwritten."""
    if owner := site.owner_of(member.device, identity, member):
        raise NotAllowed(
            tr(
                "The unit that answers, no. {serial}, is the one of {name}, not a spare. Connect the spare alone.",
                serial=member.device.serial(identity),
                name=owner.path.name,
            )
        )
    for other in site.others(member):
        if other.device is member.device and same_place(other.link, spare.link) and not alone:
            raise NotAllowed(
                tr(
                    "{name} works at the spare's address, and may be what answers there. "
                    "Disconnect it, then confirm that the spare is alone on the line (--alone).",
                    name=other.path.name,
                )
            )


def _check_place_is_free(member: Member, spare: Module, held: SettingsFile) -> None:
    link = member.link
    if same_place(link, spare.link) or not same_port(link.port, spare.link.port) or not spare.answers_at(link):
        return
    # Behind a gateway or on a virtual port, the spare itself answers at every speed.
    if link.address == spare.link.address:
        there = attach(spare.endpoint.bus, member.device, link)
        with suppress(NoAnswer, WrongModel):
            confirm_model(there)
            if there.read_identity() == held.identity and not there.differing(held.settings):
                return
    raise NotAllowed(tr("A module still answers on {link}. Disconnect the old one first.", link=link))


def plan_replacement(
    bus: Bus, site: Site, member: Member, hints: Mapping[str, Value], alone: bool, task: Task
) -> Replacement:
    """It only reads. ``hints`` say where the spare is, if not at its factory settings on the same port."""
    if not member.file.settings:
        raise InputError(tr("{path} holds no settings to give to a spare.", path=member.path))
    spare = _find(bus, member, hints, task)
    with spare.working(task):
        held = snapshot(spare)
        _check_is_spare(site, member, spare, held.identity, alone)
        _check_place_is_free(member, spare, held)
        plan = plan_write(spare, _wanted(member), (Role.SETTING, Role.NETWORK))
    plan.before.notes = member.file.notes
    if isinstance(spare, Guarding):
        # The spare has protected nothing yet. It is measured against the module whose place it takes.
        params = member.device.by_key
        settings = {key: value for key, value in plan.after.items() if params[key].role is not Role.CALIBRATION}
        weakens = spare.weakenings(settings | member.file.settings, plan.after, measured=True)
        plan = replace(plan, stakes=replace(plan.stakes, weakens=weakens))
    if notice := spare.absence_notice(held.settings):
        plan = replace(plan, warnings=[*plan.warnings, notice])
    if member.is_of(member.device, held.identity):
        warning = tr("This is the unit that the file was read from, no. {serial}.", serial=member.serial)
        plan = replace(plan, warnings=[warning, *plan.warnings])
    return Replacement(member, spare, plan)


def replace_module(replacement: Replacement, allow_alarms: bool, task: Task) -> Replaced:
    """Write the spare, then make the site's file its own."""
    member, plan = replacement.member, replacement.plan
    with replacement.spare.working(task), member.file.names.in_errors():
        outcome = carry_out(replacement.spare, plan, allow_alarms)
    held = replace(plan.before, settings=plan.after)
    file = refreshed(member.file, held, same_unit=member.is_of(member.device, held.identity))
    moved = {key: value for key, value in plan.after.items() if key in member.file.settings}
    done = Replaced(member, plan, outcome, replacement.spare.link, datetime.now())
    log.info("Unit %s has taken the place of %s in %s", held.identity, member.file.identity, member.path)
    try:
        return replace(done, kept=revise(member, relinked(file, moved)))
    except InputError as error:
        return replace(done, file_error=str(error))
