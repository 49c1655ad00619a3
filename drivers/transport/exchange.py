"""What a protocol hands to the transaction loop: a request and a way to recognise its reply."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from enum import Enum, auto

from drivers.errors import Refused
from translations import Label


class Verdict(Enum):
    REPLY = auto()  # the answer to this request
    PARTIAL = auto()  # may become the answer when more arrives
    DAMAGED = auto()  # starts like the answer, but its checksum is wrong
    FOREIGN = auto()  # a sound frame that answers something else
    NOISE = auto()


@dataclass(frozen=True)
class Match:
    """What stands at the start of some bytes, and how many of them it takes."""

    verdict: Verdict
    length: int = 1
    payload: bytes = b""
    refusal: Refused | None = None
    asks: bool = False
    """A foreign frame that is another master's request, so the reply that follows it is not ours."""
    stray: bool = False
    """A foreign frame that may be this module's reply to some other request."""
    objection: Label = ""
    """For a foreign frame that would be our reply but for one field: a sentence that names the field."""


PARTIAL = Match(Verdict.PARTIAL)
NOISE = Match(Verdict.NOISE)
DAMAGED = Match(Verdict.DAMAGED)


@dataclass(frozen=True)
class Exchange:
    request: bytes
    match: Callable[[bytes], Match] | None
    """Judges bytes from their first one on. None: no reply is expected."""
    reply_size: int
    """The longest reply on the wire, in bytes; it bounds the wait."""
    meaning: Label
    writes: bool = False
    """It changes something in the module, so the loop never sends it twice."""
    shape: Hashable | None = None
    """Equal for requests whose replies cannot be told apart. None: a reply names its request."""


def delimited(starts: bytes, end: bytes, judge: Callable[[bytes], Match]) -> Callable[[bytes], Match]:
    """A matcher for text frames that open with one of ``starts``; ``judge`` gets a whole frame."""

    def match(data: bytes) -> Match:
        if data[0] not in starts:
            return NOISE
        frame, found, _ = data.partition(end)
        return judge(frame + end) if found else PARTIAL

    return match
