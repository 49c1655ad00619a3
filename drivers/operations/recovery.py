"""Putting a module right after work that was never finished."""

from collections.abc import Sequence

from drivers.devices.blocking import release
from drivers.devices.module import Module
from drivers.files import settings_file
from drivers.files.journal import Entry
from drivers.operations.planning import Plan, plan_write
from drivers.operations.writing import carry_out
from translations import tr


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
    return plan_write(module, settings_file.load(backup).settings) if backup else None


def recover(module: Module, entries: Sequence[Entry], plan: Plan | None, allow_alarms: bool = False) -> str:
    """End overrides, restore the settings, and only then release the block."""
    lines = []
    if any(entry.overrides for entry in entries):
        module.release_overrides()
    if plan and plan.changes:
        lines.append(str(carry_out(module, plan, allow_alarms)))
    elif plan:
        lines.append(tr("The module already holds the settings of the backup."))
    for entry in reversed(entries):
        if entry.controls:
            module.control(entry.controls)
    if any(entry.must_unblock for entry in entries):
        release(module)
        lines.append(tr("The outputs are in normal operation."))
    dismiss(entries)
    return "\n".join(lines) or tr("Done.")


def dismiss(entries: Sequence[Entry]) -> None:
    for entry in entries:
        entry.discard()
