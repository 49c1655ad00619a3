"""Parameters that live at addresses: merging neighbours into requests, and splitting when refused."""

import time
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum

from drivers.errors import Refused
from drivers.model.param import Location, Param
from drivers.model.values import Value
from drivers.protocols.access import Access, Fetched, summary
from drivers.protocols.codecs import U16, Codec
from drivers.transport.endpoint import Endpoint
from translations import Label

SPLIT_CODES = (2, 3, 4)
"""The Modbus exceptions with which modules object to the extent of a request."""
BRIDGE_BYTES = 20
"""A gap up to this long costs less on the wire than a request of its own."""


class Table(StrEnum):
    """The four address spaces of Modbus."""

    HOLDING = "holding"
    INPUT = "input"
    COIL = "coil"
    DISCRETE = "discrete"

    @property
    def has_bits(self) -> bool:
        return self in (Table.COIL, Table.DISCRETE)

    @property
    def writable(self) -> bool:
        return self in (Table.HOLDING, Table.COIL)


@dataclass(frozen=True)
class Register(Location):
    family = "registers"
    address: int
    codec: Codec = U16
    table: Table = Table.HOLDING

    def describe(self) -> str:
        if self.table.has_bits:
            return f"{self.table} 0x{self.address:04X}"
        prefix = "" if self.table is Table.HOLDING else f"{self.table} "
        return f"{prefix}0x{self.address:04X} {self.codec.name}"


class Memory(ABC):
    """A module's address space behind some protocol."""

    endpoint: Endpoint
    cell = 2
    """Bytes per address."""
    most = 120
    """Addresses per request."""

    @abstractmethod
    def read(self, address: int, count: int, what: Label = "") -> bytes: ...

    @abstractmethod
    def write(self, address: int, data: bytes, what: Label = "") -> None: ...


@dataclass
class _Run:
    start: int
    end: int
    params: list[Param] = field(default_factory=list)


class RegisterAccess(Access):
    """No request crosses the edge of one of the ``spans``, and only inside one may a read cover a gap."""

    family = Register.family

    def __init__(self, memory: Memory, spans: Sequence[range] = ()) -> None:
        self.memory = memory
        self._spans = spans
        self._refused: set[tuple[int, int]] = set()
        self._written: dict[tuple[int, int], tuple[bytes, float]] = {}
        """For runs whose registers several parameters share: the bytes last written there, and when."""

    def _extent(self, param: Param) -> tuple[int, int]:
        place = param.at(Register)
        return place.address, place.address + place.codec.size // self.memory.cell

    def _span(self, address: int) -> range | None:
        return next((span for span in self._spans if address in span), None)

    def _runs(self, params: Sequence[Param], bridge: int) -> list[_Run]:
        runs: list[_Run] = []
        for param in sorted(params, key=self._extent):
            start, end = self._extent(param)
            span = self._span(start)
            last = runs[-1] if runs else None
            if not (
                last
                and span == self._span(last.start)
                and start - last.end <= (bridge if span else 0)
                and end - last.start <= self.memory.most
            ):
                last = _Run(start, end)
                runs.append(last)
            last.end = max(last.end, end)
            last.params.append(param)
        return runs

    def _halves(self, run: _Run) -> list[_Run]:
        starts = sorted({self._extent(param)[0] for param in run.params})
        if len(starts) < 2:
            return []
        middle = starts[len(starts) // 2]
        low = [param for param in run.params if self._extent(param)[0] < middle]
        return self._runs(low, 0) + self._runs(run.params[len(low) :], 0)

    def _slice(self, run: _Run, param: Param) -> slice:
        start, end = self._extent(param)
        return slice((start - run.start) * self.memory.cell, (end - run.start) * self.memory.cell)

    def read(self, params: Sequence[Param]) -> Fetched:
        values: Fetched = {}
        runs = self._runs(params, BRIDGE_BYTES // self.memory.cell)
        for done, run in enumerate(runs):
            self.memory.endpoint.task.report(done, len(runs))
            values |= self._read_run(run)
        return values

    def _read_run(self, run: _Run) -> Fetched:
        if (run.start, run.end) not in self._refused:
            try:
                data = self.memory.read(run.start, run.end - run.start, summary(run.params))
            except Refused as error:
                if error.code not in SPLIT_CODES:
                    raise
                if not self._halves(run):
                    if all(param.optional for param in run.params):
                        return {}
                    raise Refused(f"{summary(run.params)}: {error}", error.code) from error
                self._refused.add((run.start, run.end))
            else:
                return {
                    param.key: param.kind.from_raw(param.at(Register).codec.decode(data[self._slice(run, param)]))
                    for param in run.params
                }
        return {key: value for half in self._halves(run) for key, value in self._read_run(half).items()}

    def write(self, values: Mapping[Param, Value]) -> None:
        for run in self._runs(list(values), 0):
            self._write_run(run, values)

    def _read_to_change(self, run: _Run) -> bytes:
        """A gateway's store may not show our last write yet, and building on it would undo that write."""
        endpoint, count, what = self.memory.endpoint, run.end - run.start, summary(run.params)
        data = self.memory.read(run.start, count, what)
        wait = 0.0
        for (start, end), (written, when) in self._written.items():
            if start < run.end and run.start < end and written != data:
                wait = max(wait, when + endpoint.link.read_lag - time.perf_counter())
        if wait > 0:
            endpoint.task.sleep(wait)
            return self.memory.read(run.start, count, what)
        return data

    def _write_run(self, run: _Run, values: Mapping[Param, Value]) -> None:
        what = summary(run.params)
        count = run.end - run.start
        shared = any(param.at(Register).codec.shared for param in run.params)
        data = bytearray(self._read_to_change(run) if shared else count * self.memory.cell)
        for param in run.params:
            part = self._slice(run, param)
            data[part] = param.at(Register).codec.encode(param.kind.to_raw(values[param]), bytes(data[part]))
        if shared:
            self._written[run.start, run.end] = bytes(data), time.perf_counter()
        try:
            self.memory.write(run.start, bytes(data), what)
        except Refused as error:
            if error.code not in SPLIT_CODES or not self._halves(run):
                raise Refused(f"{what}: {error}", error.code) from error
            for half in self._halves(run):
                self._write_run(half, values)
