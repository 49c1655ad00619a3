"""What each protocol offers to the stream decoder: a judgement of the bytes at the front of the stream."""

import re
from abc import ABC, abstractmethod
from dataclasses import dataclass

from drivers.monitoring.listening.names import Names
from translations import Label


class Incomplete(Exception):
    """The bytes may become a frame when more arrive."""


@dataclass(frozen=True)
class Message:
    protocol: str
    data: bytes
    address: int | None
    request: bool
    meaning: Label
    refusal: bool = False
    weak: bool = False
    """Its check is so short that garbage passes it now and then."""


class Reader(ABC):
    protocol: str

    def __init__(self, names: Names) -> None:
        self.names = names

    @abstractmethod
    def read(self, data: bytes, asked: Message | None, final: bool) -> Message | None:
        """The frame that the bytes start with. Raises Incomplete, unless ``final`` says that no more will come.

        ``asked`` is the request of this protocol that still awaits its reply.
        """

    def salvage(self, data: bytes, asked: Message | None) -> Message | None:
        """Exactly one frame of a kind whose length cannot be told from its start."""
        return None


def text_frame(data: bytes, opening: re.Pattern[bytes], end: bytes, final: bool) -> bytes:
    """What matches ``opening``, with the ``end`` that must follow it; empty if there is no such frame."""
    found = opening.match(data)
    if found is None:
        return b""
    rest = data[found.end() :]
    if rest.startswith(end):
        return found[0] + end
    if end.startswith(rest) and not final:
        raise Incomplete
    return b""


def hexed(data: bytes) -> str:
    return data.hex(" ").upper()
