"""Checks a module against its file. It only reads."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from datetime import datetime

from drivers.devices.guarding import condition_of
from drivers.devices.module import Module
from drivers.files.settings_file import SettingsFile
from drivers.model.difference import Comparison, compare
from drivers.model.param import Role
from drivers.model.protection import Condition
from drivers.model.unit import other_unit, unit_label
from drivers.model.values import Values
from drivers.operations import recovery
from drivers.operations.connecting import confirm_model
from drivers.operations.reading import snapshot
from drivers.site.folder import Member
from drivers.site.results import Result, State
from translations import tr


def is_replaced(member: Member, identity: Values) -> bool:
    return other_unit(member.device, member.file.identity, identity)


def replaced_note(member: Member, identity: Values) -> str:
    return tr(
        "The module was replaced: it is {unit}, and the file was read from {earlier}.",
        unit=unit_label(member.device, identity),
        earlier=unit_label(member.device, member.file.identity),
    )


def with_condition(result: Result, condition: Condition) -> Result:
    """An unprotected machine matters more than how the module stands to its file, which the notes still tell."""
    state = State.UNPROTECTED if condition.unprotected else result.state
    return replace(result, state=state, notes=[*condition.lines(), *result.notes])


def observed(member: Member, module: Module, held: SettingsFile, comparison: Comparison) -> Result:
    """How the module that ``held`` was read from stands to the file. The comparison's left is the file."""
    device = member.device
    result = Result(member.path, member, State.DRIFT if comparison.differences else State.SAME, comparison.differences)
    result.identity, result.read_at, result.held = held.identity, datetime.now(), held
    result.compared = comparison.compared
    result.units = {p.unit_key: held.settings[p.unit_key] for p in device.stored if p.unit_key in held.settings}
    if entries := recovery.unfinished(module):
        result.notes.append(recovery.describe(entries))
    result.notes += recovery.other_reminders(module)
    if is_replaced(member, result.identity):
        result.state = State.REPLACED
        result.notes.append(replaced_note(member, result.identity))
    if count := len(comparison.left_out):
        result.notes.append(tr("Calibration and network differences left out: {count}.", count=count))
    return result


def drift(member: Member, module: Module, held: SettingsFile, roles: Collection[Role]) -> Comparison:
    """Exactly the differences that a write with the same roles would remove."""
    settings = member.file.settings
    wanted = module.adapt(dict(settings), held.settings, Role.CALIBRATION in roles) if settings else {}
    return compare(member.device, wanted, held.settings, roles)


def _unread(member: Member, held: SettingsFile, roles: Collection[Role]) -> list[str]:
    params = [member.device.by_key[key] for key in member.file.settings if key not in held.settings]
    return [param.key for param in params if param.where and param.role in roles]


def _is_half_written(module: Module) -> bool:
    """What reads right may then be neither in effect nor stored."""
    return any(entry.backup or entry.interim for entry in recovery.unfinished(module))


@dataclass(frozen=True)
class Standing:
    """How settings that have been read already stand to the file."""

    comparison: Comparison
    unread: list[str]
    """The file's settings that the read did not give."""
    replaced: str
    """What to say if it is another unit than the file's; else empty."""
    half_written: bool


def standing(member: Member, module: Module, held: SettingsFile) -> Standing:
    """What a check without calibration and network values would find, with no second read of the settings."""
    roles = [Role.SETTING]
    replaced = replaced_note(member, held.identity) if is_replaced(member, held.identity) else ""
    return Standing(
        drift(member, module, held, roles), _unread(member, held, roles), replaced, _is_half_written(module)
    )


def check(roles: Collection[Role], member: Member, module: Module) -> Result:
    confirm_model(module)
    held = snapshot(module)
    result = observed(member, module, held, drift(member, module, held, roles))
    if result.state is State.SAME and _is_half_written(module):
        result.state = State.UNFINISHED
    if absent := _unread(member, held, roles):
        keys = ", ".join(absent)
        result.notes.append(tr("These settings cannot be read over this link and are left out: {keys}.", keys=keys))
    if not member.file.settings:
        result.notes.append(tr("The file holds no settings, so nothing was compared."))
    elif not result.compared:
        result.notes.append(tr("The file and the module have no setting in common, so nothing was compared."))
    return with_condition(result, condition_of(module))
