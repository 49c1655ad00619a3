"""Modbus requests over the shared transaction loop."""

import itertools
import struct

from drivers.errors import NoAnswer, Refused
from drivers.protocols.modbus.exceptions import GATEWAY_CODES, LOST_BY_GATEWAY
from drivers.protocols.registers import Memory
from drivers.transport.endpoint import Endpoint
from drivers.transport.exchange import Exchange
from translations import Label, Lazy, tr

_transactions = itertools.count()


class Modbus(Memory):
    """Holding registers, two bytes each, high byte first. The framing is the link's protocol."""

    def __init__(self, endpoint: Endpoint) -> None:
        self.endpoint = endpoint

    def call(
        self, pdu: bytes, heads: tuple[bytes, ...], reply_size: int, meaning: Label, writes: bool = False
    ) -> bytes:
        """Send a PDU and return the reply's, which starts with one of ``heads``, the usual one first."""
        # Imported on first use: pymodbus takes as long to load as the rest of the drivers together.
        from drivers.protocols.modbus import framing
        from drivers.protocols.modbus.replies import Expected

        link = self.endpoint.link
        numbered = link.protocol == "modbus-tcp"
        adu = framing.Adu(link.address, pdu, next(_transactions) % 0xFFFF + 1 if numbered else 0)
        exchange = Exchange(
            framing.encode(link.protocol, adu),
            Expected(link.protocol, adu, heads).match,
            (reply_size + 4) * (2 if link.protocol == "modbus-ascii" else 1),
            meaning,
            writes,
            shape=None if numbered else (link.protocol, link.address, heads[0]),
        )
        try:
            return self._patiently(exchange)
        except Refused as error:
            if error.code in GATEWAY_CODES:
                raise NoAnswer(tr("No answer on {link}: {cause}.", link=link, cause=error)) from error
            raise

    def _patiently(self, exchange: Exchange) -> bytes:
        """A read is tried again if a gateway has lost the frame. The endpoint waits for a module that is busy."""
        retries = 0 if exchange.writes else self.endpoint.attempts - 1
        for _ in range(retries):
            try:
                return self.endpoint.transact(exchange)
            except Refused as error:
                if error.code != LOST_BY_GATEWAY:
                    raise
                self.endpoint.task.sleep(self.endpoint.link.timeout / 5)
        return self.endpoint.transact(exchange)

    def read(self, address: int, count: int, what: Label = "") -> bytes:
        meaning = Lazy("read {what}", what=what or f"0x{address:04X}")
        size = 2 * count
        return self.call(struct.pack(">BHH", 3, address, count), (bytes([3, size]),), 2 + size, meaning)[2:]

    def write(self, address: int, data: bytes, what: Label = "") -> None:
        head = struct.pack(">BHH", 0x10, address, len(data) // 2)
        meaning = Lazy("write {what}", what=what or f"0x{address:04X}")
        self.call(head + bytes([len(data)]) + data, (head,), 5, meaning, writes=True)

    def write_single(self, address: int, value: int, meaning: Label) -> None:
        """Function 06."""
        pdu = struct.pack(">BHH", 6, address, value)
        self.call(pdu, (pdu,), 5, meaning, writes=True)

    def report_id(self) -> bytes:
        """The data of function 17, whole: models disagree on its layout."""
        return self.call(b"\x11", (b"\x11",), 40, Lazy("read the identifier"))[2:]
