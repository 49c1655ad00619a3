"""A Vibrobit module's diagnostic I2C port, through an SC18IM700 or SC18IM704 serial bridge.

Nothing here has a checksum. So each transfer ends with a request for the bridge's status, whose answer closes
the reply, and whatever is read is read until it comes twice alike.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from drivers.errors import Garbled, NaladkaError, NoAnswer, Refused
from drivers.protocols.vibrobit import ByteMemory
from drivers.transport.endpoint import Endpoint
from drivers.transport.exchange import NOISE, PARTIAL, Exchange, Match, Verdict
from translations import Label, Lazy, tr

ADDRESSES = (0x24, 0x12)
"""Assumed: the manual's 0x24 is either the 7-bit address or its shifted form."""
DONE, NO_ADDRESS, NO_DATA, STUCK = 0xF0, 0xF1, 0xF2, 0xF8

_START, _STOP, _STATUS = b"S", b"P", b"R\x0aP"
_STATUSES = bytes([DONE, NO_ADDRESS, NO_DATA, STUCK])
_FIFO = 16
_MOST_READ = _FIFO - 1
_MOST_WRITTEN = _FIFO - 6 - len(_STATUS)
_READS = 4
_IDENTITY = 0x1200
_CHANNEL_SIZE = 11
_MEASUREMENTS = range(4 * _CHANNEL_SIZE)
"""They move by themselves: two reads may rightly differ, and a channel's values must come in one transfer."""


def _closed_by(statuses: bytes, count: int, data: bytes) -> Match:
    if len(data) <= count:
        return PARTIAL
    return Match(Verdict.REPLY, count + 1, data[: count + 1]) if data[count] in statuses else NOISE


def _read_pieces(start: int, end: int) -> Iterator[range]:
    while start < end:
        size = _CHANNEL_SIZE - start % _CHANNEL_SIZE if start in _MEASUREMENTS else _MOST_READ
        yield range(start, min(start + size, end))
        start += size


def _write_pieces(start: int, end: int) -> Iterator[range]:
    """Cut at multiples of four, where the setpoints lie, so that the module never works with half of one."""
    while start < end:
        cut = end if end - start <= _MOST_WRITTEN else (start + _MOST_WRITTEN) // 4 * 4
        yield range(start, cut)
        start = cut


def _addressing(slave: int, register: int, data: bytes = b"") -> bytes:
    # Assumed: the register's address goes high byte first.
    return _START + bytes([2 * slave, 2 + len(data)]) + register.to_bytes(2) + data


def _reading(slave: int, piece: range, meaning: Label) -> Exchange:
    count = len(piece)
    request = _addressing(slave, piece.start) + _START + bytes([2 * slave + 1, count]) + _STOP + _STATUS
    return Exchange(request, partial(_closed_by, bytes([DONE]), count), count + 1, meaning, shape=("i2c", count))


class I2cBridge(ByteMemory):
    """The link's address plays no part: the port has one module, at a fixed address."""

    def __init__(self, endpoint: Endpoint) -> None:
        self.endpoint = endpoint
        self._slave: int | None = None

    def _complaint(self, status: int) -> NaladkaError:
        if status == NO_DATA:
            return Refused(tr("the module did not acknowledge the data on I2C"), status)
        if status == NO_ADDRESS:
            return NoAnswer(
                tr(
                    "The I2C bridge on {port} answers, but no module does. "
                    "Check the module's power and the cable to its diagnostic port.",
                    port=self.endpoint.link.port,
                )
            )
        if status == STUCK:
            return NoAnswer(tr("The I2C bus is held low. Check the SDA and SCL wires and their pull-up resistors."))
        return Garbled(tr("Replies through the I2C bridge are damaged. Check its cables and keep them short."))

    def _status(self) -> int:
        exchange = Exchange(_STATUS, partial(_closed_by, _STATUSES, 0), 1, Lazy("read the bridge's status"))
        try:
            return self.endpoint.transact(exchange)[0]
        except NoAnswer as error:
            raise type(error)(
                tr(
                    "No SC18IM700 bridge answers on {port} at {line}. Check its power and its TX and RX wires.",
                    port=self.endpoint.link.port,
                    line=self.endpoint.link.format,
                )
            ) from error

    def _find(self) -> int:
        """The address that acknowledges a read."""
        once = replace(self.endpoint, attempts=1)
        statuses = []
        for slave in ADDRESSES * self.endpoint.attempts:
            meaning = Lazy("look for the module at I2C address {address}", address=f"0x{slave:02X}")
            try:
                once.transact(replace(_reading(slave, range(_IDENTITY, _IDENTITY + 2), meaning), shape=None))
            except NoAnswer:
                statuses.append(self._status())
            else:
                return slave
        raise self._complaint(next((status for status in statuses if status != NO_ADDRESS), NO_ADDRESS))

    @property
    def slave(self) -> int:
        if self._slave is None:
            self._slave = self._find()
        return self._slave

    def _read_piece(self, piece: range, meaning: Label) -> bytes:
        exchange = _reading(self.slave, piece, meaning)
        seen: list[bytes] = []
        for _ in range(_READS):
            try:
                data = self.endpoint.transact(exchange)[:-1]
            except NoAnswer as error:
                raise self._complaint(self._status()) from error
            if data in seen:
                return data
            seen.append(data)
        if piece.start in _MEASUREMENTS:
            return seen[-1]
        raise self._complaint(DONE)

    def read(self, address: int, count: int, what: Label = "") -> bytes:
        meaning = Lazy("read {what}", what=what or f"0x{address:04X}")
        return b"".join(self._read_piece(piece, meaning) for piece in _read_pieces(address, address + count))

    def _send(self, register: int, data: bytes, meaning: Label) -> None:
        request = _addressing(self.slave, register, data) + _STOP + _STATUS
        status = self.endpoint.transact(Exchange(request, partial(_closed_by, _STATUSES, 0), 1, meaning, writes=True))
        if status[0] != DONE:
            raise self._complaint(status[0])

    def write(self, address: int, data: bytes, what: Label = "") -> None:
        meaning = Lazy("write {what}", what=what or f"0x{address:04X}")
        for piece in _write_pieces(address, address + len(data)):
            self._send(piece.start, data[piece.start - address : piece.stop - address], meaning)

    def command(self, register: int, code: int, meaning: Label) -> None:
        # Assumed: a command is its one byte.
        self._send(register, bytes([code]), meaning)
