"""RNet requests over the shared transaction loop, and parameters that live in RNet registers."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from drivers.model.param import Location, Param
from drivers.model.values import Raw, Value
from drivers.protocols.access import Access, Fetched, summary
from drivers.protocols.rnet import framing
from drivers.protocols.rnet.framing import HEAD, READ, WRITE, Frame, Type
from drivers.transport.endpoint import Endpoint
from drivers.transport.exchange import DAMAGED, NOISE, PARTIAL, Exchange, Match, Verdict
from translations import Label, Lazy

_LONGEST = HEAD + 2 + framing.MOST_TEXT


@dataclass(frozen=True)
class RnetRegister(Location):
    """A whole register, or its ``bits``."""

    family = "rnet"
    channel: int
    register: int
    type: Type = Type.UBYTE
    bits: range | None = None

    def describe(self) -> str:
        place = f"{self.channel}:{self.register} {self.type.name.capitalize()}"
        if not self.bits:
            return place
        return f"{place} bit {self.bits[0]}" + (f"–{self.bits[-1]}" if len(self.bits) > 1 else "")

    def pick(self, whole: Raw) -> Raw:
        return int(whole) >> self.bits[0] & (1 << len(self.bits)) - 1 if self.bits else whole

    def put(self, raw: Raw, whole: Raw) -> Raw:
        return int(whole) ^ (int(self.pick(whole)) ^ int(raw)) << self.bits[0] if self.bits else raw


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
            values |= {param.key: param.kind.from_raw(param.at(RnetRegister).pick(whole)) for param in group}
        return values

    def write(self, values: Mapping[Param, Value]) -> None:
        """A write carries the TYP that a read gives, so each register is read first."""
        for group in _by_register(values):
            place, what = group[0].at(RnetRegister), summary(group)
            held = self.get(place, what)
            whole = held.value
            for param in group:
                whole = param.at(RnetRegister).put(param.kind.to_raw(values[param]), whole)
            self._send(replace(held, command=WRITE, value=whole), place, Lazy("write {what}", what=what))


def _by_register(params: Iterable[Param]) -> list[list[Param]]:
    groups: dict[tuple[int, int], list[Param]] = {}
    for param in params:
        place = param.at(RnetRegister)
        groups.setdefault((place.channel, place.register), []).append(param)
    return list(groups.values())
