"""``sim://MODEL[@ADDRESS][,MODEL…][?strict&paced]``: a simulated line inside this process."""

import time

from drivers.model.link import LineFormat
from drivers.simulator.line import HANG_UP, Line
from drivers.simulator.rack import line_named
from drivers.transport.port import Port, lost


class SimulatedPort(Port):
    def __init__(self, name: str, line_format: LineFormat, line: Line | None = None) -> None:
        self.name = name
        self.line = line or line_named(name)
        self.has_wire = self.line.paced
        self._format = line_format
        self._due: list[tuple[float, bytes]] = []

    def write(self, data: bytes) -> None:
        now = time.perf_counter()
        bursts = self.line.carry(data, self._format)
        if HANG_UP in bursts:
            raise lost(self.name)
        self._due += [(now + burst.delay, burst.data) for burst in bursts]
        self._due.sort(key=lambda item: item[0])

    def read(self, timeout: float) -> bytes:
        wait = timeout
        if self._due:
            wait = min(wait, self._due[0][0] - time.perf_counter())
        if self.line.polls:
            wait = min(wait, self.line.next_poll - time.perf_counter())
        if wait > 0:
            time.sleep(wait)
        data = b""
        while self._due and self._due[0][0] <= time.perf_counter():
            data += self._due.pop(0)[1]
        return data or self.line.unasked(time.perf_counter())

    def configure(self, line: LineFormat) -> None:
        self._format = line

    def close(self) -> None:
        self._due.clear()
