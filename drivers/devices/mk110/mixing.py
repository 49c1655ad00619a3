"""No one protocol reaches all of the МК110: which of them get through on this link, and whether it is this model."""

import struct
import time
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property

from drivers.devices.m110.driver import M110
from drivers.devices.m110.finding import DCON, MODBUS, OWEN, other_length
from drivers.devices.m110.params import ADDRESS, MODBUS_ADDRESSES, NAME
from drivers.devices.mk110.params import COUNTERS, NUMBERS, OUTPUT_MASK
from drivers.devices.mk110.wire import AnyLinkModbus, Dcon
from drivers.errors import NoAnswer, Refused, SharedAddress
from drivers.model.values import Value, Values
from drivers.protocols.access import Access
from drivers.protocols.owen.client import last_address
from drivers.protocols.registers import RegisterAccess
from translations import tr

_ASK_AGAIN = 30.0
"""Seconds after which a full read tries again a protocol that got no answer."""


class Mk110Protocols(M110):
    names = ("mk110-44",)
    may_wait_for_restart = True
    _last_silence = 0.0

    @cached_property
    def _reached(self) -> dict[str, bool]:
        """Which families beside the link's own get through. Each is tried when first needed."""
        return {}

    @cached_property
    def registers(self) -> RegisterAccess:
        return RegisterAccess(AnyLinkModbus(self.endpoint))

    @cached_property
    def dcon(self) -> Dcon:
        return Dcon(self.endpoint)

    def make_accesses(self) -> list[Access]:
        return [self.registers, self.named, self.dcon]

    def families(self) -> Sequence[str]:
        return list(dict.fromkeys([self.family, MODBUS, OWEN]))

    def reaches(self, family: str) -> bool:
        if family == self.family:
            return True
        if family == MODBUS and self.link.address not in MODBUS_ADDRESSES:
            return False
        if family not in self._reached:
            self._note(family, self._modbus_answers() if family == MODBUS else bool(self._find_in_owen()))
        return self._reached[family]

    def _note(self, family: str, reached: bool) -> None:
        if not reached:
            self.ping()  # a dead link is an error, not a module with fewer settings
            self._last_silence = time.monotonic()
        self._reached[family] = reached

    def _modbus_answers(self) -> bool:
        try:
            return self._masks_fit()
        except (NoAnswer, Refused):
            return False

    def _find_in_owen(self) -> bool | None:
        """Whether this model answers in OWEN; None if nothing does, or a neighbour does too and spoils the replies."""
        named = self._name_in_owen()
        try:
            if named is not None:
                self.endpoint.bus.check_alone(self.link)
        except SharedAddress:
            return None
        return named

    def _name_in_owen(self) -> bool | None:
        """Whether this model answers in OWEN, at either address length; None if nothing does."""
        if self.link.protocol == "modbus-tcp":  # such a gateway passes nothing else
            return None
        verdict = None
        for link in (self.link, other_length(self.link), self.link):
            if link.address > last_address(link):
                continue
            try:
                if self.named_at(link, 1):
                    self.endpoint.link = link
                    return True
            except (NoAnswer, Refused):  # a refusal may come from a neighbour that takes this address too
                continue
            verdict = False
        return verdict

    # Identification. Modbus has no name for it, so the name is asked in OWEN.

    def _masks_fit(self) -> bool:
        """The masks of the outputs and the inputs have four bits each."""
        masks = self.registers.memory.read(OUTPUT_MASK, 2)
        return all(mask <= 0xF for mask in struct.unpack(">2H", masks))

    def _map_fits(self) -> bool:
        """Where OWEN does not get through: the runs of table В.4 are there, and a fifth counter is not."""
        for name in ("Thpd", "Log", "O.dl"):
            held = self.read(f"out{n}.{name}" for n in NUMBERS)
            if all(self.device.by_key[key].kind.problem(value) for key, value in held.items()):
                return False
        try:
            # Asked twice: one lost frame must not hide the fifth counter of a sister with more inputs.
            AnyLinkModbus(replace(self.endpoint, attempts=2)).read(COUNTERS + len(NUMBERS), 1)
        except (Refused, NoAnswer):
            return True
        return False

    def ping(self) -> None:
        if self.family == MODBUS:
            self._masks_fit()
        elif self.family == DCON:
            self.dcon.ping()
        else:
            self.read([NAME])

    def probe(self) -> bool:
        if self.family == OWEN:
            return self.probe_owen()
        if self.family == DCON:
            return self.dcon.recognises()
        if not self._masks_fit():
            return False
        self._forget_old_silences()
        if self._reached.get(OWEN):
            return self.is_own_name(self.read([NAME])[NAME])
        if OWEN not in self._reached:
            if (named := self._find_in_owen()) is not None:
                if named:
                    self._note(OWEN, True)
                return named
            self._note(OWEN, False)
        return self._map_fits()

    def _forget_old_silences(self) -> None:
        if time.monotonic() - self._last_silence > _ASK_AGAIN:
            for family in [family for family, reached in self._reached.items() if not reached]:
                del self._reached[family]

    def read_identity(self) -> Values:
        self._forget_old_silences()
        return super().read_identity()

    def absence_notice(self, settings: Mapping[str, Value]) -> str:
        if not (notice := super().absence_notice(settings)):
            return ""
        causes = {
            ADDRESS: tr(
                "The network settings and debounce exist only in the OWEN protocol, which got no answer: a Modbus "
                "gateway does not pass it, or a neighbour's OWEN addresses overlap this module's."
            ),
            "out1.Log": tr("The outputs' settings go over Modbus, which got no answer. It needs an address of 1…247."),
        }
        return " ".join([notice, *(cause for key, cause in causes.items() if key not in settings)])
