"""An OWEN read whose reply the caller picks out, where the usual rule of which frame answers does not hold."""

from collections.abc import Callable

from drivers.protocols.owen import frames
from drivers.protocols.owen.frames import Frame
from drivers.transport.endpoint import Endpoint
from drivers.transport.exchange import DAMAGED, Exchange, Match, Verdict, delimited
from translations import Label


def read_picking(endpoint: Endpoint, name: str, wanted: Callable[[Frame], bool], meaning: Label) -> Frame:
    """The first ``wanted`` frame that carries this name, from whatever address. Other frames are passed over."""
    link = endpoint.link
    request = Frame(link.address, frames.name_hash(name), read=True, address_bits=link.address_bits)

    def judge(wire: bytes) -> Match:
        frame = frames.decode(wire, link.address_bits)
        if frame is None:
            return DAMAGED
        named = frame.hash == request.hash and frame.address_bits == request.address_bits
        if named and frame.data and not frame.read and wanted(frame):
            return Match(Verdict.REPLY, len(wire), wire)
        return Match(Verdict.FOREIGN, len(wire))

    match = delimited(frames.START, frames.END, judge)
    exchange = Exchange(frames.encode(request), match, frames.wire_size(frames.MOST_DATA), meaning)
    reply = frames.decode(endpoint.transact(exchange), link.address_bits)
    assert reply
    return reply
