"""What is peculiar to the МВ110: changes that wait for ``INIT``, and a range correction that stays with its unit."""

import logging
import time
from collections.abc import Mapping, Sequence
from functools import cached_property

from drivers.devices.m110.driver import M110, unconfirmed
from drivers.devices.m110.finding import DCON, MODBUS, OWEN
from drivers.devices.m110.params import ADDRESS, MODBUS_ADDRESSES
from drivers.devices.module import Check, Committed
from drivers.devices.mv110.correction import without_foreign_corrections
from drivers.devices.mv110.params import CHANNELS, READINGS, STATUS, integer_forms
from drivers.devices.mv110.wire import Dcon, Registers, read_only
from drivers.errors import InputError, LinkError, NoAnswer, NotAllowed, Refused
from drivers.model.param import Param
from drivers.model.text import decode_cp1251
from drivers.model.values import Fault, Value, Values
from drivers.protocols.access import Access, Fetched
from drivers.protocols.modbus.client import Modbus
from translations import Lazy, tr

log = logging.getLogger(__name__)

_APLY, _INIT = 0x78, 0x80
_UNAVAILABLE = Fault("unavailable", Lazy("could not be read"))
_STATUS_REST = 30.0
"""Seconds for which a status field that failed is not asked for, so that its time-outs do not slow every poll."""


class Mv110(M110):
    names = ("mb110-8ac", "mb110-8c")
    jumper = "JP1"

    @cached_property
    def dcon(self) -> Dcon:
        return Dcon(self.endpoint)

    def make_accesses(self) -> list[Access]:
        return [Registers(self.endpoint), self.named, self.dcon]

    def _reported(self) -> Values:
        """Function 17: the name and the version as text, with no run indicator."""
        name, _, version = decode_cp1251(Modbus(self.endpoint).report_id()).strip().partition(" ")
        return {"dEv": name, "vEr": version.strip()}

    def probe(self) -> bool:
        if self.family == OWEN:
            return self.probe_owen()
        if self.family == DCON:
            return self.is_own_name(self.dcon.name())
        return self.is_own_name(self._reported()["dEv"])

    def ping(self) -> None:
        self.probe()

    def read_identity(self) -> Values:
        return self._reported() if self.family == MODBUS else super().read_identity()

    @cached_property
    def _status_due(self) -> dict[str, float]:
        """When each status field that failed is to be asked for again."""
        return {}

    def fetch(self, params: Sequence[Param]) -> Fetched:
        """A status field never costs the measurements: it is read after them, and its failure is its own fault."""
        others = [param for param in params if param not in STATUS]
        if not others:
            return super().fetch(params)
        fetched = super().fetch(others)
        for param in params:
            if param in STATUS:
                fetched |= self._status(param)
        return {param.key: fetched[param.key] for param in params if param.key in fetched}

    def _status(self, param: Param) -> Fetched:
        if time.monotonic() >= self._status_due.get(param.key, 0):
            try:
                return super().fetch([param])
            except (NoAnswer, Refused) as error:
                log.info("%s could not be read on %s: %s", param.key, self.link, error)
                self._status_due[param.key] = time.monotonic() + _STATUS_REST
        return {param.key: _UNAVAILABLE}

    def absence_notice(self, settings: Mapping[str, Value]) -> str:
        """Modbus lacks only ``A.Len``, which means nothing to it."""
        return read_only() if self.family == DCON else ""

    def integer_readings(self, n: int) -> Fetched:
        """``iRD``, ``iRDt`` and ``SRD`` of a channel, by name."""
        forms = integer_forms(n)
        fetched = self.fetch(forms)
        return {param.name: fetched[param.key] for param in forms if param.key in fetched}

    def _float_check(self) -> Check:
        assumption = tr("Floats have the high word first (Read agrees with the integer reading iRD)")
        for n, reading in zip(CHANNELS, READINGS, strict=True):
            value, whole = self.fetch([reading])[reading.key], self.integer_readings(n)["iRD"]
            if isinstance(value, float) and isinstance(whole, int) and abs(whole) not in (0, 32768):
                low, high, places = map(float, self.read(f"ch{n}.{name}" for name in ("Ain.L", "Ain.H", "dP")).values())
                step = 10 ** -min(places, 4)
                return Check(
                    assumption, abs(value - whole * step) <= step + 0.02 * abs(high - low), f"{value}; {whole}"
                )
        return Check(assumption, None, tr("no channel has a reading"))

    def _together_check(self) -> Check:
        assumption = tr("One Modbus request may cover all eight channels of a parameter")
        try:
            return Check(assumption, True, Modbus(self.endpoint).read(0x00, 8).hex(" ", 2))
        except Refused as error:
            return Check(assumption, False, str(error))

    def selftest(self) -> list[Check]:
        if self.family == DCON:
            return [self.checksum_check()]
        if self.family == MODBUS:
            return [self._float_check(), self._together_check()]
        return [self._float_check(), self.lengths_check()]

    def adapt(self, wanted: Values, held: Values, with_calibration: bool) -> Values:
        if self.family == DCON:
            raise NotAllowed(read_only())
        return wanted if with_calibration else without_foreign_corrections(wanted, held)

    def change_warnings(self, held: Mapping[str, Value], new: Mapping[str, Value]) -> list[str]:
        if self.family == MODBUS and new[ADDRESS] != held[ADDRESS] and new[ADDRESS] not in MODBUS_ADDRESSES:
            raise InputError(tr("Over Modbus the address is 1…247. Set any other over the OWEN protocol."))
        return super().change_warnings(held, new) + [
            tr("Channel {n} changes from voltage to current: its shunt will load whatever is wired to it.", n=n)
            for n in CHANNELS
            if held[f"ch{n}.In-t"] == "0-10v" and str(new[f"ch{n}.In-t"]).endswith("ma")
        ]

    def commit(self, keys: Sequence[str]) -> Committed:
        self.pending.committing()
        if self.family == OWEN:
            self.owen.command("INIT", Lazy("store the settings (INIT)"))
        else:
            Modbus(self.endpoint).write(_INIT, bytes(2), "INIT")
        return Committed(stored=True)

    def commit_checked(self, values: Mapping[str, Value]) -> Committed:
        try:
            return self.commit(list(values))
        except LinkError:
            self.verify(values)
        try:
            return self.commit(list(values))
        except Refused:  # perhaps because the first left nothing to store
            self.verify(values)
            return unconfirmed()

    def send_apply(self) -> None:
        if self.family == OWEN:
            super().send_apply()
        else:
            Modbus(self.endpoint).write(_APLY, bytes(2), "Aply")
