"""A whole scan: of one port, or of the typed hosts side by side. Progress is in milliseconds of a silent line."""

import itertools
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from dataclasses import replace

from drivers.errors import FormatRefused, LinkError
from drivers.operations.ports import bus_on
from drivers.protocols.polled import polled_addresses
from drivers.scan.findings import Findings, line_text
from drivers.scan.order import Stretch, duration, factory_addresses, stretches
from drivers.scan.scope import Scope, parse_hosts
from drivers.scan.walking import Walk
from drivers.task import Subtask, Task
from drivers.transport.bus import Bus
from drivers.transport.tcp_port import CONNECT_TIMEOUT, TcpPort
from translations import tr

_HOSTS_AT_ONCE = 32
_HOST_WAIT = 1.0


def ports_of(scope: Scope) -> list[str]:
    return parse_hosts(scope.port) if scope.ethernet else [scope.port]


def estimate(scope: Scope) -> float:
    """Seconds. Raises InputError if the scope is unsound."""
    count = len(ports_of(scope))
    planned = stretches(scope)
    return duration(planned) if count == 1 else -(-count // _HOSTS_AT_ONCE) * _HOST_WAIT


def scan(scope: Scope, findings: Findings, task: Task, bus: Bus | None = None) -> None:
    """What was found stays in ``findings`` after Cancel or a lost port. ``bus``: the one port's, if it is open."""
    ports = ports_of(scope)
    if len(ports) > 1:
        _scan_hosts(scope, ports, findings, task)
    elif bus:
        _scan_port(bus, replace(scope, port=ports[0]), findings, task)
    else:
        with closing(bus_on(ports[0])) as own:
            _scan_port(own, replace(scope, port=ports[0]), findings, task)


def _scan_port(bus: Bus, scope: Scope, findings: Findings, task: Task) -> None:
    planned = stretches(scope)
    total, done = duration(planned), 0.0

    def progress(stretch: Stretch, address: int) -> None:
        nonlocal done
        done += stretch.pace
        place = tr("{port}, address {address}", port=line_text(stretch.link), address=address)
        task.report(round(1000 * min(done, total)), round(1000 * total), place)

    with suppress(FormatRefused):  # the walk passes over that format, and says so
        bus.listen_first(planned[0].link)
    if bus.heard_first:
        findings.polled[scope.port] = polled_addresses(bus.heard_first)
    with bus.searching():
        Walk(bus, findings, Subtask(task)).run(planned, progress)


def _scan_hosts(scope: Scope, ports: list[str], findings: Findings, task: Task) -> None:
    """In a range, a host is asked only at the factory addresses unless others are given."""
    scope = replace(scope, addresses=scope.addresses or factory_addresses())
    total, finished = round(1000 * estimate(scope)), itertools.count(1)
    patience = CONNECT_TIMEOUT if scope.wait else _HOST_WAIT

    def visit(port: str) -> None:
        task.check()
        with suppress(LinkError), closing(Bus(port, lambda _: TcpPort(port, patience))) as bus:
            _scan_port(bus, replace(scope, port=port), findings, Subtask(task))
        task.report(total * next(finished) // len(ports), total, port)

    with ThreadPoolExecutor(_HOSTS_AT_ONCE) as pool:
        list(pool.map(visit, ports))
