import sys
from argparse import ArgumentParser, Namespace

from app.cli import options
from app.cli.console import result, result_json, say
from drivers.transport.listing import list_ports
from drivers.transport.rivals import brltty_advice
from reports.text import columns
from translations import tr


def configure(parser: ArgumentParser) -> None:
    options.add_json(parser)


def run(arguments: Namespace) -> int:
    ports = list_ports()
    if arguments.json:
        result_json([{"port": p.name, "description": p.description, "usb_serial": p.usb_serial} for p in ports])
    elif ports:
        result("\n".join(columns([(port.name, port.description, port.usb_serial) for port in ports])))
    else:
        say(tr("No serial ports were found. Plug in the adapter; a port that is not listed can still be named."))
        if sys.platform == "linux":
            say(brltty_advice())
    return 0
