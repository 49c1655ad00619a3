from argparse import ArgumentParser, Namespace
from contextlib import closing

from app.cli import options
from app.cli.console import progress, result, say
from app.cli.writing import agree
from drivers.devices.catalogue import family_heads
from drivers.devices.module import Module
from drivers.errors import InputError
from drivers.model.device import Command, Device
from drivers.operations.commands import run_command, stakes_of
from drivers.operations.connecting import attach, resolve_link
from drivers.operations.ports import bus_on
from reports.text import columns
from translations import tr


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", metavar="NAME", help=tr("the command; without it, they are listed"))
    options.add_link(parser)
    options.add_yes(parser)
    options.add_allow_alarms(parser)


def _find(device: Device, name: str) -> Command:
    commands = {command.id: command for command in device.commands}
    if name not in commands:
        raise InputError(tr("“{text}” is not one of: {choices}.", text=name, choices=", ".join(commands) or "—"))
    return commands[name]


def _list(device: Device) -> None:
    result("\n".join(columns([(c.id, f"{c.menu}: {c.label}".removeprefix(": ")) for c in device.commands])))


def _run(module: Module, command: Command, arguments: Namespace) -> None:
    if command.preview:
        say(command.preview(module))
    stakes = stakes_of(module, command)
    agree(stakes, str(command.question), arguments)
    with progress() as task, module.working(task):
        result(run_command(module, command, stakes))


def run(arguments: Namespace) -> int:
    device = options.chosen_device(arguments)
    if device and not arguments.name:
        _list(device)
    elif device and (command := _find(device, arguments.name)).to_silent:
        link = resolve_link(device, options.link_hints(arguments))
        with closing(bus_on(link.port)) as bus:
            _run(attach(bus, device, link), command, arguments)
    else:
        models = [device] if device else family_heads()
        releasing = any(c.releases and c.id == arguments.name for model in models for c in model.commands)
        with options.connected(arguments, releasing=releasing) as module:
            if arguments.name:
                _run(module, _find(module.device, arguments.name), arguments)
            else:
                _list(module.device)
    return 0
