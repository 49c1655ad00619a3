"""The МК110-4ДН.4Р as appendix В describes it. Not modelled: the outputs' settings in OWEN, whose layout is unknown."""

import re
import struct
import time
from collections.abc import Sequence

from drivers.protocols.owen.frames import Frame, name_hash
from drivers.simulator.m110.module import (
    BAD_COMBINATION,
    FACTORY_JUMPER,
    OUT_OF_RANGE,
    WRONG_LENGTH,
    OwenError,
    Setting,
    SimulatedM110,
    is_command,
    read_only,
)
from drivers.simulator.mk110.core import Core
from drivers.simulator.modbus import ModbusError, serve_registers
from drivers.simulator.module import Clock, Knob, Meter
from translations import Lazy

_SETTINGS = (
    Setting("O.ALr", 0x10, "", 0, 1000, 0, 4),
    Setting("Thpd", 0x20, "", 1, 900, 1, 4),
    Setting("t.out", 0x30, "H", 0, 600, 0),
    Setting("Log", 0x50, "", 0, 7, 0, 4),
    Setting("O.dl", 0x60, "", 0, 2, 0, 4),
    Setting("Tim", 0x70, "", 0, 65535, 0, 4),
    Setting("Tin.C", None, "B", 0, 1, 0, 4),
    Setting("BPS", None, "B", 0, 8, 2),
    Setting("LEn", None, "B", 0, 1, 1),
    Setting("PrtY", None, "B", 0, 2, 0),
    Setting("Sbit", None, "B", 0, 1, 0),
    Setting("A.Len", None, "B", 0, 1, 0),
    Setting("Addr", None, "H", 0, 2036, 16),
    Setting("rS.dL", None, "H", 0, 65535, 2),
)
_REGISTERS = {s.register + i: (s, i) for s in _SETTINGS if s.register is not None for i in range(s.copies)}
_DUTIES, _OUTPUTS, _INPUTS, _COUNTERS = range(4), 0x32, 0x33, range(0x40, 0x44)
_IMPOSSIBLE = ((0, 0, 0), (1, 1, 1), (2, 1, 1))
_BAD_ADDRESS, _BAD_VALUE, _MEMORY_ERROR = 2, 3, 0x48
_PROTECTED = "jumper.protect"


def _mask(states: Sequence[bool]) -> int:
    return sum(on << i for i, on in enumerate(states))


