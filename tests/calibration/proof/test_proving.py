"""The proof test against sound and faulty modules, by hand and with a source, at 4800 bit/s in virtual time."""

import json
import math

import pytest

from calibration.proof.automatic import prove
from calibration.proof.by_hand import ByHand, StartAgain
from calibration.proof.plan import Plan
from calibration.proof.result import Tolerances
from calibration.proof.watching import NotArriving
from drivers.errors import Cancelled, InputError, NotAllowed
from drivers.instruments.errors import OpenLoop, Overload, SourceLeftOn
from drivers.instruments.opening import open_meter, open_source
from drivers.operations.blocking import Block, BlockLost
from drivers.simulator.instruments.wires import InputWire
from drivers.simulator.mk10.defects import Defects
from drivers.task import Task
from tests.support.every_model import virtual_time
from tests.support.turbine import BLOCK, PORT, Turbine, channel

both_ways = pytest.mark.parametrize("way", ["by_hand", "automatically"])
BOTH_LIMITS = {"ch1.CurrValidMax": 5.1}
"""This unit's input saturates below the factory's 5.3 mA."""


class Stand(Turbine):
    def __init__(self, clock, settings=BOTH_LIMITS, inputs=None, **habits):
        super().__init__(clock, settings, inputs, **habits)
        self.settings = self.module.read_settings()
        self.plan = Plan(self.settings, 1)
        self.block = Block(self.module, self.module.read_identity())
        self.block.take(self.module.outlook(self.settings))
        self.core.closed.clear()
        self.received.clear()

    def automatically(self, kind="keithley-2400", **more):
        with (
            open_source(f"{kind}@{PORT},wired=1:1", self.plan.top) as self.source,
            open_meter(f"scpi-meter@{PORT}") as meter,
        ):
            return prove(self.module, self.plan, self.block.confirm, self.source, meter, **more)

    def hand(self):
        return ByHand(self.module, self.plan, self.block.confirm, with_output=True)

    def take(self, proof):
        self.apply(proof.ask.current)
        self.wait(6.2 if proof.ask.point else 0.3)
        proof.applied(self.sim.meters()["ch1.output"].value)

    def by_hand(self, proof=None):
        proof = proof or self.hand()
        while proof.ask:
            self.take(proof)
        return proof.result()

    def once(self, flag, action):
        """A listener that acts when the flag is first seen."""
        pending = [action]
        return lambda sample: flag in sample.flags and pending and pending.pop()()


@pytest.fixture
def stand(monkeypatch):
    clock = virtual_time(monkeypatch)
    return lambda *arguments, **more: Stand(clock, *arguments, **more)


def failed(result):
    return {(check.what, check.flag) for check in result.checks if check.passed is False}


def not_passed(result):
    return [check for check in result.checks if not check.passed]


def briefs(result):
    return [item.brief for item in result.reservations]


def row(result, what, flag):
    return next(check for check in result.checks if (check.what, check.flag) == (what, flag))


@both_ways
def test_a_sound_module_passes_and_is_only_read(stand, way):
    bench = stand()
    result = getattr(bench, way)()
    assert (result.verdict, not_passed(result)) == ("passed", [])
    assert not bench.core.closed and not bench.changed_anything and not result.reservations
    trip = row(result, "pick-up", "1S4")
    assert (trip.key, trip.expected, trip.low, trip.high) == ("ch1.TestPointData_4", 1.2, 1.158, 1.242)
    assert row(result, "drop-out", "1S3").expected == -1.65
    assert {effect.flag: effect.driven for effect in result.effects} == {
        **{"1S1": ["out1", "war"], "1S2": ["out1", "war"], "1S3": ["out2", "alarm"], "1S4": ["out2", "alarm"]},
        **{"1SL": [], "1SH": [], "1FE": ["out12"]},
    }
    assert json.loads(json.dumps(result.as_json()))["checks"][0]["what"] == "value"


def test_by_hand_reports_no_threshold_or_delay_as_found(stand):
    result = stand().by_hand()
    assert {check.found for check in result.checks if check.what in ("pick-up", "drop-out")} == {None}
    assert row(result, "pick-up", "1S4").between == (1.158, 1.242)
    assert "delay" not in {check.what for check in result.checks}
    assert {"delay", "relay"} <= {item.what for item in result.left_out}


