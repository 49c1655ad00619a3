from argparse import ArgumentParser, Namespace
from contextlib import suppress

from app.cli import options
from app.cli.console import progress, result, say
from drivers.devices.catalogue import find_device
from drivers.errors import Cancelled
from drivers.simulator import faults
from drivers.simulator.line import Line
from drivers.simulator.rack import simulate
from drivers.simulator.servers import PtyServer, TcpServer
from translations import tr


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("modules", nargs="+", metavar="MODEL[@ADDRESS]", help=tr("the modules on the line"))
    parser.add_argument(
        "--tcp",
        type=options.number_type(0, 65535, whole=True),
        metavar="PORT",
        help=tr("serve on this loopback port instead of a pseudo-terminal; 0 takes any free one"),
    )
    parser.add_argument(
        "--protocol",
        type=options.link_type("protocol"),
        metavar="NAME",
        help=tr("for models that speak one at a time"),
    )
    parser.add_argument("--strict", action="store_true", help=tr("a module hears only its own speed"))
    parser.add_argument("--paced", action="store_true", help=tr("bytes take as long as on a real line"))
    parser.add_argument(
        "--fault",
        action="append",
        default=[],
        metavar="NAME[:N]",
        help=tr("spoil every request, or every Nth: {names}", names=", ".join(faults.catalogue(Line([])))),
    )


def run(arguments: Namespace) -> int:
    line = Line([simulate(spec, arguments.protocol) for spec in arguments.modules], arguments.strict, arguments.paced)
    line.interference = faults.combined(faults.named(spec, line) for spec in arguments.fault)
    devices = [find_device(module.model) for module in line.modules]
    scheme = "tcp" if all("modbus-tcp" in device.protocols for device in devices) else "socket"
    server = PtyServer(line) if arguments.tcp is None else TcpServer(line, arguments.tcp, scheme)
    with server, progress() as task, suppress(Cancelled):
        result(name := server.name)
        for device, module in zip(devices, line.modules, strict=True):
            say(tr("{device} at address {address}", device=device.title, address=module.address))
        say(tr("Press Ctrl+C to stop."))
        while True:
            task.sleep(0.2)
            if server.name != name:
                result(name := server.name)
    return 0
