"""The МВ110-8АС as appendix Г describes it. Not modelled: adjustment, whose commands are not published."""

import math
import struct
import time
from collections.abc import Sequence

from drivers.protocols.owen.frames import Frame, name_hash
from drivers.simulator.m110.module import (
    BAD_COMBINATION,
    FACTORY_JUMPER,
    OwenError,
    Setting,
    SimulatedM110,
    is_command,
    read_only,
)
from drivers.simulator.modbus import ModbusError, serve_registers
from drivers.simulator.module import Clock, Knob
from drivers.simulator.mv110.channel import Channel
from translations import Lazy

_FLOAT_MAX = 3.4028234663852886e38
_SETTINGS = (
    Setting("In-t", 0x00, "B", 0, 4, 1, 8),
    Setting("Peak", 0x08, "B", 1, 200, 200, 8),
    Setting("OutF", 0x10, "B", 0, 16, 0, 8),
    Setting("in.Fd", 0x18, "H", 10, 10000, 10, 8),
    Setting("dP", 0x20, "B", 0, 4, 2, 8),
    Setting("ComF", 0x28, "B", 0, 4, 1),
    Setting("BPS", 0x30, "B", 0, 8, 2),
    Setting("PrtY", 0x38, "B", 0, 2, 0),
    Setting("Sbit", 0x40, "B", 0, 1, 0),
    Setting("rS.dL", 0x48, "B", 0, 45, 2),
    Setting("Addr", 0x50, "H", 0, 2047, 16),
    Setting("A.Len", None, "B", 0, 1, 0),
    Setting("Ain.L", 0x58, "f", -_FLOAT_MAX, _FLOAT_MAX, 0.0, 8),
    Setting("Ain.H", 0x68, "f", -_FLOAT_MAX, _FLOAT_MAX, 100.0, 8),
)
_APLY, _INIT, _EXIT, _LAST_ERROR = 0x78, 0x80, 0x88, 0x90
_OPERATIVE = range(0x100, 0x138)
_BAD_FUNCTION, _BAD_ADDRESS, _BAD_VALUE, _FAILURE = 1, 2, 3, 4
_POWER_ON = 7
_LAPSE = 600.0


def _layout(setting: Setting) -> struct.Struct:
    return struct.Struct(f">{setting.copies}{'f' if setting.form == 'f' else 'H'}")


