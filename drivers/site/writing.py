"""Writes many files to their modules: first a plan for each, to be shown and agreed, then each safe write."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from pathlib import Path

from drivers.devices.module import Module
from drivers.errors import InputError, NotAllowed
from drivers.model.difference import Comparison, Difference
from drivers.model.param import Role
from drivers.model.place import same_place
from drivers.operations.planning import plan_write
from drivers.operations.writing import AlarmsAhead, carry_out
from drivers.site.checking import is_replaced, observed, replaced_note
from drivers.site.folder import Member, Site, relinked, revise
from drivers.site.results import Result, State
from translations import tr


def _check_unit(site: Site, member: Member, serial: str, roles: Collection[Role]) -> None:
    if owner := site.owner_of(member.device, serial, member):
        raise NotAllowed(
            tr(
                "The unit at this address, no. {serial}, is the one of {name}. Were two modules swapped? "
                "Nothing was written.",
                serial=serial,
                name=owner.path.name,
            )
        )
    if Role.CALIBRATION in roles:
        refusal = tr("One unit's calibration is not written to another. Write without calibration.")
        raise NotAllowed(f"{replaced_note(member, serial)} {refusal}")


def plan(site: Site, roles: Collection[Role], member: Member, module: Module) -> Result:
    """It only reads."""
    for other in site.others(member):
        if same_place(member.link, other.link):
            raise InputError(tr("{name} is for the same address. Keep one of the two files.", name=other.path.name))
    planned = plan_write(module, member.file.settings, roles)
    differences = [Difference(change.key, change.right, change.left) for change in planned.changes]
    result = observed(member, module, planned.before, Comparison(differences, planned.left_out, len(differences)))
    if result.state is State.REPLACED:
        _check_unit(site, member, result.serial, roles)
    result.notes += [tr("Warning: {text}", text=warning) for warning in planned.warnings]
    result.notes += [tr("Will become active: {output}", output=hazard) for hazard in planned.hazards]
    if planned.blocks:
        result.notes.append(tr("The outputs will be blocked while the module is written."))
    return replace(result, state=State.PLANNED, plan=planned) if planned.changes else replace(result, state=State.SAME)


def refuse_alarms(result: Result) -> Result:
    """The result of a plan, turned into a refusal if it would activate an output."""
    if result.plan and result.plan.hazards:
        return replace(result, state=State.FAILED, notes=[str(AlarmsAhead(result.plan.hazards))], plan=None)
    return result


def write(planned: Mapping[Path, Result], allow_alarms: bool, member: Member, module: Module) -> Result:
    """Carry out the member's plan. If the module moves, its file's ``[link]`` follows."""
    result = planned[member.path]
    assert result.plan
    outcome = carry_out(module, result.plan, allow_alarms)
    notes = [str(outcome)]
    if is_replaced(member, result.serial):
        notes += [replaced_note(member, result.serial), tr("Back up the site to record the new unit.")]
    try:
        revise(member, relinked(member.file, {change.key: change.right for change in result.plan.changes}))
    except InputError as error:
        notes.append(tr("The module is written, but its file is not updated: {cause}", cause=error))
    return replace(result, state=State.WRITTEN, notes=notes, plan=None, backup=outcome.backup)
