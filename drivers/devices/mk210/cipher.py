"""The archive's encryption: DES-CBC, with a hash of the password (appendix А) beside a fixed word."""

import struct
from dataclasses import dataclass, field

from drivers.model.text import encode_cp1251

_WORD = b"superkey"
_NO_PASSWORD = bytes.fromhex("23B246FCA76F5524")
_32_BITS = 0xFFFFFFFF


def hash8(text: bytes) -> bytes:
    halves = [0, 0]
    for position, byte in enumerate(text):
        value = halves[position % 2] + byte & _32_BITS
        halves[position % 2] = value - (value << 13 | value >> 19) & _32_BITS
    return struct.pack("<II", *halves)


@dataclass(frozen=True)
class Cipher:
    key: bytes = field(repr=False)
    vector: bytes = field(repr=False)

    @property
    def keyed_by_password(self) -> bool:
        """If not, a wrong password spoils only the first eight bytes of a file."""
        return self.key != _WORD

    def decrypt(self, data: bytes) -> bytes:
        from Crypto.Cipher import DES

        return DES.new(self.key, DES.MODE_CBC, self.vector).decrypt(data[: len(data) - len(data) % 8])


def ciphers(password: str) -> list[Cipher]:
    """What a password may mean, the likeliest first. The manual has the key and the vector the other way round."""
    try:
        text = encode_cp1251(password)
    except UnicodeEncodeError:
        return []
    # The manual's C runs past the end of an odd-length password, so a module may hash its closing zero.
    hashes = [hash8(text), hash8(text + bytes(len(text) % 2))] if text else [_NO_PASSWORD, hash8(text)]
    hashes = list(dict.fromkeys(hashes))
    return [Cipher(hashed, _WORD) for hashed in hashes] + [Cipher(_WORD, hashed) for hashed in hashes]
