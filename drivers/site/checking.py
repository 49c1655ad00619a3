"""Checks a module against its file. It only reads."""

from collections.abc import Collection

from drivers.devices.module import Module
from drivers.files import journal
from drivers.files.settings_file import SettingsFile
from drivers.model.difference import compare
from drivers.model.param import Role
from drivers.operations.connecting import confirm_model
from drivers.operations.reading import snapshot
from drivers.operations.recovery import describe
from drivers.site.folder import Member
from drivers.site.results import Result, State
from translations import tr


def is_replaced(member: Member, serial: str) -> bool:
    return bool(member.serial and serial) and serial != member.serial


def replaced_note(member: Member, serial: str) -> str:
    return tr(
        "The module was replaced: its serial number is {serial}, and the file was read from {earlier}.",
        serial=serial,
        earlier=member.serial,
    )


def unfinished_notes(module: Module) -> list[str]:
    entries = journal.unfinished_on(module)
    return [describe(entries)] if entries else []


def judge(member: Member, module: Module, held: SettingsFile, roles: Collection[Role]) -> Result:
    """The differences are exactly those that a write with the same roles would remove."""
    device = member.device
    wanted = module.adapt(dict(member.file.settings), held.settings, Role.CALIBRATION in roles)
    comparison = compare(device, wanted, held.settings, roles)
    serial = device.serial(held.identity)
    state = State.DRIFT if comparison.differences else State.SAME
    units = {p.unit_key: held.settings[p.unit_key] for p in device.stored if p.unit_key in held.settings}
    result = Result(member.path, member, state, comparison.differences, unfinished_notes(module), serial, units)
    if is_replaced(member, serial):
        result.state = State.REPLACED
        result.notes.append(replaced_note(member, serial))
    if comparison.left_out:
        result.notes.append(
            tr("Calibration and network differences left out: {count}.", count=len(comparison.left_out))
        )
    params = device.by_key
    if absent := [
        key for key in wanted if key not in held.settings and params[key].where and params[key].role in roles
    ]:
        result.notes.append(
            tr("These settings cannot be read over this link and are left out: {keys}.", keys=", ".join(absent))
        )
    return result


def check(roles: Collection[Role], member: Member, module: Module) -> Result:
    confirm_model(module)
    result = judge(member, module, snapshot(module), roles)
    if not member.file.settings:
        result.notes.append(tr("The file holds no settings, so nothing was compared. Back up the site to fill it."))
    if module.blocked():
        result.notes.append(tr("Its outputs are blocked: the machine is unprotected."))
    return result
