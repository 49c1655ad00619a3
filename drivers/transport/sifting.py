"""Finds the reply among what came back: echo, noise, damaged frames and other masters' traffic."""

from collections.abc import Callable
from dataclasses import dataclass

from drivers.transport.exchange import NOISE, Exchange, Match, Verdict
from translations import Label

IDLE_BYTES = b"\x00\xff"
"""What a line driver makes when it turns on or off."""
_SHORTEST_FRAME = 3


@dataclass
class Sifted:
    reply: Match | None = None
    echoed: bool = False
    noise: int = 0
    damaged: bool = False
    foreign: bool = False
    stray: bool = False
    """The module has answered a request that was not heard, and is not this one."""
    objection: Label = ""
    """See Match."""
    rest: bytes = b""
    """What followed the reply."""


def holds_frame(data: bytes) -> bool:
    """Whether there is more to these bytes than noise."""
    return len(data.strip(IDLE_BYTES)) >= _SHORTEST_FRAME


def _leads_to_reply(match: Callable[[bytes], Match], data: bytes) -> bool:
    rest = data.lstrip(IDLE_BYTES)
    return bool(rest) and match(rest).verdict in (Verdict.REPLY, Verdict.PARTIAL)


def sift(exchange: Exchange, data: bytes, echoes: bool | None, final: bool) -> Sifted:
    """``echoes`` is what is known of the adapter. With ``final``, nothing more will arrive."""
    found = Sifted()
    request = exchange.request
    position = 0
    spoken_for = False  # the frame before was another master's request, so the next reply is theirs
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
                break  # an echo may be coming in pieces
        if match.verdict is Verdict.REPLY and not spoken_for:
            found.reply, found.rest = match, rest[match.length :]
            break
        if match.verdict is Verdict.PARTIAL and not final:
            break
        if match.verdict in (Verdict.FOREIGN, Verdict.REPLY):
            found.foreign = True
            found.stray |= match.stray and not spoken_for
            found.objection = match.objection or found.objection
            spoken_for = match.asks
        elif match.verdict is Verdict.NOISE and rest[0] in IDLE_BYTES:
            found.noise += 1
        else:
            found.damaged = True
        position += match.length
    return found


def replies_in(exchange: Exchange, heard: bytes) -> tuple[list[Match], bool]:
    """In bytes that came unasked: the frames that could pass for this request's reply, and whether any was stray."""
    replies, stray = [], False
    while heard:
        found = sift(exchange, heard, echoes=False, final=True)
        stray |= found.stray
        if found.reply:
            replies.append(found.reply)
        heard = found.rest
    return replies, stray
