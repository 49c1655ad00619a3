"""A driver joined to a simulated module, or to a script of literal bytes."""

import json
from dataclasses import dataclass
from pathlib import Path

from drivers.devices.catalogue import find_device
from drivers.operations.connecting import attach, resolve_link
from drivers.operations.planning import plan_write
from drivers.operations.writing import carry_out
from drivers.simulator.line import Line
from drivers.simulator.port import SimulatedPort
from drivers.simulator.rack import simulate
from drivers.transport.bus import Bus
from drivers.transport.port import Port

ROOT = Path(__file__).parents[2]
SAMPLES = ROOT / "tests" / "samples"
SHARED_FRAMES = ROOT.parent / "shared" / "frames"


@dataclass
class Result:
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


class FakeClock:
    def __init__(self):
        self.now = 1000.0

    def __call__(self):
        return self.now

    def advance(self, seconds):
        self.now += seconds


class Rig:
    """``module`` drives ``sim`` over a line on which only the right speed is heard."""

    def __init__(self, model, protocol=None, clock=None, **hints):
        self.clock = clock or FakeClock()
        self.device = find_device(model)
        hints = {"port": "rig", "timeout": 0.02, **({"protocol": protocol} if protocol else {}), **hints}
        link = resolve_link(self.device, hints)
        self.sim = simulate(f"{model}@{link.address}", protocol, self.clock)
        self.line = Line([self.sim], strict=True)
        self.bus = Bus("rig", lambda line_format: SimulatedPort("rig", line_format, self.line))
        self.module = attach(self.bus, self.device, link)

    def write(self, values, allow_alarms=False):
        return carry_out(self.module, plan_write(self.module, values), allow_alarms)

    def sent(self):
        return [frame.data for frame in self.bus.traffic.since() if frame.sent]


def as_bytes(frame):
    return bytes.fromhex(frame) if isinstance(frame, str) else frame


def crc(text):
    """Hex bytes with their Modbus CRC, computed bit by bit and so independently of the product."""
    data, value = as_bytes(text), 0xFFFF
    for byte in data:
        value ^= byte
        for _ in range(8):
            value = value >> 1 ^ (0xA001 if value & 1 else 0)
    return data + value.to_bytes(2, "little")


class ScriptedPort(Port):
    """Expects exactly these requests, in order, as hex or bytes. ``left`` must end up empty."""

    name = "script"
    has_wire = False

    def __init__(self, pairs):
        self.left = [(as_bytes(request), as_bytes(reply)) for request, reply in pairs]
        self._reply = b""

    def write(self, data):
        assert self.left, f"unexpected request {data.hex(' ')}"
        request, self._reply = self.left.pop(0)
        assert data.hex(" ") == request.hex(" ")

    def read(self, timeout):
        reply, self._reply = self._reply, b""
        return reply

    def configure(self, line):
        pass

    def close(self):
        pass


def on_port(model, port, **hints):
    device = find_device(model)
    return attach(
        Bus("script", lambda _: port),
        device,
        resolve_link(device, {"port": "script", "timeout": 0.01, **hints}),
    )


def scripted(model, pairs, **hints):
    port = ScriptedPort(pairs)
    return on_port(model, port, **hints), port
