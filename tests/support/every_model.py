"""What the suites over the whole catalogue share: the cases, valid changes, and time that costs nothing."""

import math
import os
import random
import time
from contextlib import closing, contextmanager

import pytest

from drivers.devices import guarding
from drivers.devices.catalogue import SISTERS, all_devices, find_device
from drivers.devices.guarding import PATIENCE, Guarding
from drivers.devices.names import DESCRIBED
from drivers.model.kinds import Choice, Flag, Integer, Number, Stepped, Text
from drivers.model.param import Role
from drivers.model.validation import validate
from drivers.operations.connecting import attach, resolve_link
from drivers.operations.planning import plan_write
from drivers.operations.writing import carry_out
from drivers.simulator.line import Line
from drivers.simulator.rack import simulate
from drivers.simulator.servers import PtyServer, TcpServer
from drivers.transport.bus import Bus
from tests.support import com_port
from tests.support.received import spy_on_writes as spy_on_writes
from tests.support.rig import FakeClock

MODELS = [device.id for device in all_devices()]
_SISTER_CASES = [("mv210-212", "modbus-tcp"), ("mu210-403", "modbus-rtu")]
"""The shapes that the МК210 does not stand for: no outputs, no inputs, and masks of 32 bits."""
ALL_CASES = [(device.id, protocol) for device in all_devices() for protocol in device.protocols]
_LIGHT = {*SISTERS, *DESCRIBED} - {"mk210-312"}
CASES = [case for case in ALL_CASES if case[0] not in _LIGHT or case in _SISTER_CASES]
"""For the heavy suites, such as interrupted writes and line faults: the distinct shapes only."""
LINE_CASES = [case for case in CASES if case[1] != "i2c"]
"""An I2C bridge is on no shared line, and its frames have no checksum."""


def cases(chosen=CASES):
    return pytest.mark.parametrize(("model", "protocol"), chosen)


def speaking(*protocols):
    """One model for each protocol, and one for the МК10 for its dialect."""
    first = {}
    for model, protocol in LINE_CASES:
        if not protocols or protocol in protocols:
            first.setdefault((protocol, model == "mk10"), (model, protocol))
    return cases(list(first.values()))


MODBUS = ("modbus-rtu", "modbus-ascii", "modbus-tcp")
SERIAL = ("modbus-rtu", "modbus-ascii", "owen", "dcon", "rnet")


def virtual_time(monkeypatch):
    """Sleeping only moves the clock, so that real time-outs cost nothing. For in-process lines alone."""
    clock = FakeClock()

    def monotonic():
        clock.advance(1e-6)
        return clock.now

    monkeypatch.setattr(time, "monotonic", monotonic)
    monkeypatch.setattr(time, "perf_counter", monotonic)
    monkeypatch.setattr(guarding, "PATIENCE", PATIENCE)
    monkeypatch.setattr(time, "sleep", clock.advance)
    monkeypatch.setattr(os, "fsync", lambda descriptor: None)
    return clock


class Wired:
    """Like a Rig, over a real pseudo-terminal or socket. The modules' clock stands still."""

    def __init__(self, server, model, protocol):
        self.server, self.line, self.sim = server, server.line, server.line.modules[0]
        self.device = find_device(model)
        self.bus = Bus(server.name)
        hints = {
            "port": server.name,
            "protocol": protocol,
            "address": self.sim.address,
            "timeout": 3.0,
            "baud": 115200,
        }
        self.module = attach(self.bus, self.device, resolve_link(self.device, hints))
        self.counters = self.bus.traffic.counters

    def hurry(self, timeout=0.1):
        """For requests that are meant to go unanswered."""
        self.module.endpoint.link = self.module.link.updated({"timeout": timeout})


def serve(line, protocol):
    if protocol == "modbus-tcp":
        return TcpServer(line, scheme="tcp")
    if com_port.SERVICE:
        return com_port.ComServer(line)
    return TcpServer(line) if os.name == "nt" else PtyServer(line)


@contextmanager
def wired(model, protocol):
    line = Line([simulate(model, protocol, FakeClock())])
    with serve(line, protocol) as server:
        rig = Wired(server, model, protocol)
        with closing(rig.bus):
            yield rig


def random_value(param, rng):
    kind = param.kind
    if isinstance(kind, Flag):
        return rng.random() < 0.5
    if isinstance(kind, Choice):
        return rng.choice(kind.options).value
    if isinstance(kind, Text):
        return "".join(rng.choices("AZaz09-", k=rng.randint(1, kind.length)))
    if not isinstance(kind, Number):
        return param.default
    low, high = (end if math.isfinite(end) else math.copysign(20, end) for end in (kind.low, kind.high))
    value = rng.choice([low, high, round(rng.uniform(low, high), 2), round(rng.uniform(low, min(high, low + 20)), 2)])
    if isinstance(kind, Stepped):
        return kind.from_raw(kind.to_raw(value))
    return kind.coerce(round(value) if isinstance(kind, Integer) else value)


def valid_changes(module, held, seed, keys=None):
    """Random new values that break no rule, for these settings or for all that the link can write."""
    rng, device, changes = random.Random(seed), module.device, {}
    for key in keys or [param.key for param in device.having(Role.SETTING) if param.key in held]:
        value = random_value(device.by_key[key], rng)
        new = held | changes | {key: value}
        if value != held[key] and not any(problem.error for problem in validate(device, new, held)):
            changes[key] = value
    return changes


def _activates(module, held, new):
    return isinstance(module, Guarding) and module.stakes(held, new).activates


def some_changes(module, held, count=3):
    """A few changes, far apart, that raise no alarm."""
    keys = [param.key for param in module.device.having(Role.SETTING) if param.key in held]
    changes = {}
    for part in range(count):
        for key in keys[part * len(keys) // count :]:
            change = valid_changes(module, held | changes, key, [key])
            if change and not _activates(module, held, held | changes | change):
                changes |= change
                break
    return changes


def change_something(module, count=3):
    """Write a few settings and read them back; nothing where the protocol only reads."""
    if changes := some_changes(module, module.read_settings(), count):
        assert carry_out(module, plan_write(module, changes)).changed == len(changes)
        assert module.read(changes) == changes


def moving_changes(device, held):
    """A new address and a new speed, where the model has them."""
    wanted = {"address": 77, "baud": 19200}
    return {p.key: wanted[p.link_field] for p in device.stored if p.link_field in wanted and p.key in held}
