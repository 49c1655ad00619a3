"""DCON as the series speaks it."""

import re
from dataclasses import dataclass

from drivers.model.param import Location
from drivers.protocols import dcon
from drivers.transport.endpoint import Endpoint
from translations import Label

ANY_REPLY = "[!>].*"
"""For identification, where a reply of another form is an answer too."""


@dataclass(frozen=True)
class Asked(Location):
    """The command as the manual prints it, and which item of its reply is meant."""

    family = "dcon"
    command: str
    item: int = 0

    def describe(self) -> str:
        return self.command


def ask(endpoint: Endpoint, command: str, reply: str, meaning: Label, writes: bool = False) -> re.Match[str]:
    checksum = endpoint.link.checksum is not False  # Assumed: it is always on.
    command = command.replace("AA", "{aa}", 1)
    return dcon.ask(endpoint, command, reply, meaning, checksum=checksum, writes=writes, reply_size=64)
