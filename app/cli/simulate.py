from argparse import ArgumentParser, Namespace
from contextlib import suppress

from app.cli import options
from app.cli.console import progress, result, say
from drivers.errors import Cancelled, InputError
from drivers.simulator import faults
from drivers.simulator.line import Line
from drivers.simulator.rack import device_of, simulate
from drivers.simulator.servers import PtyServer, Server, TcpServer, UdpServer
from translations import tr


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("modules", nargs="+", metavar="MODEL[@ADDRESS]", help=tr("the modules on the line"))
    network = parser.add_mutually_exclusive_group()
    network.add_argument(
        "--tcp",
        type=options.number_type(0, 65535, whole=True),
        metavar="PORT",
        help=tr("serve on this loopback port instead of a pseudo-terminal; 0 takes any free one"),
    )
    network.add_argument(
        "--udp",
        type=options.number_type(0, 65535, whole=True),
        metavar="PORT",
        help=tr("the same, as a gateway in UDP mode"),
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
        help=tr("spoil every request, or every Nth: {names}", names=", ".join(faults.NAMES)),
    )


def _server(arguments: Namespace, line: Line, ethernet: bool) -> Server:
    if arguments.tcp is not None:
        return TcpServer(line, arguments.tcp, "tcp" if ethernet else "socket")
    if arguments.udp is not None:
        return UdpServer(line, arguments.udp)
    for name in map(faults.name_in, arguments.fault):
        if name in faults.NEED_A_NETWORK:
            raise InputError(tr("“{name}” is a fault of a network gateway. Add --tcp PORT.", name=name))
    return PtyServer(line)


def run(arguments: Namespace) -> int:
    line = Line([simulate(spec, arguments.protocol) for spec in arguments.modules], arguments.strict, arguments.paced)
    line.interference = faults.combined(faults.named(spec, line) for spec in arguments.fault)
    devices = [device_of(spec) for spec in arguments.modules]
    server = _server(arguments, line, all("modbus-tcp" in device.protocols for device in devices))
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
