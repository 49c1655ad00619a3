"""Recognises the reply to one Modbus request, in each of the three framings."""

from dataclasses import dataclass

from drivers.model.link import ANY_UNIT
from drivers.protocols.modbus import framing
from drivers.protocols.modbus.exceptions import refusal
from drivers.protocols.modbus.framing import Adu
from drivers.transport.exchange import DAMAGED, NOISE, PARTIAL, Match, Verdict, delimited
from translations import Lazy

_COUNTED = (0x01, 0x02, 0x03, 0x04, 0x11, 0x14)
"""Functions whose reply has a byte count; all others that we send are answered in five bytes."""


def _reply(adu: Adu, length: int) -> Match:
    if adu.pdu[0] & 0x80:
        return Match(Verdict.REPLY, length, adu.pdu, refusal(adu.pdu[1]))
    return Match(Verdict.REPLY, length, adu.pdu)


@dataclass(frozen=True)
class Expected:
    protocol: str
    request: Adu
    heads: tuple[bytes, ...]
    """A good reply's PDU starts with one of these."""

    def match(self, data: bytes) -> Match:
        if self.protocol == "modbus-ascii":
            return delimited(b":", b"\n", self._whole)(data)
        return self._tcp(data) if self.protocol == "modbus-tcp" else self._rtu(data)

    def _fits(self, pdu: bytes) -> bool:
        """Whether a PDU, or the start of one, can be our reply."""
        heads = (*self.heads, bytes([self.request.pdu[0] | 0x80]))
        return any(head[: len(pdu)] == pdu[: len(head)] for head in heads)

    def _lengths(self, pdu: bytes) -> tuple[int, ...]:
        """Of a reply that starts so. Registers asked for by an odd byte count may be followed by a pad byte."""
        if pdu[0] & 0x80:
            return (2,)
        if pdu[0] not in _COUNTED:
            return (5,)
        padded = pdu[0] == 0x03 and pdu[1] % 2 and pdu[:2] in self.heads
        return (2 + pdu[1], 3 + pdu[1]) if padded else (2 + pdu[1],)

    def _whole(self, frame: bytes) -> Match:
        adu = framing.decode(self.protocol, frame)
        if adu is None:
            return DAMAGED
        fits = len(adu.pdu) > 1 and self._fits(adu.pdu) and len(adu.pdu) in self._lengths(adu.pdu)
        if self.protocol == "modbus-tcp":
            return self._numbered(adu, fits, len(frame))
        if fits and adu.address == self.request.address:
            return _reply(adu, len(frame))
        return self._foreign(adu, len(frame))

    def _numbered(self, adu: Adu, fits: bool, length: int) -> Match:
        """In Modbus TCP it is the transaction number that ties a reply to its request."""
        own_unit = adu.address in (self.request.address, *ANY_UNIT) or self.request.address in ANY_UNIT
        if adu.transaction == 0:  # no request of ours has that number
            if not (fits and own_unit):
                return NOISE  # idle zeros that happen to look like a header
            objection = Lazy(
                "Their transaction number is always 0, so they cannot be matched to requests. "
                "Update the gateway's firmware, or make it transparent and use socket://."
            )
            return Match(Verdict.FOREIGN, length, objection=objection)
        if adu.transaction != self.request.transaction:
            return Match(Verdict.FOREIGN, length)
        if not own_unit:
            objection = Lazy(
                "They carry the unit number {unit}. Check --address and the gateway's table of units.", unit=adu.address
            )
            return Match(Verdict.FOREIGN, length, objection=objection)
        if not fits:
            return DAMAGED  # there is no checksum: our own number on a frame of the wrong length means damage
        return _reply(adu, length)

    def _foreign(self, adu: Adu, length: int) -> Match:
        if adu.address != self.request.address:
            return Match(Verdict.FOREIGN, length)
        asks = len(adu.pdu) == 5 and adu.pdu[0] in (0x03, 0x04)  # a reply to these has an even length
        return Match(Verdict.FOREIGN, length, asks=asks, stray=not asks)

    def _rtu(self, data: bytes) -> Match:
        match = NOISE
        if data[0] == self.request.address and self._fits(data[1:]):
            if len(data) < 3:
                return PARTIAL
            for length in self._lengths(data[1:]):
                if len(data) < 3 + length:
                    return PARTIAL
                if (match := self._whole(data[: 3 + length])).verdict is Verdict.REPLY:
                    break
        if match.verdict is not Verdict.REPLY and 1 <= data[0] <= 247:
            for length, adu in framing.rtu_frames(data):
                return self._foreign(adu, length)
        return match

    def _tcp(self, data: bytes) -> Match:
        ours = self.request.transaction.to_bytes(2).startswith(data[:2])
        if len(data) < framing.MBAP_SIZE:
            return PARTIAL if ours else NOISE
        length = framing.tcp_length(data)
        if length is None:
            return NOISE
        if len(data) < length:
            return PARTIAL if ours else NOISE
        return self._whole(data[:length])
