"""Finds Modbus RTU and ASCII frames, and tells requests from replies."""

import re

from drivers.monitoring.listening.modbus_meaning import WRITES, counted_sizes, meaning
from drivers.monitoring.listening.reader import Incomplete, Message, Reader, text_frame
from drivers.protocols.modbus import framing
from drivers.protocols.modbus.framing import Adu

LAST_ADDRESS = 247
_MOST_COUNT = 2000
_ASCII = re.compile(rb":[0-9A-Fa-f]{0,510}")


def _shapes(head: bytes, asked: bytes) -> list[tuple[int, bool]]:
    """The lengths that a PDU with this start may have, each with whether it is then a request, the likelier first.

    The order matters: a sound frame and a zero after it pass the CRC together as well.
    """
    function, count = head[0], int.from_bytes(head[3:5])
    awaited = asked[:1] == head[:1]
    if function & 0x80:
        return [(2, False)]
    if function in (0x01, 0x02, 0x03, 0x04):
        request = [(5, True)] if len(head) < 5 or 1 <= count <= _MOST_COUNT else []
        reply = [(2 + head[1], False)] if head[1:2].strip(b"\0") else []
        awaited = awaited and not asked.startswith(head[:5]) and head[1] in counted_sizes(asked)
        return reply + request if awaited else request + reply
    if function in (0x05, 0x06):
        return [(5, asked != head[:5])]
    if function == 0x08:
        return [(5, asked[:3] != head[:3])]
    if function in (0x0F, 0x10):
        request = [(6 + head[5], True)] if len(head) > 5 and head[5] in counted_sizes(head) else []
        return [(5, False), *request] if asked[:3] == head[:3] else [*request, (5, False)]
    if function == 0x11:
        return [(1, True), *([(2 + head[1], False)] if len(head) > 1 else [])]
    if function in (0x14, 0x15) and len(head) > 1:
        return [(2 + head[1], not awaited)]
    return []


class _Modbus(Reader):
    def _asked_pdu(self, address: int, asked: Message | None) -> bytes:
        adu = framing.decode(self.protocol, asked.data) if asked and asked.address == address else None
        return adu.pdu if adu else b""

    def _message(self, frame: bytes, adu: Adu, request: bool, asked: bytes) -> Message:
        text = meaning(self.names, adu, request, asked if asked[:1] == adu.pdu[:1] else b"")
        return Message(self.protocol, frame, adu.address, request, text, refusal=adu.pdu[0] > 0x7F)

    def _whole(self, frame: bytes, asked: Message | None) -> Message | None:
        adu = framing.decode(self.protocol, frame)
        if adu is None:
            return None
        before = self._asked_pdu(adu.address, asked)
        fitting = (request for length, request in _shapes(adu.pdu, before) if length == len(adu.pdu))
        unknown_request = adu.pdu[0] < 0x80 and (before[:1] != adu.pdu[:1] or before == adu.pdu)
        return self._message(frame, adu, next(fitting, unknown_request), before)


class RtuReader(_Modbus):
    protocol = "modbus-rtu"

    def read(self, data: bytes, asked: Message | None, final: bool) -> Message | None:
        address, head = data[0], data[1:7]
        if address > LAST_ADDRESS or (head and address == 0 and head[0] not in WRITES):
            return None
        if len(data) < 4:
            if final or (head and not _shapes(head.ljust(5, b"\1"), b"")):
                return None
            raise Incomplete
        before = self._asked_pdu(address, asked)
        for length, request in _shapes(head, before):
            frame = data[: length + 3]
            if len(frame) < length + 3:
                if not final:
                    raise Incomplete
            elif adu := framing.decode(self.protocol, frame):
                return self._message(frame, adu, request, before)
        return None

    def salvage(self, data: bytes, asked: Message | None) -> Message | None:
        return self._whole(data, asked) if len(data) > 3 and data[0] <= LAST_ADDRESS and data[1] else None


class AsciiReader(_Modbus):
    protocol = "modbus-ascii"

    def read(self, data: bytes, asked: Message | None, final: bool) -> Message | None:
        frame = text_frame(data, _ASCII, b"\r\n", final)
        return self._whole(frame, asked) if frame else None
