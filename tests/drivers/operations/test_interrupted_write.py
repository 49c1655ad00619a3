"""Each transaction of a write is spoilt in turn. The module ends up old or new, or the user is told the truth."""

from dataclasses import replace
from functools import partial

import pytest

from drivers.devices import guarding
from drivers.devices.guarding import Guarding
from drivers.errors import NaladkaError
from drivers.files import journal, settings_file
from drivers.operations import recovery
from drivers.operations.connecting import attach
from drivers.operations.outcome import State, WriteFailed
from drivers.operations.planning import plan_write
from drivers.operations.writing import carry_out
from drivers.simulator import faults
from tests.support.every_model import CASES, cases, moving_changes, some_changes, virtual_time
from tests.support.rig import Rig


def once(fault):
    return lambda rig, at: faults.when(lambda number: number == at, fault)


def from_then_on(fault, count=10_000):
    return lambda rig, at: faults.when(lambda number: at <= number < at + count, fault)


def cut_after_request(rig, at):
    return faults.combined([from_then_on(faults.drop_reply)(rig, at), from_then_on(faults.drop_request)(rig, at + 1)])


def cancel(rig, at):
    return once(lambda request, deliver: rig.module.endpoint.task.cancel() or deliver(request))(rig, at)


MISHAPS = {
    "drop request": once(faults.drop_request),
    "drop reply": once(faults.drop_reply),
    "corrupt": once(faults.corrupt),
    "delay": once(partial(faults.late, seconds=0.7)),
    "hang up": once(faults.hang_up),
    "cut for a while": from_then_on(faults.drop_reply, 4),
    "cut for good": from_then_on(faults.drop_request),
    "cut after the request": cut_after_request,
    "cancel": cancel,
    "power cycle": lambda rig, at: once(faults.power_cycle(rig.line))(rig, at),
}
SURVIVABLE = ("drop reply", "corrupt", "delay")
UNCHECKED = ("dcon", "i2c")
"""Their frames may have no checksum, so damage shows only as another value."""


class Trial:
    """One write, made again and again on a fresh module."""

    def __init__(self, model, protocol, clock, moving):
        self.fresh = partial(Rig, model, protocol, clock, timeout=0.5)
        rig = self.fresh()
        self.old = rig.module.read_settings()
        self.changes = some_changes(rig.module, self.old, 1 if moving else 3)
        if moving:
            self.changes |= moving_changes(rig.device, self.old) or pytest.skip("no address or speed on this link")
        if not self.changes:
            pytest.skip("this protocol only reads")
        self.plan = plan_write(rig.module, self.changes)
        self.keys = rig.module.affected(self.changes)
        self.old, self.new = ({key: values[key] for key in self.keys} for values in (self.old, self.plan.after))
        rig, before = self.connected()
        carry_out(rig.module, replace(self.plan, made=clock.now))
        self.transactions = rig.bus.traffic.counters.requests - before
        self.until_released = self.transactions
        if isinstance(rig.module, Guarding):  # the last reads only tell how the module stands afterwards
            rig.module.condition()
            self.until_released -= rig.bus.traffic.counters.requests - before - self.transactions
        self.clock = clock

    def connected(self):
        rig = self.fresh()
        assert rig.module.probe()
        rig.module.read(self.keys)
        return rig, rig.bus.traffic.counters.requests

    def found(self, rig):
        """A new driver, at the place where the module really is."""
        link = rig.module.link
        if link.protocol != "i2c":
            link = link.updated({"address": rig.sim.address, "baud": rig.sim.line_format.baud})
        return attach(rig.bus, rig.device, link)

    def holds(self, rig, values):
        assert self.found(rig).read(self.keys) == values
        assert not self.found(rig).blocked()
        assert not journal.entries_of(rig.device)
        self.clock.advance(5)
        rig.sim.power_cycle()
        assert self.found(rig).read(self.keys) == values, "it was not stored"

    def run(self, mishap, at):
        rig, _ = self.connected()
        hints = rig.module.link.hints()
        rig.line.interference = MISHAPS[mishap](rig, at)
        try:
            carry_out(rig.module, replace(self.plan, made=self.clock.now))
            failure = None
        except NaladkaError as error:
            failure = error
        rig.line.interference = None
        self.clock.advance(10)
        if isinstance(failure, WriteFailed) and (failure.blocked or failure.state is State.UNCERTAIN):
            self.check_report(rig, failure)
            module = recovery.find_module(rig.bus, hints, rig.device)
            entries = journal.unfinished_on(module)
            recovery.recover(module, entries, recovery.plan_recovery(module, entries))
        written = failure is None or getattr(failure, "state", None) is State.WRITTEN
        self.holds(rig, self.new if written else self.old)
        return failure

    def check_report(self, rig, failure):
        text, module = str(failure), self.found(rig)
        assert failure.exit_code in (3, 4)
        assert "earlier settings are in" in text
        if module.blocked():
            assert failure.blocked
            assert "UNPROTECTED" in text
        if failure.state is State.UNCERTAIN:
            backup = journal.entries_of(rig.device)[0].backup
            assert str(backup) in text
            uncertain = next(line for line in text.splitlines() if line.startswith("UNCERTAIN"))
            assert all(key in uncertain for key in module.differing(self.old))
            assert f"address {module.link.address}," in text or module.link.address == rig.module.link.address


@cases(CASES)
@pytest.mark.parametrize("moving", [False, True], ids=["settings", "address-and-speed"])
def test_every_transaction_of_a_write_may_fail(model, protocol, moving, monkeypatch):
    trial = Trial(model, protocol, virtual_time(monkeypatch), moving)
    monkeypatch.setattr(guarding, "PATIENCE", 2.0)  # every request on a cut line costs time to simulate
    # Every trial backs up the same settings, and formatting and parsing them would take most of the time.
    text = settings_file.dumps(trial.plan.before)
    parsed = settings_file.parse(text, "backup")
    monkeypatch.setattr(settings_file, "dumps", lambda file: text)
    monkeypatch.setattr(settings_file, "parse", lambda *_: parsed)
    for mishap in MISHAPS:
        failures = []
        for at in range(1, trial.transactions + 1):
            try:
                failures.append(trial.run(mishap, at))
            except BaseException as error:
                error.add_note(f"{mishap} at transaction {at} of {trial.transactions}: {trial.changes}")
                raise
        if mishap in SURVIVABLE and not (mishap == "corrupt" and protocol in UNCHECKED):
            assert not any(failures), f"{mishap} once should not fail a write"
        if mishap == "cut for good":
            assert all(failures[: trial.until_released])