_REGISTERS = {
    setting.register + offset: setting
    for setting in _SETTINGS
    if setting.register is not None
    for offset in range(_layout(setting).size // 2)
}


def _words(data: bytes) -> list[int]:
    return list(struct.unpack(f">{len(data) // 2}H", data))


class SimulatedMv110(SimulatedM110):
    model = "mv110-8as"
    settings = _SETTINGS
    addresses = 8
    name, version = "MB110-8C", "V1.05"
    error_with_hash = False
    """``n.Err`` is three bytes, the code and the failed hash, as other OWEN devices give it. The manual says one."""
    knobs = (
        *(
            knob
            for n in range(1, 9)
            for knob in (
                Knob(f"ch{n}.signal", Lazy("Input {n}", n=n), Lazy("mA or V"), 0, 24),
                Knob(f"ch{n}.broken", Lazy("Sensor {n} broken", n=n), switch=True),
            )
        ),
        Knob(FACTORY_JUMPER, Lazy("Jumper {name}: factory link", name="JP1"), switch=True),
    )

    def __init__(self, address: int = 16, protocol: str | None = None, clock: Clock = time.monotonic) -> None:
        super().__init__(address, clock)
        self.inputs |= {f"ch{n}.signal": round(4 + 1.6 * n, 1) for n in range(1, 9)}
        self.gain = [1.0004, 0.9997, 1.0002, 0.9995, 1.0003, 0.9998, 1.0005, 0.9996]
        self.offset = [0.002, -0.001, 0.001, 0.002, -0.002, 0.001, -0.001, 0.002]
        """Channel ``n`` measures ``signal * gain[n - 1] + offset[n - 1]``, in mA or V."""
        self._channels = [Channel() for _ in range(8)]
        self._changed: float | None = None
        self._lapsed = False
        self._started = self._measured = clock()

    @property
    def pending(self) -> bool:
        """Changes wait in RAM for ``INIT`` or ``Aply``."""
        return self._changed is not None

    def power_cycle(self) -> None:
        super().power_cycle()
        self._changed, self._lapsed, self._started = None, False, self.clock()

    def advance(self) -> None:
        now = self.clock()
        if self._changed is not None and now - self._changed >= _LAPSE:
            self.ram, self._changed, self._lapsed = dict(self.stored), None, True
        for i, channel in enumerate(self._channels):
            signal = 0.0 if self.inputs[f"ch{i + 1}.broken"] else self.inputs[f"ch{i + 1}.signal"]
            kind, peak, output_filter, constant = (self.stored[name, i] for name in ("In-t", "Peak", "OutF", "in.Fd"))
            measured = signal * self.gain[i] + self.offset[i]
            channel.run(now - self._measured, measured, int(kind), peak, constant / 1000 if output_filter == 1 else 0)
        self._measured = now

    def change(self, name: str, index: int, value: float) -> None:
        super().change(name, index, value)
        self._changed, self._lapsed = self.clock(), False

    def _commit(self, network: bool) -> bool:
        """False if the changes have lapsed."""
        if self._lapsed:
            self._lapsed = False
            return False
        self.stored, self._changed = dict(self.ram), None
        if network:
            self.use_network_settings()
        return True

    # The measurements.

    def _value(self, i: int) -> float:
        channel, low, high = self._channels[i], self.stored["Ain.L", i], self.stored["Ain.H", i]
        return math.nan if channel.status else max(-_FLOAT_MAX, min(_FLOAT_MAX, low + channel.share * (high - low)))

    def _operative(self, name: str, i: int) -> bytes:
        value = self._value(i)
        scaled = value * 10 ** self.stored["dP", i]
        whole = struct.pack(">h", round(scaled) if abs(scaled) <= 32767 else -32768)
        stamp = (int((self._measured - self._started) * 100) & 0xFFFF).to_bytes(2)
        status = self._channels[i].status
        forms = {
            "iRD": whole,
            "iRDt": whole + stamp,
            "SRD": bytes([status & 0xF0, status & 0x0F]),
            "Read": struct.pack(">f", value) + stamp,
        }
        return forms[name]

    # OWEN.

    def owen_operative(self, request: Frame, channel: int) -> bytes | None:
        status = self._channels[channel].status
        for name in ("iRD", "iRDt", "SRD", "Read"):
            if request.hash == name_hash(name):
                return read_only(
                    request, bytes([status]) if status or name == "SRD" else self._operative(name, channel)
                )
        return None

    def owen_command(self, request: Frame) -> bytes | None:
        if request.hash == name_hash("exit"):
            return read_only(request, bytes([_POWER_ON]))
        if request.hash == name_hash("n.Err"):
            failed = self.last_failed_hash.to_bytes(2) if self.error_with_hash else b""
            return read_only(request, bytes([self.last_error]) + failed)
        if not (is_command(request, "Aply") or is_command(request, "INIT")):
            return None
        if not self._commit(network=is_command(request, "Aply")):
            raise OwenError(BAD_COMBINATION)  # Assumed: the manual names no code.
        return b""

    # Modbus.

    def modbus(self, pdu: bytes) -> bytes:
        if pdu == b"\x11":
            return b"\x11\x0fMB110-8AC " + self.version.encode()
        try:
            return serve_registers(pdu, (3, 4, 6, 16), self._read, self._write)
        except ModbusError as error:
            if error.code in (_BAD_FUNCTION, _BAD_ADDRESS):
                return self.unknown_modbus(pdu, error)
            raise

    def unknown_modbus(self, pdu: bytes, error: ModbusError) -> bytes:
        """The reply's PDU for a function or a register that the manual does not list, as for ``unknown_owen``."""
        raise error

    def _setting_at(self, address: int, count: int, missing: int) -> tuple[Setting, bytearray, slice]:
        """The one parameter that the registers belong to, all its registers, and those that are meant."""
        owners = {_REGISTERS.get(register) for register in range(address, address + count)}
        if None in owners:
            raise ModbusError(missing)
        if len(owners) > 1:
            raise ModbusError(_FAILURE)
        setting = _REGISTERS[address]
        held = _layout(setting).pack(*(self.ram[setting.name, i] for i in range(setting.copies)))
        first = 2 * (address - (setting.register or 0))
        return setting, bytearray(held), slice(first, first + 2 * count)

    def _read(self, address: int, count: int) -> list[int]:
        if address in _OPERATIVE and address + count - 1 in _OPERATIVE:
            block = b"".join(self._operative(name, i) for name in ("iRD", "iRDt", "SRD", "Read") for i in range(8))
            return _words(block)[address - _OPERATIVE.start :][:count]
        if address in (_EXIT, _LAST_ERROR) and count == 1:
            return [_POWER_ON if address == _EXIT else self.last_error]
        _, held, part = self._setting_at(address, count, _BAD_ADDRESS)
        return _words(bytes(held[part]))

    def _write(self, address: int, words: Sequence[int]) -> None:
        if address in (_APLY, _INIT) and len(words) == 1:
            if words[0]:
                raise ModbusError(_BAD_VALUE)
            if not self._commit(network=address == _APLY):
                raise ModbusError(_FAILURE)
            return
        setting, held, part = self._setting_at(address, len(words), _BAD_FUNCTION)
        held[part] = struct.pack(f">{len(words)}H", *words)
        values = _layout(setting).unpack(held)
        if not all(map(setting.allows, values)) or (setting.name == "Addr" and not 1 <= values[0] <= 247):
            raise ModbusError(_BAD_VALUE)
        for i, value in enumerate(values):
            self.change(setting.name, i, value)

    # DCON.

    def _five_digits(self, i: int) -> str:
        value = self._value(i)
        if not abs(value) < 9999.95:
            return "-999.9"
        return next(text for places in (3, 2, 1) if len(text := f"{value:+07.{places}f}") == 7)

    def dcon(self, command: str, address: str) -> str:
        if command == "#":
            return ">" + "".join(map(self._five_digits, range(8)))
        if len(command) == 2 and command[0] == "#" and command[1] in "0123456789":
            return ">" + self._five_digits(int(command[1])) if command[1] < "8" else f"?{address}"
        return {"$M": f"!{address}MB110-8AC", "$F": f"!{address}{self.version}"}.get(command, "")
