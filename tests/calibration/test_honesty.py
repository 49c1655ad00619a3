"""A record holds only what was read or typed, and claims no more than that shows."""

from datetime import date

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from calibration import readings_file
from calibration.catalogue import STANDARDS, TYPED
from calibration.mds.accuracy import OutputVerification
from calibration.mds.tuning import Tuning
from calibration.mk10.accuracy import AccuracyCheck
from calibration.mk10.inputs import InputCalibration
from calibration.mk10.outputs import OutputCalibration
from calibration.mk110.relays import RelayTest
from calibration.references import Reference
from calibration.run import Phase
from drivers.simulator.mk10.channel import Channel
from reports.document import Plot, Table
from reports.text import render_text
from tests.calibration.bench import trim_exactly
from tests.calibration.test_ways_out import SCENES, WIZARDS

NOMINAL = {"4-20ma": (4, 20), "0-20ma": (0, 20)}


def printed(operator):
    return render_text(operator.run.procedure.issued.document)


def bend(operator, monkeypatch):
    """Through two points of a bent characteristic, no calculation finds a third."""
    output, code = Channel.output_current, Channel.millivolts_code
    monkeypatch.setattr(Channel, "output_current", lambda self, dac: output(self, dac) + (dac / 4095) ** 2 / 20)
    monkeypatch.setattr(Channel, "millivolts_code", lambda self, mv: code(self, mv + (mv / 1500) ** 2))
    if operator.device.id == "mv110-8as":
        operator.sim.gain[0], operator.sim.offset[0] = 1.007, 0.013


def module_shows(operator):
    """What a second link reads now."""
    if operator.device.id == "mv110-8as":
        low, high = NOMINAL[operator.probe.read(["ch1.In-t"])["ch1.In-t"]]
        return [low + (high - low) * (operator.probe.read_live().values["ch1.Read"] or 0) / 100]
    return list(operator.probe.read(["ch1.Current", "ch1.ParamData"]).values())


@pytest.mark.parametrize("name", [name for name in WIZARDS if not name.endswith(("Removal", "ProofTest"))])
def test_no_record_holds_a_value_that_was_not_read_or_typed(bench, monkeypatch, name):
    (model, kind), (settings, answers) = WIZARDS[name], SCENES[name]
    operator = bench(model)
    operator.set_up(settings)
    bend(operator, monkeypatch)
    operator.start(kind, **answers)
    seen = []  # each value, with the title of the step in which it was read or typed
    while operator.run.phase is not Phase.ENDED:
        operator.prepare()
        step, typed = operator.run.step, operator.wizard.page.form.typed()
        if step.gauge:
            seen += [(step.title, value) for value in module_shows(operator)]
        seen += [(step.title, typed[key]) for key in ("meter", "reading") if key in typed]
        operator.press("next")
        assert operator.run.step is not step, operator.text

    def source(cell, row):
        point = str(row.point) if row.point.word else row.range.show(row.point.value)
        for title, value in seen:
            if isinstance(value, float):
                value = f"{value:z.{len(cell.partition('.')[2])}f}"
            if value == cell and point in title:
                return title, value
        pytest.fail(f"{cell} at {point} is not among {seen}")

    issued, rows = operator.run.procedure.issued, list(operator.record.rows.values())
    figures = [(figure, row) for row in rows for figure in (row.before, row.reading) if figure is not None]
    assert len(figures) >= 2 and all(row.reading is not None for row in rows)
    cells = [cell for block in issued.document.blocks if isinstance(block, Table) for row in block.rows for cell in row]
    for figure, row in figures:
        assert source(figure.shown, row) and figure.shown in cells
    kept = [value for check in issued.checks for value in (check.found, check.left) if value is not None]
    assert kept == [figure.shown if figure.shown == "OL" else figure for figure, _ in figures]


