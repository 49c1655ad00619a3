"""Random old and new settings, a steady signal that is safe under both, and a mishap at any transaction.

No relay ever closes. The module ends all old or all new, or blocked with the user told, and what is said of it is so.
"""

import random

import pytest

from drivers.errors import NaladkaError
from drivers.files import journal, settings_file
from drivers.operations.outcome import State, WriteFailed
from drivers.operations.planning import plan_write
from drivers.simulator import faults
from tests.support.every_model import virtual_time
from tests.support.turbine import STORE, Turbine

SEEDS = range(24)
MISHAPS_PER_SEED = 14
OUTPUTS = [f"out{n}" for n in range(1, 12)]


def random_channel(rng, n, current):
    """The signal is inside the setpoints, though often inside their hysteresis too."""
    top = rng.choice([5.0, 5.0, 5.0, 20.0])  # the same input, under another name for its current
    scale = rng.choice([1, 2, 1000])
    low, high = rng.choice([(-2, 2), (-4, 4), (0, 10), (1, 3), (2, -2)])
    low, high = float(low * scale), float(high * scale)
    span, value = abs(high - low), low + (current - 1) / 4 * (high - low)
    own = {
        "Enabled": rng.random() < 0.9,
        "RangeParamMin": low,
        "RangeParamMax": high,
        "RangeCurrMin": top / 5,
        "RangeCurrMax": top,
        "CurrValidMin": round(0.14 * top, 2),
        "CurrValidMax": round(1.06 * top, 2),
        "AverageData": rng.choice([1, 1, 3, 6, 10]),
        "TestPointTime": rng.choice([0.5, 0.5, 1.0, 2.0]),
        "TestPointHist": span * rng.choice([0, 0.0625, 0.25]),
    }
    for index in (1, 2, 3, 4):
        mode, margin = rng.choice(["off", "above", "above", "below"]), span * rng.choice([0.02, 0.05, 0.3])
        own[f"TestPointMode_{index}"] = mode
        own[f"TestPointData_{index}"] = round(value + (margin if mode == "above" else -margin), 2)
    return {f"ch{n}.{name}": value for name, value in own.items()}


def random_system(rng):
    pause = rng.choice([0.5, 2.0, 8.0])
    flags = {name: [] for name in OUTPUTS}
    for code in (f"{n}S{index}" for n in (1, 3) for index in (1, 2, 3, 4)):
        flags[rng.choice(OUTPUTS[:4])].append(code)
    formulas = {f"logic.{name}": " + ".join(codes) for name, codes in flags.items()}
    return {"system.TestPointSenseOk": pause, "system.LogicOffStartUp": pause + rng.choice([0, 1]), **formulas}


def random_case(seed):
    rng = random.Random(seed)
    inputs = {f"ch{n}.current": round(rng.uniform(1.6, 4.4), 2) for n in (1, 3)}
    old = random_system(rng)
    for n in (1, 3):
        old |= random_channel(rng, n, inputs[f"ch{n}.current"])
    new = random_channel(rng, 1, inputs["ch1.current"])
    if rng.random() < 0.4:
        new |= random_channel(rng, 3, inputs["ch3.current"])
    if rng.random() < 0.6:
        new |= random_system(rng)
    habits = {
        rng.choice(["recalculation_empties_average", "recalculation_zeroes_average"]): rng.random() < 0.7,
        "start_up_block_permits_writes": rng.random() < 0.5,
        "status_follows_at_cycle": rng.random() < 0.3,
        "pause_when_switched_on": rng.random() < 0.5,
        "store_time": rng.choice([0, 0, 0.3, 3]),
        "start_time": rng.choice([0, 0, 0.3]),
    }
    return old, new, inputs, habits


def restart(turbine, request, deliver):
    turbine.sim.power_cycle()
    return deliver(request)


def restart_before_the_reply(turbine, request, deliver):
    deliver(request)
    turbine.sim.power_cycle()
    return []


def deaf_for(seconds):
    def mishap(turbine, request, deliver):
        deliver(request)
        turbine.sim.deaf_until = turbine.clock.now + seconds
        return []

    return mishap


