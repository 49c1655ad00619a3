"""A TCP connection: Modbus TCP (``tcp://``) or a transparent serial gateway (``socket://``)."""

import re
import socket
from urllib.parse import urlsplit

from drivers.errors import InputError, PortBusy, PortMissing
from drivers.model.link import LineFormat, is_ethernet
from drivers.transport.port import Port, connection_limit, lost
from translations import tr

MODBUS_PORT = 502
CONNECT_TIMEOUT = 3.0
_TAKEN = re.compile(rb"Port('s device)? already in use")
"""What ser2net says to a second client before it hangs up."""


def host_and_port(name: str) -> tuple[str, int]:
    try:
        parts = urlsplit(name)
        port = parts.port or (MODBUS_PORT if parts.scheme == "tcp" else None)
        if parts.hostname and port and parts.hostname.encode("idna"):
            return parts.hostname, port
    except ValueError:
        pass
    raise InputError(
        tr(
            "{name} is not a network address. Write tcp://HOST[:PORT], or HOST:PORT after socket://, udp:// "
            "or rfc2217://.",
            name=name,
        )
    )


def cannot_connect(name: str, error: OSError) -> PortMissing:
    if isinstance(error, ConnectionRefusedError):  # the host is there, so the cable and the subnet are right
        refused = tr("Cannot connect to {name}: the connection was refused. Check the port number.", name=name)
        return PortMissing(f"{refused} {connection_limit()}")
    return PortMissing(
        tr(
            "Cannot connect to {name} ({cause}). Check the cable, the address and the subnet.",
            name=name,
            cause=error.strerror or error,
        )
    )


def taken(name: str) -> PortBusy:
    return PortBusy(tr("{name} is in use: another client has the gateway's port. Disconnect that client.", name=name))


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
            raise cannot_connect(name, error) from error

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
        if _TAKEN.match(data):
            raise taken(self.name)
        return data

    def configure(self, line: LineFormat) -> None:
        """A gateway's speed is set in the gateway."""

    def close(self) -> None:
        self._socket.close()
