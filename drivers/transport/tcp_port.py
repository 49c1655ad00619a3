"""A TCP connection: Modbus TCP (``tcp://``) or a transparent serial gateway (``socket://``)."""

import socket
from urllib.parse import urlsplit

from drivers.errors import InputError, PortMissing
from drivers.model.link import LineFormat, is_ethernet
from drivers.transport.port import Port, lost
from translations import tr

MODBUS_PORT = 502
CONNECT_TIMEOUT = 3.0


def host_and_port(name: str) -> tuple[str, int]:
    try:
        parts = urlsplit(name)
        port = parts.port or (MODBUS_PORT if parts.scheme == "tcp" else None)
        if parts.hostname and port and parts.hostname.encode("idna"):
            return parts.hostname, port
    except ValueError:
        pass
    raise InputError(tr("{name} is not a network address. Write tcp://HOST[:PORT] or socket://HOST:PORT.", name=name))


class TcpPort(Port):
    sets_format = False
    remote = True

    def __init__(self, name: str, connect_timeout: float = CONNECT_TIMEOUT) -> None:
        self.name = name
        self.has_wire = not is_ethernet(name)
        try:
            self._socket = socket.create_connection(host_and_port(name), connect_timeout)
            self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        except OSError as error:
            raise PortMissing(
                tr(
                    "Cannot connect to {name} ({cause}). Check the cable, the address and the subnet.",
                    name=name,
                    cause=error.strerror or error,
                )
            ) from error

    def write(self, data: bytes) -> None:
        try:
            self._socket.settimeout(CONNECT_TIMEOUT)
            self._socket.sendall(data)
        except OSError as error:
            raise lost(self.name) from error

    def read(self, timeout: float) -> bytes:
        try:
            self._socket.settimeout(max(0.0, timeout))
            data = self._socket.recv(4096)
        except (TimeoutError, BlockingIOError):
            return b""
        except OSError as error:
            raise lost(self.name) from error
        if not data:
            raise lost(self.name)
        return data

    def configure(self, line: LineFormat) -> None:
        """A gateway's speed is set in the gateway."""

    def close(self) -> None:
        self._socket.close()
