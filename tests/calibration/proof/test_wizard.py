"""The proof test's wizard, judged by its record and by the relays."""

import threading

import pytest

from calibration.mk10.accuracy import AccuracyCheck
from calibration.proof.procedure import ProofTest
from calibration.records.folder import list_records
from calibration.records.history import due_status
from calibration.run import Phase
from calibration.steps import Level
from drivers.simulator.mk10.defects import Defects
from drivers.simulator.rack import DEMO_RACK, port_name
from reports.text import render_text
from tests.calibration.bench import Operator, until, wait_on_its_clock
from tests.calibration.test_protection import WAYS, closed, in_service
from tests.support.window import text_of

SOURCE, METER = "keithley-2400@sim://mk10", "scpi-meter@sim://mk10"
ONE_SETPOINT = {f"ch1.TestPointMode_{n}": "off" for n in (1, 2, 3)}
SECOND_CHANNEL = {"ch2.Enabled": True, "logic.out7": "2SL"}
WITH_RELAYS = {"relays": True, "stopped": True, "operate": True, "witness": "the shift engineer"}
SEEN = dict.fromkeys(("out2", "alarm", "out12"), "yes")
both_ways = pytest.mark.parametrize("source", ["", SOURCE], ids=["by hand", "with a source"])


def started(bench, **answers):
    return in_service(bench, ONE_SETPOINT).start(ProofTest, **answers)


def saved():
    (record,) = list_records(None).records
    return record


def failed():
    return [check.what for check in saved().checks if check.passed is False]


def sources_on(home):
    return list(home.glob("sources/*"))


@both_ways
def test_a_sound_channel_passes_unchanged_and_its_record_tells_all(bench, source):
    operator = started(bench, source_name=source, meter_name=METER, percent="0,8", seconds=1)
    operator.run.procedure.work.notes = {"ch1": "Axial shift", "out2": "Turbine trip"}
    operator.press("repeat")
    operator.record.names = operator.run.procedure.work.names
    settings = operator.probe.read_settings()
    operator.finish()
    assert not closed(operator) and not operator.journal() and operator.probe.read_settings() == settings
    record, text = saved(), " ".join(render_text(saved().document).split())
    assert (record.kind, record.verdict, record.whole, record.due) == ("proof", "passed", False, None)
    assert "±0.8 % of the current; ±1 s" in text and "34401A" in text and ("MODEL 2400" in text) == bool(source)
    assert "Channel 1 «Axial shift»" in text and "Cause and effect" in text and "The relays and their wiring" in text
    assert ("A delay cannot be timed" in text) != bool(source)
    assert sum(check.key == "ch1.CurrOut" for check in record.checks) == 5


@both_ways
def test_a_dead_flag_fails_its_row_and_stands_in_the_units_history(bench, source):
    operator = started(bench, source_name=source)
    operator.sim.core.defects = Defects(dead_flags={(1, 4)})
    operator.finish()
    assert failed() == ["Setpoint 4 (1S4): pick-up"] and operator.run.step.title.startswith("FAILED")
    assert due_status([saved()], saved().date).level is Level.DANGER


def test_a_line_can_be_taken_again_or_left_out(bench):
    operator = started(bench).go_to("All points are taken")
    assert [row[-1] for row in operator.run.step.sheet.table().rows] == ["pass"] * 7
    operator.retake(5)
    assert "Setpoint 4: set" in operator.run.step.title
    operator.fill(skip=True)
    operator.press("next")
    assert "All points are taken" in operator.run.step.title
    operator.finish()
    assert saved().verdict == "incomplete" and not failed()


@pytest.mark.parametrize("mishap", ["restart", "gap", "wrong current"])
def test_a_disturbed_check_starts_again_and_does_not_fail(bench, mishap):
    operator = started(bench).go_to("raise the current to 4.242")
    if mishap == "restart":
        operator.sim.power_cycle()
    else:
        operator.sim.set_input("ch1.current", 0 if mishap == "gap" else 2)
    operator.press("next") if mishap == "wrong current" else operator.watch(2)
    assert "starts again" in operator.message and "Setpoint 4: set" in operator.text
    operator.finish()
    assert saved().verdict == "passed" and not closed(operator)


