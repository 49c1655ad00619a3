"""The archive in the МК210's flash: a ring of encrypted files, and function 20 (table 6.9)."""

import struct
import zlib
from ctypes import c_uint32
from functools import lru_cache

from drivers.simulator.modbus import ModbusError

_BAD_SIZE, _NO_FILE, _FAILURE = 1, 2, 4
_TRAILER = 8


def _key(password: str) -> bytes:
    if not password:
        return b"\x23\xb2\x46\xfc\xa7\x6f\x55\x24"
    key = b""
    for characters in (password[::2], password[1::2]):
        half = c_uint32()
        for byte in characters.encode("cp1251"):
            half.value += byte
            half.value -= half.value << 13 | half.value >> 19
        key += half.value.to_bytes(4, "little")
    return key


@lru_cache(maxsize=4)
def _encrypted(records: bytes, password: str, sealed: bool) -> bytes:
    from Crypto.Cipher import DES

    trailer = struct.pack("<II", len(records), zlib.crc32(records)) if sealed else b""
    return DES.new(_key(password), DES.MODE_CBC, b"superkey").encrypt(records + bytes(-len(records) % 8) + trailer)


class Flash:
    def __init__(self) -> None:
        self.files: dict[int, bytes] = {}
        self.last = 0
        self.damaged: set[int] = set()

    def append(self, stamp: int, uid: int, value: int, digits: int, count: int, size: int) -> None:
        """``count`` and ``size`` bound the ring."""
        record = struct.pack("<I", stamp) + b";%08x;%0*x;1\n\r" % (uid, digits, value)
        held = self.files.get(self.last, b"")
        if held and len(held) + len(record) > size // 8 * 8 - _TRAILER:
            self.last = self.last + 1 if self.last + 1 < count else 0
            held = b""
        self.files[self.last] = held + record

    def _content(self, index: int, password: str) -> bytes:
        if index not in self.files:
            raise ModbusError(_NO_FILE)
        data = _encrypted(self.files[index], password, index != self.last)
        middle = len(data) // 2
        return data[:middle] + bytes([data[middle] ^ 0x10]) + data[middle + 1 :] if index in self.damaged else data

    def read_records(self, pdu: bytes, password: str) -> bytes:
        if len(pdu) < 9 or pdu[1] != len(pdu) - 2 or pdu[1] % 7 or pdu[1] > 0xF5:
            raise ModbusError(_BAD_SIZE)
        reply = b""
        for reference, number, first, count in struct.iter_unpack(">BHHH", pdu[2:]):
            if reference != 6:
                raise ModbusError(_NO_FILE)
            data = self._content(number - 4096, password)[2 * first : 2 * (first + count)]
            if first > 0x270F or count > 0x7A or len(data) < 2 * count or len(reply) + len(data) + 2 > 250:
                raise ModbusError(_FAILURE)
            reply += bytes([len(data) + 1, 6]) + data
        return bytes([0x14, len(reply)]) + reply
