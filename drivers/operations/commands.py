"""Runs one of a module's own commands."""

from drivers.devices.module import Module
from drivers.model.device import Command
from drivers.operations.blocking import outputs_blocked


def run_command(module: Module, command: Command) -> str:
    """Returns what to tell the user."""
    if not command.blocks:
        return command.run(module)
    module.check_writable(module.read_settings())
    with outputs_blocked(module):
        return command.run(module)