@both_ways
def test_a_lost_block_stays_in_view_and_in_the_record(bench, source):
    operator = started(bench, source_name=source, relays=True).go_to("Connect the source")
    operator.sim.core.user_block = False
    operator.watch(1)
    assert "blocked again" in operator.message
    operator.press("next")
    assert "THE BLOCK WAS LOST" in operator.wizard.page.course.alarms.text()
    operator.finish()
    assert "the block was lost" in operator.run.step.title and operator.run.step.verdict is Level.WAIT
    assert "Output 2" in saved().reservations[0]


def test_by_hand_a_silence_asks_for_the_rest_current_and_the_check_starts_again(bench):
    operator = started(bench).go_to("lower the current to 4.19")
    operator.line.interference = lambda request, deliver: []
    operator.watch(1)
    assert "set it to 2.454 mA now" in operator.message
    operator.sim.set_input("ch1.current", 2.454)
    operator.clock.advance(5)
    operator.line.interference = None
    operator.press("next")
    assert "starts again" in operator.message and "Setpoint 4: set" in operator.text
    operator.finish()
    assert saved().verdict == "passed" and not closed(operator)


def test_another_wizards_record_tells_of_a_lost_block_too(bench):
    operator = in_service(bench).start(AccuracyCheck, channels="1").go_to("Connect the source")
    operator.sim.core.user_block = False
    operator.watch(1)
    operator.finish()
    assert "THE BLOCK WAS LOST" in saved().reservations[0]


def test_a_setpoint_without_an_output_is_told_before_the_block_and_in_the_verdict(bench):
    operator = in_service(bench, ONE_SETPOINT | {"logic.out2": ""}).start(ProofTest).go_to("reservation")
    assert "no relay: 1S4" in operator.run.step.warning and not operator.sim.core.user_block
    operator.finish()
    assert "no output is driven by 1S4" in operator.run.step.title and "1S4" in saved().reservations[0]


def test_another_channels_alarm_stays_in_view(bench):
    operator = in_service(bench, SECOND_CHANNEL).start(ProofTest).go_to("set 1.000 mA")
    assert "no alarm" in operator.text
    operator.sim.set_input("ch2.broken", True)
    operator.watch(3)
    assert "Output 7" in operator.wizard.page.course.alarms.text() and "no alarm" not in operator.text


def test_bad_choices_are_refused_before_the_block(bench):
    operator = started(bench)
    operator.fill(source_name="nonsense")
    assert "KIND@PORT" in operator.refused()
    operator.step()
    operator.fill(percent=50)
    assert "0.1…10 %" in operator.refused() and not operator.sim.core.user_block


@pytest.mark.parametrize("way", ["cancel", "escape", "close"])
def test_leaving_stops_an_automatic_run_at_once_with_the_source_off(bench, home, way):
    operator = started(bench, source_name=SOURCE).go_to("Connect the source")
    reached, pressed = threading.Event(), threading.Event()

    def hold_up(request, deliver):
        if operator.run.procedure.course.progress[0] == 2 and not reached.is_set():
            reached.set()
            pressed.wait(10)
        return deliver(request)

    operator.line.interference = hold_up
    operator.wizard.buttons["next"].click()
    until(lambda: reached.is_set() or not operator.wizard.busy)
    assert reached.is_set(), operator.text
    assert sources_on(home) and not operator.wizard.buttons["next"].isEnabled()
    seen = len(operator.run.procedure.course.samples)
    threading.Timer(0.2, pressed.set).start()
    WAYS[way](operator)
    operator.wait()
    assert len(operator.run.procedure.course.samples) <= seen + 2
    assert operator.run.phase is Phase.RELEASING and operator.sim.core.user_block and not sources_on(home)
    operator.finish()
    assert saved().verdict == "incomplete" and not closed(operator) and not operator.journal()


def test_an_open_loop_holds_the_run_and_fails_nothing(bench, home):
    operator = started(bench, source_name=SOURCE).go_to("Connect the source")
    operator.sim.set_input("ch1.broken", True)
    operator.press("next")
    assert "loop is open" in operator.message and not sources_on(home) and operator.sim.core.user_block
    operator.sim.set_input("ch1.broken", False)
    operator.press("repeat")
    operator.finish()
    assert saved().verdict == "passed" and not closed(operator)


