"""Whether two names mean one port, and two links one place on it."""

import os
import re

from drivers.model.link import Link


def port_key(port: str) -> str:
    """Equal for two names of one port."""
    if "://" in port:
        return port
    return port.upper() if re.fullmatch(r"(?i)com\d+", port) else os.path.realpath(port)


def same_place(left: Link, right: Link) -> bool:
    one_speed = left.baud == right.baud or left.port.lower().startswith(("tcp://", "socket://"))
    return left.address == right.address and one_speed and port_key(left.port) == port_key(right.port)
