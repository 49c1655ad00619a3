"""Where a module is and how to speak to it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from drivers.errors import InputError
from drivers.model.kinds import Choice, Flag, Integer, Kind, Number, Text
from drivers.model.values import Value, Values
from translations import tr

PROTOCOLS = ("modbus-rtu", "modbus-ascii", "modbus-tcp", "owen", "dcon", "rnet", "i2c")
SPEEDS = (1200, 2400, 4800, 9600, 14400, 19200, 28800, 38400, 57600, 115200, 230400)
PARITIES = ("none", "even", "odd")
RTS_LEVELS = ("off", "high", "low")
ANY_UNIT = (0, 255)
"""The Modbus TCP unit numbers that stand for the device at the end of the connection, whatever its own is."""
GATEWAY_LAG = 1.2
"""Seconds. A gateway may answer reads from a store that it refreshes every second, and a refresh takes time."""

FIELDS: dict[str, Kind] = {
    "port": Text(255),
    "address": Integer(0, 2047),
    "baud": Integer(50, 4_000_000),
    "parity": Choice.of(*PARITIES),
    "stop_bits": Choice.of(1, 2),
    "data_bits": Choice.of(7, 8),
    "protocol": Choice.of(*PROTOCOLS),
    "timeout": Number(0.001, 120),
    "address_bits": Choice.of(8, 11),
    "checksum": Flag(),
    "pause": Number(0, 10),
    "rts": Choice.of(*RTS_LEVELS),
}
_ALWAYS_SAVED = ("port", "address", "baud", "parity", "stop_bits", "protocol")


@dataclass(frozen=True)
class LineFormat:
    baud: int = 9600
    parity: str = "none"
    stop_bits: int = 1
    data_bits: int = 8
    rts: str = "off"
    """The level of RTS while sending, for an adapter whose direction it switches."""

    @property
    def byte_time(self) -> float:
        return (1 + self.data_bits + (self.parity != "none") + self.stop_bits) / self.baud

    def __str__(self) -> str:
        return f"{self.baud} {self.data_bits}{self.parity[0].upper()}{self.stop_bits}"


@dataclass(frozen=True)
class Link:
    port: str = ""
    address: int = 1
    baud: int = 9600
    parity: str = "none"
    stop_bits: int = 1
    data_bits: int = 8
    protocol: str = "modbus-rtu"
    timeout: float = 0.5
    """Seconds from the end of a request to the start of its reply."""
    address_bits: int = 8
    """OWEN only."""
    checksum: bool | None = None
    """DCON only; None means that the driver finds out."""
    pause: float = 0.0
    """The least seconds from a reply to the next request."""
    rts: str = "off"
    """See LineFormat. A gateway switches by itself, so this is for local ports only."""

    @property
    def format(self) -> LineFormat:
        return LineFormat(self.baud, self.parity, self.stop_bits, self.data_bits, self.rts)

    @property
    def read_lag(self) -> float:
        """How old a read may be, in seconds. Any network link may lead through a gateway that caches."""
        return GATEWAY_LAG if is_network(self.port) else 0.0

    def updated(self, hints: Mapping[str, Any]) -> "Link":
        return replace(self, **hints)

    def hints(self) -> Values:
        """The fields for a file's ``[link]``."""
        return {
            name: getattr(self, name)
            for name in FIELDS
            if name in _ALWAYS_SAVED or getattr(self, name) != getattr(Link, name)
        }

    def __str__(self) -> str:
        line = "" if self.protocol == "modbus-tcp" else f", {self.format}"
        return tr("{port}, address {address}", port=self.port, address=self.address) + f"{line}, {self.protocol}"


def scheme_of(port: Value) -> str:
    """What stands before ``://``, in small letters; empty for a serial port."""
    scheme, found, _ = str(port).partition("://")
    return scheme.lower() if found else ""


def is_network(port: Value) -> bool:
    return scheme_of(port) in ("tcp", "socket", "udp", "rfc2217")


def has_fixed_format(port: Value) -> bool:
    """Whether the speed and format are set in a gateway, so that those of the link play no part."""
    return scheme_of(port) in ("tcp", "socket", "udp")


def is_simulated(port: Value) -> bool:
    return scheme_of(port) == "sim"


def is_ethernet(port: Value) -> bool:
    """Modbus TCP, as opposed to a serial port or a transparent gateway to one."""
    return scheme_of(port) == "tcp"


def link_value(name: str, given: object) -> Value:
    """One checked field of a link. What a user gives of a link is its *hints*: such values by name."""
    if name == "port" and isinstance(given, str):
        if not given.strip() or not given.isprintable():
            raise InputError(tr("The port has no usable name. Give one such as COM3 or /dev/ttyUSB0."))
        return given.strip()
    return FIELDS[name].accept(given)
