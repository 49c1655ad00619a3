from argparse import ArgumentParser, Namespace
from pathlib import Path

from app.cli import options
from app.cli.console import confirm, progress, result, say
from drivers.devices.module import Module
from drivers.files import settings_file
from drivers.operations.planning import Plan, plan_write
from drivers.operations.writing import AlarmsAhead, carry_out
from translations import tr


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help=tr("a settings file"))
    options.add_link(parser)
    options.add_roles(parser)
    options.add_write_flags(parser)


def preview(plan: Plan) -> None:
    device = plan.before.device
    for change in plan.changes:
        old = device.show(change.key, change.left, plan.before.settings)
        result(f"{change.key}: {old} → {device.show(change.key, change.right, plan.after)}")
    if plan.left_out:
        say(
            tr(
                "Calibration and network values left as they are: {count} (see --with-calibration, --with-network).",
                count=len(plan.left_out),
            )
        )
    for warning in plan.warnings:
        say(tr("Warning: {text}", text=warning))


def agree(plan: Plan, arguments: Namespace) -> None:
    """Raises unless the previewed plan may be carried out."""
    if plan.hazards and not arguments.allow_alarms:
        raise AlarmsAhead(plan.hazards)
    for hazard in plan.hazards:
        say(tr("Will become active: {output}", output=hazard))
    if plan.blocks:
        say(tr("The outputs will be blocked while the module is written."))
    if plan.changes and not arguments.dry_run:
        confirm(tr("Write these changes?"), arguments.yes)


def write_plan(module: Module, plan: Plan, arguments: Namespace) -> None:
    preview(plan)
    agree(plan, arguments)
    if arguments.dry_run:
        say(tr("Dry run: nothing was written."))
        return
    with progress() as task, module.working(task):
        say(carry_out(module, plan, arguments.allow_alarms))


def run(arguments: Namespace) -> int:
    file = settings_file.load(arguments.file)
    with options.connected(arguments, file) as module:
        write_plan(module, plan_write(module, file.settings, options.roles(arguments)), arguments)
    return 0
