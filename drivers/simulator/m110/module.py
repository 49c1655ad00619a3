"""A module that tells the protocol of each request by itself and keeps its settings as cells by name."""

import struct
from abc import abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

from drivers.model.link import LineFormat
from drivers.model.text import encode_cp1251
from drivers.protocols import dcon
from drivers.protocols.owen import frames
from drivers.protocols.owen.frames import Frame, name_hash
from drivers.simulator.modbus import serve
from drivers.simulator.module import Clock, SimulatedModule

READ_ONLY, OUT_OF_RANGE, UNKNOWN, WRONG_LENGTH, BAD_INDEX, BAD_COMBINATION = 0x03, 0x06, 0x28, 0x31, 0x35, 0x47
FACTORY_JUMPER = "jumper.factory"

_SPEEDS = (2400, 4800, 9600, 14400, 19200, 28800, 38400, 57600, 115200)
_FACTORY_LINK = {"BPS": 2, "LEn": 1, "PrtY": 0, "Sbit": 0, "A.Len": 0, "Addr": 16, "rS.dL": 2}

Cells = dict[tuple[str, int], float]
"""Values as the module holds them, by name and index."""


class OwenError(Exception):
    def __init__(self, code: int) -> None:
        self.code = code


class Setting(NamedTuple):
    name: str
    register: int | None
    form: str
    """Its ``struct`` letter in the OWEN protocol; empty if it is not served there."""
    low: float
    high: float
    default: float
    copies: int = 1

    def allows(self, value: float) -> bool:
        return self.low <= value <= self.high


class SimulatedM110(SimulatedModule):
    settings: Sequence[Setting]
    addresses: int
    name: str
    version: str

    # Switches for what the manuals leave open.
    dcon_checksum = True
    settings_at_every_address = False
    """It takes OWEN settings and commands at its further addresses too, not only at its base."""

    def __init__(self, address: int, clock: Clock) -> None:
        super().__init__(clock)
        self.stored: Cells = {(s.name, i): s.default for s in self.settings for i in range(s.copies)}
        self.stored |= {("Addr", 0): address, ("A.Len", 0): int(address > 255)}
        self.ram = dict(self.stored)
        self.inputs = dict.fromkeys((knob.key for knob in self.knobs), 0.0)
        self.last_error = 0
        self.last_failed_hash = 0
        self.use_network_settings()

    def use_network_settings(self) -> None:
        self._network = {name: int(self.stored.get((name, 0), value)) for name, value in _FACTORY_LINK.items()}
        self.reply_delay = self._network["rS.dL"] / 1000

    @property
    def network(self) -> dict[str, int]:
        """The codes in effect. Unlike the real jumper, the bench's acts without a power cycle."""
        return _FACTORY_LINK if self.inputs[FACTORY_JUMPER] else self._network

    @property
    def address(self) -> int:
        return self.network["Addr"]

    @property
    def line_format(self) -> LineFormat:
        codes = self.network
        parity = ("none", "even", "odd")[codes["PrtY"]]
        return LineFormat(_SPEEDS[codes["BPS"]], parity, 1 + codes["Sbit"], 7 + codes["LEn"])

    def power_cycle(self) -> None:
        self.advance()
        self.ram = dict(self.stored)
        self.last_error = self.last_failed_hash = 0
        self.use_network_settings()

    def respond(self, frame: bytes) -> bytes | None:
        if request := frames.decode(frame):
            return self._owen(request)
        text = dcon.decode(frame, self.dcon_checksum)
        if text and text[0] in "#$@" and text[1:3] == f"{self.address:02X}":
            reply = self.dcon(text[0] + text[3:], text[1:3])
            return dcon.encode(reply, self.dcon_checksum) if reply else b""
        framings = ("modbus-rtu", "modbus-ascii") if self.network["LEn"] else ("modbus-ascii",)
        return serve(frame, framings, self.address, self.modbus) if self.address <= 247 else None

    @abstractmethod
    def modbus(self, pdu: bytes) -> bytes: ...

    @abstractmethod
    def dcon(self, command: str, address: str) -> str:
        """The reply to a command that has had its address taken out; empty for silence."""

    @abstractmethod
    def owen_operative(self, request: Frame, channel: int) -> bytes | None:
        """The reply's data; None if the request is for no operative parameter."""

    @abstractmethod
    def owen_command(self, request: Frame) -> bytes | None:
        """The same for the model's commands and whatever else it has at its base address."""

    def unknown_owen(self, request: Frame) -> bytes:
        """The reply's data for a request that the manual does not list. A test may play unpublished ones here."""
        raise OwenError(UNKNOWN)

    def change(self, name: str, index: int, value: float) -> None:
        self.ram[name, index] = value

    def _owen(self, request: Frame) -> bytes | None:
        address = request.address_in(11 if self.network["A.Len"] else 8)
        if address is None or not 0 <= (channel := address - self.address) < self.addresses:
            return None
        try:
            data = self.owen_operative(request, channel)
            if data is None and channel and not self.settings_at_every_address:
                return b""
            if data is None:
                data = self._owen_at_base(request)
        except OwenError as error:
            self.last_error, self.last_failed_hash = error.code, request.hash
            data = bytes([error.code]) + request.hash.to_bytes(2)
            request = request._replace(hash=frames.ERROR_HASH)
        return frames.encode(request._replace(data=data, read=False))

    def _owen_at_base(self, request: Frame) -> bytes:
        for name, text in (("dEv", self.name), ("vEr", self.version)):
            if request.hash == name_hash(name):
                return read_only(request, encode_cp1251(text)[::-1])
        for setting in self.settings:
            if setting.form and request.hash == name_hash(setting.name):
                return self._owen_setting(request, setting)
        data = self.owen_command(request)
        return self.unknown_owen(request) if data is None else data

    def _owen_setting(self, request: Frame, setting: Setting) -> bytes:
        form = f">{setting.form}"
        size = 0 if request.read else struct.calcsize(form)
        suffix = request.data[size:]
        index_size = 2 if setting.copies > 1 else 0
        if len(request.data) != size + index_size:
            raise OwenError(WRONG_LENGTH)
        if (index := int.from_bytes(suffix)) >= setting.copies:
            raise OwenError(BAD_INDEX)
        if not request.read:
            (value,) = struct.unpack_from(form, request.data)
            if not setting.allows(value):
                raise OwenError(OUT_OF_RANGE)
            self.change(setting.name, index, value)
            return request.data
        return struct.pack(form, self.ram[setting.name, index]) + suffix


def read_only(request: Frame, data: bytes) -> bytes:
    if not request.read:
        raise OwenError(READ_ONLY)
    if request.data:
        raise OwenError(WRONG_LENGTH)
    return data


def is_command(request: Frame, name: str) -> bool:
    return request.hash == name_hash(name) and not request.read and not request.data
