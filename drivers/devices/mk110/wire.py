"""The МК110's DCON commands (4.2.3, 4.3.3), and Modbus beside a link in another protocol."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from drivers.devices.m110.dcon import ANY_REPLY, Asked, ask
from drivers.model.param import Param
from drivers.model.values import Value
from drivers.protocols.access import Access, Fetched
from drivers.protocols.modbus.client import Modbus
from drivers.transport.endpoint import Endpoint
from translations import Label, Lazy

_INPUTS = "! ?000([0-9A-F])00"
_INPUTS_AGAIN = "> ?000[0-9A-F]"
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


class Dcon(Access):
    family = Asked.family

    def __init__(self, endpoint: Endpoint) -> None:
        self.endpoint = endpoint

    def recognises(self) -> bool:
        """The module has no name in DCON, so it is known by the form of three replies.

        ``$AA6`` goes first: to a module that expects no checksum, ``@AA`` with one would switch the outputs.
        """
        return all(
            re.fullmatch(form, ask(self.endpoint, command, ANY_REPLY, _READ_INPUTS)[0])
            for command, form in (("$AA6", _INPUTS), ("@AA", _INPUTS_AGAIN), ("#AA3", _COUNT))
        )

    def read(self, params: Sequence[Param]) -> Fetched:
        fetched: Fetched = {}
        opened: int | None = None
        for param in params:
            place = param.at(Asked)
            if place.command == "$AA6":
                if opened is None:
                    opened = int(ask(self.endpoint, place.command, _INPUTS, _READ_INPUTS)[1], 16)
                fetched[param.key] = not opened >> place.item & 1
            else:
                meaning = Lazy("read {what}", what=param.key)
                fetched[param.key] = int(ask(self.endpoint, place.command, _COUNT, meaning)[1])
        return fetched

    def write(self, values: Mapping[Param, Value]) -> None:
        """Resets counters: nothing else is written singly."""
        for param in values:
            ask(self.endpoint, param.at(Asked).command, "! ?{aa}", Lazy("write {what}", what=param.key), writes=True)

    def switch_all(self, states: Sequence[bool]) -> None:
        mask = sum(on << i for i, on in enumerate(states))
        ask(self.endpoint, f"@AA{mask:02X}", ">", Lazy("switch all the outputs"), writes=True)
