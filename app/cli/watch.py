import time
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from contextlib import ExitStack, closing, suppress
from pathlib import Path

from app.cli import options
from app.cli.console import progress, result, result_json, say
from drivers.devices.module import Module
from drivers.errors import Cancelled, LinkError, NaladkaError, Refused
from drivers.model.device import Device
from drivers.model.values import Readings, Values
from drivers.monitoring.gaps import gap, link_fault
from drivers.monitoring.recording import Table
from drivers.monitoring.stream_file import StreamFile
from drivers.task import Task
from translations import language, tr

RETRY_PAUSE = 0.2
"""A missing port fails at once; without a pause a short interval would fill the disk with gaps."""


def configure(parser: ArgumentParser) -> None:
    options.add_link(parser)
    parser.add_argument(
        "--count", type=options.number_type(1, whole=True), metavar="N", help=tr("stop after N samples")
    )
    parser.add_argument(
        "--interval",
        type=options.number_type(0),
        default=1.0,
        metavar="SECONDS",
        help=tr("between samples (1)"),
    )
    parser.add_argument(
        "-o", "--output", type=Path, metavar="OUT.csv", help=tr("record to this CSV file, in the style of --lang")
    )
    options.add_json(parser)


def _line(device: Device, readings: Readings, settings: Values) -> str:
    """Numbers and faults, and of the flags only those that are set."""
    parts = []
    for key, value in readings.values.items():
        if key in readings.faults:
            parts.append(f"{key}={readings.faults[key].label}")
        elif value is True:
            parts.append(key)
        elif value is not False:
            parts.append(f"{key}={device.show(key, value, settings)}")
    return "  ".join([f"{readings.time:%H:%M:%S}", *parts])


def _samples(module: Module, task: Task, interval: float) -> Iterator[tuple[Readings, NaladkaError | None]]:
    """Samples until the task is cancelled. After the first, a failed poll is a gap, given with its error."""
    due = time.monotonic() + interval
    first = module.read_live()
    yield first, None
    with suppress(Cancelled):
        while True:
            task.sleep(due - time.monotonic())
            due = max(due, time.monotonic() - interval) + interval
            try:
                with module.working(task):
                    readings = module.read_live()
            except (LinkError, Refused) as error:
                due = max(due, time.monotonic() + RETRY_PAUSE)
                yield gap(first.values, link_fault(error)), error
            else:
                yield readings, None


def _show(device: Device, readings: Readings, units: Values, error: NaladkaError | None, as_json: bool) -> None:
    if as_json:
        faults = {key: fault.word for key, fault in readings.faults.items()}
        stamp = readings.time.isoformat(timespec="milliseconds")
        result_json({"time": stamp, "values": readings.values, "faults": faults}, one_line=True)
    elif error:
        result(f"{readings.time:%H:%M:%S}  {link_fault(error).label}")
    else:
        result(_line(device, readings, units))


def _has_watchdog(module: Module) -> bool:
    """Only such a model has something to say about polling while its settings are unknown."""
    return bool(module.polling_notice({}))


def _say_what_polling_does(module: Module) -> None:
    if _has_watchdog(module):
        settings: Values = {}
        with suppress(LinkError, Refused):
            settings = module.read_settings()
        if notice := module.polling_notice(settings):
            say(notice)


def _say_what_follows(module: Module) -> None:
    """A module with a watchdog switches its outputs once the polling has stopped. Others are not read again."""
    if _has_watchdog(module):
        with suppress(NaladkaError):
            if notice := module.leaving_notice(module.read_settings()):
                say(notice)


def run(arguments: Namespace) -> int:
    failure: NaladkaError | None = None
    with options.connected(arguments) as module, progress() as task, ExitStack() as stack:
        units = module.read({param.unit_key for param in module.polled() if param.unit_key})
        _say_what_polling_does(module)
        file = None
        for taken, (readings, error) in enumerate(_samples(module, task, arguments.interval), 1):
            # The first sample shows which values this link gives, and until then an earlier file is left alone.
            if arguments.output and taken == 1:
                table = Table({key: key for key in readings.values}, language())
                file = stack.enter_context(closing(StreamFile(arguments.output)))
                file.write(table.header())
                if file.kept:
                    say(tr("The file that was there is kept as {path}", path=file.kept))
            if file:
                file.write(table.row(readings))
            _show(module.device, readings, units, error, arguments.json)
            if bool(error) != bool(failure):
                say(error or tr("The module answers again."))
            failure = error
            if taken == arguments.count:
                break
        if not failure:
            _say_what_follows(module)
    if file:
        say(tr("Saved {path}", path=file.path))
    if failure:
        say(tr("The module was still not answering at the end."))
    return failure.exit_code if failure else 0
