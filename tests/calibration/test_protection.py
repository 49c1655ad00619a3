"""Every way out of every МК10 wizard, at every step, judged by the relays."""

import itertools

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from calibration.mk10.accuracy import AccuracyCheck
from calibration.mk10.inputs import InputCalibration
from calibration.mk10.outputs import OutputCalibration
from calibration.proof.procedure import ProofTest
from calibration.run import Phase
from drivers.operations import recovery
from widgets.notice import Notice
from widgets.theme import Tone

WIZARDS = [InputCalibration, OutputCalibration, AccuracyCheck, ProofTest]
every_wizard = pytest.mark.parametrize("kind", WIZARDS)
SCENE = {"ch1.AverageData": 6, "ch1.TestPointHist": 1.1, "logic.out7": "Calibr"}
"""The sensor's own value is inside the hysteresis, so a flag that the source has set would stay."""


def in_service(bench, settings=SCENE):
    operator = bench("mk10")
    operator.set_up(settings)
    operator.sim.advance()
    operator.sim.core.closed.clear()
    return operator


def closed(operator):
    operator.clock.advance(30)
    operator.sim.advance()
    return operator.sim.core.closed


def notices(operator):
    return [notice for notice in operator.wizard.page.findChildren(Notice) if notice.text()]


def at_every_step(bench, kind):
    """With the step's signal applied, and left on for long enough to set its flags."""
    counts = itertools.count()
    if kind is ProofTest:  # its thirty currents are all one step; at 8 it holds a trip's flag set
        counts = [0, 1, 2, 3, 8, 11]
    for count in counts:
        operator = in_service(bench).start(kind, channels="1")
        for _ in range(count):
            operator.step()
        if operator.run.phase is not Phase.WORKING:
            return
        operator.prepare()
        operator.clock.advance(4)
        yield operator


def escape(operator):
    QTest.keyClick(operator.wizard, Qt.Key.Key_Escape)


def restart(operator):
    operator.sim.power_cycle()
    operator.watch(1)
    operator.press("cancel")


WAYS = {
    "cancel": lambda operator: operator.press("cancel"),
    "escape": escape,
    "close": lambda operator: operator.wizard.close(),
    "restart, then cancel": restart,
}


@every_wizard
@pytest.mark.parametrize("way", WAYS)
def test_the_block_ends_only_at_the_users_word_and_no_relay_closes(bench, kind, way):
    for operator in at_every_step(bench, kind):
        blocked = operator.sim.core.user_block
        WAYS[way](operator)
        operator.wait()
        assert (operator.run.phase is Phase.RELEASING) == blocked == operator.sim.core.user_block
        if blocked:
            assert operator.wizard.isVisible() and not closed(operator)
            assert "Tick the box" in operator.refused() and operator.sim.core.user_block
            operator.finish()
        assert not operator.sim.core.user_block and not closed(operator) and not operator.journal()
        assert not operator.probe.differing(SCENE | {"ch1.TestPointMode_4": "above"})


@pytest.mark.parametrize("way", WAYS)
def test_jumping_about_the_sheet_asks_for_the_wiring_again_and_closes_no_relay(bench, way):
    operator = in_service(bench).start(AccuracyCheck).go_to("All points are taken")
    operator.retake(8)
    assert "Connect the source" in operator.run.step.title and operator.sim.core.user_block
    operator.go_to("apply 5 mA").prepare()
    operator.sim.power_cycle()
    operator.retake(0)
    assert operator.sim.core.user_block and "blocked again" in operator.message
    WAYS[way](operator)
    operator.wait()
    assert operator.run.phase is Phase.RELEASING and operator.sim.core.user_block and not closed(operator)
    operator.finish()
    assert not operator.sim.core.user_block and not closed(operator) and not operator.journal()


@every_wizard
def test_quitting_under_a_wizard_leaves_the_block_for_the_next_connection(bench, kind):
    for operator in at_every_step(bench, kind):
        blocked = operator.sim.core.user_block
        operator.wizard.abandon()
        assert operator.sim.core.user_block == blocked and not closed(operator)
        if blocked:
            entries = operator.journal()
            assert "may still be wired in: Channel 1" in recovery.describe(entries)
            operator.reconnect_sensors()
            recovery.recover(operator.probe, entries, recovery.plan_recovery(operator.probe, entries))
        assert not operator.sim.core.user_block and not closed(operator) and not operator.journal()


