"""The МК210's Modbus: registers whose text may lie in either byte order, and files by function 20."""

import struct

from drivers.errors import Garbled, Refused
from drivers.protocols.codecs import swap_bytes
from drivers.protocols.modbus.client import Modbus
from translations import Label, Lazy, tr

_NAME = 0xF000
_TEXTS = (range(_NAME, 0xF050), range(0xF084, 0xF094))
_FIRST_FILE = 4096
_REFERENCE = 6
_NO_FILE = 2
_PAST_THE_END = (2, 3, 4)
_BLOCK = 8
"""An encrypted file is a whole number of these."""
_MOST_BLOCKS = 30
_LONGEST_FILE = 2 * 0x2710
"""Function 20 can address no more."""


class Mk210Memory(Modbus):
    text_low_first = True
    """Sources differ, so each read of the name settles it: the right order is the one that spells “210-”."""

    def read(self, address: int, count: int, what: Label = "") -> bytes:
        data = super().read(address, count, what)
        if address == _NAME:
            self.text_low_first = b"210-" not in data[:32]
        return swap_bytes(data) if self.text_low_first and any(address in text for text in _TEXTS) else data

    def read_piece(self, index: int, offset: int, blocks: int) -> bytes | None:
        """Part of an archive file; short or empty where it passes the end. None if there is no such file."""
        size = blocks * _BLOCK
        pdu = struct.pack(">BBBHHH", 0x14, 7, _REFERENCE, _FIRST_FILE + index, offset // 2, size // 2)
        try:
            reply = self.call(pdu, (b"\x14",), 4 + size, Lazy("read archive file {n}", n=index))
        except Refused as error:
            if error.code not in _PAST_THE_END:
                raise
            return None if error.code == _NO_FILE and not offset else b""
        if len(reply) > 4 + size:
            raise Garbled(tr("The module sent more of archive file {n} than was asked for.", n=index))
        return reply[4:]

    def read_file(self, index: int, likely_size: int = 0) -> bytes | None:
        """A file's size is learnt only from refusals. Most are as long as the one before, which saves the search."""
        data = b""
        too_many = None  # a number of blocks that is known not to be left
        while too_many != 1 and len(data) < _LONGEST_FILE:
            blocks = _MOST_BLOCKS if too_many is None else too_many // 2
            if likely_size and len(data) <= likely_size:
                blocks = min(blocks, (likely_size - len(data)) // _BLOCK or 1)
            piece = self.read_piece(index, len(data), blocks)
            if piece is None:
                return None
            data += piece
            if not piece:
                too_many = blocks
            elif len(piece) < blocks * _BLOCK:
                break
            elif too_many:
                too_many -= blocks
        return data
