"""All four tables of Modbus: functions 01 to 06, 15 and 16."""

import struct
from collections.abc import Mapping, Sequence
from copy import copy

from drivers.model.param import Param
from drivers.model.values import Value
from drivers.protocols.access import Access, Fetched
from drivers.protocols.modbus.client import Modbus
from drivers.protocols.registers import Memory, Register, RegisterAccess
from drivers.protocols.registers import Table as Table
from drivers.transport.endpoint import Endpoint
from translations import Label, Lazy

READ_FUNCTIONS = {Table.COIL: 0x01, Table.DISCRETE: 0x02, Table.HOLDING: 0x03, Table.INPUT: 0x04}
MOST_READ, MOST_WRITTEN = 125, 123
"""Registers in one request. Sixteen times as many bits fit."""


def read_table(endpoint: Endpoint, table: Table, start: int, count: int, what: Label = "") -> list[int]:
    """One request. Bits come as 0 or 1."""
    function = READ_FUNCTIONS[table]
    size = (count + 7) // 8 if table.has_bits else 2 * count
    meaning = Lazy("read {what}", what=what or f"{table} 0x{start:04X}")
    request = struct.pack(">BHH", function, start, count)
    data = Modbus(endpoint).call(request, (bytes([function, size]),), 2 + size, meaning)[2:]
    if table.has_bits:
        return [data[index // 8] >> index % 8 & 1 for index in range(count)]
    return list(struct.unpack(f">{count}H", data))


def write_coils(endpoint: Endpoint, start: int, states: Sequence[int], meaning: Label) -> None:
    """One coil by function 05, several by function 15."""
    if len(states) == 1:
        head = struct.pack(">BHH", 0x05, start, 0xFF00 if states[0] else 0)
        request = head
    else:
        head = struct.pack(">BHH", 0x0F, start, len(states))
        mask = sum(1 << index for index, state in enumerate(states) if state)
        data = mask.to_bytes((len(states) + 7) // 8, "little")
        request = head + bytes([len(data)]) + data
    Modbus(endpoint).call(request, (head,), 5, meaning, writes=True)


class TableMemory(Memory):
    """One table. A coil or a discrete input looks like a register that holds 0 or 1."""

    def __init__(self, endpoint: Endpoint, table: Table, most_registers: int = MOST_READ, singly: bool = False) -> None:
        """``singly``: the module writes one register or coil to a request, by function 06 or 05."""
        self.endpoint = endpoint
        self.table = table
        self.singly = singly
        scale = 16 if table.has_bits else 1
        self.most = most_registers * scale
        self.most_written = 1 if singly else min(most_registers, MOST_WRITTEN) * scale

    def read(self, address: int, count: int, what: Label = "") -> bytes:
        return struct.pack(f">{count}H", *read_table(self.endpoint, self.table, address, count, what))

    def write(self, address: int, data: bytes, what: Label = "") -> None:
        words = struct.unpack(f">{len(data) // 2}H", data)
        meaning = Lazy("write {what}", what=what or f"0x{address:04X}")
        if self.table is Table.COIL:
            write_coils(self.endpoint, address, words, meaning)
        elif self.singly:
            for offset, word in enumerate(words):
                Modbus(self.endpoint).write_single(address + offset, word, meaning)
        else:
            Modbus(self.endpoint).write(address, data, what)


class TablesAccess(Access):
    """Parameters in any of the tables. A read covers a gap only inside one of the ``spans`` of holding registers."""

    family = Register.family

    def __init__(self, endpoint: Endpoint, most_registers: int, singly: bool, spans: Sequence[range]) -> None:
        self._readers: dict[Table, RegisterAccess] = {}
        self._writers: dict[Table, RegisterAccess] = {}
        for table in Table:
            memory = TableMemory(endpoint, table, most_registers, singly)
            self._readers[table] = RegisterAccess(memory, spans if table is Table.HOLDING else ())
            # A write carries less than a read, so its neighbours are merged into shorter runs.
            for_writing = copy(memory)
            for_writing.most = memory.most_written
            self._writers[table] = RegisterAccess(for_writing)

    def read(self, params: Sequence[Param]) -> Fetched:
        fetched: Fetched = {}
        for table, access in self._readers.items():
            fetched |= access.read([param for param in params if param.at(Register).table is table])
        return fetched

    def write(self, values: Mapping[Param, Value]) -> None:
        for table, access in self._writers.items():
            access.write({param: value for param, value in values.items() if param.at(Register).table is table})
