"""The first half of safe writing: identify, read afresh, validate, and say what would change. It only reads."""

import time
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from drivers.devices.module import Module
from drivers.errors import InputError, NotAllowed
from drivers.files.settings_file import SettingsFile
from drivers.model.difference import Difference, compare
from drivers.model.param import STORED, Role
from drivers.model.validation import validate
from drivers.model.values import Value, Values
from drivers.operations.connecting import confirm_model
from drivers.operations.reading import snapshot
from translations import tr


@dataclass(frozen=True)
class Plan:
    before: SettingsFile
    after: Values
    """All the settings as they will be."""
    changes: list[Difference]
    left_out: list[Difference]
    """Calibration and network values that differ but were not asked for."""
    warnings: list[str]
    hazards: list[str]
    """The outputs that the change would activate."""
    blocks: bool
    """The outputs will be blocked while it is written."""
    again: tuple[str, ...] = ()
    """Keys to write and commit although they read right: what the module has stored may differ."""
    made: float = field(default_factory=lambda: time.monotonic(), compare=False)


def plan_write(
    module: Module,
    wanted: Mapping[str, Value],
    roles: Collection[Role] = STORED,
    required: bool = False,
    trusted: bool = False,
) -> Plan:
    """Raises InputError for settings that must not be written, NotAllowed if the module would refuse.

    A key that this link cannot reach is a warning, or an error if every key is ``required``.
    ``trusted`` settings are ones that this unit has held, so what is wrong with them is only a warning.
    """
    device = module.device
    confirm_model(module)
    before = snapshot(module)
    held = before.settings
    adapted = module.adapt(dict(wanted), held, Role.CALIBRATION in roles)
    comparison = compare(device, held, adapted, roles)
    changed = {change.key: change.right for change in comparison.differences}
    after = held | changed
    problems = validate(device, after, held)
    if errors := [str(problem) for problem in problems if problem.error and not trusted]:
        raise InputError("\n".join([*errors, tr("Nothing was written.")]))
    warnings = [str(problem) for problem in problems] if changed else []
    params = device.by_key
    if absent := [key for key in adapted if key not in held and params[key].where and params[key].role in roles]:
        warnings.append(
            tr(
                "These settings cannot be reached over this link and stay as they are: {keys}.",
                keys=", ".join(absent),
            )
        )
        if required:
            raise NotAllowed(warnings[-1])
    if not changed:
        return Plan(before, after, [], comparison.left_out, warnings, [], False)
    module.check_writable(held)
    _check_destination(module, changed)
    warnings += module.change_warnings(held, after)
    hazards = module.hazards(held, after)
    return Plan(
        before,
        after,
        comparison.differences,
        comparison.left_out,
        warnings,
        hazards,
        module.blocked() is False,
    )


def _check_destination(module: Module, changed: Values) -> None:
    link = module.link_after(changed)
    if link.address == module.link.address:
        return
    # The move may pass through the new address at the old speed.
    places = dict.fromkeys([module.link.updated({"address": link.address}), *filter(module.can_follow, [link])])
    if any(module.answers_at(place, garbled=True) for place in places):
        raise NotAllowed(
            tr("Another module already answers at address {address}. Choose a free one.", address=link.address)
        )
