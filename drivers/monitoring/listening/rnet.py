"""Finds RNet frames, which have no marks and only eight bits of CRC."""

from drivers.model.text import shortest_float32
from drivers.monitoring.listening.reader import Incomplete, Message, Reader
from drivers.protocols.access import summary
from drivers.protocols.rnet import framing
from drivers.protocols.rnet.framing import HEAD, READ, WRITE, Frame, Type
from drivers.transport.sifting import IDLE_BYTES
from translations import Label, Lazy

_CHANNELS = 32
"""Assumed: no device has more. It keeps most of the other protocols' bytes from passing for RNet."""


class RnetReader(Reader):
    protocol = "rnet"

    def read(self, data: bytes, asked: Message | None, final: bool) -> Message | None:
        if data[0] in IDLE_BYTES or data[1:2] >= bytes([_CHANNELS]) or data[3:4] > bytes([WRITE]):
            return None
        if len(data) <= HEAD:
            if final:
                return None
            raise Incomplete
        # The CRC of a frame without data stands where a frame with data has its TYP.
        awaited = asked is not None and asked.data[:HEAD] == data[:HEAD]
        with_data = list(framing.lengths(data))
        long_first = awaited == (data[3] == READ)
        for length in [*with_data, HEAD + 1] if long_first else [HEAD + 1, *with_data]:
            if length > len(data):
                if not final:
                    raise Incomplete
            elif frame := framing.decode(data[:length]):
                meaning = self._meaning(frame)
                return Message(self.protocol, data[:length], frame.address, frame.is_request, meaning, weak=True)
        return None

    def _meaning(self, frame: Frame) -> Label:
        params = self.names.in_rnet(frame.address, frame.channel, frame.register)
        what = (
            summary(params)
            if params
            else Lazy("channel {channel}, register {register}", channel=frame.channel, register=frame.register)
        )
        if frame.typ is not None:
            single = framing.type_of(frame.typ) is Type.FLOAT
            what = Lazy(
                "{what} = {value}", what=what, value=shortest_float32(float(frame.value)) if single else frame.value
            )
        if frame.command == WRITE:
            what = Lazy("write {what}", what=what)
        elif frame.is_request:
            what = Lazy("read {what}", what=what)
        return what if frame.is_request else Lazy("reply: {request}", request=what)
