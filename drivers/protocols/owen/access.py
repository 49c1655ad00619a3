"""Parameters that live under names: how their values lie in OWEN frames."""

import math
import struct
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum

from drivers.errors import Garbled, NotAllowed, Refused
from drivers.model.param import Location, Param
from drivers.model.text import decode_cp1251
from drivers.model.values import Fault, Raw, Value
from drivers.protocols.access import Access, Fetched
from drivers.protocols.owen.client import Owen
from drivers.protocols.owen.frames import ERROR_HASH, name_hash
from drivers.protocols.owen.picking import read_picking
from translations import Lazy, tr

COMMANDS = ("Aply", "INIT")
"""The names that are written with no data."""

INVALID = Fault("invalid", Lazy("invalid reading"))
FAULTS = {
    0x6: Fault("not-ready", Lazy("no data yet")),
    0x7: Fault("sensor-off", Lazy("sensor switched off")),
    0xA: Fault("too-high", Lazy("signal too high")),
    0xB: Fault("too-low", Lazy("signal too low")),
    0xD: Fault("sensor-break", Lazy("sensor break")),
    0xF: Fault("bad-calibration", Lazy("bad calibration coefficient")),
}
"""By the low four bits of a measurement's status."""


class Form(StrEnum):
    BYTE = "uint8"
    WORD = "uint16"
    INT16 = "int16"
    FLOAT24 = "float24"
    FLOAT32 = "float32"
    TEXT = "text"


_SIZES = {Form.BYTE: 1, Form.WORD: 2, Form.INT16: 2, Form.FLOAT24: 3, Form.FLOAT32: 4}
_FLOATS = (Form.FLOAT24, Form.FLOAT32)


@dataclass(frozen=True)
class Named(Location):
    family = "owen"
    name: str
    form: Form = Form.BYTE
    index: int | None = None
    channel: int = 0
    """Added to the address, as operative parameters have it."""
    bit: int | None = None
    steps: int = 0
    """For a float whose raw value is a count of steps: how many make 1.0."""
    measured: bool = False
    """A time stamp may follow the value, or a fault may stand in its place."""

    @property
    def size(self) -> int:
        return _SIZES[self.form]

    def describe(self) -> str:
        index = "" if self.index is None else f"[{self.index}]"
        channel = f" at Addr+{self.channel}" if self.channel else ""
        bit = "" if self.bit is None else f" bit {self.bit}"
        return f"{self.name}{index} (0x{name_hash(self.name):04X}){channel} {self.form}{bit}"

    def decode(self, data: bytes) -> Raw | Fault:
        """An integer or a float is taken at whatever length the module gives it."""
        if self.form is Form.TEXT:
            return decode_cp1251(data[::-1].strip(b"\0 "))
        if self.measured:
            if 0 < len(data) < self.size and data[0] >> 4 == 0xF:
                return FAULTS.get(data[0] & 0xF, INVALID)
            data = data[: self.size]
        if len(data) not in ((3, 4) if self.form in _FLOATS else (1, 2)):
            raise Garbled(
                tr("The module gave {name} in an unknown form: {data}.", name=self.name, data=data.hex(" ").upper())
            )
        if self.form in _FLOATS:
            number: float = struct.unpack(">f", data.ljust(4, b"\0"))[0]
            if not self.steps:
                return number
            return round(number * self.steps) if math.isfinite(number) else INVALID
        whole = int.from_bytes(data, signed=self.form is Form.INT16)
        return whole if self.bit is None else whole >> self.bit & 1

    def encode(self, raw: Raw, size: int) -> bytes:
        if self.form in _FLOATS:
            return struct.pack(">f", float(raw) / (self.steps or 1))[:size]
        try:
            return int(raw).to_bytes(size)
        except OverflowError:
            raise NotAllowed(tr("This module's {name} cannot hold {value}.", name=self.name, value=raw)) from None


class NamedAccess(Access):
    """One request a parameter. Each is written back at the length that it was read with."""

    family = Named.family

    def __init__(self, owen: Owen) -> None:
        self.owen = owen
        self.sizes: dict[str, int] = {}
        """The length of each name's value, as last read."""

    def _ask(self, param: Param) -> bytes:
        place = param.at(Named)
        if name_hash(place.name) == ERROR_HASH:
            return self._last_error(param)
        try:
            return self.owen.read(place.name, place.index, place.channel, param.key)
        except Refused as error:
            raise Refused(f"{param.key}: {error}", error.code) from error

    def _last_error(self, param: Param) -> bytes:
        """``n.Err`` is the code alone, or the code and the failed hash, which looks like another request's refusal."""
        endpoint, meaning = self.owen.endpoint, Lazy("read {what}", what=param.key)
        reply = read_picking(endpoint, "n.Err", lambda frame: frame.address == endpoint.link.address, meaning)
        return reply.data[:1] if reply.error else reply.data

    def read(self, params: Sequence[Param]) -> Fetched:
        values: Fetched = {}
        replies: dict[tuple[str, int | None, int], bytes] = {}
        for done, param in enumerate(params):
            self.owen.endpoint.task.report(done, len(params))
            place = param.at(Named)
            request = (place.name, place.index, place.channel)
            if request not in replies:
                replies[request] = self._ask(param)
            raw = place.decode(replies[request])
            self.sizes[place.name] = len(replies[request])
            values[param.key] = raw if isinstance(raw, Fault) else param.kind.from_raw(raw)
        return values

    def write(self, values: Mapping[Param, Value]) -> None:
        for param, value in values.items():
            place = param.at(Named)
            if place.name not in self.sizes:
                self.read([param])
            data = place.encode(param.kind.to_raw(value), self.sizes[place.name])
            try:
                self.owen.write(place.name, data, place.index, place.channel, param.key)
            except Refused as error:
                raise Refused(f"{param.key}: {error}", error.code) from error
