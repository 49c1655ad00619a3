"""What is peculiar to the МК10: its dialect, its block, and the commands of table 22."""

import math
import struct
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import cached_property

from drivers.devices import guarding
from drivers.devices.guarding import Patience
from drivers.devices.mk10 import logic
from drivers.devices.mk10.channel import SCALING, Table, pick
from drivers.devices.mk10.settings import calibration_block, main_block
from drivers.devices.module import Check, Committed, Module
from drivers.errors import LinkError, NoAnswer, NotAllowed, Refused
from drivers.model.link import Link
from drivers.model.values import Fault, Readings, Value, Values, same
from drivers.protocols.access import Access
from drivers.protocols.registers import Register, RegisterAccess
from drivers.protocols.vibrobit import ByteMemory, Vibrobit
from translations import Label, Lazy, tr

SLAVE_ID = 0x0B
NOT_ALLOWED = 0x07
RESET, APPLY, BLOCK, SINGLE_WRITE, STORE, STORE_ALL = 0xFF00, 0xFF01, 0xFF02, 0xFF03, 0xFF06, 0xFF07

SYSTEM_SECTION = 0x0E00
STORE_CODES = {
    **{calibration_block(n): 0x80 + n for n in logic.CHANNELS},
    **{main_block(n): 0x84 + n for n in logic.CHANNELS},
    SYSTEM_SECTION: 0x89,
    0x0F00: 0x8A,
    0x1000: 0x8B,
}
"""For 0xFF06, by the first address of each section of memory."""

STORE_TIMEOUTS = 4
"""How many time-outs a store is given at first to answer."""
_FLAG_PAUSE = 0.1
FLAG_DELAY = 0.7
"""The status flags may follow a command only at the next measuring cycle, up to 0.5 s later."""

_BLOCKED = "status.LogicOffUser"
_NOT_DRIVEN = {f"ch{n}.DacDirectData": 0 for n in logic.CHANNELS}
_WAYS_IN = ("rs485.RSEnabled", "rs485.RSChangeEnabled")
_FAULTS = {
    "OffMode": Fault("channel-off", Lazy("channel off")),
    "ErrorSenseLow": Fault("sensor-current-low", Lazy("sensor current too low")),
    "ErrorSenseHigh": Fault("sensor-current-high", Lazy("sensor current too high")),
}


def _moves_current_output(old: Table, new: Table) -> bool:
    """A new range does so at least while the average catches up."""
    names = (*SCALING, "Enabled", "CurrOutMin", "CurrOutMax", "DacOutMin", "DacOutMax")
    return any(not same(old[name], new[name]) for name in names)


