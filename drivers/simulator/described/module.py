"""A module that does what its description says, and no more.

It has only the described registers, and refuses values outside their limits. Readings stay where the bench puts them:
no output follows a command, and no watchdog runs. Being made from the description, it cannot show a slip in that.
"""

import math
import struct
import time
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from itertools import chain

from drivers.devices.described.device import Described, DescribedDevice
from drivers.model.kinds import Choice, Flag, Number, Text
from drivers.model.link import ANY_UNIT, LineFormat
from drivers.model.param import STORED, Param, Role
from drivers.model.values import Value
from drivers.protocols.registers import Register, Table
from drivers.simulator.modbus import ModbusError, serve, serve_bits, serve_registers
from drivers.simulator.module import Clock, Knob, Meter, SimulatedModule

Cell = tuple[Table, int]

_TABLES = {1: Table.COIL, 2: Table.DISCRETE, 3: Table.HOLDING, 4: Table.INPUT}
_WRITTEN = {5: Table.COIL, 15: Table.COIL, 6: Table.HOLDING, 16: Table.HOLDING}
_MOST_ON_BENCH = 40
_KNOB_SPAN = 1000.0
"""Either way from zero, for a reading that has no limits."""


def _cells(param: Param) -> list[Cell]:
    place = param.at(Register)
    return [(place.table, place.address + offset) for offset in range(place.codec.size // 2)]


def _first_value(detail: Described) -> Value:
    param, kind = detail.param, detail.param.kind
    if detail.expect:
        return detail.expect[0]
    if param.default is not None:
        return param.default
    if isinstance(kind, Choice):
        return kind.options[0].value
    if isinstance(kind, Number):
        return min(max(0, kind.low), kind.high)
    return "" if isinstance(kind, Text) else False


class SimulatedDescribed(SimulatedModule):
    def __init__(self, device: DescribedDevice, address: int, clock: Clock = time.monotonic) -> None:
        super().__init__(clock)
        self.model = device.id
        self.device = device
        self.link = device.factory.updated({"address": address})
        self.memory: dict[Cell, int] = {(Table.HOLDING, at): 0 for at in chain(device.answers, *device.spans)}
        self._writable: dict[Cell, list[Param]] = {}
        for param in device.having(*STORED, Role.CONTROL):
            for cell in _cells(param):
                self._writable.setdefault(cell, []).append(param)
        # Where values share a register, what is stored and what marks the model have the last word.
        for detail in sorted(device.details.values(), key=lambda d: (d.param.role in STORED, bool(d.expect))):
            self.put(detail.param, _first_value(detail))
        for detail in device.details.values():
            if detail.status:
                self.put(detail.status.param, detail.status.good)
        self._moving = [param for param in device.stored if param.link_field]
        for param in self._moving:
            if not param.kind.problem(value := getattr(self.link, param.link_field)):
                self.put(param, value)
        self._stored = dict(self.memory)
        self._moved: set[str] = set()
        """The network values that have been written. The others may be unable to tell of the link in effect."""
        readings = [param for param in device.having(Role.LIVE) if isinstance(param.kind, Number | Flag)]
        self.knobs = tuple(map(self._knob, readings[:_MOST_ON_BENCH]))
        self.inputs = {knob.key: float(self.get(device.by_key[knob.key])) for knob in self.knobs}

    # Values in memory.

    def _bytes(self, param: Param) -> bytes:
        return b"".join(self.memory.get(cell, 0).to_bytes(2) for cell in _cells(param))

    def get(self, param: Param) -> Value:
        return param.kind.from_raw(param.at(Register).codec.decode(self._bytes(param)))

    def put(self, param: Param, value: Value) -> None:
        data = param.at(Register).codec.encode(param.kind.to_raw(value), self._bytes(param))
        self.memory.update(zip(_cells(param), struct.unpack(f">{len(data) // 2}H", data), strict=True))

    # The bench.

    def _knob(self, param: Param) -> Knob:
        caption = self.device.caption(param.key)
        if not isinstance(param.kind, Number):
            return Knob(param.key, caption, switch=True)
        low, high = param.kind.low, param.kind.high
        if math.isinf(low):
            low = min(high, 0) - _KNOB_SPAN
        if math.isinf(high) or high == low:
            high = max(low, 0) + _KNOB_SPAN
        return Knob(param.key, caption, param.unit, low, high)

    def set_input(self, key: str, value: float) -> None:
        with self.lock, suppress(struct.error, OverflowError):  # more than the register holds
            self.put(self.device.by_key[key], value)
            self.inputs[key] = value

    def measure(self) -> list[Meter]:
        controls = [param for param in self.device.having(Role.CONTROL) if not self.device.details[param.key].resets]
        return [
            Meter(param.key, self.device.caption(param.key), value, param.unit)
            for param in controls[:_MOST_ON_BENCH]
            if not isinstance(value := self.get(param), str)
        ]

    # The link.

    @property
    def address(self) -> int:
        return self.link.address

    @property
    def line_format(self) -> LineFormat:
        return self.link.format

    def _apply(self, committed: bool = False, restarted: bool = False) -> None:
        for param in self._moving:
            at_commit = self.device.details[param.key].at_commit
            due = restarted or (not param.restart and (committed or not at_commit))
            if due and param.key in self._moved and not param.kind.problem(value := self.get(param)):
                self.link = self.link.updated({param.link_field: value})

    def power_cycle(self) -> None:
        with self.lock:
            for cell, params in self._writable.items():
                is_kept = self.device.commit is None and any(param.role in STORED for param in params)
                if not is_kept:
                    self.memory[cell] = self._stored[cell]
            self._apply(restarted=True)

    # Modbus.

    def _check_count(self, table: Table, count: int) -> None:
        if count > self.device.most_registers * (16 if table.has_bits else 1):
            raise ModbusError(3)

    def _read(self, table: Table, start: int, count: int) -> list[int]:
        self._check_count(table, count)
        try:
            return [self.memory[table, address] for address in range(start, start + count)]
        except KeyError:
            raise ModbusError(2) from None

    def _commit(self) -> None:
        for param in self.device.stored:
            self._stored.update({cell: self.memory[cell] for cell in _cells(param)})
        self._apply(committed=True)

    def _write(self, table: Table, start: int, words: Sequence[int]) -> None:
        self._check_count(table, len(words))
        if table is Table.HOLDING and (start, *words) == self.device.commit:
            self._commit()
            return
        new = {(table, address): word for address, word in enumerate(words, start)}
        if not new.keys() <= self._writable.keys():
            raise ModbusError(2)
        old = {cell: self.memory[cell] for cell in new}
        touched = dict.fromkeys(param for cell in new for param in self._writable[cell])
        self.memory |= new
        # A value that comes one register at a time is no value until the last has come.
        whole = [param for param in touched if new.keys() >= set(_cells(param))]
        if any(param.kind.problem(self.get(param)) for param in whole):
            self.memory |= old
            raise ModbusError(3)
        self._moved |= {param.key for param in touched if param.link_field and _cells(param)[-1] in new}
        self._apply()

    def _handle(self, pdu: bytes) -> bytes:
        table = (_TABLES | _WRITTEN).get(pdu[0])
        singly = self.device.write_function == 6
        if table is None or pdu[0] in ((15, 16) if singly else (6,)):
            raise ModbusError(1)
        read, write = partial(self._read, table), partial(self._write, table)
        if table.has_bits:
            return serve_bits(pdu, read, write)
        return serve_registers(pdu, (3, 4, 6, 16), read, write)

    def respond(self, frame: bytes) -> bytes | None:
        if "modbus-tcp" in self.device.protocols and len(frame) > 6 and frame[6] in ANY_UNIT:
            # Over TCP these numbers mean the device itself, and are answered.
            as_own = frame[:6] + b"\1" + frame[7:]
            if reply := serve(as_own, ["modbus-tcp"], 1, self._handle):
                return reply[:6] + frame[6:7] + reply[7:]
        return serve(frame, self.device.protocols, self.address, self._handle)
