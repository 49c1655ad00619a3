import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from calibration.mk10.accuracy import AccuracyCheck
from calibration.mk10.inputs import InputCalibration
from calibration.mk10.outputs import OutputCalibration
from calibration.report import record_document
from calibration.run import Phase
from drivers.simulator import faults
from reports.text import render_text
from tests.calibration.bench import assert_adjusted

COLD = {
    f"ch1.{name}": 0 for name in ("AdcInMin", "AdcInMax", "DacOutMin", "DacOutMax", "RangeParamMin", "RangeParamMax")
}


@pytest.fixture
def operator(bench):
    operator = bench("mk10")
    for channel in operator.sim.core.channels:
        channel.input_gain *= 0.975
        channel.input_offset += 6
        channel.output_gain *= 1.02
        channel.output_offset += 0.05
    return operator


def current_read(operator, milliamps, channel=1):
    operator.sim.set_input(f"ch{channel}.current", milliamps)
    operator.clock.advance(20)
    return operator.probe.read_live().values[f"ch{channel}.Current"]


def test_input_calibration_brings_the_error_inside_the_limit_and_lasts(operator):
    assert current_read(operator, 4) != pytest.approx(4, rel=0.01)
    current_read(operator, 3.2)
    record = operator.start(InputCalibration, instrument="Calibrator 17", temperature="21,5").finish()
    assert_adjusted(record)
    assert operator.probe.blocked() is False and not operator.journal()
    operator.sim.power_cycle()
    assert current_read(operator, 4) == pytest.approx(4, rel=0.002)
    text = render_text(record_document(record))
    for words in (
        "no. 1234",
        "Calibrator 17",
        "21.5",
        "As found",
        "As left",
        "PASSED",
        "Done by",
        "on the simulator",
    ):
        assert words in text


def test_the_accuracy_check_fails_before_calibration_and_passes_after(operator):
    operator.insists = True
    assert operator.start(AccuracyCheck).finish().verdict == "failed"
    operator.start(InputCalibration).finish()
    assert operator.start(AccuracyCheck).finish().verdict == "failed"
    assert operator.start(AccuracyCheck, outputs=False).finish().verdict == "passed"
    operator.start(OutputCalibration).finish()
    record = operator.start(AccuracyCheck).finish()
    assert record.verdict == "passed" and [row.point.value for row in record.rows.values()] == [1, 2, 3, 4, 5] * 2


def test_no_relay_operates_while_the_signals_cross_the_setpoints(operator):
    operator.start(InputCalibration).go_to("apply 5 mA").prepare()
    operator.clock.advance(20)
    assert operator.probe.read_live().values["outputs.out2"] and not operator.sim.meters()["out2"].value
    assert "THE MACHINE IS UNPROTECTED" in operator.text
    operator.wizard.close()
    operator.wait()
    assert operator.wizard.isVisible() and operator.probe.blocked()
    assert "Releasing the block now would activate" in operator.text and "Output 2 (out2)" in operator.text
    assert "Tick the box" in operator.refused()
    operator.fill(rewired=True)
    assert "was not released" in operator.refused()
    operator.fill(anyway=True)
    operator.press("next")
    assert operator.sim.meters()["out2"].value and "UNPROTECTED" not in operator.text
    assert "ALARM. Active now" in operator.text and "as it was found" not in operator.text


def test_leaving_the_outputs_blocked_is_said_and_journalled(operator, monkeypatch):
    replies = [False, True]
    monkeypatch.setattr("widgets.dialogs.ask", lambda *_: replies.pop(0))
    operator.start(InputCalibration).go_to("apply 1 mA").press("cancel")
    operator.press("cancel")
    assert operator.run.phase is Phase.RELEASING
    operator.press("cancel")
    assert operator.probe.blocked() and "ARE STILL BLOCKED" in operator.text
    assert [entry.must_unblock for entry in operator.journal()] == [True]
    operator.start(InputCalibration)
    assert "was not finished" in operator.message and not operator.wizard.buttons["next"].isEnabled()


