"""The MDS's side of Modbus RTU and of RNet: the addresses of appendix 1."""

import struct
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from drivers.model.text import decode_cp1251, encode_cp1251
from drivers.protocols.rnet import framing
from drivers.simulator.mds.core import READ_ONLY, Core, Rejected
from drivers.simulator.modbus import ModbusError, serve_registers

_UBYTE, _UINT, _FLOAT, _ASCIIZ = 1, 3, 7, 9
_BAD_ADDRESS, _BAD_VALUE = 2, 3


class _Row(NamedTuple):
    name: str
    modbus: int | None
    rnet: tuple[int, int]
    type: int = _UBYTE
    words: int = 1

    @property
    def writable(self) -> bool:
        return self.name.partition(".")[0] not in READ_ONLY


def _channel(n: int, modbus: int, rnet: int) -> list[_Row]:
    floats = ("SET_POINT", "OUTPUT", "OUTPUT_PUP", "OUTPUT_SAFE", "SAVED_OUTPUT", "TUNING")
    return [
        _Row(f"IF.{n}", 258 + n, (1, 2 + n)),
        _Row(f"TYPE.{n}", modbus, (1, rnet)),
        _Row(f"SLEWRATE.{n}", modbus + 1, (1, rnet + 1)),
        *(_Row(f"{name}.{n}", modbus + 2 + 2 * i, (1, rnet + 2 + i), _FLOAT, 2) for i, name in enumerate(floats)),
        _Row(f"TUN.{n}", 293 + n, (1, 25 + n)),
        _Row(f"BACK_VALUE.{n}", None, (1, 27 + n), _FLOAT),
    ]


_SAME_NUMBER = {
    **{0: "IDR0", 1: "ICON1", 2: "ICON2", 3: "ICON3", 4: "GR1_IND", 5: "GR1_IND_FL", 8: "GR1_IND_PH"},
    **{10: "SECNS", 11: "MINTS", 12: "HOURS", 16: "NETADDR", 17: "NETBDRT", 18: "MDBFMT", 19: "DCSFMT", 20: "SMSTS"},
}
_ROWS = [
    *(_Row(name, number, (0, number)) for number, name in _SAME_NUMBER.items()),
    _Row("SLFDGNS", 22, (0, 22), _UINT),
    _Row("DAYS", 25, (0, 25), _UINT),  # Assumed: two bytes in RNet too, where item 12 says Ubyte.
    _Row("NETWDT", 26, (0, 26), _UINT),
    _Row("DISPLAY", 27, (0, 27), _ASCIIZ, 4),
    _Row("VERSION", 32, (0, 28), _ASCIIZ, 3),
    _Row("NAME", 36, (0, 29), _ASCIIZ, 7),
    _Row("RstStatus", 45, (0, 31)),
    _Row("NWDT_STATUS", 46, (0, 32)),
    _Row("IDR1", 256, (1, 0)),
    _Row("CH_INDICATION", 257, (1, 1)),
    _Row("T_INDICATION", 258, (1, 2)),
    *_channel(1, 261, 5),
    *_channel(2, 275, 13),
    _Row("SVPUP", 289, (1, 21)),
    _Row("SVSAFE", 290, (1, 22)),
    _Row("OUTPUT_CONTROL", 291, (1, 23)),
    _Row("OUTPUT_DGNS", 292, (1, 24)),
    _Row("TUNING_ENABLE", 293, (1, 25)),
]
_BY_MODBUS = {row.modbus + i: (row, i) for row in _ROWS if row.modbus is not None for i in range(row.words)}
_BY_RNET = {row.rnet: row for row in _ROWS}


class ModbusSide:
    """The orders are ``struct`` prefixes. With "<", text has the earlier character in a register's low byte, and a
    float has its low word first.
    """

    def __init__(self, core: Core, text_order: str, float_order: str) -> None:
        self._float_order = float_order
        self._core = core
        self._order = text_order

    def handle(self, pdu: bytes) -> bytes:
        return serve_registers(pdu, (3, 4, 6, 16), self._read, self._write)

    def _words(self, row: _Row) -> list[int]:
        value = self._core.get(row.name)
        if row.type == _ASCIIZ:
            return list(struct.unpack(f"{self._order}{row.words}H", encode_cp1251(value).ljust(2 * row.words, b"\0")))
        if row.type == _FLOAT:
            return list(struct.unpack(f"{self._float_order}2H", struct.pack(f"{self._float_order}f", value)))
        return [value]

    def _value(self, row: _Row, words: list[int]) -> Any:
        if row.type == _ASCIIZ:
            return decode_cp1251(struct.pack(f"{self._order}{row.words}H", *words))
        if row.type == _FLOAT:
            return struct.unpack(f"{self._float_order}f", struct.pack(f"{self._float_order}2H", *words))[0]
        return words[0]

    def _cells(self, address: int, count: int) -> list[tuple[_Row, int]]:
        try:
            return [_BY_MODBUS[number] for number in range(address, address + count)]
        except KeyError:
            raise ModbusError(_BAD_ADDRESS) from None

    def _read(self, address: int, count: int) -> list[int]:
        return [self._words(row)[i] for row, i in self._cells(address, count)]

    def _write(self, address: int, words: Sequence[int]) -> None:
        cells = self._cells(address, len(words))
        rows = {row: self._words(row) for row, _ in cells}
        for (row, i), word in zip(cells, words, strict=True):
            if not row.writable or (row.type == _FLOAT and (row, 1 - i) not in cells):
                raise ModbusError(_BAD_ADDRESS)
            rows[row][i] = word
        try:
            for action in (self._core.check, self._core.put):
                for row, new in rows.items():
                    action(row.name, self._value(row, new))
        except Rejected:
            raise ModbusError(_BAD_VALUE) from None


def answer_rnet(core: Core, request: framing.Frame) -> bytes:
    """A bad request gets silence."""
    row = _BY_RNET.get((request.channel, request.register))
    if row is None:
        return b""
    if request.typ is None:
        typ = row.type | framing.READABLE | (framing.WRITABLE if row.writable else 0)
        return framing.encode(replace(request, typ=typ, value=core.get(row.name)))
    if request.typ & 0x0F != row.type:
        return b""
    try:
        core.put(row.name, request.value)
    except Rejected:
        return b""
    return framing.encode(replace(request, typ=None))
