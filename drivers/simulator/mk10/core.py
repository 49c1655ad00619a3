"""The МК10 behind its interfaces: RAM and stored memory, the measuring cycle, the logic and the commands."""

import struct
from dataclasses import dataclass

from drivers.simulator.mk10.channel import CALIBRATION, MAIN, OFF, Calibration, Channel
from drivers.simulator.mk10.defects import Defects
from drivers.simulator.modbus import ModbusError

CYCLE = 0.5
SYSTEM, RS485, CAN, IDENTITY, DAC = 0x0E00, 0x0F00, 0x1000, 0x1200, 0x0500
STORED_SECTIONS = (0x0600, 0x0700, 0x0800, 0x0900, 0x0A00, 0x0B00, 0x0C00, 0x0D00, SYSTEM, RS485, CAN)
"""In the order of their store codes, 0x81 to 0x8B."""
ERR_LD, RES_LD = 0x01, 0x02
BAD_ADDRESS, BAD_VALUE, NOT_ALLOWED = 2, 3, 7


@dataclass
class Habits:
    """What the manual leaves open. A driver must be right with any of them."""

    recalculation_empties_average: bool = False
    recalculation_zeroes_average: bool = False
    """The average goes on from samples of zero, and so climbs back over the whole averaging time."""
    start_up_block_permits_writes: bool = True
    status_follows_at_cycle: bool = False
    """StatusSys and LogicOutStatus change only at the next measuring cycle."""
    pause_when_switched_on: bool = False
    """A channel that is switched on starts with its fault flag, as after a reset."""
    store_time: float = 0.0
    """Seconds for which it is deaf after acknowledging a store."""
    start_time: float = 0.0
    """Seconds for which it is deaf after a reset."""
    answers_before_reset: bool = True


def _axial_shift(channels: list[Channel], address: int) -> dict[int, bytes]:
    """The example of appendix Д, calibrated, with RS-485 turned on."""
    name, unit = "ОСР".encode("cp1251"), "мм".encode("cp1251")
    matrix = bytearray(40)
    matrix[12] = matrix[13] = 0x40 | 1
    matrix[14] = matrix[15] = 0x80 | 2
    for position in (0, 11, 19, 27, 35):
        matrix[position] = 12
    return {
        **{0x0600 + 0x100 * n: CALIBRATION.pack(*c.true_calibration()) for n, c in enumerate(channels)},
        0x0A00: MAIN.pack(1, -2, 2, unit, name, 1, 0, 0, 2, 1, 2, 1, -1.5, 1.0, -1.7, 1.2, 0.05),
        **dict.fromkeys((0x0B00, 0x0C00, 0x0D00), MAIN.pack(0, 0, 0, b"", b"", 3, *[0] * 11)),
        SYSTEM: bytes([15, 15]) + matrix,
        RS485: struct.pack("<BBBHB", 1, 1, 0, address, 0),
        CAN: bytes(9),
    }


def _cold_start(address: int) -> dict[int, bytes]:
    """Tables 23–27."""
    return {
        **dict.fromkeys(STORED_SECTIONS[:4], CALIBRATION.pack(*Calibration())),
        **dict.fromkeys(STORED_SECTIONS[4:8], MAIN.pack(1, 0, 0, b"", b"", 3, *[0] * 11)),
        SYSTEM: bytes([15, 15]) + bytes(40),
        RS485: struct.pack("<BBBHB", 0, 0, 0, address, 0),
        CAN: bytes(9),
    }


def _single(value: float) -> float:
    return value if abs(value) < 3e38 else value * float("inf")