def test_a_block_that_was_found_stays(operator):
    operator.probe.set_blocked(True)
    assert_adjusted(operator.start(InputCalibration).finish())
    assert operator.probe.blocked() and "stay blocked, as they were found" in operator.text


def test_another_unit_gets_nothing_of_this_one(operator):
    operator.start(InputCalibration).go_to("results")
    before = operator.probe.read_settings()
    operator.sim.core.identity = b"\x07\x00" + operator.sim.core.identity[2:]
    assert "Another unit" in operator.refused() and operator.probe.read_settings() == before


def test_bad_points_are_refused_with_the_likely_cause(operator):
    operator.start(InputCalibration).go_to("apply 1 mA")
    assert "has not settled" in operator.refused()
    assert "no signal" in operator.capture("ch1.current", 0)
    assert "saturated" in operator.capture("ch1.current", 20) and "Jumper S1" in operator.message
    operator.step()
    assert "nearly the same code" in operator.capture("ch1.current", 1)
    assert "reversed" in operator.capture("ch1.current", 0.5)
    assert "One of the currents was wrong" in operator.capture("ch1.current", 3)
    operator.sim.set_input("ch1.jumper", 1)
    operator.press("back")
    operator.step()
    assert "probably at 1-2" in operator.capture("ch1.current", 5)


def test_a_moving_signal_is_not_captured_and_noise_is_averaged(operator):
    operator.start(InputCalibration).go_to("apply 1 mA").prepare()
    assert "steady" in operator.text.split("\n")
    operator.sim.set_input("ch1.current", 1.1)
    operator.clock.advance(1)
    assert "has not settled" in operator.refused() and "settling…" in operator.text
    for milliamps in (0.998, 1.002) * 3:
        operator.sim.set_input("ch1.current", milliamps)
        operator.watch(1)
    operator.press("next")
    operator.go_to("results")
    code = int(operator.wizard.page.form.editors["AdcInMin"].text())
    assert abs(code - operator.sim.core.channels[0].adc_code(1, False)) <= 1


def test_edited_results_are_written_and_a_failed_check_puts_the_old_ones_back(operator):
    before = operator.probe.read_settings()
    operator.start(InputCalibration).go_to("results").fill(AdcInMax="abc")
    assert "not a number" in operator.refused()
    operator.fill(AdcInMax=3400)
    operator.step()
    assert operator.probe.read(["ch1.AdcInMax"]) == {"ch1.AdcInMax": 3400}
    operator.insists = True
    record = operator.finish()
    assert record.verdict == "failed" and operator.probe.read_settings() == before
    assert "was undone" in render_text(record_document(record))


def test_channels_follow_one_another_and_cancel_keeps_the_finished_ones(operator):
    before = operator.probe.read_settings()
    operator.start(InputCalibration, following=3).go_to("Channel 3. results").step()
    operator.press("cancel")
    record = operator.finish()
    changed = {key for key, value in operator.probe.read_settings().items() if value != before[key]}
    assert changed == {"ch1.AdcInMin", "ch1.AdcInMax"} and {row.channel for row in record.rows.values()} == {1}
    assert "Channel 1 keeps its new adjustment" in operator.text


def test_going_back_to_another_channel_drops_what_was_not_kept(operator):
    before = operator.probe.read_settings()
    operator.start(InputCalibration).go_to("apply 3 mA")
    while "Choose" not in operator.run.step.title:
        operator.press("back")
    operator.answers["channel"] = 2
    operator.finish()
    assert {key[:3] for key, value in operator.probe.read_settings().items() if value != before[key]} == {"ch2"}


def test_a_new_current_range_takes_the_sensor_test_with_it(operator):
    operator.sim.set_input("ch1.jumper", 1)
    operator.sim.set_input("ch1.current", 12)
    operator.start(InputCalibration).go_to("ranges").fill(RangeCurrMin=20, RangeCurrMax=4)
    assert "range is empty" in operator.refused()
    operator.fill(RangeCurrMin=4, RangeCurrMax=20)
    assert operator.finish().verdict == "passed"
    assert current_read(operator, 16) == pytest.approx(16, rel=0.002)
    assert operator.probe.read_live().values["ch1.ParamData"] == pytest.approx(1, abs=0.01)


