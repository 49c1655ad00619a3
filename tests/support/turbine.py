"""An МК10 in service, living in time that costs nothing, and judged by what its relays did."""

import copy
import time
from dataclasses import replace

from drivers.devices.catalogue import find_device
from drivers.files import journal
from drivers.operations import recovery
from drivers.operations.connecting import attach, resolve_link
from drivers.operations.planning import plan_write
from drivers.operations.ports import bus_on
from drivers.operations.writing import carry_out
from drivers.simulator import rack
from drivers.simulator.line import Line
from drivers.simulator.mk10.core import Habits
from drivers.simulator.mk10.module import SimulatedMk10

PORT = "sim://mk10"
LINK = ("--port", PORT, "--device", "mk10")
BLOCK, UNBLOCK, RECALCULATE, STORE = "01 06 FF 02 00 33", "01 06 FF 02 00 CC", "01 06 FF 01", "01 06 FF 06"
WRITE = "01 10"
_BYTE_TIME = 11 / 4800


def channel(n, low, high, levels, hysteresis, **more):
    """Setpoints 1 and 3 below, 2 and 4 above, as in the manual's example."""
    values = {"RangeParamMin": low, "RangeParamMax": high, "TestPointHist": hysteresis, "Enabled": True, **more}
    for index, level in enumerate(levels, 1):
        values |= {f"TestPointData_{index}": level, f"TestPointMode_{index}": "below" if index % 2 else "above"}
    return {f"ch{n}.{name}": value for name, value in values.items()}


MICRONS = channel(1, -2000.0, 2000.0, (-1500.0, 1000.0, -1700.0, 1200.0), 50.0, MeasurUnit="мкм", FormatOut=3)
MILLIMETRES = channel(1, -2.0, 2.0, (-1.5, 1.0, -1.7, 1.2), 0.05, MeasurUnit="мм", FormatOut=1)


def pairs(values):
    return [f"{key}={value}" for key, value in values.items()]


class Killed(BaseException):
    """In place of a request: the program is gone, and sends nothing more."""


class Turbine:
    """Each exchange takes its time at 4800 bit/s, so measuring cycles fall between requests as on a real line."""

    def __init__(self, clock, settings=None, inputs=None, **habits):
        self.clock = clock
        self.device = find_device("mk10")
        self.sim = SimulatedMk10(1, None, clock)
        self.core = self.sim.core
        self.line = rack._lines[PORT] = Line([self.sim])
        self.received = []
        """When each request came, and its bytes."""
        self.mishap = None
        self.module = self.connect()
        self.sim.inputs |= inputs or {}
        if settings:
            self.core.user_block = True
            self.module.write(settings)
            self.module.commit(list(settings))
            self.sim.power_cycle()
        self.core.habits = Habits(**habits)
        self.wait(20)
        self.core.closed.clear()
        self.line.interference = self._carry

    def connect(self):
        return attach(bus_on(PORT), self.device, resolve_link(self.device, {"port": PORT}))

    def _carry(self, request, deliver):
        self.clock.advance((len(request) + 3.5) * _BYTE_TIME)
        self.received.append((self.clock.now, request))
        bursts = self.mishap(request, deliver) if self.mishap else deliver(request)
        self.clock.advance(sum(len(burst.data) + 3.5 for burst in bursts) * _BYTE_TIME)
        return bursts

    def wait(self, seconds):
        self.clock.advance(seconds)
        self.sim.advance()

    def apply(self, milliamps, n=1):
        self.sim.set_input(f"ch{n}.current", milliamps)

    def at(self, start, action, nth=1):
        """Once, in place of the nth request that starts so."""
        seen = []

        def mishap(request, deliver):
            seen.extend([request] if request.startswith(bytes.fromhex(start)) else [])
            if len(seen) < nth:
                return deliver(request)
            self.mishap = None
            return action(request, deliver)

        self.mishap = mishap

    def before(self, start, action, nth=1):
        self.at(start, lambda request, deliver: (action(), deliver(request))[1], nth)

    def kill_at(self, start, work, nth=1):
        """Do the work, and from that request on let nothing reach the module or the journal."""
        left = {}

        def die(request, deliver):
            left.update({path: path.read_bytes() for path in journal._folder().glob("*.json")})
            self.mishap = dead
            raise Killed

        def dead(request, deliver):
            raise Killed

        self.at(start, die, nth)
        try:
            work()
        except BaseException:
            assert left, "it failed before it was killed"
        for path in journal._folder().glob("*.json"):
            path.unlink()
        for path, content in left.items():
            path.write_bytes(content)
        self.mishap, self.module = None, self.connect()

    def times(self, start):
        return [at for at, request in self.received if request.startswith(bytes.fromhex(start))]

    @property
    def changed_anything(self):
        return any(request[1] in (0x06, 0x10) for _, request in self.received)

    @property
    def blocked_for(self):
        return self.times(UNBLOCK)[-1] - self.times(BLOCK)[0]

    @property
    def relays(self):
        self.sim.advance()
        return self.core.relays()

    def closed(self):
        """Every relay that has closed since the set-up, or does so in the next half minute."""
        self.wait(30)
        return self.core.closed

    def write(self, values, allow_alarms=False):
        return carry_out(self.module, plan_write(self.module, values), allow_alarms)

    def carry_out(self, plan):
        return carry_out(self.module, replace(plan, made=time.monotonic()))

    def recover(self, allow_alarms=False):
        entries = journal.unfinished_on(self.module)
        return recovery.recover(self.module, entries, recovery.plan_recovery(self.module, entries), allow_alarms)

    def holds(self, values):
        """In working memory, and stored."""
        stored = all(self.core.ram[start] == data for start, data in self.core.stored.items())
        return stored and not self.module.differing(values)

    def relays_after_power_cycle(self):
        """What the stored memory would drive, tried on a copy."""
        core = copy.deepcopy(self.core)
        core.reset()
        core.closed.clear()
        codes = [self.sim._adc_code(n) for n in range(4)]
        for _ in range(core.start_up_cycles + 12):
            core.cycle(codes)
        return core.closed
