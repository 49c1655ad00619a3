"""How a raw value lies in a module's memory."""

import struct
from abc import ABC, abstractmethod
from dataclasses import dataclass

from drivers.model.text import decode_cp1251, encode_cp1251
from drivers.model.values import Raw


class Codec(ABC):
    shared = False
    """Other parameters live in the same bytes, so writing starts from what the module holds."""

    @property
    @abstractmethod
    def size(self) -> int: ...

    @property
    @abstractmethod
    def name(self) -> str:
        """The type as the register reference prints it."""

    @abstractmethod
    def decode(self, data: bytes) -> Raw: ...

    @abstractmethod
    def encode(self, raw: Raw, held: bytes) -> bytes: ...


@dataclass(frozen=True)
class Packed(Codec):
    """A ``struct`` format. ``low_word_first`` reverses the order of its 16-bit words."""

    format: str
    low_word_first: bool = False

    @property
    def size(self) -> int:
        return struct.calcsize(self.format)

    @property
    def name(self) -> str:
        letter = self.format[-1]
        return f"{'float' if letter in 'fd' else 'uint' if letter.isupper() else 'int'}{self.size * 8}"

    def _ordered(self, data: bytes) -> bytes:
        if not self.low_word_first:
            return data
        return b"".join(data[i : i + 2] for i in range(len(data) - 2, -1, -2))

    def decode(self, data: bytes) -> Raw:
        raw: Raw = struct.unpack(self.format, self._ordered(data))[0]
        return raw

    def encode(self, raw: Raw, held: bytes) -> bytes:
        return self._ordered(struct.pack(self.format, raw))


@dataclass(frozen=True)
class Bits(Codec):
    """``width`` bits of an integer, from bit ``first`` up."""

    whole: Packed
    first: int
    width: int = 1
    shared = True

    @property
    def size(self) -> int:
        return self.whole.size

    @property
    def name(self) -> str:
        last = f"–{self.first + self.width - 1}" if self.width > 1 else ""
        return f"{self.whole.name} bit {self.first}{last}"

    def decode(self, data: bytes) -> Raw:
        return int(self.whole.decode(data)) >> self.first & (1 << self.width) - 1

    def encode(self, raw: Raw, held: bytes) -> bytes:
        mask = (1 << self.width) - 1 << self.first
        return self.whole.encode(int(self.whole.decode(held)) & ~mask | int(raw) << self.first & mask, held)


@dataclass(frozen=True)
class Chars(Codec):
    """Windows-1251 text padded with zeros."""

    length: int

    @property
    def size(self) -> int:
        return self.length

    @property
    def name(self) -> str:
        return f"char[{self.length}]"

    def decode(self, data: bytes) -> Raw:
        return decode_cp1251(data)

    def encode(self, raw: Raw, held: bytes) -> bytes:
        return encode_cp1251(str(raw)).ljust(self.length, b"\0")


def swap_bytes(data: bytes) -> bytes:
    """Exchange the two bytes of every word, for text whose first character is in a register's low byte."""
    return b"".join(data[i : i + 2][::-1] for i in range(0, len(data), 2))


U16 = Packed(">H")
I16 = Packed(">h")
U32_LOW_FIRST = Packed(">I", low_word_first=True)
F32 = Packed(">f")
F32_LOW_FIRST = Packed(">f", low_word_first=True)
