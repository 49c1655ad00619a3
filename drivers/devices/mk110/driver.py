"""What is peculiar to the МК110: no one protocol reaches all of it, so two are mixed on the port."""

import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property

from drivers.devices.m110.driver import DCON, M110, MODBUS, OWEN, other_length
from drivers.devices.m110.params import ADDRESS, MODBUS_ADDRESSES, NAME
from drivers.devices.mk110.logic import Function
from drivers.devices.mk110.params import COUNTERS, NUMBERS, OUTPUT_MASK, TIMEOUT
from drivers.devices.mk110.wire import AnyLinkModbus, Dcon
from drivers.devices.module import Check, Committed
from drivers.errors import NoAnswer, NotAllowed, Refused
from drivers.model.param import Param
from drivers.model.values import Readings, Value, Values
from drivers.protocols.access import Access, Fetched
from drivers.protocols.owen.client import last_address
from drivers.protocols.registers import RegisterAccess
from translations import tr

_ASK_AGAIN = 30.0
"""Seconds after which a full read tries again a protocol that got no answer."""
_RESETS = {f"in{n}.reset": f"in{n}.r.Cou" for n in NUMBERS}
_COMMANDS = {f"out{n}.r.OE": n for n in NUMBERS}


class Mk110(M110):
    names = ("mk110-44",)
    jumper = "JP2"
    operative = "r.Cou"

    _sought = 0.0

    @cached_property
    def _reached(self) -> dict[str, bool]:
        """Which families beside the link's own get through. Each is tried when first needed."""
        return {}

    @cached_property
    def registers(self) -> RegisterAccess:
        return RegisterAccess(AnyLinkModbus(self.endpoint))

    def make_accesses(self) -> list[Access]:
        return [self.registers, self.named, Dcon(self.endpoint)]

    def families(self) -> Sequence[str]:
        return list(dict.fromkeys([self.family, MODBUS, OWEN]))

    def reaches(self, family: str) -> bool:
        if family == self.family:
            return True
        if family == MODBUS and self.link.address not in MODBUS_ADDRESSES:
            return False
        if family not in self._reached:
            self._note(family, self._modbus_answers() if family == MODBUS else bool(self._named_beside()))
        return self._reached[family]

    def _note(self, family: str, reached: bool) -> None:
        if not reached:
            self.ping()  # a dead link is an error, not a module with fewer settings
            self._sought = time.monotonic()
        self._reached[family] = reached

    def _modbus_answers(self) -> bool:
        try:
            return self._masks_fit()
        except (NoAnswer, Refused):
            return False

    def _named_beside(self) -> bool | None:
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
            except NoAnswer:
                continue
            except Refused:
                pass
            verdict = False
        return verdict

    # Identification. Modbus has no name for it, so the name is asked in OWEN.

    def _masks_fit(self) -> bool:
        return not int.from_bytes(self.registers.memory.read(OUTPUT_MASK, 2)) & 0xFFF0FFF0

    def _map_fits(self) -> bool:
        """Where OWEN does not get through: the runs of table В.4 are there, and a fifth counter is not."""
        for name in ("Thpd", "Log", "O.dl"):
            held = self.read(f"out{n}.{name}" for n in NUMBERS)
            if all(self.device.by_key[key].kind.problem(value) for key, value in held.items()):
                return False
        try:
            AnyLinkModbus(replace(self.endpoint, attempts=1)).read(COUNTERS + len(NUMBERS), 1)
        except (Refused, NoAnswer):
            return True
        return False

    def ping(self) -> None:
        if self.family == MODBUS:
            self._masks_fit()
        else:
            self.read([NAME if self.family == OWEN else "in1.state"])

    def probe(self) -> bool:
        if self.family == OWEN:
            return self.probe_owen()
        if self.family == DCON:
            return Dcon(self.endpoint).recognises()
        if not self._masks_fit():
            return False
        self._forget_old_silences()
        if self._reached.get(OWEN):
            return self.is_own_name(self.read([NAME])[NAME])
        if OWEN not in self._reached:
            if (named := self._named_beside()) is not None:
                if named:
                    self._note(OWEN, True)
                return named
            self._note(OWEN, False)
        return self._map_fits()

    def _forget_old_silences(self) -> None:
        if time.monotonic() - self._sought > _ASK_AGAIN:
            for family in [family for family, reached in self._reached.items() if not reached]:
                del self._reached[family]

    # Reading.

    def read_identity(self) -> Values:
        self._forget_old_silences()
        return super().read_identity()

    def fetch(self, params: Sequence[Param]) -> Fetched:
        fetched = super().fetch([param for param in params if param.key not in _RESETS])
        return fetched | {param.key: False for param in params if param.key in _RESETS}

    def polled(self) -> list[Param]:
        return [*super().polled(), *(self.device.by_key[key] for key in _COMMANDS)]

    def read_live(self) -> Readings:
        readings = super().read_live()
        for key, n in _COMMANDS.items():
            if readings.values.get(key) in (0, 1):  # with OWEN alone, this is all that is known of a relay
                readings.values.setdefault(f"out{n}.state", bool(readings.values[key]))
        return readings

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

    def selftest(self) -> list[Check]:
        checks = [self.checksum_check()] if self.family == DCON else []
        assumption = tr("Modbus and the OWEN protocol both get through")
        reached = [name for family, name in ((MODBUS, "Modbus"), (OWEN, "OWEN")) if self.reaches(family)]
        checks.append(Check(assumption, len(reached) == 2 or None, ", ".join(reached) or "—"))
        if self.reaches(OWEN):
            checks.append(self.lengths_check())
        if len(reached) == 2:
            both = [self.device.by_key[key] for key in (TIMEOUT, *_COMMANDS)]
            over_owen, over_modbus = self.named.read(both), self.registers.read(both)
            seen = "; ".join(" ".join(str(values[param.key]) for param in both) for values in (over_owen, over_modbus))
            checks.append(Check(tr("t.out and r.OE read the same in OWEN and Modbus"), over_owen == over_modbus, seen))
        return checks

    def leaving_notice(self, settings: Mapping[str, Value]) -> str:
        states = [
            f"{self.device.section_title(out)}: {self.device.show(f'{out}.O.ALr', settings.get(f'{out}.O.ALr'), {})}"
            for out in (f"out{n}" for n in NUMBERS)
            if settings.get(f"{out}.Log", Function.NETWORK) == Function.NETWORK
        ]
        if not (settings.get(TIMEOUT) and states):
            return ""
        return tr(
            "Unless a master polls the module, in {seconds} s its outputs take their safe states ({states}).",
            seconds=settings[TIMEOUT],
            states="; ".join(states),
        )

    # Writing.

    def change_warnings(self, held: Mapping[str, Value], new: Mapping[str, Value]) -> list[str]:
        warnings = super().change_warnings(held, new) + [
            tr("Output {n} changes its function, so its relay may switch at once.", n=n)
            for n in NUMBERS
            if new.get(f"out{n}.Log") != held.get(f"out{n}.Log")
        ]
        if new.get(TIMEOUT) != held.get(TIMEOUT) and (notice := self.leaving_notice(new)):
            warnings.append(notice)
        return warnings

    @contextmanager
    def _naming_the_jumper(self) -> Iterator[None]:
        try:
            yield
        except NotAllowed as error:
            error.args = (f"{error} " + tr("(Jumper JP1, if fitted, protects the memory from writing.)"),)
            raise

    def write(self, values: Mapping[str, Value]) -> None:
        with self._naming_the_jumper():
            super().write(values)

    def send_apply(self) -> None:
        with self._naming_the_jumper():
            super().send_apply()

    def commit(self, keys: Sequence[str]) -> Committed:
        """The module stores by itself what comes over Modbus. Assumed: what comes over OWEN waits for ``Aply``."""
        if waiting := [key for key in keys if self._access(self.device.by_key[key]) is self.named]:
            return self.apply(self.read(waiting))
        return Committed(notices=[tr("The module stores these by itself, unless jumper JP1 is fitted.")])

    # Control.

    def control(self, values: Mapping[str, Value]) -> None:
        if commands := {key: value for key, value in values.items() if key in _COMMANDS}:
            self._command(commands)
        for key in _RESETS:
            if values.get(key):
                self._reset(key)

    def _command(self, commands: Values) -> None:
        for key, function in self.read(f"out{_COMMANDS[key]}.Log" for key in commands).items():
            if function != Function.NETWORK:
                raise NotAllowed(
                    tr(
                        "{key} is “{function}”, so this output follows the inputs and ignores commands. Set it to 0.",
                        key=key,
                        function=self.device.show(key, function, {}),
                    )
                )
        singly = self.reaches(MODBUS) or self.reaches(OWEN)
        if self.family == DCON and len(commands) == len(NUMBERS) and set(commands.values()) <= {0, 1}:
            try:
                Dcon(self.endpoint).switch_all([bool(commands[key]) for key in _COMMANDS])
            except NoAnswer:
                if not singly:  # DCON itself cannot read the outputs
                    raise
            if singly:
                self.verify(commands)
        elif singly:
            super().write(commands)
        else:
            raise NotAllowed(tr("DCON can only switch all four outputs together. Give each of them 0 or 1."))

    def _reset(self, key: str) -> None:
        """Pulses may come meanwhile, so the proof is not a zero but a count that has dropped."""
        counter = _RESETS[key]
        before = int(self.read([counter])[counter])
        lost: NoAnswer | None = None
        try:
            self.send({key: False})
        except NoAnswer as error:
            lost = error
        after = int(self.read([counter])[counter])
        if after and lost and after >= before:
            raise lost
        if after and after == before:
            raise NotAllowed(tr("{key} was not reset: it still reads {count}.", key=counter, count=after))
