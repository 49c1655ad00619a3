"""Chooses the kind of a real port by its name."""

from drivers.model.link import LineFormat
from drivers.transport.port import Port


def open_port(name: str, line: LineFormat) -> Port:
    if name.lower().startswith(("tcp://", "socket://")):
        from drivers.transport.tcp_port import TcpPort

        return TcpPort(name)
    from drivers.transport.serial_port import SerialPort

    return SerialPort(name, line)
