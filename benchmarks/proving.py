"""How long the automatic proof test of one МК10 channel takes at 4800 bit/s.

Method. The simulated module has the manual's example on channel 1: four setpoints, no averaging, a response of 0.5 s
and a pause of 8 s. It, a Keithley 2400 and a 34401A are each served on a pseudo-terminal whose bytes take their real
time. The input reads 0.5 % low, as a sound one may, and the highest valid current is 5.1 mA, so that both sensor
limits are tested. The time runs from opening the instruments to closing them.
The simulated instruments settle and measure at once; real ones add their own time at each current.
"""

import time
from contextlib import ExitStack, closing

from calibration.proof.automatic import prove
from calibration.proof.plan import Plan
from calibration.record import Verdict
from drivers.devices.catalogue import find_device
from drivers.devices.guarding import Guarding
from drivers.instruments.opening import open_meter, open_source
from drivers.operations.blocking import Block
from drivers.operations.connecting import connect
from drivers.simulator.instruments.meters import SimulatedScpiMeter
from drivers.simulator.instruments.sources import SimulatedKeithley
from drivers.simulator.instruments.wires import InputWire, OutputWire
from drivers.simulator.line import Line
from drivers.simulator.mk10.module import SimulatedMk10
from drivers.simulator.servers import PtyServer
from drivers.transport.bus import Bus

TARGET = 180.0


def main() -> int:
    simulated = SimulatedMk10()
    simulated.core.defects.input_error[1] = -0.005
    bench = (simulated, SimulatedKeithley(InputWire(simulated, 1)), SimulatedScpiMeter(OutputWire(simulated, 1)))
    with ExitStack() as stack:
        port, source_port, meter_port = (stack.enter_context(PtyServer(Line([one], paced=True))).name for one in bench)
        module = connect(stack.enter_context(closing(Bus(port))), {"port": port, "baud": 4800}, find_device("mk10"))
        assert isinstance(module, Guarding)
        block = Block(module, module.read_identity())
        block.take(module.outlook(module.read_settings()))
        module.write({"ch1.CurrValidMax": 5.1})
        plan = Plan(module.read_settings(), 1)
        began = time.monotonic()
        with (
            open_source(f"keithley-2400@{source_port}", plan.top) as source,
            open_meter(f"scpi-meter@{meter_port}") as meter,
        ):
            result = prove(module, plan, block.confirm, source, meter)
        took = time.monotonic() - began
    met = took < TARGET and result.verdict is Verdict.PASSED and not simulated.core.closed
    print(f"{len(result.checks)} checks, {result.verdict}; relays that closed: {len(simulated.core.closed)}.")
    print(f"One channel: {took:.0f} s; under {TARGET:g} s: {'met' if met else 'MISSED'}.")
    return int(not met)


if __name__ == "__main__":
    raise SystemExit(main())