def test_a_proof_by_hand_records_what_was_read_or_typed_and_no_threshold(bench, monkeypatch):
    (model, kind), (settings, _) = WIZARDS["mk10.ProofTest"], SCENES["mk10.ProofTest"]
    operator = bench(model)
    operator.set_up(settings)
    bend(operator, monkeypatch)
    operator.start(kind, outputs=True).go_to("The measured value")
    values, outputs = [], []
    while "meter" in operator.wizard.page.form.editors:
        operator.prepare()
        values.append(module_shows(operator)[1])
        outputs.append(float(operator.wizard.page.form.typed()["meter"]))
        operator.press("next")
    operator.finish()
    numbers = [check.found for check in operator.run.procedure.issued.checks if isinstance(check.found, float)]
    assert len(values) == 5 and numbers == pytest.approx(values + outputs, abs=1e-5)


def test_an_output_is_recorded_as_the_terminal_gives_it_even_if_the_trim_was_skipped(bench):
    operator = bench("mk10").start(OutputCalibration).go_to("meter to 4 mA")
    operator.run.step.trim.nudge(-12)
    operator.wizard.refresh()
    operator.press("next")
    operator.go_to("check at 4 mA")
    terminal = operator.sim.meters()["ch1.output"].value
    assert "Fill in" in operator.refused() and terminal < 3.96
    record = operator.finish()
    assert record.verdict == "failed" and f"{terminal:.3f}" in printed(operator)


def test_going_back_after_the_write_keeps_the_value_as_found(bench):
    operator = bench("mk10")
    operator.sim.core.channels[0].input_gain *= 0.97
    operator.start(InputCalibration).go_to("for the check")
    for _ in range(3):
        operator.press("back")
    assert max(row.before or 0 for row in operator.finish().rows.values()) < 4.9


@pytest.mark.parametrize(
    ("settings", "failing"),
    [
        ({}, set()),
        ({"ch1.DacOutMin": 0, "ch1.DacOutMax": 0}, {"output"}),
        ({"ch1.RangeParamMax": 2.2}, {"value"}),
        ({"ch1.RangeCurrMin": 1.5}, {"value", "output"}),
    ],
)
def test_a_dead_output_or_a_wrong_range_fails_the_mk10(bench, settings, failing):
    operator = bench("mk10")
    file = operator.probe.read_settings()
    operator.set_up(settings)
    operator.insists = True
    record = operator.start(AccuracyCheck, file, interrupt=True).finish()
    assert {row.range.id.split()[0] for row in record.rows.values() if not row.passed} == failing


def test_a_voltage_input_is_verified_and_its_table_judged_alike(bench, naladka, tmp_path):
    operator = bench("mk10")
    operator.sim.set_input("ch1.unjumpered", 1)
    operator.sim.set_input("ch1.voltage", 2.3)
    operator.start(AccuracyCheck, voltage="1").go_to("Connect the source")
    assert "Jumper S1 must be off" in operator.text
    record = operator.finish()
    assert record.verdict == "passed" and "0.768…3.84 V → -2…2" in printed(operator)
    assert "PASSED IN THE PART TESTED (channels: 1)" in printed(operator)
    assert "Channels 2, 3, 4: nothing was measured" in printed(operator)
    readings_file.save(tmp_path / "t.csv", record)
    assert readings_file.load(tmp_path / "t.csv", STANDARDS["mk10"]).rows == record.rows
    assert naladka("verify", "--device", "mk10", "--readings", tmp_path / "t.csv").code == 0


def test_a_released_table_of_currents_is_resumed_and_says_what_it_leaves_out(bench, tmp_path):
    (tmp_path / "t.csv").write_text("channel,range,point,reading\n1,1-5ma,1,1.000\n")
    operator = bench("mk10").start(AccuracyCheck, saved=tmp_path / "t.csv")
    assert operator.finish().verdict == "passed" and "Channel 1: Measured value; Current output" in printed(operator)


