from argparse import ArgumentParser, Namespace
from pathlib import Path

from app.cli import options
from app.cli.writing import add_flags, reporting, write_plan
from drivers.files import settings_file
from drivers.operations.planning import plan_write
from translations import tr


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help=tr("a settings file"))
    options.add_link(parser)
    options.add_roles(parser)
    add_flags(parser)


def run(arguments: Namespace) -> int:
    file = settings_file.load(arguments.file)
    with options.connected(arguments, file) as module:
        plan = plan_write(module, file.settings, options.roles(arguments), origin=file.identity)
        plan.before.notes = file.notes  # for the backup, and the names in what is said
        with reporting(arguments, plan.changes, plan.stakes) as report:
            report.state = write_plan(module, plan, arguments)
    return 0