@pytest.mark.parametrize("error", [-0.007, 0.004, 0.03])
def test_a_search_finds_the_true_threshold_to_a_quarter_per_cent(stand, error):
    bench = stand()
    bench.core.defects.input_error[1] = error
    found = row(bench.automatically(), "pick-up", "1S4")
    assert found.found == pytest.approx(4.2 / (1 + error) - 3, abs=0.007)
    assert found.between[1] - found.between[0] <= 0.01
    assert found.passed is (abs(error) < 0.01)


@both_ways
@pytest.mark.parametrize(
    ("defects", "rows"),
    [
        (Defects(dead_flags={(1, 4)}), {("pick-up", "1S4")}),
        (Defects(dead_outputs={2}), {("output", "1S3"), ("output", "1S4")}),
        (Defects(stray_outputs={(1, 2): 7}), {("output", "1S2")}),
        (Defects(stray_outputs={(1, 4): 12}), {("output", "1S4")}),
        (Defects(late_cycles={1: 4}), {("delay", f"1S{n}") for n in (1, 2, 3, 4)}),
        (Defects(dead_current_outputs={1}), {("current-output", "")}),
    ],
)
def test_each_defect_fails_its_own_rows_and_no_other(stand, way, defects, rows):
    bench = stand()
    bench.core.defects = defects
    result = getattr(bench, way)()
    assert (result.verdict, failed(result)) == ("failed", rows)
    assert not bench.core.closed


@both_ways
@pytest.mark.parametrize("error", [-0.03, 0.03])
def test_an_input_a_few_per_cent_off_fails_the_values_and_thresholds(stand, way, error):
    bench = stand()
    bench.core.defects.input_error[1] = error
    result = getattr(bench, way)()
    assert {check.passed for check in result.checks if check.what in ("value", "pick-up")} == {False}
    assert not {what for what, _ in failed(result)} & {"output", "delay"}


WIDE = {"ch1.RangeCurrMin": 4.0, "ch1.RangeCurrMax": 20.0, "ch1.CurrValidMin": 3.6, "ch1.CurrValidMax": 20.6}


@both_ways
@pytest.mark.parametrize(
    ("settings", "inputs"),
    [
        ({"ch1.AverageData": 10, "ch1.TestPointTime": 2.0}, {}),
        ({"ch1.AverageData": 4, "system.TestPointSenseOk": 0.5}, {}),
        (channel(1, 2.0, -2.0, (-1.5, 1.0, -1.7, 1.2), 0.05), {}),
        (channel(1, -2.0, 2.0, (0.5, 0.0, 0.5, 2.1), 0.0), {}),
        (channel(1, -2.0, 2.0, (-1.0, 1.0, -1.01, 1.01), 1.5), {}),
        (WIDE, {"ch1.jumper": 1, "ch1.current": 12}),
    ],
    ids=["slow", "averaged", "reversed", "overlapping", "wide hysteresis", "4-20"],
)
def test_other_settings_pass(stand, way, settings, inputs):
    bench = stand(settings, inputs, status_follows_at_cycle=True)
    result = getattr(bench, way)()
    assert (result.verdict, not_passed(result)) == ("passed", [])
    assert not bench.core.closed


@both_ways
def test_a_setpoint_that_can_never_act_is_not_passed(stand, way):
    result = getattr(stand({"ch1.TestPointData_4": 3.0}), way)()
    assert result.verdict == "incomplete"
    assert [(check.key, check.found) for check in not_passed(result)] == [("ch1.TestPointData_4", None)]


@both_ways
@pytest.mark.parametrize(
    ("settings", "inputs", "other", "target", "flags"),
    [
        ({}, {"ch2.broken": 1}, "2FE", "out12", ["1FE"]),
        ({"logic.out2": "1S3 + 1S4 + 2S1"}, {"ch2.current": 1.2}, "2S1", "out2", ["1S3", "1S4"]),
    ],
)
def test_an_output_that_another_channel_holds_on_is_not_judged(stand, way, settings, inputs, other, target, flags):
    result = getattr(stand(channel(2, 0.0, 10.0, (5.0,), 0.1) | settings, inputs), way)()
    assert (result.verdict, result.standing) == ("incomplete", {other: [target]})
    assert [(check.flag, check.passed) for check in not_passed(result)] == [(flag, None) for flag in flags]
    for check in not_passed(result):
        assert target in check.expected and f"Remove the cause of {other}" in check.note


