from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from calibration.mv110 import profile
from calibration.mv110.accuracy import AccuracyCheck
from calibration.mv110.coefficients import CoefficientAdjustment
from calibration.mv110.correction import CorrectionRemoval, RangeCorrection
from calibration.mv110.rehearsal import Rehearsal
from calibration.run import Run
from calibration.steps import Bare
from drivers.errors import InputError
from drivers.protocols.owen.frames import name_hash
from drivers.simulator import faults
from drivers.simulator.rack import simulate
from tests.calibration.bench import assert_adjusted
from tests.support.rig import SAMPLES, Rig, crc

PROFILE = SAMPLES / "profile.toml"
UNLOCKED = {"profile": PROFILE, "committed": True}


@pytest.fixture
def operator(bench):
    operator = bench("mv110-8as")
    operator.sim.gain[0], operator.sim.offset[0] = 1.008, 0.03
    return operator


def reading_at(operator, signal):
    operator.sim.set_input("ch1.signal", signal)
    operator.clock.advance(1)
    return operator.probe.read_live().values["ch1.Read"]


def ends(operator):
    return tuple(operator.probe.read(["ch1.Ain.L", "ch1.Ain.H"]).values())


@pytest.mark.parametrize(("low", "high"), [(0.0, 25.0), (150.0, -50.0)])
def test_range_correction_brings_the_error_inside_the_limit(operator, low, high):
    operator.set_up({"ch1.Ain.L": low, "ch1.Ain.H": high})
    right = pytest.approx(low + 0.75 * (high - low), abs=0.0025 * abs(high - low))
    assert reading_at(operator, 16) != right
    assert operator.start(AccuracyCheck, channels="1 2").finish().verdict == "failed"
    assert_adjusted(operator.start(RangeCorrection).finish())
    file = operator.run.procedure.for_file
    assert file == {"ch1.Nominal.L": low, "ch1.Nominal.H": high} and "Save the settings file" in operator.text
    operator.sim.power_cycle()
    assert reading_at(operator, 16) == right
    assert operator.start(AccuracyCheck, file, channels="1 2").finish().verdict == "passed"


def test_a_correction_does_not_compound_and_can_be_removed(operator):
    operator.start(RangeCorrection).finish()
    file, once = operator.run.procedure.for_file, ends(operator)
    operator.start(RangeCorrection, file).finish()
    assert ends(operator) == pytest.approx(once, abs=0.002)
    operator.start(RangeCorrection).go_to("Connect")
    assert "looks corrected already" in operator.text and "Fill in" in operator.refused()
    operator.fill(L=0, H=50)
    assert "write the settings first" in operator.refused()
    operator.fill(L=0, H=100)
    operator.finish()
    assert ends(operator) == pytest.approx(once, abs=0.002)
    operator.start(CorrectionRemoval, file, channels="1").finish()
    assert ends(operator) == (0, 100)


def test_more_than_two_per_cent_is_not_corrected(operator):
    operator.sim.gain[0] = 1.016  # 1.98 % at the upper point, and over 2 % at the end of the range
    operator.sim.offset[0] = 0.01
    operator.start(RangeCorrection).go_to("apply 4.8")
    assert "wiring fault" in operator.capture("ch1.signal", 5.5)
    assert "gives no reading" in operator.capture("ch1.signal", 0)
    operator.step()
    assert "wiring fault" in operator.capture("ch1.signal", 19.2) and ends(operator) == (0, 100)


def test_a_forgotten_source_is_queried_before_it_fails_a_point(operator):
    operator.start(AccuracyCheck, channels="2").go_to("apply 8 mA")
    assert "far from the allowed 7.96…8.04" in operator.capture("ch2.signal", 4.8)
    operator.press("next")
    assert operator.finish().verdict == "failed"


@pytest.fixture
def playing(operator):
    """The simulator plays the test profile, partly in Modbus and partly in OWEN."""
    operator.set_up({"ch1.In-t": "0-10v"})
    rehearsal, heard = Rehearsal(operator.sim), []

    def unknown_owen(request):
        heard.append((request.hash, request.data, operator.sim.pending))
        if request.read:
            return bytes(["scale" not in rehearsal.waiting])
        rehearsal.carry_out("store" if request.hash == name_hash("UApl") else "scale", 10)
        return request.data

    operator.sim.unknown_owen, operator.heard = unknown_owen, heard
    return operator


def test_the_internal_coefficients_follow_a_profile(playing):
    assert_adjusted(playing.start(CoefficientAdjustment, **UNLOCKED).finish())
    assert reading_at(playing, 5) == pytest.approx(50, abs=0.01) and ends(playing) == (0, 100)
    assert playing.heard == [(0x1234, b"\x0a", False), (name_hash("tSt"), b"", False), (name_hash("UApl"), b"", False)]