def cancel(turbine, request, deliver):
    turbine.module.endpoint.task.cancel()
    return deliver(request)


MISHAPS = {
    "restart": restart,
    "restart before the reply": restart_before_the_reply,
    "lost reply": lambda turbine, request, deliver: faults.drop_reply(request, deliver),
    "lost request": lambda turbine, request, deliver: [],
    "deaf spell": deaf_for(4),
    "deaf for good": deaf_for(300),
    "cancel": cancel,
}
SURVIVED = ("restart", "restart before the reply", "lost reply", "lost request", "deaf spell")


def attempt(turbine, plan, mishap=None, at=0):
    """Returns what the user was told, and the failure if there was one."""
    first = len(turbine.received)

    def interfere(request, deliver):
        if mishap and len(turbine.received) - first == at:
            return mishap(turbine, request, deliver)
        bursts = deliver(request)
        if not mishap and request.startswith(bytes.fromhex(STORE)):
            assert not turbine.relays_after_power_cycle(), "a half-stored module would drive a relay"
        return bursts

    turbine.mishap = interfere
    try:
        return str(turbine.carry_out(plan)), None
    except NaladkaError as error:
        return str(error), error
    finally:
        turbine.mishap, turbine.module = None, turbine.connect()


def check_what_was_said(turbine, told, failure, old, new):
    blocked = turbine.core.user_block
    turbine.sim.deaf_until = 0
    if blocked:
        assert "UNPROTECTED" in told and journal.entries_of(turbine.device)
    if "the outputs are blocked;" in told or "the outputs are blocked." in told:
        assert blocked
    assert "alarm" not in told.lower() or "out12" not in told
    if "read back" in told and "differs" not in told:
        assert turbine.holds(new)
    if (
        "earlier settings again" in told
        or "No setting was changed" in told
        or not isinstance(failure, WriteFailed | None)
    ):
        assert turbine.holds(old)
    if failure is None:
        assert "Written, read back and stored" in told and not blocked and not journal.entries_of(turbine.device)


@pytest.mark.parametrize("seed", SEEDS)
def test_no_relay_closes_whatever_happens_to_a_write(seed, monkeypatch):
    clock = virtual_time(monkeypatch)
    old, wanted, inputs, habits = random_case(seed)
    turbine = Turbine(clock, old, inputs, **habits)
    plan = plan_write(turbine.module, wanted)
    old, new = plan.before.settings, plan.after
    assert not plan.stakes.activates and not plan.stakes.interrupts
    # Every trial backs up the same settings, and formatting them would take most of the time.
    text = settings_file.dumps(plan.before)
    monkeypatch.setattr(settings_file, "dumps", lambda file: text)
    planned = len(turbine.received)
    told, failure = attempt(turbine, plan)
    assert failure is None, told
    assert turbine.holds(new) and not turbine.closed()
    block, transactions = [r[:6].hex() for _, r in turbine.received].index("0106ff020033") + 1, len(turbine.received)
    rng = random.Random(seed)
    for trial in range(MISHAPS_PER_SEED):
        name, at = list(MISHAPS)[trial % len(MISHAPS)], rng.randint(block - 2, transactions) - planned
        clock.advance(rng.random())  # another phase of the measuring cycle
        turbine = Turbine(clock, old, inputs, **habits)
        told, failure = attempt(turbine, plan, MISHAPS[name], at)
        try:
            check_what_was_said(turbine, told, failure, old, new)
            assert failure is None or name not in SURVIVED or not turbine.changed_anything
            assert not turbine.closed() and not turbine.relays_after_power_cycle()
            if journal.entries_of(turbine.device):
                turbine.recover()
            written = failure is None or getattr(failure, "state", None) is State.WRITTEN
            assert turbine.holds(new if written else old) and not turbine.core.user_block
            assert not turbine.closed() and not journal.entries_of(turbine.device)
        except BaseException as error:
            error.add_note(f"{name} at transaction {at}, {habits}:\n{told}")
            raise
