"""The Vibrobit dialect of Modbus RTU: addresses and counts in bytes, data low byte first."""

import struct
from abc import abstractmethod

from drivers.protocols.codecs import Packed
from drivers.protocols.modbus.client import Modbus
from drivers.protocols.registers import Memory
from translations import Label, Lazy

UCHAR = Packed("<B")
UINT = Packed("<H")
FLOAT = Packed("<f")  # Assumed: IEEE 754.


class ByteMemory(Memory):
    """A byte-addressed module with command registers, over RS-485 or its diagnostic port."""

    cell = 1
    most = 64

    @abstractmethod
    def command(self, register: int, code: int, meaning: Label) -> None: ...


class Vibrobit(ByteMemory, Modbus):
    def read(self, address: int, count: int, what: Label = "") -> bytes:
        padded = count + count % 2
        meaning = Lazy("read {what}", what=what or f"0x{address:04X}")
        # Assumed: on RS-485 the reply to an odd read may give the true count instead of the padded one.
        counts = (padded, count) if self.endpoint.link.protocol == "modbus-rtu" else (padded,)
        heads = tuple(bytes([3, size]) for size in counts)
        reply = self.call(struct.pack(">BHH", 3, address, count), heads, 2 + padded, meaning)
        return reply[2 : 2 + count]

    def write(self, address: int, data: bytes, what: Label = "") -> None:
        # Assumed: the quantity is the true count and the byte count the padded one; a reply may have either.
        padded = data + bytes(len(data) % 2)
        heads = tuple(struct.pack(">BHH", 0x10, address, len(sent)) for sent in (data, padded))
        meaning = Lazy("write {what}", what=what or f"0x{address:04X}")
        self.call(heads[0] + bytes([len(padded)]) + padded, heads, 5, meaning, writes=True)

    def command(self, register: int, code: int, meaning: Label) -> None:
        # Assumed: the code goes high byte first, as table 10 shows it, unlike the data of settings.
        self.write_single(register, code, meaning)

    def diagnostic(self, subfunction: int, meaning: Label, data: int = 0, writes: bool = False) -> int:
        """Function 08; returns the reply's data."""
        pdu = struct.pack(">BHH", 8, subfunction, data)
        return int.from_bytes(self.call(pdu, (pdu[:3],), 5, meaning, writes)[3:])
