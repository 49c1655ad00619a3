"""Chooses the kind of a real port by its name. Each kind is imported only when it is needed."""

from drivers.errors import InputError
from drivers.model.link import LineFormat, scheme_of
from drivers.transport.port import Port
from translations import tr


def open_port(name: str, line: LineFormat) -> Port:
    scheme = scheme_of(name)
    if scheme in ("tcp", "socket"):
        from drivers.transport.tcp_port import TcpPort

        return TcpPort(name)
    if scheme == "udp":
        from drivers.transport.udp_port import UdpPort

        return UdpPort(name)
    if scheme == "rfc2217":
        from drivers.transport.rfc2217_port import Rfc2217Port

        return Rfc2217Port(name, line)
    if "://" in name:
        raise InputError(
            tr("{name} is not a port. Use a serial port, tcp://, socket://, udp://, rfc2217:// or sim://.", name=name)
        )
    from drivers.transport.serial_port import SerialPort

    return SerialPort(name, line)
