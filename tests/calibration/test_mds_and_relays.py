import pytest

from calibration import readings_file
from calibration.catalogue import STANDARDS, TYPED
from calibration.mds.accuracy import OutputVerification
from calibration.mds.tuning import Tuning
from calibration.mk110.relays import RelayTest
from calibration.run import Phase
from drivers.errors import NotAllowed
from drivers.simulator import faults
from drivers.simulator.module import Meter
from drivers.simulator.rack import simulate
from tests.calibration.bench import assert_adjusted
from tests.support.rig import Rig


def mds(bench, protocol="modbus-rtu"):
    operator = bench("mds-ao-2ui", port=f"sim://mds-ao-2ui@1:{protocol}", protocol=protocol)
    operator.sim.channels[0].gain, operator.sim.channels[0].offset = 1.006, 0.003
    return operator


def outputs(operator):
    return operator.probe.read(f"ch{n}.{name}" for n in (1, 2) for name in ("SET_POINT", "TUNING_ENABLE"))


@pytest.mark.parametrize("protocol", ["modbus-rtu", "dcon", "rnet"])
def test_verification_fails_before_the_adjustment_and_passes_after(bench, protocol):
    operator = mds(bench, protocol)
    settings, driven = operator.probe.read_settings(), outputs(operator)
    assert operator.start(OutputVerification, channels="1", ranges="0-20ma").finish().verdict == "failed"
    operator.start(Tuning, understood=True).go_to("bring the meter").step()
    assert operator.meter_readings <= 3
    assert_adjusted(operator.finish())
    record = operator.start(OutputVerification, channels="1 2" if protocol == "modbus-rtu" else "1").finish()
    assert record.verdict == "passed" and len(record.rows) == (40 if protocol == "modbus-rtu" else 20)
    assert (operator.probe.read_settings(), outputs(operator)) == (settings, driven) and not operator.journal()


@pytest.mark.parametrize("way_out", ["finish", "cancel"])
def test_the_adjustment_sets_the_slew_rate_and_a_short_watchdog_aside_and_puts_them_back(bench, way_out):
    operator = mds(bench)
    operator.set_up({"ch1.SLEWRATE": 1, "ch1.SAFE": True, "system.NETWDT": 0.5})
    settings = operator.probe.read_settings()
    operator.start(Tuning, understood=True).go_to("as found at 20 mA")
    operator.clock.advance(1)
    assert operator.sim.meters()["ch1.output"].value == pytest.approx(20.123)
    if way_out == "finish":
        assert_adjusted(operator.finish())
        assert not operator.record.changes
    else:
        operator.press("cancel")
    assert operator.probe.read_settings() == settings and not operator.journal()


def test_the_adjustment_warns_first_and_stops_if_the_output_does_not_follow(bench):
    operator = mds(bench)
    operator.sim.follows_tuning = False
    driven = outputs(operator)
    operator.start(Tuning).go_to("Before you start")
    assert "accredited" in operator.text and "cannot be restored" in operator.text and "Tick" in operator.refused()
    operator.fill(understood=True)
    operator.go_to("follow?").step()
    assert operator.run.phase is Phase.ENDED and "does not follow" in operator.text
    assert operator.sim.channels[0].trim == 1 and outputs(operator) == driven


def test_the_trim_is_not_replaced_until_the_meter_shows_the_top(bench):
    operator = mds(bench).start(Tuning, understood=True).go_to("bring the meter")
    assert "The meter must show 20 mA" in operator.refused()
    operator.step()
    assert "Tick the box" in operator.refused() and operator.sim.channels[0].trim == 1


def test_an_adjustment_that_the_module_marks_invalid_is_told(bench, monkeypatch):
    operator = mds(bench).start(Tuning, understood=True).go_to("1. adjust")
    monkeypatch.setattr("drivers.simulator.mds.channel._WIDEST_TRIM", 0)
    operator.step()
    assert "invalid (TUN_1)" in operator.text and operator.record.verdict == "incomplete"
    assert not any(outputs(operator)[f"ch{n}.TUNING_ENABLE"] for n in (1, 2))


