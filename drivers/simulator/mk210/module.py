"""An Мх210 and its bench. Its one port takes both Modbus TCP and, as the USB port does, Modbus RTU at any speed.

Not modelled: the cloud, the service button, function 21, the bits of the status word, and a change of IP address
(the registers show it, the port stays where it is).
"""

import math
import time
from collections.abc import Iterator, Sequence
from functools import partial

from drivers.model.link import LineFormat
from drivers.simulator.mk210 import registers as r
from drivers.simulator.mk210.flash import Flash
from drivers.simulator.modbus import ModbusError, serve, serve_registers
from drivers.simulator.module import Clock, Knob, Meter, SimulatedModule
from translations import Lazy

_YEAR_2000 = 946_684_800
_WRAP = 1 << 32
_OFF, _PERIOD, _COUNT, _FREQUENCY, _ENCODER = range(5)
_GATES = (0.01, 0.1, 1.0, 10.0)
_LEASED = (0xC000020A, 0xFFFFFF00, 0xC0000201)
"""What DHCP gives it: 192.0.2.10, from a range that is kept for examples."""
_HISTORY = 3600
"""It has been recording for this many seconds when it is made."""
_MOST_SAMPLES = 6000
"""More than the largest archive holds."""
_PASSWORD = "1234"


def knobs_for(channels: r.Channels) -> Iterator[Knob]:
    for n in range(1, channels.inputs + 1):
        fastest = 100_000 if n <= channels.fast_inputs else 400
        yield Knob(f"in{n}.closed", Lazy("Contact on input {n} closed", n=n), switch=True)
        yield Knob(f"in{n}.pulses", Lazy("Pulses on input {n}", n=n), Lazy("Hz"), 0, fastest)
    if channels.fast_inputs:
        yield Knob("encoders.reversed", Lazy("Encoders turn backwards"), switch=True)
    yield Knob("battery", Lazy("Clock battery"), Lazy("mV"), 0, 3300)
    yield Knob("archive.password", Lazy("Password {password} is set", password=_PASSWORD), switch=True)
    yield Knob("archive.damaged", Lazy("An archive file is damaged"), switch=True)
    if channels.load_check:
        for n in range(1, channels.outputs + 1):
            yield Knob(f"out{n}.broken", Lazy("Load {n} broken", n=n), switch=True)


