"""Runs one of a module's own commands."""

import logging

from drivers.awake import keep_awake
from drivers.devices.guarding import Guarding, Patience
from drivers.devices.module import Module
from drivers.errors import NaladkaError, NotAllowed, StillBlocked
from drivers.files import journal
from drivers.model.device import Command
from drivers.model.protection import Stakes
from drivers.operations import blocking
from drivers.operations.blocking import Block, BlockLost, alarm_lines
from drivers.operations.consent import check_still_agreed
from drivers.operations.writing import condition_afterwards
from translations import tr

log = logging.getLogger(__name__)


def stakes_of(module: Module, command: Command) -> Stakes:
    """It only reads."""
    if command.stakes:
        return command.stakes(module)
    if command.blocks and isinstance(module, Guarding):
        held = module.read_settings()
        module.check_writable(held)
        return module.stakes(held, held)
    return Stakes()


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
        lines = [command.run(module)]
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
            raise StillBlocked(f"{error}\n{blocking.blocked_warning()}", lost.exit_code) from error
        if isinstance(error, BlockLost):
            message = tr("The module restarted, so the command may not have been carried out. Read it and try again.")
            raise NotAllowed(message) from error
        raise
    block.recalculated()
    return [done, *alarm_lines(block.finish(settings, agreed.activates))]