def test_an_unacknowledged_adjustment_is_measured_and_not_sent_again(bench):
    operator = mds(bench).start(Tuning, understood=True).go_to("1. adjust")
    operator.line.interference = lambda request, deliver: (
        faults.drop_reply(request, deliver) if request[1] != 3 and request[2:4] == b"\x01\x26" else deliver(request)
    )
    assert_adjusted(operator.finish())
    assert "not acknowledged" in operator.text


def test_a_half_done_verification_is_saved_resumed_and_judged_alike(bench, naladka, tmp_path, monkeypatch):
    path = tmp_path / "half done.csv"
    monkeypatch.setattr("widgets.wizard.dialog.ask_save_path", lambda *_: path)
    verify = ("verify", "--device", "mds-ao-2ui", "--readings", path)
    operator = mds(bench).start(OutputVerification, channels="2", ranges="0-5v 4-20ma", serial="77")
    operator.go_to("12 mA").press("cancel")
    operator.press("save")
    assert "INCOMPLETE. Points not measured: 3" in operator.text and naladka(*verify).code == 2
    operator.start(OutputVerification, serial="78").go_to("Choose").fill(saved=path)
    assert "unit no. 77" in operator.refused()
    operator.start(OutputVerification, saved=path).go_to("Connect").step()
    assert operator.run.step.title.endswith("12 mA")
    assert operator.finish().verdict == "passed"
    operator.press("save")
    result = naladka(*verify)
    assert result.code == 0 and "no. 77" in result.out and "on the simulator" in result.out


@pytest.mark.parametrize(("error", "verdict"), [(0.9, "passed"), (1, "failed")])
@pytest.mark.parametrize("model", TYPED)
def test_typed_readings_of_every_model(bench, tmp_path, model, error, verdict):
    operator = bench("mk10").open(TYPED[model]({}), channels="1")
    operator.step()
    operator.step()
    for chosen in STANDARDS[model].ranges:
        if chosen.free:
            operator.fill(reference="21,3", reading=round(21.3 + error, 1))
            operator.step()
        else:
            for point in chosen.points:
                operator.fill(reading=round(point.value + error * (point.high - point.value), 7))
                operator.step()
    operator.step()
    assert operator.run.phase is Phase.ENDED and not operator.record.simulated
    assert {row.passed for row in operator.record.rows.values()} == {verdict == "passed"}
    readings_file.save(tmp_path / "typed.csv", operator.record)
    assert readings_file.load(tmp_path / "typed.csv", STANDARDS[model]).rows == operator.record.rows


def test_the_relay_test_does_not_start_over_owen_beside_an_overlapping_neighbour():
    rig = Rig("mk110-4dn-4r", "owen", timeout=0.005)
    rig.line.modules.append(simulate("mk110-4dn-4r@18"))
    with pytest.raises(NotAllowed, match="at address 18"):
        RelayTest(rig.module, {}).prepare()


def test_the_relay_test_passes_sound_relays_and_fails_a_stuck_one(bench, monkeypatch):
    operator = bench("mk110-4dn-4r")
    operator.set_up({"out1.Log": 1})
    settings = operator.probe.read_settings()
    operator.start(RelayTest).go_to("connect the ohmmeter")
    assert "terminals 16 and 17" in operator.text
    assert "terminals 15 and 16" in operator.go_to("closed contact: connect").text
    record = operator.finish()
    assert record.verdict == "passed" and len(record.rows) == 12 and operator.probe.read_settings() == settings
    stuck = operator.sim.meters() | {"out2": Meter("out2", "", True)}
    monkeypatch.setattr(operator.sim, "meters", lambda: stuck)
    operator.insists = True
    record = operator.start(RelayTest, channels="2").finish()
    assert [row.passed for row in record.rows.values()] == [True, False]
