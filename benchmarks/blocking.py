"""How long the МК10's outputs stay blocked at 4800 bit/s: for one setpoint, and for a channel that is rescaled.

Method. The simulator serves an МК10 on a pseudo-terminal, from another process, and lets each byte take its
time. The whole of safe writing runs several times. The block is timed from the start of the request that sets
it to the end of the reply to the one that releases it, which is a little longer than the module holds it.
A rescale takes channel 1 from millimetres to microns and back, with its setpoints. The simulator stores at once;
the time that a real module takes to store a section is not published, and adds to this.
"""

import os
import statistics
import tempfile
from contextlib import closing

from benchmarks.paced import paced_port
from drivers.devices.catalogue import find_device
from drivers.devices.mk10.channel import CYCLE
from drivers.devices.module import Module
from drivers.model.values import Values
from drivers.operations.connecting import connect
from drivers.operations.planning import plan_write
from drivers.operations.writing import carry_out
from drivers.transport.bus import Bus

ONE_SETPOINT = 1.0
RESCALE_MARGIN = 2.0
"""Seconds beyond the averaging and response times."""
TIMINGS = ((1, 0.5), (6, 2.0), (10, 0.5))
"""Averaging depths and response times."""
BLOCK, RELEASE = bytes.fromhex("01 06 FF 02 00 33"), bytes.fromhex("01 06 FF 02 00 CC")
_SCALED = ("RangeParamMin", "RangeParamMax", "TestPointHist", *(f"TestPointData_{n}" for n in (1, 2, 3, 4)))


def _blocked_for(module: Module, values: Values) -> float:
    plan = plan_write(module, values)
    traffic = module.endpoint.bus.traffic
    mark = traffic.since()[-1].number
    carry_out(module, plan)
    frames = traffic.since(mark)
    first, last = ([frame.data[:6] for frame in frames].index(command) for command in (BLOCK, RELEASE))
    return frames[last + 1].time - frames[first].time


def _judge(what: str, times: list[float], target: float) -> bool:
    met = max(times) < target
    verdict = "met" if met else "MISSED"
    print(f"{what}: {statistics.median(times):.2f} s (worst {max(times):.2f} s); under {target:g} s: {verdict}.")
    return met


def main() -> int:
    with tempfile.TemporaryDirectory() as home, paced_port("mk10") as port, closing(Bus(port)) as bus:
        os.environ["NALADKA_HOME"] = home  # the backups are of no use to anyone
        module = connect(bus, {"port": port, "baud": 4800}, find_device("mk10"))
        millimetres = module.read(f"ch1.{name}" for name in _SCALED)
        microns: Values = {key: round(float(value) * 1000, 3) for key, value in millimetres.items()}
        times = [_blocked_for(module, {"ch1.TestPointData_2": 1 + step / 32}) for step in (1, 2, 3, 4, 0)]
        results = [_judge("One setpoint", times, ONE_SETPOINT)]
        for depth, response in TIMINGS:
            carry_out(module, plan_write(module, {"ch1.AverageData": depth, "ch1.TestPointTime": response}))
            times = [_blocked_for(module, values) for values in (microns, millimetres) * 2]
            target = depth * CYCLE + response + RESCALE_MARGIN
            results.append(_judge(f"A rescale, averaging {depth}, response {response:g} s", times, target))
    return int(not all(results))


if __name__ == "__main__":
    raise SystemExit(main())
