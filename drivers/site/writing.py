"""Writes many files to their modules: first a plan for each, to be shown and agreed, then each safe write."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from pathlib import Path

from drivers.devices.module import Module
from drivers.errors import InputError, NotAllowed
from drivers.model.difference import Comparison, Difference
from drivers.model.param import Role
from drivers.model.place import same_place
from drivers.model.protection import Stakes
from drivers.model.values import Values
from drivers.operations.consent import check_allowed
from drivers.operations.outcome import nothing_to_write
from drivers.operations.planning import plan_write
from drivers.operations.writing import carry_out
from drivers.site.checking import is_replaced, observed, replaced_note, with_condition
from drivers.site.folder import Member, Site, relinked, revise
from drivers.site.results import Result, State, in_plant_words
from translations import tr


def _check_unit(site: Site, member: Member, identity: Values, roles: Collection[Role]) -> None:
    if owner := site.owner_of(member.device, identity, member):
        raise NotAllowed(
            tr(
                "The unit at this address, no. {serial}, is the one of {name}. Were two modules swapped? "
                "Nothing was written.",
                serial=member.device.serial(identity),
                name=owner.path.name,
            )
        )
    if Role.CALIBRATION in roles:
        refusal = tr("One unit's calibration is not written to another. Write without calibration.")
        raise NotAllowed(f"{replaced_note(member, identity)} {refusal}")


def plan(site: Site, roles: Collection[Role], member: Member, module: Module) -> Result:
    """It only reads."""
    for other in site.others(member):
        if same_place(member.link, other.link):
            raise InputError(tr("{name} is for the same address. Keep one of the two files.", name=other.path.name))
    planned = plan_write(module, member.file.settings, roles)
    planned.before.notes = member.file.notes  # for the backup
    differences = [Difference(change.key, change.right, change.left) for change in planned.changes]
    result = observed(member, module, planned.before, Comparison(differences, planned.left_out, planned.compared))
    if result.state is State.REPLACED:
        _check_unit(site, member, result.identity, roles)
    result.notes += [tr("Warning: {text}", text=warning) for warning in planned.warnings]
    if planned.is_empty:
        if not planned.compared:
            result.notes.append(nothing_to_write())
        return with_condition(replace(result, state=State.SAME), planned.condition)
    result.notes += filter(None, [*planned.stakes.lines(), planned.block_notice(), *planned.condition.lines()])
    return replace(result, state=State.PLANNED, plan=planned)


def allowed(result: Result, allow_alarms: bool, keep_protection: bool) -> Result:
    """The result of a plan, turned into a refusal if it puts more at stake than is allowed."""
    try:
        if result.plan:
            check_allowed(result.plan.stakes, allow_alarms, keep_protection)
    except NotAllowed as refusal:
        return in_plant_words(replace(result, state=State.FAILED, notes=[str(refusal)], plan=None))
    return result


def joint_stakes(results: Iterable[Result]) -> Stakes:
    """Of all the plans, each line under its file's name."""
    stakes = Stakes()
    for result in results:
        if result.plan:
            own = result.plan.before.names.stakes(result.plan.stakes)
            stakes = stakes.joined(own.named(result.path.name))
    return stakes


def write(planned: Mapping[Path, Result], allow_alarms: bool, member: Member, module: Module) -> Result:
    """Carry out the member's plan. If the module moves, its file's ``[link]`` follows."""
    result = planned[member.path]
    assert result.plan
    outcome = carry_out(module, result.plan, allow_alarms)
    notes = [str(outcome)]
    if is_replaced(member, result.identity):
        notes += [replaced_note(member, result.identity), tr("Back up the site to record the new unit.")]
    try:
        revise(member, relinked(member.file, {change.key: change.right for change in result.plan.changes}))
    except InputError as error:
        notes.append(tr("The module is written, but its file is not updated: {cause}", cause=error))
    return replace(result, state=State.WRITTEN, notes=notes, plan=None, backup=outcome.backup)