class SimulatedMk110(SimulatedM110):
    model = "mk110-4dn-4r"
    settings = _SETTINGS
    addresses = 4
    name, version = "МК110-44", "V1.03"
    # The manual does not say how network settings take effect.
    moves_on_aply = True
    """False: ``Aply`` only stores them, and they wait for a power cycle."""
    knows_aply = True
    """False: there is no such command. Each value is stored as it comes, and waits for a power cycle."""
    knobs = (
        *(
            knob
            for n in range(1, 5)
            for knob in (
                Knob(f"in{n}.closed", Lazy("Input {n} closed", n=n), switch=True),
                Knob(f"in{n}.frequency", Lazy("Pulses on input {n}", n=n), Lazy("Hz"), 0, 1000),
            )
        ),
        Knob(_PROTECTED, Lazy("Jumper JP1: memory protected"), switch=True),
        Knob(FACTORY_JUMPER, Lazy("Jumper {name}: factory link", name="JP2"), switch=True),
    )

    def __init__(self, address: int = 16, protocol: str | None = None, clock: Clock = time.monotonic) -> None:
        super().__init__(address, clock)
        self.core = Core(clock())

    def advance(self) -> None:
        self.core.run(self.clock(), self.inputs, self.stored | self._over_modbus())

    def _over_modbus(self) -> dict[tuple[str, int], float]:
        """These act at once, even where JP1 has kept them from being stored."""
        return {(setting.name, i): self.ram[setting.name, i] for setting, i in _REGISTERS.values()}

    def set_input(self, key: str, value: float) -> None:
        with self.lock:
            super().set_input(key, value)
            self.advance()

    def power_cycle(self) -> None:
        super().power_cycle()
        counts, self.core = self.core.counts, Core(self.clock())
        self.advance()
        self.core.counts = [0] * 4 if self.inputs[_PROTECTED] else counts

    def measure(self) -> list[Meter]:
        return [
            *(Meter(f"out{n}", Lazy("Output {n}", n=n), on) for n, on in enumerate(self.core.relays, 1)),
            Meter("alarm", Lazy("Lamp «Авария»"), self.core.alarm),
        ]

    def respond(self, frame: bytes) -> bytes | None:
        reply = super().respond(frame)
        if reply is not None:
            self.core.polled()
            self.advance()
        return reply

    def _switch_all(self, mask: int) -> None:
        for i in range(4):
            self.core.command(i, 1000 * (mask >> i & 1), self.ram)

    # OWEN.

    def change(self, name: str, index: int, value: float) -> None:
        super().change(name, index, value)
        if not self.knows_aply and not self.inputs[_PROTECTED]:
            self.stored[name, index] = value

    def owen_operative(self, request: Frame, channel: int) -> bytes | None:
        if request.hash not in (name_hash("r.OE"), name_hash("r.Cou")):
            return None
        is_duty = request.hash == name_hash("r.OE")
        held = (
            struct.pack(">f", self.core.duties[channel] / 1000)[:3]
            if is_duty
            else self.core.counts[channel].to_bytes(2)
        )
        if request.read:
            return read_only(request, held)
        if len(request.data) != len(held):
            raise OwenError(WRONG_LENGTH)
        if is_duty and 0 <= (duty := struct.unpack(">f", request.data + b"\0")[0]) <= 1:
            self.core.command(channel, round(duty * 1000), self.ram)
        elif not is_duty and not any(request.data):
            self.core.counts[channel] = 0
        else:
            raise OwenError(OUT_OF_RANGE)
        return request.data

    def owen_command(self, request: Frame) -> bytes | None:
        if request.hash == name_hash("r.Cn"):
            return read_only(request, _mask(self.core.closed).to_bytes(2))
        if not (self.knows_aply and is_command(request, "Aply")):
            return None
        if tuple(self.ram[name, 0] for name in ("PrtY", "Sbit", "LEn")) in _IMPOSSIBLE:
            raise OwenError(BAD_COMBINATION)
        if self.inputs[_PROTECTED]:
            raise OwenError(_MEMORY_ERROR)  # Assumed.
        self.stored = dict(self.ram)
        if self.moves_on_aply:
            self.use_network_settings()
        return b""

    # Modbus.

    def modbus(self, pdu: bytes) -> bytes:
        return serve_registers(pdu, (3, 4, 16), self._read, self._write)

    def _read(self, address: int, count: int) -> list[int]:
        core = self.core
        words = {
            **{register: int(self.ram[setting.name, i]) for register, (setting, i) in _REGISTERS.items()},
            **dict(zip([*_DUTIES, *_COUNTERS], core.duties + core.counts, strict=True)),
            _OUTPUTS: _mask(core.relays),
            _INPUTS: _mask(core.closed),
        }
        try:
            return [words[register] for register in range(address, address + count)]
        except KeyError:
            raise ModbusError(_BAD_ADDRESS) from None

    def _accepts(self, register: int, word: int) -> bool:
        if register in _REGISTERS:
            return _REGISTERS[register][0].allows(word)
        if register not in (*_DUTIES, _OUTPUTS, *_COUNTERS):
            raise ModbusError(_BAD_ADDRESS)
        if register in _DUTIES:
            return word <= 1000
        if register == _OUTPUTS:
            return word <= 0xF
        return word == 0  # a counter can only be reset

    def _write(self, address: int, words: Sequence[int]) -> None:
        # All are looked at, since a bad address outranks a bad value.
        accepted = [self._accepts(register, word) for register, word in enumerate(words, address)]
        if not all(accepted):
            raise ModbusError(_BAD_VALUE)
        for register, word in enumerate(words, address):
            if register in _DUTIES:
                self.core.command(register, word, self.ram)
            elif register in _COUNTERS:
                self.core.counts[_COUNTERS.index(register)] = 0
            elif register == _OUTPUTS:
                self._switch_all(word)
            else:
                setting, i = _REGISTERS[register]
                self.ram[setting.name, i] = word
                if not self.inputs[_PROTECTED]:
                    self.stored[setting.name, i] = word

    # DCON.

    def dcon(self, command: str, address: str) -> str:
        opened = _mask(self.core.closed) ^ 0xF
        if command in ("@", "$6"):
            return f">{opened:04X}" if command == "@" else f"!{opened:04X}00"
        if re.fullmatch("#[0-3]", command):
            return f"!{self.core.counts[int(command[1])]:05d}"
        if re.fullmatch(r"\$C[0-3]", command):
            self.core.counts[int(command[2])] = 0
            return f"!{address}"
        if re.fullmatch("@[0-9A-F]{2}", command):
            self._switch_all(int(command[1:], 16))
            return ">"
        return f"?{address}"
