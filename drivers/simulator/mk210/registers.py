"""The Мх210's register map (the МК210's tables 6.4 and 6.5) and what it refuses (table 6.8)."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from drivers.simulator.modbus import ModbusError

BAD_ADDRESS, BAD_VALUE = 2, 3

DNS, SET_IP, CURRENT_IP, DHCP, CLOUD, CLOUD_STATUS = 0x0C, 0x14, 0x1A, 0x20, 0x23, 0x24
INPUT_MASK, INPUT_MODE, DEBOUNCE, GATE, VALUE, RESET = 0x33, 0x40, 0x60, 0x80, 0xA0, 0xE0
OUTPUT_MODE, PWM_PERIOD, DUTY, DIAGNOSTICS = 0x110, 0x134, 0x154, 0x1B4
OUTPUT_MASK, SET_MASK, FAULT_MASK, SAFE_STATE, SAFE_TIMEOUT = 0x1D4, 0x1D6, 0x1D8, 0x1DA, 0x2BC
BATTERY, ARCHIVE_PERIOD, FILES, FILE_SIZE, LAST_FILE = 0x321, 0x384, 0x385, 0x386, 0x387
NEW_TIME, TAKE_TIME, TIME, TIME_ZONE, SERIAL, STATUS, MAC = 0xF07D, 0xF07F, 0xF080, 0xF082, 0xF084, 0xF0B4, 0xF100
SERVICES = {"SNMP": 0x1400, "NTP": 0x1600, "MQTT": 0x1700}
TEXTS = {0xF000: 16, 0xF010: 16, 0xF020: 16, 0xF030: 16, 0xF040: 8, 0xF048: 8, SERIAL: 16}


class Channels(NamedTuple):
    inputs: int = 0
    fast_inputs: int = 0
    outputs: int = 0
    load_check: bool = False
    mask_words: int = 1


class Entry(NamedTuple):
    words: int = 1
    allowed: Sequence[range] = ()
    """Empty: it can only be read."""
    factory: int = 0


def _writable(low: int, high: int, factory: int = 0, words: int = 1) -> Entry:
    return Entry(words, (range(low, high + 1),), factory)


def _entries(channels: Channels) -> Iterator[tuple[int, Entry]]:
    for n in range(channels.inputs):
        yield DEBOUNCE + n, _writable(0, 1)
        yield VALUE + 2 * n, Entry(2)
        yield RESET + n, _writable(0, 1, 1)
    for n in range(channels.fast_inputs):
        yield INPUT_MODE + n, _writable(0, 3 if n < 2 else 4)
        yield GATE + n, _writable(0, 3, 2)
    for n in range(channels.outputs):
        yield OUTPUT_MODE + n, _writable(0, 1)
        yield PWM_PERIOD + n, _writable(1000, 60000, 1000)
        yield DUTY + n, _writable(0, 1000)
        yield SAFE_STATE + n, _writable(0, 1000)
    if channels.inputs:
        yield INPUT_MASK, Entry(channels.mask_words)
    if channels.outputs:
        yield OUTPUT_MASK, Entry(channels.mask_words)
        yield SET_MASK, _writable(0, (1 << channels.outputs) - 1, words=channels.mask_words)
        yield SAFE_TIMEOUT, _writable(0, 60, 30)
    if channels.load_check:
        yield from ((DIAGNOSTICS + n, _writable(0, 1)) for n in range(channels.outputs))
        yield FAULT_MASK, Entry()
    wide = {DNS: 0, DNS + 2: 0, SET_IP: 0xC0A80163, SET_IP + 2: 0xFFFFFF00, SET_IP + 4: 0xC0A80101, NEW_TIME: 0}
    yield from ((address, _writable(0, 0xFFFFFFFF, factory, 2)) for address, factory in wide.items())
    yield from ((address, Entry(2)) for address in (CURRENT_IP, CURRENT_IP + 2, CURRENT_IP + 4, TIME, STATUS))
    yield from ((address, Entry()) for address in (BATTERY, LAST_FILE))
    yield from ((address, Entry(words)) for address, words in TEXTS.items())
    yield from {
        DHCP: _writable(0, 2),
        CLOUD: _writable(0, 1),
        CLOUD_STATUS: _writable(0, 4),
        0x2BD: _writable(0, 1),
        0x2BE: _writable(0, 1),
        0x2BF: _writable(0, 3),
        ARCHIVE_PERIOD: _writable(10, 3600, 30),
        FILES: _writable(1, 1000, 100),
        FILE_SIZE: _writable(1, 2048, 2048),
        TAKE_TIME: _writable(0, 1),
        TIME_ZONE: Entry(1, (range(841), range(0x10000 - 720, 0x10000))),
        MAC: Entry(3),
    }.items()


class Registers:
    """Each value is one integer, whose low 16 bits lie in its first register. So does text."""

    def __init__(self, channels: Channels) -> None:
        self.entries = dict(_entries(channels))
        self.values = {address: entry.factory for address, entry in self.entries.items()}

    def add_services(self, *on: str) -> None:
        """Give it the switches of newer firmware, which the manual does not have."""
        for name, address in SERVICES.items():
            self.entries[address] = _writable(0, 1)
            self.values[address] = int(name in on)

    def _walk(self, address: int, count: int, half: int) -> Iterator[tuple[int, Entry]]:
        """``half`` is the exception for a request that ends inside a value."""
        end = address + count
        while address < end:
            if address not in self.entries:
                raise ModbusError(BAD_ADDRESS)
            entry = self.entries[address]
            if address + entry.words > end:
                raise ModbusError(half)
            yield address, entry
            address += entry.words

    def read(self, address: int, count: int) -> list[int]:
        found = self._walk(address, count, BAD_ADDRESS)
        return [self.values[at] >> 16 * i & 0xFFFF for at, entry in found for i in range(entry.words)]

    def accept(self, address: int, words: Sequence[int], single: bool) -> dict[int, int]:
        """The values that a write brings, if all of them are allowed."""
        values = {}
        for at, entry in self._walk(address, len(words), BAD_ADDRESS if single else BAD_VALUE):
            if not entry.allowed:
                raise ModbusError(BAD_ADDRESS)
            values[at] = sum(words[at - address + i] << 16 * i for i in range(entry.words))
            if not any(values[at] in allowed for allowed in entry.allowed):
                raise ModbusError(BAD_VALUE)
        return values
