"""The МК110's DCON commands (4.2.3, 4.3.3), and Modbus beside a link in another protocol."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from drivers.devices.m110.dcon import ANY_REPLY, Asked, SeriesDcon
from drivers.errors import Refused
from drivers.model.param import Param
from drivers.model.values import Value
from drivers.protocols.access import Fetched
from drivers.protocols.modbus.client import Modbus
from translations import Label, Lazy

_INPUTS = "! ?000([0-9A-F])00"
_COUNT = r"! ?(\d{5})"
_READ_INPUTS = Lazy("read the inputs")


class AnyLinkModbus(Modbus):
    def call(
        self, pdu: bytes, heads: tuple[bytes, ...], reply_size: int, meaning: Label, writes: bool = False
    ) -> bytes:
        link = self.endpoint.link
        if not link.protocol.startswith("modbus"):
            link = link.updated({"protocol": "modbus-rtu" if link.data_bits == 8 else "modbus-ascii"})
        return Modbus(replace(self.endpoint, link=link)).call(pdu, heads, reply_size, meaning, writes)


class Dcon(SeriesDcon):
    def ping(self) -> str:
        """The reply to ``$AA6``, which is no write in either format, unlike ``@AA`` and ``#AAN``."""
        return self.probe("$AA6", ANY_REPLY, _READ_INPUTS)[0]

    def recognises(self) -> bool:
        """The module has no name in DCON, so it is known by the form of its replies. A sister has a fifth counter."""
        if not re.fullmatch(_INPUTS, self.ping()):
            return False
        return self._counts(3) and not self._counts(4)

    def _counts(self, index: int) -> bool:
        """The counter of an input that the module lacks is answered with ``?AA`` (4.2.3.3)."""
        try:
            count = self.ask(f"#AA{index}", ANY_REPLY, Lazy("read {what}", what=f"in{index + 1}.r.Cou"))[0]
        except Refused:
            return False
        return bool(re.fullmatch(_COUNT, count))

    def read(self, params: Sequence[Param]) -> Fetched:
        fetched: Fetched = {}
        opened: int | None = None
        for param in params:
            place = param.at(Asked)
            if place.command == "$AA6":
                if opened is None:
                    opened = int(self.ask(place.command, _INPUTS, _READ_INPUTS)[1], 16)
                fetched[param.key] = not opened >> place.item & 1
            else:
                meaning = Lazy("read {what}", what=param.key)
                fetched[param.key] = int(self.ask(place.command, _COUNT, meaning)[1])
        return fetched

    def write(self, values: Mapping[Param, Value]) -> None:
        """Resets counters: nothing else is written singly."""
        for param in values:
            self.ask(param.at(Asked).command, "! ?{aa}", Lazy("write {what}", what=param.key), writes=True)

    def switch_all(self, states: Sequence[bool]) -> None:
        mask = sum(on << i for i, on in enumerate(states))
        self.ask(f"@AA{mask:02X}", ">", Lazy("switch all the outputs"), writes=True)