def test_an_output_that_the_block_itself_holds_on_is_a_reservation(stand):
    result = stand({"logic.out12": "LgOffU + 1FE"}).by_hand()
    assert (result.verdict, briefs(result)) == ("passed", ["not every output was shown"])


@both_ways
@pytest.mark.parametrize(
    ("settings", "brief"),
    [
        ({"logic.out2": "1S3"}, "no output is driven by 1S4"),
        ({f"ch1.TestPointMode_{n}": "off" for n in (1, 2, 3, 4)}, "no setpoint is on"),
    ],
)
def test_a_channel_that_protects_nothing_passes_only_with_a_reservation(stand, way, settings, brief):
    result = getattr(stand(settings), way)()
    assert (result.verdict, briefs(result)) == ("passed", [brief])
    assert result.reservations[0].text in result.as_json()["notes"]


def off_by(monkeypatch, milliamps):
    drive = InputWire.drive
    monkeypatch.setattr(InputWire, "drive", lambda wire, level, volts=False: drive(wire, level and level + milliamps))


@pytest.mark.parametrize("offset", [-0.019, 0.015])
def test_a_source_within_its_own_error_fails_nothing(stand, monkeypatch, offset):
    off_by(monkeypatch, offset)
    result = stand().automatically("mds-ao-2ui")
    assert (result.verdict, failed(result), briefs(result)) == ("incomplete", set(), ["the source is too coarse"])
    assert "source's own error" in row(result, "sensor-low", "1SL").note


@pytest.mark.parametrize("defects", [Defects(input_error={1: 0.03}), Defects(dead_flags={(1, 4)})])
def test_a_coarse_source_still_fails_a_defect(stand, monkeypatch, defects):
    off_by(monkeypatch, -0.015)
    bench = stand()
    bench.core.defects = defects
    result = bench.automatically("mds-ao-2ui")
    assert result.verdict == "failed" and ("pick-up", "1S4") in failed(result)


def test_the_rest_current_lies_between_the_setpoints(stand):
    settings = stand(None).settings
    assert Plan(settings | {"ch1.TestPointData_2": -0.5}, 1).rest == 2.0
    assert Plan(settings | channel(1, 2.0, -2.0, (-1.5, -0.5, -1.7, 1.2), 0.05), 1).rest == 4.0


@pytest.mark.parametrize("kind", ["fluke-55xx", "mds-ao-2ui"])
def test_every_source_will_do(stand, kind):
    result = stand().automatically(kind)
    assert (result.verdict, not_passed(result)) == ("passed", [])
    assert bool(result.reservations) is (kind == "mds-ao-2ui")


def test_a_source_that_settles_slowly_fails_nothing(stand, monkeypatch):
    bench, wanted = stand(), {"level": 3.2, "at": 0.0}

    def creep(request, deliver):
        gap = bench.sim.inputs["ch1.current"] - wanted["level"]
        bench.apply(wanted["level"] + gap * math.exp((wanted["at"] - bench.clock.now) / 0.7))
        wanted["at"] = bench.clock.now
        return deliver(request)

    monkeypatch.setattr(InputWire, "drive", lambda wire, level, volts=False: wanted.update(level=level))
    bench.mishap = creep
    result = bench.automatically()
    assert (result.error, failed(result)) == (None, set())
    assert row(result, "pick-up", "1S4").found == pytest.approx(1.2, abs=0.015)


@pytest.mark.parametrize(("kind", "error"), [("keithley-2400", OpenLoop), ("mds-ao-2ui", (OpenLoop, NotArriving))])
def test_an_open_loop_is_no_failed_module(stand, kind, error):
    bench = stand()
    result = bench.automatically(kind, listener=bench.once("1S3", lambda: bench.sim.set_input("ch1.broken", 1)))
    assert (result.verdict, failed(result)) == ("incomplete", set())
    assert isinstance(result.error, error)
    assert bench.source.level is None


def test_the_wrong_jumper_is_no_failed_module(stand):
    result = stand(WIDE).automatically()
    assert (result.verdict, failed(result), type(result.error)) == ("incomplete", set(), Overload)


