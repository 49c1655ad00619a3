from argparse import ArgumentParser, Namespace
from contextlib import suppress

from app.cli import options, record_flags
from app.cli.console import confirm, progress, result, result_json, say
from app.cli.writing import agree
from calibration.catalogue import procedures_of
from calibration.conclusion import breaches
from calibration.module_work import BlockState, ModuleWork
from calibration.proof.procedure import ProofTest
from calibration.proof.result import Tolerances
from calibration.service import blocking_warning
from drivers.awake import keep_awake
from drivers.errors import Cancelled, InputError, NaladkaError, NotAllowed, StillBlocked
from drivers.instruments.naming import KINDS, parse
from drivers.model.protection import Stakes
from drivers.operations.block_news import blocked_warning, held_back
from drivers.operations.writing import condition_afterwards
from reports.saving import save_report
from reports.text import render_text
from translations import tr


def configure(parser: ArgumentParser) -> None:
    options.add_link(parser)
    parser.add_argument("--channel", required=True, type=options.number_type(1, 4, whole=True), metavar="N", help="1…4")
    for flag, is_source in (("--source", True), ("--meter", False)):
        kinds = ", ".join(kind.id for kind in KINDS.values() if kind.is_source == is_source)
        parser.add_argument(flag, required=is_source, default="", metavar="KIND@PORT", help=kinds)
    usual, number = Tolerances(), options.number_type(0)
    text = tr("of a threshold, in per cent of the current (1)")
    parser.add_argument("--tolerance", type=number, default=usual.percent, metavar="PERCENT", help=text)
    text = tr("of a delay, either way (0.5)")
    parser.add_argument("--time-tolerance", type=number, default=usual.seconds, metavar="SECONDS", help=text)
    parser.add_argument("-y", "--yes", action="store_true", help=tr("do not ask, and leave the outputs blocked"))
    options.add_allow_alarms(parser)
    record_flags.add(parser, without=("interval", "accreditation"))
    options.add_json(parser)


def _says_yes(question: str, yes: bool = False) -> bool:
    try:
        confirm(question, yes)
    except (NotAllowed, KeyboardInterrupt):
        return False
    return True


def _block(work: ModuleWork, arguments: Namespace) -> None:
    stakes = work.blocking_stakes()
    say(blocking_warning())
    agree(stakes, "", arguments)
    with progress():  # Ctrl+C must not come between the command and its read
        work.block(stakes)


def _look_at_block(work: ModuleWork) -> None:
    """After a time in which nobody watched it. The test tells of a block that was lost, and sets it again."""
    if work.block_state is BlockState.ON:
        with progress() as task, work.module.working(task.uncancellable()), suppress(NaladkaError):
            work.watch_block()


def _measure(test: ProofTest, arguments: Namespace) -> None:
    """Whatever ends it, the source is off and the test has a result."""
    told: list[str] = []
    cause = ""

    def tell_of_alarms() -> None:
        lines = test.course.alarm_lines()
        if lines != told:
            told[:] = lines
            say("\n".join(lines) or tr("Other channels: no alarm"))

    try:
        connections = test.connections()
        for step in connections:
            test.work.rewire(step.rewires)
        test.open_instruments()
        lines = [test.instruments.take_notice(), *(line for step in connections for line in (step.text, step.warning))]
        say("\n".join(filter(None, lines)))
        if not _says_yes(tr("Is the source connected?"), arguments.yes):
            raise Cancelled(tr("Cancelled."))
        with progress() as task:
            try:
                test.run_automatically(task, tell_of_alarms)
            finally:
                test.instruments.close()  # here a second Ctrl+C cannot break it off
    except (NaladkaError, KeyboardInterrupt) as stopped:
        error = stopped if isinstance(stopped, NaladkaError) else Cancelled(tr("Cancelled."))
        cause = str(error)
        say(cause)
        if test.result is None:
            test.give_up(error)
    finally:
        test.instruments.close()
        if test.instruments.left_on not in cause:
            say(test.instruments.left_on)
    _look_at_block(test.work)


def _report(test: ProofTest, arguments: Namespace) -> None:
    assert test.result
    test.issue()
    if test.issued:
        say(test.unsaved or tr("The record is saved as {path}", path=test.issued.path))
    document = (test.issued or test.issuing()).document
    try:
        if arguments.json:
            result_json(test.result.as_json())
        else:
            result(render_text(document))
        if arguments.output:
            save_report(document, arguments.output)
            say(tr("Saved {path}", path=arguments.output))
    except InputError as error:  # the release must still follow, and the exit code tells of the test
        say(error)
    say(test.ending().title)


def _release(work: ModuleWork, arguments: Namespace) -> None:
    """Only at the user's word that the sensor is back."""
    if not work.owes_release:
        say(tr("The outputs stay blocked, as they were found."))
        say(tr("Remember to put the plant's wiring back."))
        return
    sensor_is_back = not arguments.yes and _says_yes(tr("Disconnect the instruments. Is the sensor connected again?"))
    if not arguments.yes:
        _look_at_block(work)
    if not sensor_is_back and work.block_state is BlockState.UNKNOWN:
        say(blocked_warning())
        say(tr("Remember to put the plant's wiring back."))
        return
    if not sensor_is_back:
        say(
            tr(
                "THE OUTPUTS ARE STILL BLOCKED: THE MACHINE IS UNPROTECTED. Connect the sensor again, then run "
                "“naladka command unblock” with the same link flags."
            )
        )
        return
    try:
        with progress() as task, work.module.working(task.uncancellable()):
            in_the_way = work.release(())
            if in_the_way and arguments.allow_alarms:
                say("\n".join(Stakes(in_the_way).activation_lines()))
                in_the_way = work.release(in_the_way)
    except StillBlocked:
        raise
    except NaladkaError as error:
        raise StillBlocked(f"{error}\n{blocked_warning()}", error.exit_code) from error
    if in_the_way:
        raise held_back(in_the_way)
    say("\n".join([tr("The block is released."), *condition_afterwards(work.module).lines()]))


def run(arguments: Namespace) -> int:
    tolerances = Tolerances(arguments.tolerance, arguments.time_tolerance)
    parse(arguments.source, is_source=True)
    record_flags.check(arguments)
    if arguments.output and not arguments.output.parent.is_dir():
        raise InputError(tr("{path} is not a folder.", path=arguments.output.parent))
    with options.connected(arguments) as module, keep_awake("a proof test"):
        if ProofTest not in procedures_of(module.device.id):
            raise InputError(tr("{model} has no proof test. It is for the МК10.", model=module.device.title))
        test = ProofTest(module, {})
        test.site, test.tell = arguments.folder, say
        record_flags.fill(test.record, arguments)
        test.instruments.choose(arguments.source, arguments.meter)
        test.prepare()
        test.choose(arguments.channel, tolerances)
        for line in [*breaches(test.record), *(item.text for item in test.plan.reservations)]:
            say(tr("Warning: {text}", text=line))
        try:
            _block(test.work, arguments)
            _measure(test, arguments)
            _report(test, arguments)
        except BaseException:
            for line in test.work.block_left():
                say(line)
            raise
        _release(test.work, arguments)
        assert test.result
        return record_flags.EXIT_CODES[test.result.verdict]
