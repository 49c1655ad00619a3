"""An SC18IM700 serial-to-I2C bridge with the МК10's diagnostic port behind it. Not modelled: its GPIO and set-up."""

from drivers.simulator.mk10.core import Core
from drivers.simulator.modbus import ModbusError

_DONE, _NO_ADDRESS, _NO_DATA = 0xF0, 0xF1, 0xF2
_STATUS_REGISTER = 0x0A
_FIFO = 16
_COMMANDS = 0xFF00

Transfer = tuple[int, int, bytes]
"""The address byte, the count, and the data of a write."""


def _split(frame: bytes) -> list[list[Transfer] | bytes] | None:
    """Each command in the bytes: I2C transfers, or the bridge's own registers to read. None unless all are whole."""
    commands: list[list[Transfer] | bytes] = []
    while frame:
        if frame.startswith(b"R") and b"P" in frame:
            registers, _, frame = frame[1:].partition(b"P")
            commands.append(registers)
            continue
        transfers = []
        while frame.startswith(b"S") and len(frame) >= 3:
            end = 3 if frame[1] & 1 else 3 + frame[2]
            transfers.append((frame[1], frame[2], frame[3:end]))
            frame = frame[end:]
        if not (transfers and frame.startswith(b"P")):
            return None
        commands.append(transfers)
        frame = frame[1:]
    return commands


class Bridge:
    def __init__(self, core: Core) -> None:
        self._core = core
        self.slave = 0x24
        self._status = _DONE
        self._pointer = 0

    def respond(self, frame: bytes) -> bytes | None:
        """What does not fit a FIFO is lost."""
        commands = _split(frame)
        if not commands:
            return None
        if len(frame) > _FIFO:
            return b""
        reply = b""
        for command in commands:
            if isinstance(command, bytes):
                reply += bytes(self._status if register == _STATUS_REGISTER else 0 for register in command)
            else:
                reply += self._transact(command)
        return reply[:_FIFO]

    def _transact(self, transfers: list[Transfer]) -> bytes:
        reply = b""
        self._status = _DONE
        for address, count, data in transfers:
            if address >> 1 != self.slave:
                self._status = _NO_ADDRESS
                break
            try:
                if address & 1:
                    reply += self._core.read(self._pointer, count)
                else:
                    self._write(data)
            except ModbusError:
                self._status = _NO_DATA
                break
        return reply

    def _write(self, data: bytes) -> None:
        """This port may change settings whatever RSChangeEnabled says."""
        self._pointer = int.from_bytes(data[:2])
        if self._pointer >= _COMMANDS and len(data) == 3:
            self._core.command(self._pointer, data[2], permitted=True)
        elif len(data) > 2:
            self._core.write(self._pointer, data[2:], permitted=True)