def test_a_lost_source_is_said_to_be_on(stand):
    bench = stand()
    source = open_source(f"keithley-2400@{PORT}", bench.plan.top)
    unplug = bench.once("1S2", lambda: setattr(source._talk.port.line.modules[0], "unplugged", True))
    result = prove(bench.module, bench.plan, bench.block.confirm, source, listener=unplug)
    assert (result.verdict, failed(result), type(result.error)) == ("incomplete", set(), SourceLeftOn)


def test_cancelling_switches_the_source_off(stand):
    bench, task = stand(), Task()
    with open_source(f"keithley-2400@{PORT}", bench.plan.top) as source:
        result = prove(
            bench.module, bench.plan, bench.block.confirm, source, None, task, bench.once("1S3", task.cancel)
        )
        assert bench.sim.inputs["ch1.current"] == 0
    assert (result.verdict, type(result.error)) == ("incomplete", Cancelled)


@pytest.mark.parametrize("flag", ["1S4", "1S1", "1SL"])
def test_after_a_restart_it_blocks_and_does_the_check_again(stand, flag):
    bench = stand(start_time=2.0)
    result = bench.automatically(listener=bench.once(flag, bench.sim.power_cycle))
    assert (result.verdict, not_passed(result)) == ("passed", [])
    assert len(bench.times(BLOCK)) == 1 and not bench.core.closed


def test_cancelling_does_not_stop_it_from_blocking_again(stand):
    bench, task = stand(), Task()

    def confirm():
        if not bench.core.user_block:
            task.cancel()
        bench.block.confirm()

    with open_source(f"keithley-2400@{PORT}", bench.plan.top) as source:
        result = prove(bench.module, bench.plan, confirm, source, None, task, bench.once("1S4", bench.sim.power_cycle))
    assert (type(result.error), bench.core.user_block) == (Cancelled, True)


@pytest.mark.parametrize(
    ("mishap", "error"), [("restart", BlockLost), ("gap in the current", StartAgain), ("wrong current", NotArriving)]
)
def test_by_hand_a_mishap_starts_the_check_again(stand, mishap, error):
    bench = stand()
    proof = bench.hand()
    while not (proof.ask.threshold and not proof.ask.threshold.sets):
        bench.take(proof)
    flag = proof.ask.trip.flag
    if mishap == "restart":
        bench.sim.power_cycle()
    else:
        bench.apply(0 if mishap == "gap in the current" else 3)
        bench.wait(1)
    with pytest.raises(error):
        proof.applied() if mishap == "wrong current" else bench.take(proof)
    assert (proof.ask.trip.flag, proof.ask.threshold, proof.result().verdict) == (flag, None, "incomplete")
    assert bench.by_hand(proof).verdict == "passed"
    assert not bench.core.closed


def test_a_skipped_check_is_not_passed(stand):
    bench = stand()
    proof = bench.hand()
    while not (proof.ask.trip and proof.ask.trip.flag == "1S4"):
        bench.take(proof)
    proof.skip()
    result = bench.by_hand(proof)
    assert (result.verdict, row(result, "pick-up", "1S4").passed) == ("incomplete", None)


def test_no_current_is_applied_without_the_block(stand):
    bench, currents = stand(), []
    bench.module.set_blocked(False)
    with open_source(f"keithley-2400@{PORT}", bench.plan.top) as source:
        source.set = currents.append
        result = prove(bench.module, bench.plan, lambda: None, source)
    assert (result.verdict, type(result.error), currents) == ("incomplete", NotAllowed, [])


def test_the_plan(stand):
    settings = stand(None).settings
    plan = Plan(settings, 1, Tolerances(percent=2))
    assert [(relay.flag, relay.current, relay.targets) for relay in plan.relay_currents()] == [
        ("1S1", 1.47, ["out1", "war"]),
        ("1S3", 1.274, ["out1", "out2", "war", "alarm"]),
        ("1S2", 4.08, ["out1", "war"]),
        ("1S4", 4.284, ["out1", "out2", "war", "alarm"]),
        ("1SL", 0.686, ["out12"]),
    ]
    assert "never signalled" in next(item.why for item in plan.left_out if item.what == "sensor-high")
    for number, words in ((2, "not in service"), (5, "no channel 5")):
        with pytest.raises(InputError, match=words):
            Plan(settings, number)
    with pytest.raises(InputError):
        Tolerances(percent=math.nan)
