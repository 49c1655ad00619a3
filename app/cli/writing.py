"""What the commands that change a module share: the preview, the questions, and the JSON of the result."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from app.cli import options
from app.cli.console import confirm, progress, result, result_json, say
from drivers.devices.module import Module
from drivers.errors import NaladkaError
from drivers.model.difference import Difference
from drivers.model.protection import Stakes
from drivers.operations.consent import check_allowed
from drivers.operations.outcome import Outcome, State, WriteFailed
from drivers.operations.planning import Plan
from drivers.operations.writing import carry_out
from translations import tr


def add_flags(parser: ArgumentParser) -> None:
    options.add_write_flags(parser)
    options.add_keep_protection(parser)
    options.add_json(parser)


def printer(arguments: Namespace) -> Callable[[object], None]:
    """Where changes are listed. With --json, standard output has the one object and nothing else."""
    return say if getattr(arguments, "json", False) else result


def preview(plan: Plan, arguments: Namespace) -> None:
    device = plan.before.device
    for change in plan.changes:
        old = device.show(change.key, change.left, plan.before.settings)
        printer(arguments)(f"{change.key}: {old} → {device.show(change.key, change.right, plan.after)}")
    if plan.left_out:
        say(
            tr(
                "Calibration and network values left as they are: {count} (see --with-calibration, --with-network).",
                count=len(plan.left_out),
            )
        )
    for warning in plan.warnings:
        say(tr("Warning: {text}", text=plan.before.names.text(warning)))
    if notice := plan.block_notice():
        say(notice)


def agree(stakes: Stakes, question: str, arguments: Namespace) -> None:
    """Say what is at stake, and raise unless the user accepts each part of it. A dry run asks nothing."""
    try:
        check_allowed(stakes, arguments.allow_alarms, getattr(arguments, "keep_protection", False))
    except NaladkaError as refusal:
        for lines in (stakes.interruption_lines(), stakes.weakening_lines()):
            if lines and lines[0] not in str(refusal):
                say("\n".join(lines))
        raise
    answered = arguments.yes or getattr(arguments, "dry_run", False)
    for lines, own_question in (
        (stakes.activation_lines(), ""),  # the flag has answered for these
        (stakes.interruption_lines(), tr("Interrupt these outputs?")),
        (stakes.weakening_lines(), tr("Accept the weaker protection?")),
    ):
        if lines:
            say("\n".join(lines))
        if lines and own_question:
            confirm(own_question, answered)
    if question:
        confirm(question, answered)


def write_plan(module: Module, plan: Plan, arguments: Namespace) -> str:
    """Returns the ``state`` for JSON."""
    names = plan.before.names
    preview(plan, arguments)
    if plan.is_empty:
        say(names.text(Outcome(condition=plan.condition, compared=plan.compared > 0)))
        return "unprotected" if plan.condition.unprotected else "same"
    agree(names.stakes(plan.stakes), tr("Write these changes?"), arguments)
    if arguments.dry_run:
        say("\n".join([tr("Dry run: nothing was written."), *map(names.text, plan.condition.lines())]))
        return "planned"
    with progress() as task, module.working(task), names.in_errors():
        say(names.text(carry_out(module, plan, arguments.allow_alarms)))
    return "written"


@dataclass
class Report:
    state: str = "refused"


@contextmanager
def reporting(arguments: Namespace, changes: Sequence[Difference], stakes: Stakes) -> Iterator[Report]:
    """With --json, prints the one object, however the work ends."""
    report = Report()
    try:
        yield report
    except WriteFailed as failure:
        report.state = "blocked" if failure.blocked and failure.state is not State.UNCERTAIN else failure.state.value
        raise
    finally:
        if arguments.json:
            result_json(
                {
                    # As `compare FILE LINK` has them: what is wanted on the left, the module on the right.
                    "changes": [{"key": item.key, "left": item.right, "right": item.left} for item in changes],
                    "activates": list(stakes.activates),
                    "interrupts": list(stakes.interrupts),
                    "weakens": [{"key": item.key, "reason": item.reason} for item in stakes.weakens],
                    "state": report.state,
                }
            )
