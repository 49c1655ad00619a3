from argparse import ArgumentParser, Namespace

from app.cli import options
from app.cli.console import say
from app.cli.writing import add_flags, agree, printer, reporting, write_plan
from drivers.devices.module import Module
from drivers.errors import InputError, LinkError
from drivers.model.device import Device
from drivers.model.difference import compare
from drivers.model.param import STORED, Role
from drivers.model.protection import Stakes
from drivers.model.values import Values
from drivers.operations.consent import check_allowed
from drivers.operations.driving import control_stakes, drive
from drivers.operations.planning import plan_write
from drivers.operations.writing import condition_afterwards
from translations import tr


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("pairs", nargs="+", metavar="KEY=VALUE", help=tr("written whatever the key's role"))
    options.add_link(parser)
    add_flags(parser)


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


def _drive(module: Module, controls: Values, settings: Values, stakes: Stakes, arguments: Namespace) -> None:
    for key, value in controls.items():
        printer(arguments)(f"{key} → {module.device.show(key, value, settings)}")
    agree(stakes, tr("This acts on the module's outputs at once. Go on?"), arguments)
    if not arguments.dry_run:
        drive(module, controls)
        lines = [tr("Done."), module.leaving_notice(settings), *condition_afterwards(module).lines()]
        say("\n".join(filter(None, lines)))


def _set(module: Module, values: Values, arguments: Namespace) -> None:
    controls = {key: value for key, value in values.items() if module.device.by_key[key].role is Role.CONTROL}
    settings = {key: value for key, value in values.items() if key not in controls}
    plan = plan_write(module, settings, required=True) if settings else None
    changes, stakes = (list(plan.changes), plan.stakes) if plan else ([], Stakes())
    if controls:
        after = plan.after if plan else module.read_settings()
        driving = control_stakes(module, after, controls)
        stakes = stakes.joined(driving)
        if not changes:  # otherwise the module does not yet have the modes that the controls need
            for warning in module.control_warnings(controls):
                say(tr("Warning: {text}", text=warning))
        if arguments.json:
            changes += compare(module.device, module.read(controls), controls, [Role.CONTROL]).differences
    with reporting(arguments, changes, stakes) as report:
        if controls:  # a control that will be refused must not find the settings written
            check_allowed(driving, arguments.allow_alarms, arguments.keep_protection)
        if plan:
            report.state = write_plan(module, plan, arguments)
        if controls:
            try:
                _drive(module, controls, after, driving, arguments)
            except LinkError:
                report.state = "uncertain"
                raise
            report.state = "planned" if arguments.dry_run else "written"


def run(arguments: Namespace) -> int:
    if device := options.chosen_device(arguments):
        _values(device, arguments.pairs)  # a slip is named before the port is opened
    with options.connected(arguments) as module:
        _set(module, _values(module.device, arguments.pairs), arguments)
    return 0