class Core:
    def __init__(self, address: int, cold: bool = False) -> None:
        self.serial = 1233 + address
        self.channels = [Channel(self.serial * 4 + n) for n in range(4)]
        self.stored = _cold_start(address) if cold else _axial_shift(self.channels, address)
        self.identity = struct.pack("<HHHBB32s", self.serial, 2021, 417, 3, 5, b"SIMULATOR")
        self.habits = Habits()
        self.defects = Defects()
        self.memory_fault = 0
        """ERR_LD or RES_LD, for a damaged stored memory."""
        self.closed: set[str] = set()
        """Every output that has been active since this was last emptied, for however short a time."""
        self.deaf_for = 0.0
        """Set by a command; the interface turns it into a time."""
        self.reset()

    def reset(self) -> None:
        self.ram = {start: bytearray(data) for start, data in self.stored.items()} | {DAC: bytearray(8)}
        self.rs485, self.can = bytes(self.ram[RS485]), bytes(self.ram[CAN])
        self.user_block = self.one_write = False
        self.start_up_cycles = self.ram[SYSTEM][0] + 1
        for n, channel in enumerate(self.channels):
            channel.reset()
            channel.recalculate(*self._sections(n))
        self._at_last_cycle = (self.status(), self.outputs())

    def restart(self) -> None:
        self.reset()
        self.deaf_for = self.habits.start_time

    def _sections(self, n: int) -> tuple[bytes, bytes]:
        return bytes(self.ram[0x0600 + 0x100 * n]), bytes(self.ram[0x0A00 + 0x100 * n])

    def cycle(self, adc_codes: list[int]) -> None:
        self.start_up_cycles = max(0, self.start_up_cycles - 1)
        for n, channel in enumerate(self.channels):
            if self.habits.pause_when_switched_on and channel.flags & OFF:
                channel.reset()
            if not self.memory_fault & ERR_LD:
                calibration, main = self._sections(n)
                code, main = self.defects.adc_code(n + 1, adc_codes[n]), self.defects.main_section(n + 1, main)
                channel.cycle(code, calibration, main, self.ram[SYSTEM][1])
        self._at_last_cycle = (self.status(), self.outputs())
        self._note_relays()

    @property
    def blocked(self) -> bool:
        return self.user_block or self.start_up_cycles > 0

    @property
    def _takes_changes(self) -> bool:
        return self.blocked if self.habits.start_up_block_permits_writes else self.user_block

    def status(self) -> int:
        flags = (self.start_up_cycles, self.user_block, not self.rs485[0], not self.can[0], self.one_write)
        return self.memory_fault | sum(bool(flag) << bit for bit, flag in enumerate((*flags, any(self.ram[DAC])), 2))

    def outputs(self) -> int:
        """LogicOutStatus: what the outputs are, or would be without the block."""
        if self.memory_fault & ERR_LD:
            return 1 << 11
        flags = int.from_bytes(bytes([self.status(), *(channel.flags for channel in self.channels)]), "little")
        result = 0
        for position, cell in enumerate(self.ram[SYSTEM][2:]):
            if flags >> position & 1:
                result |= (cell & 0xC0) << 8  # the two lamps
                if 1 <= (output := cell & 0x0F) <= 12:
                    result |= 1 << (output - 1)
        return self.defects.outputs(result, flags)

    def relays(self) -> set[str]:
        outputs = 0 if self.blocked else self.outputs()
        return {f"out{n}" for n in range(1, 13) if outputs >> (n - 1) & 1}

    def _note_relays(self) -> None:
        self.closed |= self.relays()

    def dac_code(self, n: int) -> int:
        if n + 1 in self.defects.dead_current_outputs:
            return 0
        return min(4095, int.from_bytes(self.ram[DAC][2 * n : 2 * n + 2], "little")) or self.channels[n].dac_code()

    def _results(self) -> bytes:
        rows = (struct.pack("<fBfH", _single(c.value), c.flags, _single(c.current), c.adc) for c in self.channels)
        status, outputs = self.status(), self.outputs()
        if self.habits.status_follows_at_cycle:
            status, outputs = self._at_last_cycle
        return b"".join(rows) + struct.pack("<BBH", status, 0, outputs)

    def can_messages(self, cycle: int) -> list[tuple[int, bytes]]:
        """What it sends in that cycle (figure 6). The identifier's layout is unknown, so it is just the address."""
        if not self.can[0] or cycle % (self.can[4] + 1):
            return []
        address = int.from_bytes(self.can[2:4], "little")
        return [
            (address, struct.pack("<BfBB", 0x30 + n, _single(channel.value), channel.flags, self.status()))
            for n, channel in enumerate(self.channels)
            if self.can[5 + n]
        ]

    def read(self, address: int, count: int) -> bytes:
        start, offset = address & 0xFF00, address & 0xFF
        section = self._results() if start == 0 else self.identity if start == IDENTITY else self.ram.get(start, b"")
        if offset + count > len(section):
            raise ModbusError(BAD_ADDRESS)
        return bytes(section[offset : offset + count])

    def write(self, address: int, data: bytes, permitted: bool) -> None:
        """``permitted``: the interface that it came by may change settings."""
        start, offset = address & 0xFF00, address & 0xFF
        if offset + len(data) > len(self.ram.get(start, b"")):
            raise ModbusError(BAD_ADDRESS)
        if start != DAC:
            if not permitted or not (self._takes_changes or self.one_write):
                raise ModbusError(NOT_ALLOWED)
            self.one_write = False
        self.ram[start][offset : offset + len(data)] = data
        self._note_relays()

    def command(self, register: int, code: int, permitted: bool) -> None:
        match register, code:
            case 0xFF00, 0x55:
                self.restart()
            case 0xFF02, 0x33 | 0xCC:
                self.user_block = code == 0x33
            case 0xFF03, 0x3C:
                self._require(permitted and bool(self.rs485[2]))
                self.one_write = True
            case 0xFF01, 0x61 | 0x62 | 0x63 | 0x64:
                self._require(permitted and self._takes_changes)
                self.channels[code - 0x61].recalculate(*self._sections(code - 0x61))
                if self.habits.recalculation_empties_average:
                    self.channels[code - 0x61].history.clear()
                if self.habits.recalculation_zeroes_average:
                    self.channels[code - 0x61].history.extend([0.0] * 10)
            case 0xFF01, 0x93:
                self._require(permitted and self._takes_changes)
                self.rs485 = bytes(self.ram[RS485])
            case 0xFF01, 0x98:
                self._require(permitted and self._takes_changes)
                self.can = bytes(self.ram[CAN])
            case 0xFF06, _ if 0x81 <= code <= 0x8B:
                self._require(permitted and self._takes_changes)
                self.stored[STORED_SECTIONS[code - 0x81]] = bytes(self.ram[STORED_SECTIONS[code - 0x81]])
                self.deaf_for = self.habits.store_time
            case 0xFF07, 0x21:
                self._require(permitted)
                self.stored = {start: bytes(self.ram[start]) for start in STORED_SECTIONS}
                self.restart()
                self.deaf_for += self.habits.store_time
            case 0xFF00 | 0xFF01 | 0xFF02 | 0xFF03 | 0xFF06 | 0xFF07, _:
                raise ModbusError(BAD_VALUE)
            case _:
                raise ModbusError(BAD_ADDRESS)
        self._note_relays()

    @staticmethod
    def _require(condition: bool) -> None:
        if not condition:
            raise ModbusError(NOT_ALLOWED)
