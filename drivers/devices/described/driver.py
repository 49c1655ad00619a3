"""The driver of every described module."""

from collections.abc import Mapping, Sequence
from contextlib import suppress

from drivers.devices.counters import reset_counter
from drivers.devices.described.device import Described, DescribedDevice
from drivers.devices.module import Committed, Module
from drivers.devices.watchdog import held_off_notice
from drivers.errors import NoAnswer, Refused
from drivers.model.param import Param, Role
from drivers.model.text import fold
from drivers.model.values import Fault, Value
from drivers.protocols.access import Access, Fetched
from drivers.protocols.modbus.tables import Table, TableMemory, TablesAccess, read_table
from drivers.protocols.registers import Register
from translations import Lazy, tr

_NO_SUCH_REGISTER = (0x01, 0x02, 0x03)
"""The exceptions with which modules say so."""


def _judged(detail: Described, fetched: Fetched) -> Value | Fault:
    value = fetched[detail.param.key]
    if status := detail.status:
        code = fetched[status.param.key]
        assert isinstance(code, int)
        if code != status.good:
            unknown = Fault(f"status-{code}", Lazy("status {code}", code=f"0x{code:04X}"))
            return status.faults.get(code, unknown)
    return value if isinstance(value, Fault) else detail.faults.get(value, value)


class DescribedModule(Module):
    device: DescribedDevice

    @property
    def _singly(self) -> bool:
        return self.device.write_function == 6

    def make_accesses(self) -> list[Access]:
        return [TablesAccess(self.endpoint, self.device.most_registers, self._singly, self.device.spans)]

    # Identification.

    def _has(self, address: int, table: Table = Table.HOLDING, count: int = 1) -> bool:
        try:
            read_table(self.endpoint, table, address, count)
        except Refused as error:
            if error.code not in _NO_SUCH_REGISTER:
                raise
            return False
        return True

    def _lacks(self, address: int) -> bool:
        """Some modules keep silent instead of refusing."""
        try:
            return not self._has(address)
        except NoAnswer as error:
            if type(error) is not NoAnswer:
                raise
        self._knock()  # a dead link proves nothing
        return True

    def _knock(self) -> None:
        """Raises NoAnswer unless something answers. A refusal is an answer: the read that follows will name the key."""
        place = self.device.params[0].at(Register)
        self._has(place.address, place.table, place.codec.size // 2)

    def read_marks(self) -> list[Value | None]:
        keys = [mark.param.key for mark in self.device.marks]
        held = self.read(keys)
        return [held.get(key) for key in keys]

    def is_marked(self, values: Sequence[Value | None]) -> bool:
        """Text is compared without regard to letter case, or to Cyrillic letters that look like Latin ones."""
        pairs = zip(self.device.marks, values, strict=True)
        return all(fold(str(value)) in (fold(str(one)) for one in mark.expect) for mark, value in pairs)

    def probe(self) -> bool:
        device = self.device
        if device.marks:
            if not self.is_marked(self.read_marks()):
                return False
        elif not device.answers:
            self._knock()
        return all(map(self._has, device.answers)) and all(map(self._lacks, device.refuses))

    # Reading.

    def fetch(self, params: Sequence[Param]) -> Fetched:
        details = [self.device.details[param.key] for param in params]
        resets = {detail.param.key: False for detail in details if detail.resets}
        details = [detail for detail in details if not detail.resets]
        statuses = [detail.status.param for detail in details if detail.status]
        fetched = super().fetch([*(detail.param for detail in details), *statuses])
        return {d.param.key: _judged(d, fetched) for d in details if d.param.key in fetched} | resets

    def polled(self) -> list[Param]:
        """Where there is no reading and no control, any one value shows that the link lives."""
        controls = [param for param in self.device.having(Role.CONTROL) if not self.device.details[param.key].resets]
        return [*super().polled(), *controls] or [self.device.params[0]]

    def _watchdog(self) -> str | None:
        return next((key for key, detail in self.device.details.items() if detail.watchdog), None)

    def polling_notice(self, settings: Mapping[str, Value]) -> str:
        key = self._watchdog()
        return held_off_notice(settings.get(key)) if key else ""

    def leaving_notice(self, settings: Mapping[str, Value]) -> str:
        key = self._watchdog()
        if not key or not settings.get(key):
            return ""
        return tr(
            "Unless a master polls the module, in {seconds} s its outputs take their safe states.",
            seconds=self.device.by_key[key].kind.show(settings[key]),
        )

    # Writing.

    def change_warnings(self, held: Mapping[str, Value], new: Mapping[str, Value]) -> list[str]:
        notice = self.leaving_notice(new)
        return [notice] if notice and notice != self.leaving_notice(held) else []

    def commit(self, keys: Sequence[str]) -> Committed:
        if self.device.commit is None:
            return Committed()
        address, value = self.device.commit
        TableMemory(self.endpoint, Table.HOLDING, singly=self._singly).write(address, value.to_bytes(2), "commit")
        return Committed(stored=True)

    def write_network(self, values: Mapping[str, Value]) -> Committed:
        details = self.device.details
        waiting = {key: value for key, value in values.items() if details[key].at_commit}
        if not waiting:
            return super().write_network(values)
        if others := {key: value for key, value in values.items() if key not in waiting}:
            super().write_network(others)
        self.write(waiting)
        committed = None
        with self.moving_to(self.link_after(waiting), waiting), suppress(NoAnswer):
            committed = self.commit(list(waiting))
        # The module may have moved before it answered. It is safe to ask again where it is now.
        return committed or self.commit_checked(waiting)

    def control(self, values: Mapping[str, Value]) -> None:
        details = self.device.details
        if plain := {key: value for key, value in values.items() if not details[key].resets}:
            self.write(plain)
        for key, value in values.items():
            if value and details[key].resets:
                reset_counter(self, details[key].resets, {key: False})  # writing zero resets it
