import time
from argparse import ArgumentParser, Namespace
from contextlib import suppress

from app.cli import options
from app.cli.console import progress, result, result_json
from drivers.errors import Cancelled
from drivers.model.device import Device
from drivers.model.values import Readings, Values
from translations import tr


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
    options.add_json(parser)


def _line(device: Device, readings: Readings, settings: Values) -> str:
    """Numbers and faults, and of the flags only those that are set."""
    parts = [
        key
        if value is True
        else f"{key}={readings.faults[key].label if key in readings.faults else device.show(key, value, settings)}"
        for key, value in readings.values.items()
        if value is not False
    ]
    return "  ".join([f"{readings.time:%H:%M:%S}", *parts])


def run(arguments: Namespace) -> int:
    with options.connected(arguments) as module, progress() as task, suppress(Cancelled):
        units = module.read({param.unit_key for param in module.polled() if param.unit_key})
        taken, due = 0, time.monotonic()
        while taken != arguments.count:
            task.sleep(due - time.monotonic())
            due = max(due + arguments.interval, time.monotonic())
            readings = module.read_live()
            taken += 1
            if arguments.json:
                faults = {key: fault.word for key, fault in readings.faults.items()}
                stamp = readings.time.isoformat(timespec="milliseconds")
                result_json({"time": stamp, "values": readings.values, "faults": faults}, one_line=True)
            else:
                result(_line(module.device, readings, units))
    return 0