@every_wizard
def test_a_whole_run_closes_no_relay_and_every_wizard_warns_alike(bench, kind):
    operator = in_service(bench).start(kind, channels="1").go_to("Block the outputs")
    assert "no alarm or trip relay will operate, on any channel" in operator.text and not operator.sim.core.user_block
    while operator.run.phase is not Phase.ENDED:
        operator.step()
        assert not {Tone.ALARM, Tone.GOOD} <= {notice.tone for notice in notices(operator)}
        assert ("OUTPUTS ARE BLOCKED" in operator.wizard.block.text()) == operator.sim.core.user_block
    assert operator.run.procedure.issued.verdict == "passed" and not closed(operator)
    assert [notice.tone for notice in notices(operator)] == [Tone.GOOD]


def test_escape_on_the_release_page_asks_and_never_releases(bench, monkeypatch):
    replies = [False, True]
    monkeypatch.setattr("widgets.dialogs.ask", lambda *_: replies.pop(0))
    operator = in_service(bench).start(AccuracyCheck, channels="1").go_to("Return the module")
    for phase in (Phase.RELEASING, Phase.ENDED):
        escape(operator)
        operator.wait()
        assert operator.run.phase is phase and operator.sim.core.user_block and operator.wizard.isVisible()
    assert operator.run.step.title == "The module needs attention"
    assert [notice.tone for notice in notices(operator)] == [Tone.ALARM]


def test_the_release_counts_the_response_time_and_danger_looks_unlike_the_all_clear(bench):
    operator = in_service(bench, {"ch1.TestPointTime": 60.0}).start(InputCalibration).go_to("apply 5 mA")
    operator.prepare()
    operator.press("cancel")
    status, anyway = operator.wizard.page.status, operator.wizard.page.form.editors["anyway"]
    assert not operator.probe.read_live().values["outputs.out2"]
    assert status.tone is Tone.ALARM and "Output 2 (out2)" in status.text() and anyway.isVisible()
    operator.fill(rewired=True)
    assert "was not released" in operator.refused()
    operator.reconnect_sensors()
    operator.watch(1)
    assert status.tone is Tone.GOOD and not anyway.isVisible() and not operator.message


def test_a_restart_is_blocked_again_before_any_further_instruction(bench):
    operator = in_service(bench).start(InputCalibration).go_to("Connect the source")
    operator.sim.power_cycle()
    assert "restarted" in operator.refused() and operator.sim.core.user_block
    operator.go_to("apply 5 mA").prepare()
    operator.sim.power_cycle()
    operator.watch(1)
    assert "blocked again" in operator.message and operator.sim.core.user_block
    assert operator.finish().verdict == "passed" and not closed(operator)


def test_the_banner_does_not_claim_a_block_that_cannot_be_read(bench):
    operator = in_service(bench).start(InputCalibration).go_to("Connect the source")
    operator.cut()
    operator.watch(1)
    assert "CANNOT BE CONFIRMED" in operator.wizard.block.text()
    operator.mend()
    operator.watch(1)
    assert "OUTPUTS ARE BLOCKED" in operator.wizard.block.text()


def test_a_range_that_puts_a_trip_out_of_reach_is_warned_of_as_in_any_write(bench):
    operator = in_service(bench).start(InputCalibration, RangeParamMax=1.1).go_to("results")
    before = operator.probe.read_settings()
    operator.step()
    assert "setpoint 4 is out of reach" in operator.text and "The setpoint 1.2 is outside the range" in operator.text
    assert "Tick the box" in operator.refused() and operator.probe.read_settings() == before
    operator.press("back")
    assert "Results" in operator.run.step.title


def test_the_source_is_said_to_move_the_current_output(bench):
    operator = in_service(bench).start(InputCalibration).go_to("Connect the source")
    assert "Current output 1 will follow the source" in operator.text


def test_a_standing_trip_is_named_before_the_block_opens_it(bench):
    operator = in_service(bench)
    operator.sim.set_input("ch1.current", 4.5)
    operator.clock.advance(10)
    operator.start(OutputCalibration).go_to("Block the outputs")
    assert "Output 2 (out2)" in operator.text
    assert "Tick the box" in operator.refused() and not operator.sim.core.user_block