class SimulatedMx210(SimulatedModule):
    own_name: str
    """What it holds at 0xF000."""
    channels: r.Channels
    any_command_ends_safe_state = False
    """The manual leaves it open. False: an output stays in its safe state until it is given a command of its own."""

    def __init__(self, address: int = 1, protocol: str | None = None, clock: Clock = time.monotonic) -> None:
        super().__init__(clock)
        self._address = address
        self.registers = r.Registers(self.channels)
        self.values = self.registers.values
        self.flash = Flash()
        self.inputs = dict.fromkeys((knob.key for knob in self.knobs), 0.0)
        at_first = {"in1.closed": 1.0, "in4.closed": 1.0, "in9.pulses": 0.37, "battery": 3020.0}
        self.inputs |= {key: value for key, value in at_first.items() if key in self.inputs}
        number = self.model[-3:]
        texts = (self.own_name, "1.0", "SIMULATOR", "1.0", "1.0", "", f"00000{number}{address:09}")
        for at, text in zip(r.TEXTS, texts, strict=True):
            self.values[at] = int.from_bytes(text.encode("cp1251"), "little")
        self.values[r.MAC] = 0x020000000000 | int(number) << 16 | address
        self._now = self._archived = clock() - _HISTORY
        self._clock_offset = time.time() - _YEAR_2000 - clock()
        self._start()
        self._asked = clock()

    @property
    def address(self) -> int:
        return self._address

    @property
    def line_format(self) -> LineFormat:
        return LineFormat()

    def hears(self, line: LineFormat) -> bool:
        return True

    def _start(self) -> None:
        self._counts = [0.0] * self.channels.inputs
        self._asked = self._now
        self._safe: set[int] = set()
        """The outputs that are in their safe state."""
        self._time_due: float | None = None
        self.values[r.TAKE_TIME] = 0
        for i in range(3):
            self.values[r.CURRENT_IP + 2 * i] = (
                _LEASED[i] if self.values[r.DHCP] == 1 else self.values[r.SET_IP + 2 * i]
            )

    def power_cycle(self) -> None:
        """Settings and the outputs' last state are kept; the counters are not."""
        self.advance()
        self._start()

    def set_input(self, key: str, value: float) -> None:
        with self.lock:
            closing = key.endswith(".closed") and value and not self.inputs[key]
            super().set_input(key, value)
            if closing and self._mode(n := int(key[2:].partition(".")[0]) - 1) == _COUNT:
                self._counts[n] += 1

    # Inputs, numbered from 0.

    def _mode(self, n: int) -> int:
        return self.values[r.INPUT_MODE + n] if n < self.channels.fast_inputs else _COUNT

    def _frequency(self, n: int) -> float:
        hertz = self.inputs[f"in{n + 1}.pulses"]
        fastest = 100_000 if n < self.channels.fast_inputs else 400
        if self.values[r.DEBOUNCE + n]:
            fastest = 40
        return hertz if hertz <= fastest else 0.0

    def _rate(self, n: int) -> float:
        """Counts a second. Both inputs of an encoder follow the first."""
        if self._mode(n) == _ENCODER:
            first = n - n % 2
            if self._mode(first) != self._mode(first + 1):
                return 0.0
            return -self._frequency(first) if self.inputs["encoders.reversed"] else self._frequency(first)
        return self._frequency(n) if self._mode(n) == _COUNT else 0.0

    def _value(self, n: int) -> int:
        hertz = self._frequency(n)
        if self._mode(n) == _PERIOD:
            return min(round(1000 / hertz), _WRAP - 1) if 0 < hertz <= 100 else 0
        if self._mode(n) == _FREQUENCY:
            gate = _GATES[self.values[r.GATE + n]]
            return round(math.floor(hertz * gate) / gate)
        return math.trunc(self._counts[n]) % _WRAP

    def _input_mask(self) -> int:
        def level(n: int) -> bool:
            hertz = self._frequency(n)
            return self._now * hertz % 1 < 0.5 if hertz else bool(self.inputs[f"in{n + 1}.closed"])

        return sum(level(n) << n for n in range(self.channels.inputs))

    # Outputs, numbered from 0.

    def _closed(self, n: int) -> bool:
        if not (n in self._safe or self.values[r.OUTPUT_MODE + n]):
            return bool(self.values[r.SET_MASK] >> n & 1)
        duty = self.values[(r.SAFE_STATE if n in self._safe else r.DUTY) + n]
        period = self.values[r.PWM_PERIOD + n]
        pulse = period * duty / 1000
        return pulse >= 50 and self._now * 1000 % period < pulse

    def _leave_safe_state(self, commanded: set[int]) -> None:
        self._safe -= commanded
        if self.any_command_ends_safe_state:
            self._safe.clear()

    def _faulty(self, n: int) -> bool:
        """A broken load shows only across an open contact."""
        return bool(self.values[r.DIAGNOSTICS + n] and self.inputs[f"out{n + 1}.broken"]) and not self._closed(n)

    def measure(self) -> list[Meter]:
        if not self.channels.outputs:
            return []
        outputs = range(self.channels.outputs)
        return [
            *(Meter(f"out{n + 1}", Lazy("Output {n}", n=n + 1), self._closed(n)) for n in outputs),
            Meter("safe", Lazy("In the safe state"), bool(self._safe)),
        ]

    # Time.

    def _time(self) -> int:
        return math.floor(self._now + self._clock_offset) % _WRAP

    def _run_to(self, now: float) -> None:
        self._counts = [count + self._rate(n) * (now - self._now) for n, count in enumerate(self._counts)]
        self._now = now
        if self._time_due is not None and now >= self._time_due:
            self._clock_offset, self._time_due = self.values[r.NEW_TIME] - self._time_due, None
        if self.channels.outputs and 0 < self.values[r.SAFE_TIMEOUT] < now - self._asked:
            self._safe = set(range(self.channels.outputs))

    def _archive(self) -> None:
        """Only what has a known UID: no outputs, and no counters past the twelfth."""
        sample = [(0xA900, 0, 8), (0x9D00, round(self.inputs["battery"]), 4)]
        if self.channels.inputs:
            sample.append((0xAD100, self._input_mask(), 8))
        sample += [(0xAFA00 + 0x100 * n, self._value(n), 8) for n in range(min(self.channels.inputs, 12))]
        for uid, value, digits in sample:
            self.flash.append(self._time(), uid, value, digits, self.values[r.FILES], self.values[r.FILE_SIZE])

    def advance(self) -> None:
        now, period = self.clock(), self.values[r.ARCHIVE_PERIOD]
        self._archived = max(self._archived, now - _MOST_SAMPLES * period, self._now - period)
        while self._archived + period <= now:
            self._archived += period
            self._run_to(self._archived)
            self._archive()
        self._run_to(now)

    # Modbus.

    def respond(self, frame: bytes) -> bytes | None:
        return serve(frame, ("modbus-tcp", "modbus-rtu"), self.address, self._handle)

    def _handle(self, pdu: bytes) -> bytes:
        self._asked = self._now
        if pdu[0] == 0x14:
            self.flash.damaged = {1} if self.inputs["archive.damaged"] else set()
            return self.flash.read_records(pdu, _PASSWORD if self.inputs["archive.password"] else "")
        if pdu[0] in (3, 4, 16) and int.from_bytes(pdu[3:5]) > (123 if pdu[0] == 16 else 125):
            raise ModbusError(r.BAD_ADDRESS)
        return serve_registers(pdu, (3, 4, 6, 16), self._read, partial(self._write, pdu[0] == 6))

    def _read(self, address: int, count: int) -> list[int]:
        values = self.values
        values |= {r.VALUE + 2 * n: self._value(n) for n in range(self.channels.inputs)}
        values[r.INPUT_MASK] = self._input_mask()
        values[r.OUTPUT_MASK] = sum(self._closed(n) << n for n in range(self.channels.outputs))
        if self.channels.load_check:
            values[r.FAULT_MASK] = sum(self._faulty(n) << n for n in range(self.channels.outputs))
        values[r.BATTERY], values[r.TIME] = round(self.inputs["battery"]), self._time()
        values[r.LAST_FILE] = self.flash.last
        values[r.CLOUD_STATUS] = values[r.CLOUD] and (1 if self.inputs["archive.password"] else 4)
        return self.registers.read(address, count)

    def _write(self, single: bool, address: int, words: Sequence[int]) -> None:
        for at, value in self.registers.accept(address, words, single).items():
            if r.RESET <= at < r.RESET + self.channels.inputs:
                if value == 0:
                    self._counts[at - r.RESET] = 0
                continue
            if r.INPUT_MODE <= at < r.INPUT_MODE + self.channels.fast_inputs and value != self.values[at]:
                self._counts[at - r.INPUT_MODE] = 0
            elif at == r.TAKE_TIME and value != self.values[at]:
                self._time_due = self._now + 1 if value else None
            elif at == r.SET_MASK:
                self._leave_safe_state({n for n in range(self.channels.outputs) if not self.values[r.OUTPUT_MODE + n]})
            elif r.DUTY <= at < r.DUTY + self.channels.outputs:
                self._leave_safe_state({at - r.DUTY})
            self.values[at] = value