class Mk10(Module):
    spans = (range(0x0000, 0x0030), range(0x1200, 0x1228), *(range(a, a + 0x100) for a in STORE_CODES))

    @property
    def on_rs485(self) -> bool:
        return self.link.protocol != "i2c"

    @cached_property
    def memory(self) -> ByteMemory:
        if self.on_rs485:
            return Vibrobit(self.endpoint)
        from drivers.protocols.i2c import I2cBridge

        return I2cBridge(self.endpoint)

    def make_accesses(self) -> list[Access]:
        return [RegisterAccess(self.memory, self.spans)]

    def probe(self) -> bool:
        if not self.on_rs485:
            return bool(self.read(["identity.Number"]))
        data = Vibrobit(self.endpoint).report_id()
        return len(data) == 8 and data[0] == SLAVE_ID

    def read_identity(self) -> Values:
        identity = super().read_identity()
        if self.on_rs485 and len(data := Vibrobit(self.endpoint).report_id()) >= 4:
            identity["Version"] = f"{data[2]}.{data[3]}"  # Assumed: the two bytes are major and minor.
        return identity

    def read_live(self) -> Readings:
        readings = super().read_live()
        for n in logic.CHANNELS:
            if fault := next((f for name, f in _FAULTS.items() if readings.values[f"ch{n}.{name}"]), None):
                readings.fail(f"ch{n}.ParamData", fault)
        return readings

    def selftest(self) -> list[Check]:
        top = self.memory.read(calibration_block(1) + 0x18, 4)
        units = self.read(f"ch{n}.MeasurUnit" for n in logic.CHANNELS)
        return [
            Check(
                tr("Floats are IEEE 754, low byte first (the top output current of channel 1 is 5 or 20 mA)"),
                struct.unpack("<f", top)[0] in (5.0, 20.0),
                top.hex(" ").upper(),
            ),
            Check(
                tr("Text is Windows-1251 (the units read as words)"),
                None,
                ", ".join(map(str, units.values())),
            ),
            Check(tr("The firmware version is two numbers"), None, str(self.read_identity().get("Version", "—"))),
        ]

    def check_writable(self, held: Mapping[str, Value]) -> None:
        if self.on_rs485 and not held["rs485.RSChangeEnabled"]:
            raise NotAllowed(
                tr(
                    "The module does not allow changes over RS-485: RSChangeEnabled is off. Turn it on through "
                    "the diagnostic port, with an I2C bridge (--protocol i2c), MK10_Setup or a ПН31."
                )
            )

    def change_warnings(self, held: Mapping[str, Value], new: Mapping[str, Value]) -> list[str]:
        changed = {key for key, value in new.items() if not same(value, held.get(key))}
        warnings = [
            tr("{key} changes, so this channel needs a new calibration.", key=f"ch{n}.{top}")
            for n in logic.CHANNELS
            for top, code in (("RangeCurrMax", "AdcInMax"), ("CurrOutMax", "DacOutMax"))
            if f"ch{n}.{top}" in changed and f"ch{n}.{code}" not in changed
        ]
        warnings += [
            tr("{key} goes off. That locks you out of RS-485: only the diagnostic port can undo it.", key=key)
            for key in _WAYS_IN
            if self.on_rs485 and key in changed and not new[key]
        ]
        warnings += [
            tr("The current output of channel {n} will move, and the block does not hold it.", n=n)
            for n in logic.CHANNELS
            if held[f"ch{n}.Enabled"] and _moves_current_output(pick(held, n), pick(new, n))
        ]
        return warnings + [
            tr("Channel {n} is off now, so its alarms can be foreseen only from its ADC code.", n=n)
            for n in logic.CHANNELS
            if f"ch{n}.Enabled" in changed and new[f"ch{n}.Enabled"]
        ]

    def blocked(self) -> bool:
        return bool(self.read([_BLOCKED])[_BLOCKED])

    def set_blocked(self, on: bool) -> None:
        meaning = Lazy("block the outputs") if on else Lazy("unblock the outputs")
        code = 0x33 if on else 0xCC
        try:
            self.command(BLOCK, code, meaning)
        except LinkError:
            if self.blocked() == on:
                return
            with suppress(LinkError):
                self.command(BLOCK, code, meaning)
        # The command's byte order is assumed, and its reply is only a copy: the flag is the proof.
        if not self.flag_becomes(_BLOCKED, on):
            raise NotAllowed(tr("The module did not carry out the command “{command}”.", command=meaning))

    def flag_becomes(self, key: str, on: bool) -> bool:
        waits = math.ceil((FLAG_DELAY + self.read_lag) / _FLAG_PAUSE)
        for _ in range(waits):
            if not self.differing({key: on}):
                return True
            time.sleep(_FLAG_PAUSE)
        return not self.differing({key: on})

    def overriding(self) -> bool:
        return bool(self.differing(_NOT_DRIVEN))

    def release_overrides(self) -> None:
        if driven := self.differing(_NOT_DRIVEN):
            self.write(driven)

    @contextmanager
    def _explaining(self, needs_block: bool = True) -> Iterator[None]:
        """Adds to exception 07 which of its two conditions is missing."""
        try:
            yield
        except Refused as error:
            if error.code != NOT_ALLOWED:
                raise
            try:
                self.check_writable(self.read(["rs485.RSChangeEnabled"]))
                advice = (
                    tr("If RSChangeEnabled was just turned on, reinitialise RS-485 through the diagnostic port.")
                    if not needs_block or self.blocked()
                    else tr("The logic outputs are not blocked. Block them and try again.")
                )
            except NotAllowed as missing:
                advice = str(missing)
            raise Refused(f"{error}. {advice}", error.code) from error

    def send(self, values: Mapping[str, Value]) -> None:
        with self._explaining():
            super().send(values)

    def command(self, register: int, code: int, meaning: Label) -> None:
        with self._explaining(needs_block=register in (APPLY, STORE)):
            self.memory.command(register, code, meaning)

    def recalculate(self, channel: int) -> None:
        self.command(APPLY, 0x60 + channel, Lazy("recalculate channel {n}", n=channel))

    def restart_can(self) -> None:
        self.command(APPLY, 0x98, Lazy("reinitialise CAN"))

    def restart_rs485(self, values: Mapping[str, Value]) -> None:
        """Put the ``rs485`` values that the module holds into effect, and follow it."""
        with self.moving_to(self.link_after(values), values), suppress(NoAnswer):
            self.command(APPLY, 0x93, Lazy("reinitialise RS-485"))

    def by_memory_section(self, keys: Iterable[str]) -> dict[int, list[str]]:
        """The keys by the first address of the section that each is stored with, in the order of memory."""
        sections: dict[int, list[str]] = {}
        for key in keys:
            sections.setdefault(self.device.by_key[key].at(Register).address & 0xFF00, []).append(key)
        return dict(sorted(sections.items()))

    def store_section(self, start: int) -> None:
        """The module may answer only once it has stored, or at once and then be deaf. Storing twice does no harm."""
        try:
            self._store_within(start, STORE_TIMEOUTS * self.link.timeout)
        except NoAnswer:
            with self.endpoint.bus.hurried():
                if not Patience().run(self.blocked):  # it has restarted, and has nothing new to store
                    raise
            self._store_within(start, max(guarding.PATIENCE, STORE_TIMEOUTS * self.link.timeout))

    def _store_within(self, start: int, timeout: float) -> None:
        link = self.link
        self.endpoint.link = link.updated({"timeout": timeout})
        try:
            self.command(STORE, STORE_CODES[start], Lazy("store the section at {start}", start=f"0x{start:04X}"))
        finally:
            self.endpoint.link = link

    def store(self, keys: Iterable[str]) -> None:
        """Store each section of memory that has one of the keys."""
        for start in self.by_memory_section(keys):
            self.store_section(start)
            Patience().run(self.blocked)  # a read outlasts the deaf spell, in which a command would be lost

    def put_into_effect(self, keys: Iterable[str]) -> None:
        sections = {self.device.by_key[key].section for key in keys}
        for n in logic.CHANNELS:
            if f"ch{n}" in sections:
                self.recalculate(n)
        if "can" in sections:
            self.restart_can()

    def commit(self, keys: Sequence[str]) -> Committed:
        self.put_into_effect(keys)
        self.store(keys)
        return Committed(stored=True)

    def link_after(self, values: Mapping[str, Value]) -> Link:
        return super().link_after(values) if self.on_rs485 else self.link

    def rs485_in_ram(self) -> Values:
        return self.read(param.key for param in self.device.stored if param.section == "rs485")

    def cuts_the_link(self, rs485: Mapping[str, Value]) -> bool:
        """Whether these values, once in effect, would leave no way to unblock the outputs from here."""
        if not self.on_rs485:
            return False
        unsound = any(self.device.by_key[key].kind.problem(value) for key, value in rs485.items())
        return unsound or not all(rs485[key] for key in _WAYS_IN) or not self.can_follow(self.link_after(rs485))

    def write_network(self, values: Mapping[str, Value]) -> Committed:
        self.write(values)
        try:
            done = self.commit_checked(values)
        except Refused as error:
            if error.code != NOT_ALLOWED or values.get("rs485.RSChangeEnabled", True):
                raise
            # There is no way back either, but the settings are sound and the block must still be released.
            return Committed(
                notices=[tr("The module stopped taking changes at once, so these are lost at its next reset.")]
            )
        if any(key.startswith("rs485.") for key in values):
            rs485 = self.rs485_in_ram()
            if self.cuts_the_link(rs485):
                done.notices.append(tr("The new RS-485 settings take effect after a reset or a power cycle."))
            else:
                self.restart_rs485(rs485)
        return done
