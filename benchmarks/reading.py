"""A full read of each model against the wire time of the fewest requests that it allows.

Method. The simulator serves one module on a pseudo-terminal, from another process, and lets each byte take
its time at the port's speed. A full read is the identity and every stored setting of a connected module, on
its factory protocol. FEWEST lists the requests from the manuals' maps, apart from what the drivers send.

The wire time is that of their bytes and of the silences that no master can avoid: 3.5 characters before
each reply (or the module's 2 ms, if that is longer) and between a reply and the next request. "Bytes only"
leaves the silences out. pymodbus's client sends the same Modbus requests, and is set against the wire time
of those alone, since it has no OWEN protocol. Each time is the median of three.

Connecting is not timed. It listens once for another master and for a second module, so that a read need not.
"""

import logging
import statistics
import time
from collections.abc import Callable
from contextlib import closing
from functools import partial
from typing import NamedTuple

from pymodbus.client import ModbusSerialClient

from benchmarks.paced import paced_port
from drivers.devices.catalogue import find_device
from drivers.model.link import LineFormat, Link
from drivers.operations.connecting import connect
from drivers.operations.reading import snapshot
from drivers.simulator.module import SimulatedModule
from drivers.transport.bus import Bus, frame_gap

TARGET = 1.10
SPEEDS = (4800, 9600, 115200)
JUDGED = (4800, 9600)


class Fewest(NamedTuple):
    reads: dict[int, int]
    """Function 03: the count from each address."""
    identifier: int = 0
    """The data bytes of the reply to function 17, if that is needed."""
    owen: tuple[tuple[int, int], ...] = ()
    """The data bytes of each OWEN request and of its reply."""
    cell: int = 2

    def modbus_sizes(self) -> list[int]:
        sizes = [8 + 5 + count * self.cell + count * self.cell % 2 for count in self.reads.values()]
        return [*sizes, 4 + 5 + self.identifier] if self.identifier else sizes

    def sizes(self) -> list[int]:
        """The bytes on the wire in each transaction."""
        return self.modbus_sizes() + [2 * (14 + asked + answered) for asked, answered in self.owen]


_MK210 = {0xF000: 80, 0xF082: 1, 0xF084: 16, 0xF100: 3, 12: 4, 20: 13, 35: 1, 64: 8, 96: 12, 128: 8}
_MK210 |= {272: 4, 308: 4, 474: 4, 700: 4, 900: 3}
FEWEST = {
    "mk10": Fewest(
        dict.fromkeys(range(0x600, 0xA00, 0x100), 36)
        | dict.fromkeys(range(0xA00, 0xE00, 0x100), 52)
        | {0xE00: 42, 0xF00: 6, 0x1000: 9, 0x1200: 40},
        identifier=8,
        cell=1,
    ),
    "mk110-4dn-4r": Fewest(
        dict.fromkeys((0x10, 0x20, 0x50, 0x60, 0x70), 4) | {0x30: 1},
        owen=((0, 8), (0, 5), *[(2, 3)] * 4, *[(0, 1)] * 5, *[(0, 2)] * 2),
    ),
    "mv110-8as": Fewest(
        dict.fromkeys(range(0, 0x28, 8), 8) | dict.fromkeys(range(0x28, 0x58, 8), 1) | {0x58: 16, 0x68: 16},
        identifier=15,
    ),
    "mk210-302": Fewest(_MK210),
    "mk210-312": Fewest(_MK210 | {436: 4}),
    "mds-ao-2ui": Fewest({1: 3, 16: 4, 26: 1, 32: 3, 36: 7, 257: 35}),
}


def wire_time(sizes: list[int], line: LineFormat) -> float:
    turnaround = max(SimulatedModule.reply_delay, 3.5 * line.byte_time)
    return sum(sizes) * line.byte_time + len(sizes) * turnaround + (len(sizes) - 1) * frame_gap(line)


def timed(work: Callable[[], object]) -> float:
    times = []
    for _ in range(3):
        time.sleep(0.02)
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def pymodbus_time(link: Link, fewest: Fewest) -> float:
    client = ModbusSerialClient(link.port, baudrate=link.baud, stopbits=link.stop_bits, timeout=1, retries=0)

    def read() -> None:
        replies = [client.read_holding_registers(a, count=n, device_id=link.address) for a, n in fewest.reads.items()]
        if fewest.identifier:
            replies.append(client.report_device_id(device_id=link.address))
        assert not any(reply.isError() for reply in replies)

    with client:
        return timed(read)


def main() -> int:
    logging.getLogger("pymodbus").setLevel(logging.CRITICAL)
    print("model           bit/s  requests  wire, ms  read, ms  ratio  bytes only  pymodbus")
    missed = False
    for model, fewest in FEWEST.items():
        device = find_device(model)
        with paced_port(device.id) as port:
            for baud in SPEEDS:
                with closing(Bus(port)) as bus:
                    module = connect(bus, {"port": port, "baud": baud}, device)
                    before = bus.traffic.counters.requests
                    ours = timed(partial(snapshot, module))
                    requests = (bus.traffic.counters.requests - before) // 3
                line, sizes = module.link.format, fewest.sizes()
                wire = wire_time(sizes, line)
                theirs = pymodbus_time(module.link, fewest) / wire_time(fewest.modbus_sizes(), line)
                late = baud in JUDGED and ours / wire > TARGET
                missed |= late
                print(
                    f"{device.id:<14}{baud:>7}{f'{requests}/{len(sizes)}':>10}{wire * 1000:>10.0f}{ours * 1000:>10.0f}"
                    f"{ours / wire:>7.2f}{ours / sum(sizes) / line.byte_time:>12.2f}{theirs:>10.2f}{'  MISSED' * late}",
                    flush=True,
                )
    print(f"Target: a ratio of at most {TARGET:.2f} at 4800 and 9600 bit/s. {'Missed' if missed else 'Met'}.")
    return int(missed)


if __name__ == "__main__":
    raise SystemExit(main())
