from argparse import ArgumentParser, Namespace

from app.cli import options
from app.cli.console import confirm, result, say
from app.cli.write import write_plan
from drivers.devices.module import Module
from drivers.errors import InputError
from drivers.model.device import Device
from drivers.model.param import STORED, Role
from drivers.model.values import Values
from drivers.operations.driving import drive
from drivers.operations.planning import plan_write
from translations import tr


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("pairs", nargs="+", metavar="KEY=VALUE", help=tr("written whatever the key's role"))
    options.add_link(parser)
    options.add_write_flags(parser)


def _values(device: Device, pairs: list[str]) -> Values:
    values: Values = {}
    for pair in pairs:
        key, equals, text = pair.partition("=")
        if not equals:
            raise InputError(tr("“{text}” has no value. Write KEY=VALUE.", text=pair))
        param = device.find(key)
        if param.role not in (*STORED, Role.CONTROL) or not param.where:
            raise InputError(tr("{key} can only be read.", key=param.key))
        if param.key in values:
            raise InputError(tr("{key} is given twice. Keep one.", key=param.key))
        try:
            values[param.key] = param.kind.accept(text)
        except InputError as error:
            raise InputError(f"{param.key}: {error}") from error
    return values


def _drive(module: Module, controls: Values, arguments: Namespace) -> None:
    settings = module.read_settings()
    for key, value in controls.items():
        result(f"{key} → {module.device.show(key, value, settings)}")
    if not arguments.dry_run:
        confirm(tr("This acts on the module's outputs at once. Go on?"), arguments.yes)
        drive(module, controls)
        say(tr("Done."))
        if notice := module.leaving_notice(settings):
            say(notice)


def run(arguments: Namespace) -> int:
    if device := options.chosen_device(arguments):
        _values(device, arguments.pairs)  # a slip is named before the port is opened
    with options.connected(arguments) as module:
        values = _values(module.device, arguments.pairs)
        controls = {key: value for key, value in values.items() if module.device.by_key[key].role is Role.CONTROL}
        if settings := {key: value for key, value in values.items() if key not in controls}:
            write_plan(module, plan_write(module, settings, required=True), arguments)
        if controls:
            _drive(module, controls, arguments)
    return 0
