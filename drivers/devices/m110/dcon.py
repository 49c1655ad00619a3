"""DCON as the series speaks it."""

import re
from dataclasses import dataclass

from drivers.model.param import Location
from drivers.protocols import dcon
from drivers.protocols.access import Access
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


class SeriesDcon(Access):
    """The manuals print the checksum in brackets, so whether there is one is found out when the module is probed."""

    family = Asked.family

    def __init__(self, endpoint: Endpoint) -> None:
        self.endpoint = endpoint
        self.heard: bool | None = None
        """Whether the module's last answer to a probe had a checksum."""

    @property
    def checksum(self) -> bool:
        if self.heard is None:
            return self.endpoint.link.checksum is not False
        return self.heard

    def probe(self, command: str, reply: str, meaning: Label) -> re.Match[str]:
        """Ask in whichever format is answered, and keep to that. See ``dcon.find_checksum`` for what may be asked."""
        addressed = _addressed(command)
        self.heard, found = dcon.find_checksum(self.endpoint, addressed, reply, meaning, first=True, heard=self.heard)
        return found

    def ask(self, command: str, reply: str, meaning: Label, writes: bool = False) -> re.Match[str]:
        return dcon.ask(
            self.endpoint, _addressed(command), reply, meaning, checksum=self.checksum, writes=writes, reply_size=64
        )


def _addressed(command: str) -> str:
    return command.replace("AA", "{aa}", 1)
