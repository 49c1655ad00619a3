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


def lost(name: str) -> PortLost:
    if "://" in name:
        return PortLost(tr("The connection to {name} was closed. Check the cable and power.", name=name))
    return PortLost(tr("The adapter on {name} was removed. Plug it in again.", name=name))
