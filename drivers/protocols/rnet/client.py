"""RNet requests over the shared transaction loop, and parameters that live in RNet registers."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from drivers.model.param import Param
from drivers.model.values import Value
from drivers.protocols.access import Access, Fetched, summary
from drivers.protocols.fields import Field, grouped, put_together, take_apart
from drivers.protocols.rnet import framing
from drivers.protocols.rnet.framing import HEAD, READ, WRITE, Frame, Type
from drivers.transport.endpoint import Endpoint
from drivers.transport.exchange import DAMAGED, NOISE, PARTIAL, Exchange, Match, Verdict
from translations import Label, Lazy

_LONGEST = HEAD + 2 + framing.MOST_TEXT


@dataclass(frozen=True)
class RnetRegister(Field):
    family = "rnet"
    channel: int
    register: int
    type: Type = Type.UBYTE

    def describe(self) -> str:
        return f"{self.channel}:{self.register} {self.type.name.capitalize()}{self.describe_bits()}"


@dataclass(frozen=True)
class _Expected:
    request: bytes
    type: Type

    def match(self, data: bytes) -> Match:
        if self.request[:HEAD].startswith(data[:HEAD]):
            if len(data) <= HEAD:
                return PARTIAL
            return self._acknowledgement(data) if self.request[3] == WRITE else self._value(data)
        return self._foreign(data) or NOISE

    def _foreign(self, data: bytes) -> Match | None:
        return next((Match(Verdict.FOREIGN, length) for length, _ in framing.frames(data)), None)

    def _acknowledgement(self, data: bytes) -> Match:
        return Match(Verdict.REPLY, HEAD + 1) if framing.decode(data[: HEAD + 1]) else self._foreign(data) or DAMAGED

    def _value(self, data: bytes) -> Match:
        kind = framing.type_of(data[HEAD])
        # The CRC of an echo stands where a reply has its TYP, and eight bits of CRC often fit by chance.
        echo = data.startswith(self.request) and (
            kind is not self.type or not data[HEAD] & framing.READABLE or self.request[:HEAD] in data[HEAD + 1 :]
        )
        # Manuals slip in the width of an integer, so any integer is taken for another.
        if echo or kind is None or not (kind is self.type or max(kind, self.type) < Type.FLOAT):
            return self._foreign(data) or DAMAGED
        for length, frame in framing.frames(data):
            if frame.typ is not None:
                return Match(Verdict.REPLY, length, data[:length])
        return PARTIAL if len(data) < framing.lengths(data).stop - 1 else DAMAGED


class Rnet(Access):
    family = RnetRegister.family

    def __init__(self, endpoint: Endpoint) -> None:
        self.endpoint = endpoint

    def _send(self, frame: Frame, place: RnetRegister, meaning: Label) -> bytes:
        request = framing.encode(frame)
        match = _Expected(request, place.type).match
        return self.endpoint.transact(Exchange(request, match, _LONGEST, meaning, writes=frame.command == WRITE))

    def get(self, place: RnetRegister, what: Label) -> Frame:
        """The reply to a read of the whole register."""
        request = Frame(self.endpoint.link.address, place.channel, place.register, READ)
        reply = framing.decode(self._send(request, place, Lazy("read {what}", what=what)))
        assert reply
        return reply

    def read(self, params: Sequence[Param]) -> Fetched:
        values: Fetched = {}
        groups = _by_register(params)
        for done, group in enumerate(groups):
            self.endpoint.task.report(done, len(groups))
            whole = self.get(group[0].at(RnetRegister), summary(group)).value
            values |= take_apart(whole, group, RnetRegister)
        return values

    def write(self, values: Mapping[Param, Value]) -> None:
        """A write carries the TYP that a read gives, so each register is read first."""
        for group in _by_register(values):
            place, what = group[0].at(RnetRegister), summary(group)
            held = self.get(place, what)
            whole = put_together(held.value, group, RnetRegister, values)
            self._send(replace(held, command=WRITE, value=whole), place, Lazy("write {what}", what=what))


def _by_register(params: Iterable[Param]) -> list[list[Param]]:
    return grouped(params, lambda param: param.at(RnetRegister))
