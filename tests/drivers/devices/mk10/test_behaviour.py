"""The simulated module measures as the manual says, and the forecast agrees with it."""

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from tests.support.every_model import virtual_time
from tests.support.rig import Rig


def after(rig, seconds, milliamps=None):
    if milliamps is not None:
        rig.sim.set_input("ch1.current", milliamps)
    rig.clock.advance(seconds)
    return rig.module.read_live().values


def test_current_becomes_a_value_and_an_output_current():
    rig = Rig("mk10")
    live = after(rig, 0.5, 4.0)
    assert live["ch1.ParamData"] == pytest.approx(1.0, abs=0.005)
    assert rig.sim.meters()["ch1.output"].value == pytest.approx(16.0, abs=0.02)


def test_nominal_calibration_is_not_good_enough():
    rig = Rig("mk10")
    rig.write({"ch1.AdcInMin": 768, "ch1.AdcInMax": 3840})
    assert abs(after(rig, 0.5, 5.0)["ch1.Current"] - 5.0) > 0.05


def test_a_setpoint_has_its_delay_and_its_hysteresis():
    rig = Rig("mk10")
    rig.write({"ch1.TestPointTime": 2.0})
    assert not after(rig, 1.5, 4.1)["ch1.OutPoint_2"]
    assert after(rig, 0.5)["outputs.out1"]
    assert after(rig, 10, 3.97)["ch1.OutPoint_2"]
    assert after(rig, 1.5, 3.9)["ch1.OutPoint_2"]
    assert not after(rig, 0.5)["outputs.out1"]


def test_averaging():
    rig = Rig("mk10")
    rig.write({"ch1.AverageData": 4})
    after(rig, 5, 3.0)
    assert after(rig, 0.5, 4.0)["ch1.ParamData"] == pytest.approx(0.25, abs=0.005)


def test_a_faulty_sensor_clears_setpoints_and_needs_its_pause():
    rig = Rig("mk10")
    assert after(rig, 1, 4.5)["outputs.out2"]
    live = after(rig, 0.5, 0.6)
    assert (live["ch1.ParamData"], live["outputs.out2"], live["outputs.out12"]) == (None, False, True)
    assert after(rig, 1, 0.75)["ch1.ErrorSenseLow"]
    live = after(rig, 7.5, 3.0)
    assert (live["ch1.ErrorSenseLow"], live["ch1.FlagError"]) == (False, True)
    assert not after(rig, 0.5)["ch1.FlagError"]


def test_blocked_relays_stay_off_while_the_status_shows_what_they_will_be():
    rig = Rig("mk10")
    rig.module.set_blocked(True)
    assert after(rig, 1, 4.5)["outputs.out2"]
    assert not rig.sim.meters()["out2"].value
    rig.module.set_blocked(False)
    assert rig.sim.meters()["out2"].value


def test_a_range_waits_for_recalculation_and_ram_is_lost_on_reset():
    rig = Rig("mk10")
    rig.module.set_blocked(True)
    rig.module.write({"ch1.RangeParamMax": 6.0})
    assert after(rig, 0.5, 5.0)["ch1.ParamData"] == pytest.approx(2, abs=0.01)
    rig.module.recalculate(1)
    assert after(rig, 0.5)["ch1.ParamData"] == pytest.approx(6, abs=0.01)
    rig.sim.power_cycle()
    assert rig.module.read(["ch1.RangeParamMax"]) == {"ch1.RangeParamMax": 2.0}
    assert after(rig, 7.5)["status.LogicOffStartUp"]
    assert not after(rig, 0.5)["status.LogicOffStartUp"]


@settings(max_examples=60)
@given(
    st.floats(0.8, 5.2),
    st.fixed_dictionaries(
        {},
        optional={
            "ch1.TestPointData_2": st.sampled_from([-1.0, 0.0, 1.5]),
            "ch1.TestPointMode_3": st.sampled_from(["off", "above", "below"]),
            "ch1.RangeParamMax": st.sampled_from([0.0, 8.0]),
            "ch1.RangeCurrMax": st.sampled_from([4.0, 5.25]),
            "ch1.CurrValidMin": st.sampled_from([0.5, 2.5]),
            "ch1.AdcInMax": st.sampled_from([3000, 4090]),
            "ch1.Enabled": st.booleans(),
            "logic.out7": st.sampled_from(["1Off", "2Off", "CAN_Off + 1SL"]),
        },
    ),
)
def test_the_forecast_names_the_outputs_that_then_become_active(milliamps, changes):
    with pytest.MonkeyPatch.context() as patch:
        rig = Rig("mk10", clock=virtual_time(patch))
        before = after(rig, 20, milliamps)
        held = rig.module.read_settings()
        foreseen = set(rig.module.stakes(held, held | changes).activates)
        rig.write(changes, allow_alarms=True)
    live = after(rig, 20)
    assume(live["ch1.ParamData"] is None or abs(live["ch1.ParamData"] - (held | changes)["ch1.TestPointData_2"]) > 1e-4)
    assert {key[8:] for key in live if key.startswith("outputs.out") and live[key] and not before[key]} == foreseen


def test_the_forecast_heeds_an_average_that_lags_behind_the_current():
    rig = Rig("mk10")
    rig.write({"ch1.AverageData": 10})
    after(rig, 20, 3.9)
    live = after(rig, 0.5, 3.0)
    assert live["ch1.ParamData"] > 0.7
    held = rig.module.read_settings()
    assert "out2" in rig.module.stakes(held, held | {"ch1.TestPointData_4": 0.3}).activates