def test_a_profile_in_owen_is_not_started_beside_an_overlapping_neighbour(playing):
    playing.line.modules.append(simulate("mk110-4dn-4r@18"))
    playing.start(CoefficientAdjustment, **UNLOCKED).go_to("Signal type")
    assert "at address 18" in playing.refused() and not playing.heard


def test_a_failed_step_can_be_repeated_and_cancel_tells_what_waits(playing):
    playing.start(CoefficientAdjustment, **UNLOCKED).go_to("offset")
    assert "03 02 00 01, does not mean success" in playing.capture("ch1.signal", 7)
    playing.press("repeat")
    playing.go_to("store").press("back")
    assert "Scale" in playing.run.step.title
    playing.press("cancel")
    assert "Switch it off and on" in playing.text and playing.sim.gain[0] == 1.008


def test_a_command_of_a_profile_is_never_sent_twice(playing):
    playing.start(CoefficientAdjustment, **UNLOCKED).go_to("scale").prepare()
    playing.line.interference = faults.drop_reply
    assert "No answer" in playing.refused() and len(playing.heard) == 1


def test_the_promise_is_needed_and_input_1_is_switched_to_the_signal_type_and_back(playing):
    playing.start(CoefficientAdjustment).go_to("Profile")
    assert "must not be waiting" in playing.refused()
    playing.answers |= {"committed": True, "signal": "0-5ma"}
    playing.go_to("offset")
    assert playing.probe.read(["ch1.In-t"]) == {"ch1.In-t": "0-5ma"} and playing.run.step.wiring.bare is Bare.OPEN
    assert playing.finish().verdict == "passed" and "all eight inputs" in playing.text
    playing.sim.power_cycle()
    assert playing.probe.read(["ch1.In-t"]) == {"ch1.In-t": "0-10v"} and not playing.journal()
    assert not playing.run.procedure.kept and "Set it back" not in playing.text


@pytest.mark.parametrize(("step", "left"), [("offset", "4-20ma"), ("scale", "0-10v")])
def test_the_signal_type_is_not_written_back_over_unstored_coefficients(playing, step, left):
    playing.set_up({"ch1.In-t": "4-20ma"})
    playing.start(CoefficientAdjustment, **UNLOCKED).go_to("offset")
    assert playing.run.step.wiring.bare is Bare.SHORTED
    playing.go_to(step).press("cancel")
    assert playing.probe.read(["ch1.In-t"]) == {"ch1.In-t": left} and not playing.journal()
    assert ("Set it back" in playing.text) == (left == "0-10v")


def test_without_a_profile_a_real_port_gets_only_reads():
    rig = Rig("mv110-8as")
    run = Run(CoefficientAdjustment(rig.module, {}))
    run.repeat()
    run.next({})
    assert "No profile for real modules" in run.step.warning
    with pytest.raises(InputError, match="Without a profile"):
        run.next({"committed": True})
    assert {frame[1] for frame in rig.sent()} == {0x03, 0x11}


def test_a_modbus_command_goes_out_as_the_profile_gives_it():
    rig = Rig("mv110-8as")
    Rehearsal(rig.sim)
    rig.module.probe()
    profile.parse(PROFILE.read_text(), "test")["0-10v"]["offset"][0].send(rig.module.endpoint, "")
    assert rig.sent()[1:] == [crc("10 06 7F 00 02 00")]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("format = 1", "format = 2", "not a profile"),
        ("[0-10v.store]", "[0-10v.cancel]", r"lacks \[0-10v.store\]"),
        ("wait =", "pause =", "line 8: A profile has no key"),
        ('"06 7F 00 02 00"', '"06 7F 0"', "line 6: Write bytes"),
        ('"06 7F 00 02 00"', '"41 7F 00 02 00"', "Modbus request"),
        ('reply = ""', "", "the reply that means success"),
        ('"UApl"', '"toolong"', "neither an OWEN name"),
    ],
)
def test_a_bad_profile_is_refused_by_line_and_cause(old, new, cause):
    with pytest.raises(InputError, match=cause):
        profile.parse(PROFILE.read_text().replace(old, new), "test")


@given(st.integers(0, 400), st.integers(0, 12), st.text(max_size=8))
def test_any_profile_gives_commands_or_our_own_error(start, length, patch):
    text = PROFILE.read_text()
    with suppress(InputError):
        assert profile.parse(text[:start] + patch + text[start + length :], "test")