@both_ways
def test_the_relays_operate_only_on_the_witnesss_page(bench, source):
    operator = started(bench, source_name=source, **WITH_RELAYS, **SEEN | {"out12": "no"})
    operator.go_to("Test the relays")
    assert "Output 2, Output 12" in operator.run.step.warning and not closed(operator)
    operator.fill(stopped=True)
    assert "tick both" in operator.refused()
    operated = []
    while operator.run.phase is Phase.WORKING:
        witnessing = "witness" in operator.run.step.title
        assert operator.sim.core.user_block != witnessing and operator.journal()
        if witnessing:
            operator.watch(1)
            operated.append(set(operator.sim.core.relays()))
            assert "BLOCK IS OFF" in operator.wizard.block.text() and "Fill in" in operator.refused()
        operator.step()
    assert operated == [{"out2"}, {"out12"}] and operator.sim.core.user_block
    operator.finish()
    assert failed() == ["Output 12: seen with the block off"] and "shift engineer" in render_text(saved().document)


def test_the_relays_can_still_be_left_out_at_their_consent(bench):
    operator = started(bench, source_name=SOURCE, relays=True)
    operator.finish()
    assert saved().verdict == "passed" and not closed(operator)


@pytest.mark.parametrize("way", [*WAYS, "quit", "back", "open loop"])
def test_every_way_off_the_witnesss_page_blocks_again_first(bench, way):
    operator = started(bench, source_name=SOURCE, **WITH_RELAYS, **SEEN).go_to("witness")
    operator.watch(1)

    def open_loop(_):
        operator.prepare()
        operator.sim.set_input("ch1.broken", True)
        assert "loop is open" in operator.refused()

    others = {"quit": lambda _: operator.wizard.abandon(), "back": lambda _: operator.press("back")}
    (WAYS | others | {"open loop": open_loop})[way](operator)
    operator.wait()
    assert operator.sim.core.user_block and closed(operator) == {"out2"} and operator.journal()


@pytest.mark.parametrize("cause", ["another channel", "a stray output"])
def test_the_block_stays_on_for_an_output_that_was_not_agreed_to(bench, cause):
    operator = in_service(bench, ONE_SETPOINT | SECOND_CHANNEL)
    operator.start(ProofTest, source_name=SOURCE, **WITH_RELAYS).go_to("Relays: apply")
    if cause == "another channel":
        operator.sim.set_input("ch2.broken", True)
    else:
        operator.sim.core.defects = Defects(stray_outputs={(1, 4): 7})
    operator.press("next")
    assert "Output 7" in operator.message and operator.sim.core.user_block and not closed(operator)


def test_an_output_that_shows_the_block_does_not_stand_in_the_relays_way(bench):
    operator = in_service(bench, ONE_SETPOINT | {"logic.out9": "LgOffU"})
    operator.start(ProofTest, source_name=SOURCE, **WITH_RELAYS, **SEEN).finish()
    assert saved().verdict == "passed" and closed(operator) == {"out2", "out12"}


def test_in_the_demo_one_click_proves_channel_1_and_no_relay_closes(user, monkeypatch):
    port = port_name(DEMO_RACK[0])
    user.connect_to("mk10", port)
    operator = Operator("mk10", port=port)
    wait_on_its_clock(monkeypatch, [operator])
    assert not closed(operator)
    pages = []

    def work(wizard):
        operator.wizard = wizard
        operator.wait()
        pages.append(operator.run.step.title)
        operator.press("next")
        pages.append(operator.run.step.title)
        assert "PASSED" in text_of(wizard)
        operator.fill(rewired=True)
        operator.press("next")
        operator.press("next")

    def read_record(preview):
        pages.append(preview.windowTitle())
        preview.reject()

    user.window.menus["calibration"].aboutToShow.emit()
    user.do("ProofTest-at-once", work, read_record)
    assert pages[:2] == ["Block the outputs", "Return the module to service"] and "Proof test record" in pages[2]
    assert saved().verdict == "passed" and not closed(operator) and not operator.sim.core.user_block
    assert not user.window.preferences.instruments