def test_a_cold_started_module_is_calibrated_or_put_back(operator):
    operator.set_up(COLD)
    before = operator.probe.read_settings()
    operator.start(InputCalibration, RangeParamMin=-2, RangeParamMax=2, interrupt=True).go_to("apply 3 mA").press(
        "cancel"
    )
    operator.finish()
    assert operator.probe.read_settings() == before and not operator.journal()
    record = operator.start(InputCalibration, RangeParamMin=-2, RangeParamMax=2, interrupt=True).finish()
    assert record.verdict == "passed" and {row.before for row in record.rows.values()} == {None}
    assert operator.start(OutputCalibration).finish().verdict == "passed"


@pytest.mark.parametrize("request_number", range(12, 60, 4))
def test_a_link_cut_inside_the_write_ends_in_the_old_settings(operator, request_number):
    before = operator.probe.read_settings()
    operator.start(InputCalibration).go_to("results")
    operator.line.interference = faults.when(lambda n: n >= request_number, faults.drop_request)
    operator.press("next")
    operator.mend()
    operator.press("cancel")
    operator.finish()
    operator.sim.power_cycle()
    assert operator.probe.read_settings() == before and not operator.journal()


def output_at(operator, milliamps_in):
    current_read(operator, milliamps_in)
    return operator.sim.meters()["ch1.output"].value


def test_output_calibration_needs_at_most_three_readings_a_point(operator):
    operator.start(InputCalibration).finish()
    assert output_at(operator, 3) != pytest.approx(12, rel=0.01)
    operator.start(OutputCalibration)
    for signal in (4, 20):
        operator.go_to(f"meter to {signal} mA").step()
        assert 2 <= operator.meter_readings <= 3 and operator.probe.blocked()
    assert_adjusted(operator.finish())
    assert output_at(operator, 3) == pytest.approx(12, rel=0.002)


def test_the_output_is_driven_by_arrows_and_by_a_typed_code(operator):
    operator.start(OutputCalibration).go_to("meter to 4 mA")
    edit = operator.wizard.page.trim.value

    def after(key, text=None):
        if text is not None:
            edit.setText(text)
        QTest.keyClick(edit, key)
        operator.wait()
        return operator.probe.read(["ch1.DacDirectData"])["ch1.DacDirectData"]

    assert after(Qt.Key.Key_Return, "700") == 700
    assert [after(key) for key in (Qt.Key.Key_Up, Qt.Key.Key_PageUp, Qt.Key.Key_Down)] == [701, 711, 710]
    assert after(Qt.Key.Key_Return, "0") == 710 and "outside the range" in operator.message
    edit.setText("710")
    operator.wizard.page.trim.meter.setText("0,0")
    assert "cannot be reached" in operator.refused()


def test_enter_presses_the_button_that_has_the_focus(operator):
    before = operator.probe.read_settings()
    operator.start(OutputCalibration).go_to("results")
    QTest.keyClick(operator.wizard.buttons["cancel"], Qt.Key.Key_Return)
    operator.wait()
    assert operator.run.phase is Phase.RELEASING and operator.probe.read_settings() == before


def test_quitting_under_the_wizard_puts_the_module_back(operator):
    operator.start(OutputCalibration).go_to("meter to 20 mA").wizard.abandon()
    assert operator.run.phase is Phase.RELEASING and not operator.probe.read(["ch1.DacDirectData"])["ch1.DacDirectData"]


def test_an_error_of_our_own_puts_the_module_back(operator, monkeypatch, qtbot):
    operator.start(OutputCalibration).go_to("meter to 20 mA").prepare()
    monkeypatch.setattr("calibration.mk10.ranges.TwoPoints.check_codes", lambda *_: 1 / 0)
    with qtbot.captureExceptions() as caught:
        operator.press("next")
    assert caught[0][0] is ZeroDivisionError and "internal error" in operator.text
    assert not operator.probe.read(["ch1.DacDirectData"])["ch1.DacDirectData"]
    operator.finish()
    assert not operator.journal()
