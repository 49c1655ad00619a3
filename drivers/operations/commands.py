"""Runs one of a module's own commands."""

import logging

from drivers.awake import keep_awake
from drivers.devices.guarding import Guarding, Patience
from drivers.devices.module import Module
from drivers.errors import NaladkaError, NotAllowed, StillBlocked
from drivers.files import journal, source_reminder
from drivers.model.device import Command
from drivers.model.protection import Stakes, Weakening
from drivers.operations import blocking
from drivers.operations.block_news import blocked_warning
from drivers.operations.blocking import Block, BlockLost
from drivers.operations.consent import check_still_agreed
from drivers.operations.writing import condition_afterwards
from translations import tr

log = logging.getLogger(__name__)


def stakes_of(module: Module, command: Command) -> Stakes:
    """It only reads."""
    stakes = command.stakes(module) if command.stakes else Stakes()
    if not isinstance(module, Guarding):
        return stakes
    if command.blocks:
        held = module.read_settings()
        module.check_writable(held)
        if not command.stakes:
            stakes = module.stakes(held, held)
    if command.stores or command.releases:
        return stakes.joined(Stakes(weakens=_left_by_unfinished_work(module, command)))
    return stakes


def _left_by_unfinished_work(module: Guarding, command: Command) -> tuple[Weakening, ...]:
    """A release stays possible, since a block protects even less. Storing a value that was only passing does not."""
    entries = journal.unfinished_on(module)
    interim = {key: value for entry in entries for key, value in entry.interim.items()}
    found: tuple[Weakening, ...] = ()
    if interim and (stranded := module.differing(interim)):
        if command.stores:
            raise NotAllowed(
                tr(
                    "An interrupted write changed these for a moment, and they are not back: {keys}. Nothing was "
                    "stored. Run “naladka recover” first.",
                    keys=", ".join(stranded),
                )
            )
        held = module.read_settings()
        found = module.weakenings(held | interim, held)
    if unsure := [key for entry in entries if entry.backup for key in entry.keys]:
        reason = tr(
            "A write was interrupted, so the module may not act by the settings that it shows, and may never trip. "
            "Repeat that write, or run “naladka recover”."
        )
        found += (Weakening(unsure[0], reason),)
    sources = source_reminder.left_on(module.device, module.read_identity(), module.link)
    found += tuple(Weakening("source", line) for line in sources)
    return found


def run_command(module: Module, command: Command, agreed: Stakes) -> str:
    """Returns what to tell the user. ``agreed`` are the stakes that the user has seen and accepted."""
    check_still_agreed(stakes_of(module, command), agreed)
    log.info("Command %s on %s", command.id, module.link)
    if not isinstance(module, Guarding) or not (command.blocks or command.releases):
        return command.run(module)
    if command.releases:
        blocking.release(module, Patience())
        for entry in journal.unfinished_on(module):
            entry.released()
        if agreed.weakens:
            source_reminder.acknowledge(module.device, module.read_identity(), module.link)
        lines = [command.run(module), *agreed.weakening_lines()]
    else:
        lines = _under_the_block(module, command, agreed)
    return "\n".join([*lines, *condition_afterwards(module).lines()])


@keep_awake("a command")
def _under_the_block(module: Guarding, command: Command, agreed: Stakes) -> list[str]:
    settings = module.read_settings()
    block = Block(module, module.read_identity())
    block.touch(command.touches)
    before = module.outlook(settings)
    try:
        block.take(before)
        done = command.run(module)
        block.confirm()
    except BaseException as error:  # Ctrl+C and our own bugs, too, must not leave it blocked
        try:
            with module.working(module.endpoint.task.uncancellable()):
                settings = block.patiently(module.read_settings)  # a restart has loaded the stored ones
            block.finish(settings, agreed.activates)
        except StillBlocked as blocked:
            raise StillBlocked(f"{error}\n{blocked}", blocked.exit_code) from error
        except NaladkaError as lost:
            raise StillBlocked(f"{error}\n{blocked_warning()}", lost.exit_code) from error
        if isinstance(error, BlockLost):
            message = tr("The module restarted, so the command may not have been carried out. Read it and try again.")
            raise NotAllowed(message) from error
        raise
    block.recalculated()
    return [done, *block.finish(settings, agreed.activates).lines()]
