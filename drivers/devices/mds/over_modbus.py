"""The MDS's parameters over Modbus: its runs of registers, its write functions and its order of characters."""

from collections.abc import Mapping

from drivers.errors import NotAllowed
from drivers.model.param import Param
from drivers.model.values import Value
from drivers.protocols.codecs import swap_bytes
from drivers.protocols.fields import grouped
from drivers.protocols.modbus.client import Modbus
from drivers.protocols.registers import Register, RegisterAccess
from drivers.transport.endpoint import Endpoint
from translations import Label, Lazy, tr

_DISPLAY, _VERSION, _NAME = range(27, 31), range(32, 35), range(36, 43)
_TEXTS = (_DISPLAY, _VERSION, _NAME)
_SPANS = (range(6), range(10, 13), range(16, 21), range(25, 27), *_TEXTS, range(45, 47), range(256, 296))
"""Each text is a span of its own, so a request is all text or none."""


class _Registers(Modbus):
    """Gives and takes text with its first character first, whichever way the module keeps it."""

    swapped: bool | None = None
    """Assumed: the order in which the version looks like 006.01 holds for all text. None: it does in neither."""
    _version_seen = False

    def _order(self) -> bool | None:
        if not self._version_seen:
            self.read(_VERSION.start, len(_VERSION), "identity.VERSION")
        return self.swapped

    def read(self, address: int, count: int, what: Label = "") -> bytes:
        data = super().read(address, count, what)
        if address == _VERSION.start:
            self.swapped, self._version_seen = {2: True, 3: False}.get(data.find(b".")), True
        return swap_bytes(data) if _is_text(address) and self._order() else data

    def write(self, address: int, data: bytes, what: Label = "") -> None:
        if len(data) == 2:
            # Function 06 is the only one that appendix 1 gives to every single register.
            self.write_single(address, int.from_bytes(data), Lazy("write {what}", what=what))
            return
        if _is_text(address) and self._order() is None:
            raise NotAllowed(
                tr("The order of characters in this module is unknown, so text can be written only over DCON or RNet.")
            )
        # Assumed: floats and the display text take function 16, though their lists of functions lack it.
        super().write(address, swap_bytes(data) if _is_text(address) and self.swapped else data, what)


def _is_text(address: int) -> bool:
    return any(address in span for span in _TEXTS)


class MdsModbus(RegisterAccess):
    def __init__(self, endpoint: Endpoint) -> None:
        super().__init__(_Registers(endpoint), _SPANS)

    def write(self, values: Mapping[Param, Value]) -> None:
        """One register or one float a request."""
        for group in grouped(values, lambda param: param.at(Register).address):
            super().write({param: values[param] for param in group})
