"""What is peculiar to the МВ110's Modbus and DCON."""

import re
from collections.abc import Mapping, Sequence

from drivers.devices.m110.dcon import Asked, SeriesDcon
from drivers.devices.m110.params import NAME
from drivers.errors import NotAllowed, Refused
from drivers.model.param import Param
from drivers.model.values import Value
from drivers.protocols.access import Fetched
from drivers.protocols.codecs import F32
from drivers.protocols.modbus.client import Modbus
from drivers.protocols.owen.access import FAULTS, INVALID
from drivers.protocols.registers import SPLIT_CODES, Register, RegisterAccess
from drivers.transport.endpoint import Endpoint
from translations import Label, Lazy, tr

_FLOATS = range(0x58, 0x78)
_OPERATIVE = range(0x100, 0x138)
_STATUSES, _VALUES = 0x118, 0x120
_SPANS = (*(range(first, first + 8) for first in range(0, 0x28, 8)), _FLOATS[:16], _FLOATS[16:], _OPERATIVE)
_MIXED_REQUEST = 4

_NUMBER = r"[+-]\d{1,6}(?:\.\d{0,6})?"
_TEXT = "! ?{aa}(.*)"
_NO_VALUE = -999.9
_MEASUREMENTS = Lazy("the measurements")


class ChannelMemory(Modbus):
    """All channels of a parameter in one request or, once the module has objected, one channel at a time."""

    singly = False

    def _pieces(self, address: int, count: int) -> list[tuple[int, int]]:
        """The first register and the count of each request, one channel at a time."""
        if address in _OPERATIVE:
            return [(address, count)]
        width = 2 if address in _FLOATS else 1
        return [(first, width) for first in range(address, address + count, width)]

    def _splits(self, error: Refused, address: int, count: int) -> bool:
        self.singly = error.code == _MIXED_REQUEST and len(self._pieces(address, count)) > 1
        return self.singly

    def read(self, address: int, count: int, what: Label = "") -> bytes:
        if not self.singly:
            try:
                return super().read(address, count, what)
            except Refused as error:
                if not self._splits(error, address, count):
                    raise
        return b"".join(Modbus.read(self, first, width, what) for first, width in self._pieces(address, count))

    def write(self, address: int, data: bytes, what: Label = "") -> None:
        if not self.singly:
            try:
                return super().write(address, data, what)
            except Refused as error:
                if not self._splits(error, address, len(data) // 2):
                    raise
        for first, width in self._pieces(address, len(data) // 2):
            super().write(first, data[2 * (first - address) :][: 2 * width], what)
        return None


class Registers(RegisterAccess):
    """Readings come with their statuses in one request, so that the two belong together."""

    def __init__(self, endpoint: Endpoint) -> None:
        super().__init__(ChannelMemory(endpoint), _SPANS)
        self._apart = False

    def _block(self) -> bytes:
        """The statuses and the values; empty once the module has objected to so long a request."""
        try:
            return b"" if self._apart else self.memory.read(_STATUSES, _OPERATIVE.stop - _STATUSES, _MEASUREMENTS)
        except Refused as error:
            if error.code not in SPLIT_CODES:
                raise
            self._apart = True
            return b""

    def read(self, params: Sequence[Param]) -> Fetched:
        readings = [param for param in params if param.at(Register).address >= _VALUES]
        fetched = super().read([param for param in params if param not in readings])
        block = self._block() if readings else b""

        def words(address: int, count: int) -> bytes:
            return block[2 * (address - _STATUSES) :][: 2 * count] or self.memory.read(address, count, _MEASUREMENTS)

        for param in readings:
            address = param.at(Register).address
            status = int.from_bytes(words(_STATUSES + (address - _VALUES) // 3, 1))
            fault = FAULTS.get(status - 0xF000, INVALID)
            fetched[param.key] = fault if status else param.kind.from_raw(F32.decode(words(address, 2)))
        return fetched


class Dcon(SeriesDcon):
    def name(self) -> str:
        """By ``$AAM``, which is no write in either format."""
        return self.probe("$AAM", _TEXT, Lazy("read {what}", what=NAME))[1].strip()

    def read(self, params: Sequence[Param]) -> Fetched:
        fetched: Fetched = {}
        numbers: list[float] = []
        for param in params:
            place = param.at(Asked)
            if place.command != "#AA":
                meaning = Lazy("read {what}", what=param.key)
                fetched[param.key] = self.ask(place.command, _TEXT, meaning)[1].strip()
                continue
            if not numbers:
                reply = self.ask("#AA", f"> *(?:{_NUMBER} *){{8}}", Lazy("read {what}", what=_MEASUREMENTS))
                numbers = [float(text) for text in re.findall(_NUMBER, reply[0])]
            fetched[param.key] = INVALID if numbers[place.item] == _NO_VALUE else numbers[place.item]
        return fetched

    def write(self, values: Mapping[Param, Value]) -> None:
        raise NotAllowed(read_only())


def read_only() -> str:
    return tr("DCON only reads this module's measurements. For its settings use Modbus or the OWEN protocol.")
