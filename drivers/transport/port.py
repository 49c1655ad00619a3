"""The small interface that every kind of port has."""

from abc import ABC, abstractmethod

from drivers.errors import PortLost
from drivers.model.link import LineFormat
from translations import tr


class Port(ABC):
    """A byte pipe. Its methods raise only LinkError."""

    name: str
    has_wire = True
    """Bytes take time at the line's speed, and frames need a pause between them."""
    sets_format = True
    """The speed can be changed from here; behind a plain gateway it cannot."""
    remote = False
    """It is a network connection, which can stall and then has to be made anew."""

    @abstractmethod
    def write(self, data: bytes) -> None: ...

    @abstractmethod
    def read(self, timeout: float) -> bytes:
        """What has arrived, as soon as anything has; empty after the time-out."""

    @abstractmethod
    def configure(self, line: LineFormat) -> None: ...

    @abstractmethod
    def close(self) -> None: ...

    def rivals(self) -> str:
        """A sentence on other programs that may be taking its bytes; empty if none is suspected."""
        return ""


def connection_limit() -> str:
    return tr("The device may be at its limit of connections: four on the МК210, often one on a gateway.")


def lost(name: str) -> PortLost:
    if "://" in name:
        closed = tr("The connection to {name} was closed. Check the cable and power.", name=name)
        return PortLost(f"{closed} {connection_limit()}")
    return PortLost(tr("The adapter on {name} was removed. Plug it in again.", name=name))
