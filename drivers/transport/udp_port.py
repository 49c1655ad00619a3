"""A gateway in UDP mode (``udp://``): each request is a datagram, and replies come from the same address and port."""

import socket

from drivers.errors import PortMissing
from drivers.model.link import LineFormat
from drivers.transport.port import Port
from drivers.transport.tcp_port import cannot_connect, host_and_port
from translations import tr

_LARGEST_DATAGRAM = 65535


class UdpPort(Port):
    """It is not ``remote``: there is no connection to stall, and a gateway may keep answering our first port."""

    sets_format = False

    def __init__(self, name: str) -> None:
        self.name = name
        try:
            family, kind, _, _, address = socket.getaddrinfo(*host_and_port(name), type=socket.SOCK_DGRAM)[0]
            self._socket = socket.socket(family, kind)
        except OSError as error:
            raise cannot_connect(name, error) from error
        try:
            self._socket.connect(address)  # so that datagrams from anyone else are dropped
        except OSError as error:
            self._socket.close()
            raise cannot_connect(name, error) from error

    def _unreachable(self) -> PortMissing:
        return PortMissing(
            tr("Nothing listens at {name}. Check the address, the port and the gateway's mode.", name=self.name)
        )

    def write(self, data: bytes) -> None:
        try:
            self._socket.send(data)
        except OSError as error:
            raise self._unreachable() from error

    def read(self, timeout: float) -> bytes:
        try:
            self._socket.settimeout(max(0.0, timeout))
            return self._socket.recv(_LARGEST_DATAGRAM)
        except (TimeoutError, BlockingIOError):
            return b""
        except OSError as error:
            raise self._unreachable() from error

    def configure(self, line: LineFormat) -> None:
        """A gateway's speed is set in the gateway."""

    def close(self) -> None:
        self._socket.close()
