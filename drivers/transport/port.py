"""The small interface that every kind of port has, and the choice of a kind by its name."""

from abc import ABC, abstractmethod

from drivers.model.link import LineFormat


class Port(ABC):
    """A byte pipe. Its methods raise only LinkError."""

    name: str
    has_wire = True
    """Bytes take time at the line's speed, and frames need a pause between them."""
    sets_format = True
    """The speed can be changed from here; behind a plain gateway it cannot."""

    @abstractmethod
    def write(self, data: bytes) -> None: ...

    @abstractmethod
    def read(self, timeout: float) -> bytes:
        """What has arrived, as soon as anything has; empty after the time-out."""

    @abstractmethod
    def configure(self, line: LineFormat) -> None: ...

    @abstractmethod
    def close(self) -> None: ...


def open_port(name: str, line: LineFormat) -> Port:
    scheme = name.partition("://")[0].lower() if "://" in name else ""
    if scheme == "sim":
        from drivers.simulator.port import SimulatedPort

        return SimulatedPort(name, line)
    if scheme in ("tcp", "socket"):
        from drivers.transport.tcp_port import TcpPort

        return TcpPort(name)
    from drivers.transport.serial_port import SerialPort

    return SerialPort(name, line)