def test_the_sheet_moves_on_by_enter_queries_a_slip_and_lets_a_point_be_retaken(bench, home):
    operator = bench("mds-ao-2ui")
    trim_exactly(operator.sim)
    operator.start(OutputVerification).go_to("0…10 V: 2.5 V")

    def enter(text):
        editor = operator.wizard.page.first_editor()
        QTest.keyClicks(editor, text)
        QTest.keyClick(editor, Qt.Key.Key_Return)
        operator.wait()

    assert "Taken: 6 of 40" in operator.text
    enter("25")
    assert "25 V is far from the allowed 2.49…2.51" in operator.message and "6 of 40" in operator.text
    enter("25")
    assert "7 of 40. Outside the limit: 1" in operator.text and operator.wizard.page.sheet.grid.item(6, 4).font().bold()
    operator.go_to("All points are taken").retake(6)
    operator.step()
    assert operator.sim.meters()["ch1.output"].value == pytest.approx(2.5, abs=0.01)
    enter("2,500")
    assert operator.finish().verdict == "passed" and " 2.500 " in printed(operator)
    assert "PASSED: every point" in printed(operator)
    assert len([path for path in (home / "backups").rglob("*") if path.is_file()]) == 1


def test_the_sources_actual_value_moves_the_limits_and_is_saved(bench, tmp_path):
    operator = bench("mk10").open(TYPED["mds-ai-8tc"]({}), channels="1", ranges="4-20ma").go_to("mA: 4 mA")
    operator.fill(reading="4,051", actual="40")
    assert "too far from the point 4 mA" in operator.refused()
    operator.fill(actual="4,050")
    operator.step()
    readings_file.save(tmp_path / "t.csv", operator.record)
    row, *_ = readings_file.load(tmp_path / "t.csv", STANDARDS["mds-ai-8tc"]).rows.values()
    assert row.passed and (row.actual.shown, row.target.low) == ("4.050", 4.034)


def test_no_channel_ticked_is_said_so(bench):
    operator = bench("mds-ao-2ui").start(OutputVerification).go_to("Choose")
    operator.fill(channels="")
    assert operator.refused() == "Tick at least one channel."


@pytest.mark.parametrize(("trial", "verdict"), [("", "incomplete"), ("fail", "failed"), ("pass", "passed")])
def test_an_mds_needs_its_inspection_and_trial_run(bench, trial, verdict):
    operator = bench("mds-ao-2ui")
    trim_exactly(operator.sim)
    operator.start(OutputVerification, channels="1", ranges="4-20ma", trial=trial)
    assert operator.finish().verdict == verdict and ("PASSED" in printed(operator)) == (verdict == "passed")
    assert "ПИМФ.426439.001 МП" in printed(operator) and "37445-09" in printed(operator)


def test_conditions_and_instruments_outside_the_method_are_raised_first_and_qualify_the_verdict(bench):
    operator = bench("mds-ao-2ui")
    operator.connect()
    procedure = Tuning(operator.session.module, {})
    procedure.saved_references = [Reference("Meter", "7", 0.05, "C-1", date(2020, 1, 31))]
    operator.open(procedure, operator.session, references="0", temperature="31", understood=True).step()
    faults = ("31 is outside the 18…28", "ran out on 2020-01-31", "0.05 % is above the 0.03 %")
    assert all(fault in operator.text for fault in faults) and "Tick the box" in operator.refused()
    operator.fill(reservations=True)
    operator.finish()
    assert all(words in printed(operator) for words in (*faults, "With reservations", "C-1"))


def test_the_relay_test_has_a_table_of_its_own(bench):
    operator = bench("mk110-4dn-4r").start(RelayTest, channels="2")
    operator.finish()
    blocks = operator.run.procedure.issued.document.blocks
    (table,) = (block for block in blocks if isinstance(block, Table | Plot))
    assert table.rows == [["2", "Normally open contact", "0.05", "OL", "pass"]]
