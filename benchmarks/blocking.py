"""How long the МК10's outputs stay blocked while one setpoint is changed at 4800 bit/s.

Method. The simulator serves an МК10 on a pseudo-terminal, from another process, and lets each byte take its
time. The whole of safe writing runs five times. The block is timed from the start of the request that sets
it to the end of the reply to the one that releases it, which is a little longer than the module holds it.
The ratio is to the time of the bytes sent and received meanwhile. The simulator stores at once; the time
that a real module takes to store a section is not published, and adds to this.
"""

import os
import statistics
import tempfile
from contextlib import closing

from benchmarks.paced import paced_port
from drivers.devices.catalogue import find_device
from drivers.operations.connecting import connect
from drivers.operations.planning import plan_write
from drivers.operations.writing import carry_out
from drivers.transport.bus import Bus

TARGET = 1.0
BLOCK, RELEASE = bytes.fromhex("01 06 FF 02 00 33"), bytes.fromhex("01 06 FF 02 00 CC")


def main() -> int:
    times = []
    with tempfile.TemporaryDirectory() as home, paced_port("mk10") as port, closing(Bus(port)) as bus:
        os.environ["NALADKA_HOME"] = home  # the backups are of no use to anyone
        module = connect(bus, {"port": port, "baud": 4800}, find_device("mk10"))
        for step in range(1, 6):
            plan = plan_write(module, {"ch1.TestPointData_2": 1 + step / 32})
            mark = bus.traffic.since()[-1].number
            carry_out(module, plan)
            frames = bus.traffic.since(mark)
            first, last = ([frame.data[:6] for frame in frames].index(command) for command in (BLOCK, RELEASE))
            blocked = frames[first : last + 2]
            times.append(blocked[-1].time - blocked[0].time)
    wire = sum(len(frame.data) for frame in blocked) * module.link.format.byte_time
    median = statistics.median(times)
    print(f"Transactions under the block: {len(blocked) // 2}; their bytes take {wire:.2f} s.")
    print(f"Blocked for {median:.2f} s (worst {max(times):.2f} s), {median / wire:.2f} × the bytes' time.")
    print(f"Target: under {TARGET:g} s. {'Met' if max(times) < TARGET else 'Missed'}.")
    return int(max(times) >= TARGET)


if __name__ == "__main__":
    raise SystemExit(main())
