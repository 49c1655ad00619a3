"""The sockets: hearing the button, answering it, and looking at an address."""

import errno
import select
import socket
import sys
from contextlib import closing, suppress
from dataclasses import dataclass
from ipaddress import IPv4Address

from drivers.devices.catalogue import find_device
from drivers.errors import InputError, NaladkaError, PortBusy, PortLost
from drivers.model.values import Values
from drivers.operations.assigning.frames import MODULE_PORT, SERVER_PORT
from drivers.operations.connecting import attach, resolve_link
from drivers.task import Task
from drivers.transport.bus import Bus
from translations import tr

_EVERYONE = "255.255.255.255"
_KNOCK_TIME = 1.0
"""Seconds to wait for a sign that an address is taken. The module waits for its offer meanwhile."""
_LONGEST_DATAGRAM = 0xFFFF


@dataclass(frozen=True)
class Route:
    """Where the datagrams and the confirming read go."""

    offers_to: tuple[str, int]
    listen_port: int = SERVER_PORT
    modbus_port: int = 502


def usual_route(interface: IPv4Address) -> Route:
    """A new module may be in any subnet, so only a broadcast reaches it. Nothing leaves a loopback interface."""
    if interface.is_loopback:
        return Route((str(interface), MODULE_PORT))
    return Route((_EVERYONE, MODULE_PORT))


def _cannot_listen(interface: IPv4Address, port: int, error: OSError) -> NaladkaError:
    if error.errno == errno.EADDRNOTAVAIL:
        message = tr("This computer has no address {ip}. Give that of the adapter facing the modules.", ip=interface)
        return InputError(message)
    message = tr(
        "Cannot listen on UDP port {port} ({cause}). Close any other program that assigns addresses.",
        port=port,
        cause=error.strerror,
    )
    return PortBusy(message)


class ButtonPort:
    def __init__(self, interface: IPv4Address, route: Route) -> None:
        self._route = route
        self._sockets: list[socket.socket] = []
        try:
            # Being bound to the interface is what makes a broadcast leave by that one alone.
            self._own = self._bind(str(interface))
            if route.offers_to[0] == _EVERYONE:
                self._own.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)
                # Only Windows passes broadcasts to a socket that is bound to an interface's address.
                if sys.platform == "linux":
                    self._bind(_EVERYONE)
                elif sys.platform != "win32":
                    self._bind("", shared=True)
        except OSError as error:
            self.close()
            raise _cannot_listen(interface, route.listen_port, error) from error

    def _bind(self, host: str, shared: bool = False) -> socket.socket:
        new = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._sockets.append(new)
        if shared:
            new.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        new.bind((host, self._route.listen_port))
        return new

    def receive(self, timeout: float) -> bytes:
        """One datagram; empty if none comes."""
        for ready in select.select(self._sockets, [], [], timeout)[0]:
            with suppress(ConnectionError):  # Windows reports here that an earlier datagram found nobody
                return ready.recv(_LONGEST_DATAGRAM)
        return b""

    def send(self, data: bytes) -> None:
        try:
            self._own.sendto(data, self._route.offers_to)
        except OSError as error:
            message = tr("Cannot answer the module ({cause}). Check the network cable.", cause=error.strerror)
            raise PortLost(message) from error

    def close(self) -> None:
        for opened in self._sockets:
            opened.close()


def is_taken(ip: IPv4Address, route: Route) -> bool:
    """Whether something shows itself there. A device that is off, or silent behind a firewall, does not."""
    try:
        socket.create_connection((str(ip), route.modbus_port), _KNOCK_TIME).close()
    except ConnectionRefusedError:
        # A refusal is a sign of life too, but on loopback this computer refuses for every address.
        return not ip.is_loopback
    except OSError:
        return False
    return True


def read_at(ip: IPv4Address, route: Route, task: Task) -> Values:
    """What tells the module there from others. Any Мх210 has these registers, even a model that we do not know."""
    port, device = f"tcp://{ip}:{route.modbus_port}", find_device("mk210-302")
    with closing(Bus(port)) as bus:
        module = attach(bus, device, resolve_link(device, {"port": port}))
        with module.working(task):
            return module.read(["identity.DEV", "identity.mac", "network.ip"])
