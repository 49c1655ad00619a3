"""Whether two names mean one port, and two links one place on it."""

import os
import re

from drivers.model.link import Link, has_fixed_format, is_ethernet, is_simulated

_COM_PORT = re.compile(r"(?:\\\\\.\\)?(com\d+)", re.IGNORECASE)
"""COM42, which Windows also knows with a prefix for devices."""


def port_key(port: str) -> str:
    """Equal for two names of one port: com42 and COM42, a symlink and its target, a host in any letter case."""
    if not port or is_simulated(port):
        return port
    if is_ethernet(port):
        return port.lower().rstrip("/").removesuffix(":502")
    if "://" in port:
        return port.lower().rstrip("/")
    if com := _COM_PORT.fullmatch(port):
        return com[1].upper()
    return os.path.realpath(port)


def same_port(one: str, other: str) -> bool:
    return one == other or port_key(one) == port_key(other)


def same_place(left: Link, right: Link) -> bool:
    """Two modules can share an address on a line if their speeds differ, unless a gateway fixes the speed."""
    one_speed = left.baud == right.baud or has_fixed_format(left.port)
    return left.address == right.address and one_speed and same_port(left.port, right.port)
