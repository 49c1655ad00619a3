"""Finds the reply among what came back: echo, noise, damaged frames and other masters' traffic."""

from collections.abc import Callable
from dataclasses import dataclass

from drivers.transport.exchange import NOISE, Exchange, Match, Verdict

IDLE_BYTES = b"\x00\xff"
"""What a line driver makes when it turns on or off."""


@dataclass
class Sifted:
    reply: Match | None = None
    echoed: bool = False
    noise: int = 0
    damaged: bool = False
    foreign: bool = False
    rest: bytes = b""
    """What followed the reply."""


def _leads_to_reply(match: Callable[[bytes], Match], data: bytes) -> bool:
    rest = data.lstrip(IDLE_BYTES)
    return bool(rest) and match(rest).verdict in (Verdict.REPLY, Verdict.PARTIAL)


def sift(exchange: Exchange, data: bytes, echoes: bool | None, final: bool) -> Sifted:
    """``echoes`` is what is known of the adapter. With ``final``, nothing more will arrive."""
    found = Sifted()
    request = exchange.request
    position = 0
    spoken_for = False
    while position < len(data) and exchange.match:
        rest = data[position:]
        match = exchange.match(rest)
        if match.verdict is Verdict.FOREIGN and rest[0] in IDLE_BYTES and _leads_to_reply(exchange.match, rest):
            match = NOISE  # eight bits of checksum often fit an idle byte and the start of the reply
        if not found.echoed:
            # A reply may be a copy of its request. Unless the adapter is known not to echo, the
            # first copy proves nothing. Nor do zeros after it, which leave a CRC sound.
            longer = any(rest[len(request) : match.length])
            is_reply = match.verdict is Verdict.REPLY and (echoes is False or longer)
            if rest.startswith(request) and not is_reply:
                found.echoed = True
                position += len(request)
                continue
            if request.startswith(rest) and not is_reply and not final:
                break
        if match.verdict is Verdict.REPLY and not spoken_for:
            found.reply, found.rest = match, rest[match.length :]
            break
        if match.verdict is Verdict.PARTIAL and not final:
            break
        if match.verdict in (Verdict.FOREIGN, Verdict.REPLY):
            found.foreign, spoken_for = True, match.asks
        elif match.verdict is Verdict.NOISE and rest[0] in IDLE_BYTES:
            found.noise += 1
        else:
            found.damaged = True
        position += match.length
    return found
