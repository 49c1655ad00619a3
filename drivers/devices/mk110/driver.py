"""What is peculiar to the МК110: its relays, counters and safe states, and what it stores by itself."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

from drivers.devices.counters import reset_counter
from drivers.devices.m110.finding import DCON, MODBUS, OWEN
from drivers.devices.mk110.logic import Function
from drivers.devices.mk110.mixing import Mk110Protocols
from drivers.devices.mk110.params import NUMBERS, TIMEOUT
from drivers.devices.module import Check, Committed
from drivers.devices.watchdog import held_off_notice
from drivers.errors import NoAnswer, NotAllowed
from drivers.model.param import Param
from drivers.model.values import Readings, Value, Values
from drivers.protocols.access import Fetched
from translations import tr

_RESETS = {f"in{n}.reset": f"in{n}.r.Cou" for n in NUMBERS}
_COMMANDS = {f"out{n}.r.OE": n for n in NUMBERS}


class Mk110(Mk110Protocols):
    jumper = "JP2"

    # Reading.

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

    def selftest(self) -> list[Check]:
        checks = []
        if self.family == DCON:
            checks.append(self.checksum_check())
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

    def polling_notice(self, settings: Mapping[str, Value]) -> str:
        if all(settings.get(f"out{n}.Log") for n in NUMBERS):  # an output that runs a function has no safe state
            return ""
        return held_off_notice(settings.get(TIMEOUT))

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

    def adapt(self, wanted: Values, held: Values, with_calibration: bool) -> Values:
        """If nothing that is asked for could be read, a neighbour whose OWEN replies collide with ours may be why."""
        only_unread = bool(wanted) and not wanted.keys() & held.keys()
        if only_unread and self.link.protocol != "modbus-tcp" and not self.reaches(OWEN):
            self.owen.check_alone()
        return wanted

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

    def waits(self, param: Param) -> bool:
        """The module stores by itself what comes over Modbus. Assumed: what comes over OWEN waits for ``Aply``."""
        return super().waits(param) and self._access(param) is self.named

    def send(self, values: Mapping[str, Value]) -> None:
        with self._naming_the_jumper():
            super().send(values)

    def verify(self, values: Mapping[str, Value]) -> None:
        with self._naming_the_jumper():
            super().verify(values)

    def send_apply(self) -> None:
        with self._naming_the_jumper():
            super().send_apply()

    def commit(self, keys: Sequence[str]) -> Committed:
        return self.commit_checked(self.read(keys))

    def commit_checked(self, values: Mapping[str, Value]) -> Committed:
        if waiting := {key: value for key, value in values.items() if self.waits(self.device.by_key[key])}:
            return self.apply(waiting)
        return Committed(notices=[tr("The module stores these by itself, unless jumper JP1 is fitted.")])

    # Control.

    def control(self, values: Mapping[str, Value]) -> None:
        if self.any_over_owen(values):
            self.owen.before_write()  # now, since even a read at a shared address may fail with no neighbour named
        if commands := {key: value for key, value in values.items() if key in _COMMANDS}:
            self._command(commands)
        for key, counter in _RESETS.items():
            if values.get(key):
                reset_counter(self, counter, {key: False})  # writing zero resets it

    def control_warnings(self, controls: Mapping[str, Value]) -> list[str]:
        self._check_functions(controls)
        self.check_neighbours(controls)
        return []

    def _check_functions(self, controls: Mapping[str, Value]) -> None:
        for key, function in self.read(f"out{n}.Log" for key, n in _COMMANDS.items() if key in controls).items():
            if function != Function.NETWORK:
                raise NotAllowed(
                    tr(
                        "{key} is “{function}”, so this output follows the inputs and ignores commands. Set it to 0.",
                        key=key,
                        function=self.device.show(key, function, {}),
                    )
                )

    def _command(self, commands: Values) -> None:
        self._check_functions(commands)
        singly = self.reaches(MODBUS) or self.reaches(OWEN)
        if self.family == DCON and len(commands) == len(NUMBERS) and set(commands.values()) <= {0, 1}:
            try:
                self.dcon.switch_all([bool(commands[key]) for key in _COMMANDS])
            except NoAnswer:
                if not singly:  # DCON itself cannot read the outputs
                    raise
            if singly:
                self.verify(commands)
        elif singly:
            super().write(commands)
        else:
            raise NotAllowed(tr("DCON can only switch all four outputs together. Give each of them 0 or 1."))
