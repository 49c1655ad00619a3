from argparse import ArgumentParser, Namespace
from contextlib import closing

from app.cli import options
from app.cli.console import progress, say
from app.cli.writing import agree, preview
from drivers.devices.guarding import condition_of
from drivers.devices.module import Module
from drivers.errors import NotAllowed
from drivers.files.journal import Entry
from drivers.model.protection import Stakes
from drivers.operations import recovery
from drivers.operations.ports import bus_on
from translations import tr


def configure(parser: ArgumentParser) -> None:
    options.add_link(parser)
    options.add_write_flags(parser)
    parser.add_argument("--forget", action="store_true", help=tr("leave the module as it is and stop reminding"))


def _recover(module: Module, entries: list[Entry], arguments: Namespace) -> None:
    plan = recovery.plan_recovery(module, entries)
    if plan:
        preview(plan, arguments)
    try:
        agree(plan.stakes if plan else Stakes(), tr("Put the module back as it was before that work?"), arguments)
    except NotAllowed as refusal:
        raise NotAllowed("\n".join([str(refusal), *(plan.condition.lines() if plan else ())])) from refusal
    if not arguments.dry_run:
        with progress() as task, module.working(task):
            say(recovery.recover(module, entries, plan, arguments.allow_alarms))


def run(arguments: Namespace) -> int:
    hints = options.link_hints(arguments)
    forgetting = arguments.forget and not arguments.dry_run
    with closing(bus_on(str(hints.get("port", "")))) as bus:
        module = recovery.find_module(bus, hints, options.chosen_device(arguments))
        entries = recovery.unfinished(module)
        for line in recovery.other_reminders(module):
            say(line)
        if forgetting:
            recovery.forget_other_reminders(module)
        if not entries:
            say("\n".join([tr("No unfinished work is recorded for this module."), *condition_of(module).lines()]))
        elif forgetting:
            say(recovery.forget(module, entries))
        else:
            say(recovery.describe(entries))
            if not arguments.forget:
                _recover(module, entries, arguments)
    return 0
