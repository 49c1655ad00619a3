"""The first half of safe writing: identify, read afresh, validate, and say what would change. It only reads."""

import time
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from drivers.devices.guarding import Guarding, condition_of
from drivers.devices.module import Module
from drivers.errors import InputError, NotAllowed
from drivers.files import journal, settings_file
from drivers.files.journal import Entry
from drivers.files.settings_file import SettingsFile
from drivers.model.device import Device
from drivers.model.difference import Difference, compare
from drivers.model.param import STORED, Role
from drivers.model.protection import Condition, Stakes
from drivers.model.text import format_number
from drivers.model.unit import other_unit, unit_label
from drivers.model.validation import validate
from drivers.model.values import Value, Values
from drivers.operations.blocking import active_before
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
    stakes: Stakes = field(default_factory=Stakes)
    condition: Condition = field(default_factory=Condition)
    """How the module's protection stood when it was read."""
    blocks: bool = False
    """The outputs will be blocked while it is written."""
    wait: float = 0.0
    """About how many seconds they then stay blocked for the readings to settle."""
    again: tuple[str, ...] = ()
    """Keys to write and commit although they read right: what the module uses or has stored may differ."""
    finishes: tuple[Entry, ...] = ()
    """The unfinished work that this write completes, or undoes."""
    earlier: tuple[Values, ...] = ()
    """Other settings that the module's stored memory may hold, after unfinished work."""
    compared: int = 0
    """How many of the wanted settings were held against the module's."""
    made: float = field(default_factory=lambda: time.monotonic(), compare=False)

    @property
    def is_empty(self) -> bool:
        return not self.changes and not self.again

    def block_notice(self) -> str:
        """Empty if nothing will be blocked."""
        if not self.blocks:
            return ""
        if self.wait:
            return tr(
                "The outputs will be blocked while the module is written, and for about {seconds} s more while its "
                "readings settle.",
                seconds=format_number(self.wait),
            )
        return tr("The outputs will be blocked while the module is written.")


def plan_write(
    module: Module,
    wanted: Mapping[str, Value],
    roles: Collection[Role] = STORED,
    required: bool = False,
    trusted: bool = False,
    origin: Mapping[str, Value] | None = None,
) -> Plan:
    """Raises InputError for settings that must not be written, NotAllowed if the module would refuse.

    A key that this link cannot reach is a warning, or an error if every key is ``required``.
    ``trusted`` settings are ones that this unit has held, so what is wrong with them is only a warning.
    ``origin`` is the identity of the unit that the settings were read from.
    """
    device, params = module.device, module.device.by_key
    confirm_model(module)
    before = snapshot(module)
    held = before.settings
    unfinished = [entry for entry in journal.entries_of(device) if entry.concerns(before.identity, module.link)]
    interim = {key: value for entry in unfinished for key, value in entry.interim.items()}
    adapted = module.adapt(interim | dict(wanted), held, Role.CALIBRATION in roles)
    comparison = compare(device, held, adapted, roles)
    changed = {change.key: change.right for change in comparison.differences}
    after = held | changed
    problems = validate(device, after, held)
    if errors := [str(problem) for problem in problems if problem.error and not trusted]:
        raise InputError("\n".join([*errors, tr("Nothing was written.")]))
    warnings = [str(problem) for problem in problems] if changed else []
    if absent := [key for key in adapted if key not in held and params[key].where and params[key].role in roles]:
        warnings.append(
            tr(
                "These settings cannot be reached over this link and stay as they are: {keys}.",
                keys=", ".join(absent),
            )
        )
        if required:
            raise NotAllowed(warnings[-1])
    if origin and any(params[key].role is Role.CALIBRATION for key in changed):
        warnings += _foreign_calibration(device, origin, before.identity)
    asked = {key for key in adapted if key in held and params[key].role in roles}
    plan = Plan(before, after, comparison.differences, comparison.left_out, warnings, compared=comparison.compared)
    plan = _after_unfinished_work(plan, unfinished, asked)
    if plan.is_empty:
        return replace(plan, condition=condition_of(module))
    module.check_writable(held)
    _check_destination(module, changed)
    warnings += module.change_warnings(held, after)
    if plan.again:
        message = tr(
            "An interrupted write left these unsure, so they are written and stored again: {keys}.",
            keys=", ".join(plan.again),
        )
        warnings.append(message)
    return with_stakes(module, plan)


def with_stakes(module: Module, plan: Plan) -> Plan:
    if not isinstance(module, Guarding):
        return plan
    keys = [*(change.key for change in plan.changes), *plan.again]
    return replace(
        plan,
        stakes=stakes_now(module, plan),
        condition=module.condition(),
        blocks=not plan.is_empty and not module.blocked(),
        wait=module.settling_time(keys, plan.after),
    )


def stakes_now(module: Guarding, plan: Plan) -> Stakes:
    """By the present readings."""
    if not plan.finishes:
        return module.stakes(plan.before.settings, plan.after)
    # Unfinished work is judged against the module as it was before that work, not against the mixture.
    releasing = None
    if any(entry.must_unblock for entry in plan.finishes):
        releasing = [key for entry in plan.finishes for key in entry.keys]
    stakes = module.stakes(plan.before.settings, plan.after, releasing)
    known = active_before(plan.finishes)
    activates = {name: line for name, line in stakes.activates.items() if name not in known}
    original = next(iter(plan.earlier), plan.before.settings)
    return Stakes(activates, stakes.interrupts, module.weakenings(original, plan.after))


def _foreign_calibration(device: Device, origin: Mapping[str, Value], unit: Mapping[str, Value]) -> list[str]:
    if not other_unit(device, origin, unit):
        return []
    return [
        tr(
            "The calibration belongs to another unit, {origin}, and this is {unit}. It will measure wrongly until it "
            "is calibrated anew.",
            origin=unit_label(device, origin),
            unit=unit_label(device, unit),
        )
    ]


def _after_unfinished_work(plan: Plan, entries: list[Entry], asked: set[str]) -> Plan:
    """What an interrupted write has sent reads right, though it may be neither in effect nor stored."""
    writes = [entry for entry in entries if entry.backup]
    unsure = {key for entry in writes for key in entry.keys} | {key for entry in entries for key in entry.interim}
    if not unsure:  # a write that lacked only its release is repeated like any other
        unsure = {key for entry in entries if entry.must_unblock and not entry.rewired for key in entry.keys} & asked
    earlier = []
    for entry in writes:
        with suppress(InputError):  # recovery tells of a backup that is gone; a new write does not need it
            earlier.append(plan.before.settings | settings_file.load(entry.backup or Path()).settings)
    plan = replace(plan, again=tuple(plan.before.device.ordered(unsure & asked)), earlier=tuple(earlier))
    # A wizard's entry names no settings, or names the terminals that an instrument may still be on.
    of_wizard = any(entry.rewired for entry in entries) or not all(entry.keys for entry in writes)
    if not unsure or of_wizard or not unsure <= asked:
        return plan
    driving = [entry for entry in entries if entry.overrides or entry.controls != entry.interim]
    return replace(plan, finishes=tuple(entry for entry in entries if entry not in driving))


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
