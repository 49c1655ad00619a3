"""Putting a module right after work that was never finished."""

import logging
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from drivers.awake import keep_awake
from drivers.devices.catalogue import all_devices
from drivers.devices.guarding import Guarding
from drivers.devices.module import Module
from drivers.errors import InputError, NaladkaError, NoAnswer, StillBlocked
from drivers.files import journal, settings_file, source_reminder
from drivers.files.journal import Entry
from drivers.model.device import Device
from drivers.model.protection import Condition
from drivers.model.values import Value
from drivers.operations.block_news import blocked_warning, held_back, interim_lines
from drivers.operations.blocking import Alarms, Block
from drivers.operations.connecting import attach, connect, is_model, resolve_link
from drivers.operations.planning import Plan, plan_write, with_stakes
from drivers.operations.writing import carry_out, condition_afterwards
from drivers.transport.bus import Bus
from translations import tr

log = logging.getLogger(__name__)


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


def unfinished(module: Module) -> list[Entry]:
    """The module's entries, less one for a held output that is held no longer."""
    entries = journal.unfinished_on(module)
    held = [
        entry for entry in entries if entry.overrides and not (entry.backup or entry.controls or entry.must_unblock)
    ]
    if held and isinstance(module, Guarding) and not module.overriding():
        dismiss(held)
        return [entry for entry in entries if entry not in held]
    return entries


def ends_with_release(entry: Entry) -> bool:
    """Whether the block is all that it tells of."""
    return entry.must_unblock and not (entry.backup or entry.overrides or entry.controls)


def describe(entries: Sequence[Entry]) -> str:
    lines = [tr("Work on this module that began on {time} was not finished.", time=entries[0].started)]
    return "\n".join([*lines, *_doubts(entries)])


def _backup(entries: Sequence[Entry]) -> Path | None:
    return next((entry.backup for entry in entries if entry.backup), None)


def _doubts(entries: Sequence[Entry]) -> list[str]:
    lines = []
    if backup := _backup(entries):
        lines.append(tr("Its settings may be half-written. The backup is {path}", path=backup))
    lines += interim_lines([key for entry in entries for key in entry.interim])
    if any(entry.overrides or entry.controls != entry.interim for entry in entries):
        lines.append(tr("An output may still be held at a fixed value."))
    if rewired := dict.fromkeys(key.partition(".")[0] for entry in entries for key in entry.rewired):
        names = ", ".join(entries[0].device.section_title(section) for section in rewired)
        lines.append(
            tr("An instrument may still be wired in: {names}. Put the plant's wiring back first.", names=names)
        )
    lines += _sources_left_on(entries)
    if any(entry.must_unblock for entry in entries):
        lines.append(tr("Its outputs may still be blocked, leaving the machine unprotected."))
    return lines


def _sources_left_on(entries: Sequence[Entry]) -> list[str]:
    if not entries:
        return []
    return source_reminder.left_on(entries[0].device, entries[0].identity, entries[0].link)


def _close(entries: Sequence[Entry]) -> None:
    """The user has been told all of it, and the work is over."""
    for entry in entries:
        source_reminder.acknowledge(entry.device, entry.identity, entry.link)
    dismiss(entries)


def other_reminders(module: Module) -> list[str]:
    """Of unfinished work that may be this module's, though the journal cannot tell."""
    lines = []
    if entries := journal.on_other_ports(module.device, module.link):
        lines += [
            tr(
                "Work on a {device} at this address, on {port}, was not finished. If the adapter has only changed its "
                "name, it is this module: plug the adapter in where it was, and run “naladka recover”.",
                device=module.device.title,
                port=entries[0].link.port,
            ),
            *_doubts(entries),
        ]
    for path in journal.damaged():
        lines.append(
            tr(
                "A record of unfinished work cannot be read: {path}. Some module may have been left blocked or "
                "half-written. Check the modules that you worked on, then run “naladka recover --forget”.",
                path=path,
            )
        )
    return lines


def forget_other_reminders(module: Module) -> None:
    dismiss(journal.on_other_ports(module.device, module.link))
    for path in journal.damaged():
        journal.set_aside(path)


def forget(module: Module, entries: Sequence[Entry]) -> str:
    """Stop reminding, and return what is left unsure."""
    lines = [tr("The module is left as it is, and nothing will remind you of this:"), *_doubts(entries)]
    if keys := dict.fromkeys(key for entry in entries if entry.backup for key in entry.keys):
        lines.append(
            tr(
                "These may read as written and yet be neither in effect nor stored: {keys}. Writing the same values "
                "again will not mend that; restore the backup first.",
                keys=", ".join(keys),
            )
        )
    log.warning("Unfinished work on %s is forgotten", module.link)
    _close(entries)
    return "\n".join([*lines, *condition_afterwards(module).lines()])


def plan_recovery(module: Module, entries: Sequence[Entry]) -> Plan | None:
    """The way back to the oldest backup, and what the release would do. None if there is neither."""
    settings = {key: value for entry in entries for key, value in entry.interim.items()}
    unsure = [*settings, *(key for entry in entries if entry.backup for key in entry.keys)]
    owes_release = any(entry.must_unblock for entry in entries)
    if backup := _backup(entries):
        try:
            settings |= settings_file.load(backup).settings
        except InputError as error:
            advice = tr("Check the settings and the outputs yourself, then dismiss the reminder (--forget).")
            raise InputError(f"{error}\n{advice}") from error
    if not settings and not owes_release:
        return None
    plan = plan_write(module, settings, trusted=True)
    again = tuple(module.device.ordered(key for key in unsure if key in plan.after))
    return with_stakes(module, replace(plan, again=again, finishes=tuple(entries)))


@keep_awake("a recovery")
def recover(module: Module, entries: Sequence[Entry], plan: Plan | None, allow_alarms: bool = False) -> str:
    """End overrides, restore the settings, and only then release the block."""
    log.info("Recovering %s on %s", module.device.id, module.link)
    block = None
    if plan and isinstance(module, Guarding) and any(entry.must_unblock for entry in entries) and module.blocked():
        block = Block(module, plan.before.identity, entries)
        if plan.stakes.activates and not allow_alarms:
            raise held_back(plan.stakes.activates)
    try:
        lines = put_back(module, entries, plan, allow_alarms, block)
    except NaladkaError as error:
        if block and blocked_warning() not in str(error):
            raise StillBlocked(f"{error}\n{blocked_warning()}", error.exit_code) from error
        raise
    if block and plan:
        block.finish(plan.after, plan.stakes.activates, Alarms.NEED_CONSENT)
        lines.append(tr("The user's block is off."))
    sources = _sources_left_on(entries)
    _close(entries)
    return "\n".join([*(lines or [tr("Done.")]), *sources, *condition_afterwards(module).lines()])


def put_back(
    module: Module, entries: Sequence[Entry], plan: Plan | None, allow_alarms: bool, under: Block | None
) -> list[str]:
    """Everything but the block. The entries then tell only of that."""
    lines = []
    if any(entry.overrides for entry in entries):
        module.release_overrides()
    if plan and not plan.is_empty:
        lines.append(str(replace(carry_out(module, plan, allow_alarms, under), condition=Condition())))
    elif _backup(entries):
        lines.append(tr("The module already holds the settings of the backup."))
    for entry in reversed(entries):
        if controls := {key: value for key, value in entry.controls.items() if key not in entry.interim}:
            module.control(controls)
    for entry in entries:
        entry.overrides, entry.controls = False, {}
        entry.settings_are_sound()
    return lines


def dismiss(entries: Sequence[Entry]) -> None:
    for entry in entries:
        entry.discard()
