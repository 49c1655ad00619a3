"""Putting a module right after work that was never finished."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from drivers.devices.catalogue import all_devices
from drivers.devices.module import Module
from drivers.errors import InputError, NaladkaError, NoAnswer, NotAllowed, StillBlocked
from drivers.files import journal, settings_file
from drivers.files.journal import Entry
from drivers.model.device import Device
from drivers.model.values import Value
from drivers.operations.blocking import blocked_warning, release, settle
from drivers.operations.connecting import attach, connect, is_model, resolve_link
from drivers.operations.planning import Plan, plan_write
from drivers.operations.writing import carry_out
from drivers.transport.bus import Bus
from translations import tr

SETTLING = 5.0
"""Seconds for which outputs that the half-written settings raised are given to drop."""


def find_module(bus: Bus, hints: Mapping[str, Value], device: Device | None) -> Module:
    """Connect, or else follow the module to where the unfinished work may have moved it."""
    try:
        return connect(bus, hints, device)
    except NoAnswer:
        for model in [device] if device else all_devices():
            with suppress(InputError):
                link = resolve_link(model, hints)
                for place in journal.other_places(model, link):
                    module = attach(bus, model, place.updated({"timeout": link.timeout}))
                    with suppress(NoAnswer):
                        if is_model(module) and journal.unfinished_on(module):
                            return module
        raise


def describe(entries: Sequence[Entry]) -> str:
    lines = [tr("Work on this module that began on {time} was not finished.", time=entries[0].started)]
    if backup := next((entry.backup for entry in entries if entry.backup), None):
        lines.append(tr("Its settings may be half-written. The backup is {path}", path=backup))
    if any(entry.overrides or entry.controls for entry in entries):
        lines.append(tr("An output may still be held by a calibration."))
    if any(entry.must_unblock for entry in entries):
        lines.append(tr("Its outputs may still be blocked, leaving the machine unprotected."))
    return "\n".join(lines)


def plan_recovery(module: Module, entries: Sequence[Entry]) -> Plan | None:
    """The way back to the oldest backup, if the work had one."""
    backup = next((entry.backup for entry in entries if entry.backup), None)
    if backup is None:
        return None
    try:
        settings = settings_file.load(backup).settings
    except InputError as error:
        advice = tr("Check the settings and the outputs yourself, then dismiss the reminder (--forget).")
        raise InputError(f"{error}\n{advice}") from error
    plan = plan_write(module, settings, trusted=True)
    again = tuple(key for entry in entries for key in entry.keys if key in plan.after)
    return replace(plan, again=again, blocks=module.blocked() is False) if again else plan


def recover(module: Module, entries: Sequence[Entry], plan: Plan | None, allow_alarms: bool = False) -> str:
    """End overrides, restore the settings, and only then release the block."""
    must_unblock = any(entry.must_unblock for entry in entries)
    try:
        lines = _put_back(module, entries, plan, allow_alarms)
        if must_unblock and not allow_alarms:
            _check_outputs(module, entries)
    except NaladkaError as error:
        if must_unblock and blocked_warning() not in str(error):
            raise StillBlocked(f"{error}\n{blocked_warning()}", error.exit_code) from error
        raise
    if must_unblock:
        release(module)
        lines.append(tr("The outputs are in normal operation."))
    dismiss(entries)
    return "\n".join(lines) or tr("Done.")


def _put_back(module: Module, entries: Sequence[Entry], plan: Plan | None, allow_alarms: bool) -> list[str]:
    lines = []
    if any(entry.overrides for entry in entries):
        module.release_overrides()
    if plan:
        outcome = replace(carry_out(module, plan, allow_alarms), left_blocked=False)
        lines.append(str(outcome) if plan.changes else tr("The module already holds the settings of the backup."))
    for entry in reversed(entries):
        if entry.controls:
            module.control(entry.controls)
    return lines


def _check_outputs(module: Module, entries: Sequence[Entry]) -> None:
    before = next((entry.active for entry in entries if entry.active is not None), None)
    if before is not None and module.blocked() and (raised := settle(module, before, SETTLING)):
        raise NotAllowed(
            tr(
                "The settings are back, but releasing the block would activate: {outputs}. "
                "Wait and try again or, if that is intended, allow it (--allow-alarms).",
                outputs=", ".join(str(module.device.by_key[key].label) for key in raised),
            )
        )


def dismiss(entries: Sequence[Entry]) -> None:
    for entry in entries:
        entry.discard()
