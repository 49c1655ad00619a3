from argparse import ArgumentParser, Namespace
from contextlib import closing

from app.cli import options
from app.cli.console import confirm, progress, say
from app.cli.write import preview
from drivers.files import journal
from drivers.operations import recovery
from drivers.operations.ports import bus_on
from drivers.operations.writing import AlarmsAhead
from translations import tr


def configure(parser: ArgumentParser) -> None:
    options.add_link(parser)
    options.add_write_flags(parser)
    parser.add_argument("--forget", action="store_true", help=tr("leave the module as it is and stop reminding"))


def run(arguments: Namespace) -> int:
    hints = options.link_hints(arguments)
    with closing(bus_on(str(hints.get("port", "")))) as bus:
        module = recovery.find_module(bus, hints, options.chosen_device(arguments))
        entries = journal.unfinished_on(module)
        if not entries:
            say(tr("No unfinished work is recorded for this module."))
            return 0
        say(recovery.describe(entries))
        if arguments.forget:
            if not arguments.dry_run:
                recovery.dismiss(entries)
            return 0
        plan = recovery.plan_recovery(module, entries)
        if plan:
            preview(plan)
            if plan.hazards and not arguments.allow_alarms:
                raise AlarmsAhead(plan.hazards)
        if not arguments.dry_run:
            confirm(tr("Put the module back as it was before that work?"), arguments.yes)
            with progress() as task, module.working(task):
                say(recovery.recover(module, entries, plan, arguments.allow_alarms))
    return 0
