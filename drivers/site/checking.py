"""Checks a module against its file. It only reads."""

from collections.abc import Collection

from drivers.devices.module import Module
from drivers.files import journal
from drivers.files.settings_file import SettingsFile
from drivers.model.difference import Comparison, compare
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


def observed(member: Member, module: Module, held: SettingsFile, comparison: Comparison) -> Result:
    """How the module that ``held`` was read from stands to the file. The comparison's left is the file."""
    device = member.device
    result = Result(member.path, member, State.DRIFT if comparison.differences else State.SAME, comparison.differences)
    result.serial = device.serial(held.identity)
    result.units = {p.unit_key: held.settings[p.unit_key] for p in device.stored if p.unit_key in held.settings}
    if entries := journal.unfinished_on(module):
        result.notes.append(describe(entries))
    if is_replaced(member, result.serial):
        result.state = State.REPLACED
        result.notes.append(replaced_note(member, result.serial))
    if count := len(comparison.left_out):
        result.notes.append(tr("Calibration and network differences left out: {count}.", count=count))
    return result


def drift(member: Member, module: Module, held: SettingsFile, roles: Collection[Role]) -> Comparison:
    """Exactly the differences that a write with the same roles would remove."""
    settings = member.file.settings
    wanted = module.adapt(dict(settings), held.settings, Role.CALIBRATION in roles) if settings else {}
    return compare(member.device, wanted, held.settings, roles)


def check(roles: Collection[Role], member: Member, module: Module) -> Result:
    confirm_model(module)
    held = snapshot(module)
    result = observed(member, module, held, drift(member, module, held, roles))
    params = [member.device.by_key[key] for key in member.file.settings if key not in held.settings]
    if absent := [param.key for param in params if param.where and param.role in roles]:
        keys = ", ".join(absent)
        result.notes.append(tr("These settings cannot be read over this link and are left out: {keys}.", keys=keys))
    if not member.file.settings:
        result.notes.append(tr("The file holds no settings, so nothing was compared."))
    if module.blocked():
        result.notes.append(tr("Its outputs are blocked: the machine is unprotected."))
    return result
