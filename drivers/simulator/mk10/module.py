"""The МК10's interfaces and its bench. Not modelled: the front panel's buttons.

With the protocol ``i2c`` it is a cold-started module behind a bridge. The one port then stands for both of its
connectors: it answers the bridge's commands, and Modbus as well once RS-485 has been turned on.
"""

import math
import struct
import time
from collections import deque

from drivers.model.link import LineFormat
from drivers.protocols.modbus import framing
from drivers.simulator.mk10.bridge import Bridge
from drivers.simulator.mk10.core import BAD_VALUE, CYCLE, Core
from drivers.simulator.modbus import ModbusError, serve
from drivers.simulator.module import Clock, Knob, Meter, SimulatedModule
from translations import Lazy

_SPEEDS = (4800, 9600, 19200, 38400, 57600, 115200, 230400)
_BAD_FUNCTION, _BAD_LENGTH = 1, 9
_BRIDGE_FORMAT = LineFormat(9600)
_SETTLING_CYCLES = 530
"""After this many cycles with steady inputs, the longest delays have all run out."""


class SimulatedMk10(SimulatedModule):
    model = "mk10"
    knobs = tuple(
        knob
        for n in (1, 2, 3, 4)
        for knob in (
            Knob(f"ch{n}.current", Lazy("Input {n}", n=n), Lazy("mA"), 0, 24),
            Knob(f"ch{n}.broken", Lazy("Sensor {n} broken", n=n), switch=True),
            Knob(f"ch{n}.jumper", Lazy("Jumper S{n} at 4–20 mA", n=n), switch=True),
            Knob(f"ch{n}.unjumpered", Lazy("Jumper S{n} off: voltage", n=n), switch=True),
            Knob(f"ch{n}.voltage", Lazy("Voltage at input {n}", n=n), Lazy("V"), 0, 5),
        )
    )

    def __init__(self, address: int = 1, protocol: str | None = None, clock: Clock = time.monotonic) -> None:
        super().__init__(clock)
        self.core = Core(address, cold=protocol == "i2c")
        self.bridge = Bridge(self.core) if protocol == "i2c" else None
        self._can: deque[tuple[int, bytes]] = deque(maxlen=64)
        self._cycles = 0
        self.inputs = {knob.key: 0.0 if knob.switch else 3.0 for knob in self.knobs} | {"ch1.current": 3.2}
        self._counters = {0x0B: 0, 0x0C: 0, 0x0D: 0}
        self._listening_only = False
        self.deaf_until = -math.inf
        self._cycled = clock() - 20 * CYCLE  # it has been on for long enough to have started up

    @property
    def address(self) -> int:
        return int.from_bytes(self.core.rs485[3:5], "little")

    @property
    def line_format(self) -> LineFormat:
        return LineFormat(_SPEEDS[min(self.core.rs485[5], 6)], stop_bits=2)

    def hears(self, line: LineFormat) -> bool:
        return super().hears(line) or (self.bridge is not None and line == _BRIDGE_FORMAT)

    def power_cycle(self) -> None:
        self.advance()
        self.core.restart()
        self._listening_only = False
        self._turn_deaf()

    def _turn_deaf(self) -> None:
        if self.core.deaf_for:
            self.deaf_until, self.core.deaf_for = self.clock() + self.core.deaf_for, 0.0

    def advance(self) -> None:
        cycles = int((self.clock() - self._cycled) / CYCLE)
        self._cycled += cycles * CYCLE
        for _ in range(min(cycles, _SETTLING_CYCLES)):
            self.core.cycle([self._adc_code(n) for n in range(4)])
            self._cycles += 1
            self._can += self.core.can_messages(self._cycles)

    def take_can_frames(self) -> list[tuple[int, bytes]]:
        """The identifiers and data that it has sent on CAN since the last call."""
        with self.lock:
            self.advance()
            return [self._can.popleft() for _ in range(len(self._can))]

    def _adc_code(self, n: int) -> int:
        current, broken, jumper = (self.inputs[f"ch{n + 1}.{name}"] for name in ("current", "broken", "jumper"))
        if self.inputs[f"ch{n + 1}.unjumpered"]:
            volts = 0.0 if broken else self.inputs[f"ch{n + 1}.voltage"]
            return self.core.channels[n].millivolts_code(1000 * volts)
        return self.core.channels[n].adc_code(0.0 if broken else current, bool(jumper))

    def measure(self) -> list[Meter]:
        core = self.core
        relays = core.relays()
        return [
            *(
                Meter(
                    f"ch{n}.output",
                    Lazy("Current output {n}", n=n),
                    c.output_current(core.dac_code(n - 1)),
                    Lazy("mA"),
                )
                for n, c in enumerate(core.channels, 1)
            ),
            *(Meter(f"out{n}", Lazy("Output {n}", n=n), f"out{n}" in relays) for n in range(1, 13)),
        ]

    def respond(self, frame: bytes) -> bytes | None:
        if self.clock() < self.deaf_until:
            return None
        reply = self._reply(frame)
        self._turn_deaf()
        return reply

    def _reply(self, frame: bytes) -> bytes | None:
        if self.bridge and (reply := self.bridge.respond(frame)) is not None:
            return reply
        if not self.core.rs485[0] or frame[0] != self.address:
            return None
        if len(frame) >= 8 and framing.decode("modbus-rtu", frame) is None:
            self._counters[0x0C] += 1
        return serve(frame, ["modbus-rtu"], self.address, self._counted)

    def _counted(self, pdu: bytes) -> bytes:
        if self._listening_only and pdu[:3] != b"\x08\x00\x01":
            return b""
        self._counters[0x0B] += 1
        try:
            return self._handle(pdu)
        except ModbusError:
            self._counters[0x0B] -= 1
            self._counters[0x0D] += 1
            raise

    def _handle(self, pdu: bytes) -> bytes:
        function = pdu[0]
        if function not in (0x03, 0x06, 0x08, 0x10, 0x11):
            raise ModbusError(_BAD_FUNCTION)
        if len(pdu) != (1 if function == 0x11 else 6 + sum(pdu[5:6]) if function == 0x10 else 5):
            raise ModbusError(_BAD_LENGTH)
        if function == 0x11:
            return struct.pack(">BBBBBBHH", 0x11, 8, 0x0B, 0xFF, 3, 0, self.core.serial, 2021)
        first, second = struct.unpack_from(">HH", pdu, 1)
        permitted = bool(self.core.rs485[1])
        if function == 0x08:
            return self._diagnostics(pdu, first)
        if function == 0x06:
            self.core.command(first, second, permitted)
            unanswered = first in (0xFF00, 0xFF07) and not self.core.habits.answers_before_reset
            return b"" if unanswered else pdu
        if not 1 <= second <= 64:
            raise ModbusError(BAD_VALUE)
        padded = second + second % 2
        if function == 0x03:
            return bytes([3, padded]) + self.core.read(first, second).ljust(padded, b"\0")
        if pdu[5] != padded:
            raise ModbusError(_BAD_LENGTH)
        self.core.write(first, pdu[6 : 6 + second], permitted)
        return pdu[:5]

    def _diagnostics(self, pdu: bytes, subfunction: int) -> bytes:
        if subfunction in self._counters:
            return pdu[:3] + (self._counters[subfunction] & 0xFFFF).to_bytes(2)
        if subfunction not in (0x00, 0x01, 0x04, 0x0A):
            raise ModbusError(_BAD_FUNCTION)
        if subfunction in (0x01, 0x0A):
            self._counters = dict.fromkeys(self._counters, 0)
        was_silent, self._listening_only = self._listening_only, subfunction == 0x04
        return b"" if was_silent or self._listening_only else pdu
