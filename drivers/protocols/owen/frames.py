"""OWEN frames, their checksum, and the hash of a parameter's name."""

import re
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

START, END = b"#", b"\r"
MOST_DATA = 15
ERROR_HASH = 0x0233
"""The hash of ``n.Err``, which an error reply carries."""

_POLYNOMIAL = 0x8F57
_READ = 0x10
_ALPHABET = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ-_/ "
_HEX, _NIBBLES = b"0123456789abcdef", b"GHIJKLMNOPQRSTUV"
_TO_WIRE, _FROM_WIRE = bytes.maketrans(_HEX, _NIBBLES), bytes.maketrans(_NIBBLES, _HEX)
_WHOLE = re.compile(rb"#((?:[G-V]{2}){6,21})\r")


class Frame(NamedTuple):
    address: int
    hash: int
    data: bytes = b""
    read: bool = False
    """A read request. Otherwise it is a write or a reply, which look alike."""
    address_bits: int = 8

    def address_in(self, bits: int) -> int | None:
        """The address as a module set to that many bits sees it; None if it cannot be an 8-bit one.

        The wire does not tell them apart: the 8-bit address 2 is the 11-bit address 16.
        """
        wide = self.address << 11 - self.address_bits
        if bits == 11:
            return wide
        return None if wide & 7 else wide >> 3

    @property
    def error(self) -> tuple[int, int] | None:
        """The code and the failed hash, if this is an error reply."""
        if self.hash != ERROR_HASH or self.read or len(self.data) != 3:
            return None
        return self.data[0], int.from_bytes(self.data[1:])


def crc(values: Iterable[int], bits: int = 8) -> int:
    result = 0
    for value in values:
        for bit in reversed(range(bits)):
            carry = (result >> 15 ^ value >> bit) & 1
            result = (result << 1 & 0xFFFF) ^ (_POLYNOMIAL if carry else 0)
    return result


@cache
def name_hash(name: str) -> int:
    """Raises ValueError for what is not a name: up to four characters, each perhaps followed by a dot."""
    if not re.fullmatch(r"([0-9A-Za-z_/ -]\.?){1,4}", name):
        raise ValueError(name)
    codes = [2 * _ALPHABET.index(part[0]) + len(part) - 1 for part in re.findall(r".\.?", name.upper())]
    return crc(codes + [78] * (4 - len(codes)), bits=7)


def wire_size(data_size: int) -> int:
    return 2 + 2 * (6 + data_size)


def encode(frame: Frame) -> bytes:
    wide = frame.address << 11 - frame.address_bits
    flags = (wide & 7) << 5 | (_READ if frame.read else 0) | len(frame.data)
    body = bytes([wide >> 3, flags]) + frame.hash.to_bytes(2) + frame.data
    return START + (body + crc(body).to_bytes(2)).hex().encode().translate(_TO_WIRE) + END


def decode(wire: bytes, address_bits: int = 8) -> Frame | None:
    """The content of exactly one whole frame; None if it is not sound.

    An address that cannot be an 8-bit one is given as 11-bit, whatever was asked for.
    """
    if not (whole := _WHOLE.fullmatch(wire)):
        return None
    body = bytes.fromhex(whole[1].translate(_FROM_WIRE).decode())
    flags = body[1]
    if len(body) != 6 + (flags & 0x0F) or crc(body[:-2]) != int.from_bytes(body[-2:]):
        return None
    address, bits = (body[0] << 3 | flags >> 5, 11) if address_bits == 11 or flags >> 5 else (body[0], 8)
    return Frame(address, int.from_bytes(body[2:4]), body[4:-2], bool(flags & _READ), bits)
