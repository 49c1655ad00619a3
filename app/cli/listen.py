import math
from argparse import ArgumentParser, Namespace
from contextlib import ExitStack, closing
from dataclasses import fields
from datetime import datetime
from itertools import islice
from pathlib import Path

from app.cli import options
from app.cli.console import progress, result, result_json, say
from drivers.devices.catalogue import find_device
from drivers.model.device import Device
from drivers.model.kinds import Choice
from drivers.model.link import PARITIES, LineFormat, link_value
from drivers.monitoring import traffic_text
from drivers.monitoring.listening.heard import Heard
from drivers.monitoring.listening.listener import check_audible, overhear
from drivers.monitoring.listening.stream import PROTOCOLS, Decoder
from drivers.monitoring.stream_file import StreamFile
from drivers.operations.ports import open_port
from translations import language, set_language, tr


def configure(parser: ArgumentParser) -> None:
    options.add_port(parser, "COM3, /dev/ttyUSB0, socket://HOST:PORT, rfc2217://HOST:PORT")
    for name, metavar, text in (
        ("baud", "B", tr("the speed in bit/s")),
        ("parity", "|".join(PARITIES), tr("the parity")),
        ("stop_bits", "1|2", tr("stop bits")),
        ("data_bits", "7|8", tr("data bits")),
    ):
        default = getattr(LineFormat, name)
        flag = f"--{name.replace('_', '-')}"
        parser.add_argument(
            flag, type=options.link_type(name), default=default, metavar=metavar, help=f"{text} ({default})"
        )
    options.add_rts(parser, LineFormat.rts)
    parser.add_argument(
        "--protocol",
        type=options.checked(Choice.of(*PROTOCOLS).accept),
        metavar="NAME",
        help=tr("decode only this one of {protocols}", protocols=", ".join(PROTOCOLS)),
    )
    parser.add_argument(
        "--device",
        action="append",
        default=[],
        metavar="MODEL[@ADDRESS]",
        help=tr("name the registers after this model; may be repeated"),
    )
    parser.add_argument("--count", type=options.number_type(1, whole=True), metavar="N", help=tr("stop after N frames"))
    parser.add_argument(
        "--duration", type=options.number_type(0), default=math.inf, metavar="SECONDS", help=tr("stop after this long")
    )
    parser.add_argument("-o", "--output", type=Path, metavar="FILE", help=tr("save the frames to this file as well"))
    options.add_json(parser)


def _models(specs: list[str]) -> dict[int | None, Device]:
    parts = [spec.partition("@") for spec in specs]
    return {int(link_value("address", address)) if at else None: find_device(name) for name, at, address in parts}


def _json(frame: Heard) -> dict[str, object]:
    chosen = language()
    set_language("en")
    meaning = str(frame.meaning)
    set_language(chosen)
    return {
        "time": datetime.fromtimestamp(frame.time).astimezone().isoformat(timespec="milliseconds"),
        "protocol": frame.protocol or None,
        "address": frame.address,
        "kind": "request" if frame.sent else "reply" if frame.protocol else "raw",
        "bytes": frame.data.hex(" ").upper(),
        "meaning": meaning,
    }


def run(arguments: Namespace) -> int:
    check_audible(arguments.port)
    line = LineFormat(**{field.name: getattr(arguments, field.name) for field in fields(LineFormat)})
    decoder = Decoder([arguments.protocol] if arguments.protocol else PROTOCOLS, _models(arguments.device))
    decoded = 0
    with progress() as task, closing(open_port(arguments.port, line)) as port, ExitStack() as stack:
        file = stack.enter_context(closing(StreamFile(arguments.output))) if arguments.output else None
        if file and file.kept:
            say(tr("The file that was there is kept as {path}", path=file.kept))
        say(tr("Listening on {port} at {line}. Nothing is sent.", port=arguments.port, line=line))
        say(tr("Press Ctrl+C to stop."))
        for frame in islice(overhear(port, decoder, task, arguments.duration), arguments.count):
            decoded += bool(frame.protocol)
            text = traffic_text.log_line(frame)
            if file:
                file.write(text + "\n")
            if arguments.json:
                result_json(_json(frame), one_line=True)
            else:
                result(text.replace("\t", "  "))
    say(traffic_text.counter_line(decoder.counters))
    if decoder.counters.damaged > decoded:
        say(tr("Most bytes were not decoded. Check the speed, the parity, and the A and B wires."))
    return 0
