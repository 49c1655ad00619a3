"""The МК10 in time, case by case, through the command line. out1 is the warning, out2 the trip, out12 the fault."""

import io

import pytest

from drivers.files import journal
from drivers.simulator.gateways import Caching
from drivers.simulator.line import Burst
from drivers.simulator.mk10.core import ERR_LD, RES_LD
from tests.support.every_model import virtual_time
from tests.support.rig import ROOT, crc
from tests.support.turbine import (
    BLOCK,
    LINK,
    MICRONS,
    MILLIMETRES,
    RECALCULATE,
    STORE,
    UNBLOCK,
    WRITE,
    Turbine,
    channel,
    pairs,
)

AT_0_3_MM = {"ch1.current": 3.3}
AT_1_5_MM = 4.5
SETPOINT = "ch1.TestPointData_2"
THIRD = channel(3, 0.0, 10.0, (1.0, 8.0, 0.5, 9.0), 0.1)
either_average = pytest.mark.parametrize("empties", [False, True], ids=["average kept", "average emptied"])


@pytest.fixture
def machine(monkeypatch):
    clock = virtual_time(monkeypatch)
    return lambda *settings, **habits: Turbine(clock, *settings, **habits)


@pytest.fixture
def put(naladka):
    return lambda values, *flags: naladka("set", *LINK, *pairs(values), *(flags or ["--yes"]))


@pytest.fixture
def typing(monkeypatch):
    return lambda *answers: monkeypatch.setattr("sys.stdin", io.StringIO("".join(f"{word}\n" for word in answers)))


@either_average
@pytest.mark.parametrize(("depth", "response"), [(10, 0.5), (6, 2.0)])
def test_microns_to_millimetres_closes_nothing_and_is_over_in_time(machine, put, depth, response, empties):
    timing = {"ch1.AverageData": depth, "ch1.TestPointTime": response}
    turbine = machine(MICRONS | timing, AT_0_3_MM, recalculation_empties_average=empties)
    done = put(MILLIMETRES)
    assert done.code == 0 and "weakens" not in done.err
    assert f"for about {depth // 2} s more" in done.err and "current output of channel 1 will move" in done.err
    assert not turbine.closed() and turbine.holds(MILLIMETRES | timing)
    assert turbine.blocked_for <= depth * 0.5 + response + 2
    assert not journal.entries_of(turbine.device)


def test_one_setpoint_is_blocked_for_under_a_second_of_the_modules_time(machine, put):
    turbine = machine({"ch1.AverageData": 10})
    assert put({SETPOINT: 0.9}).code == 0
    assert turbine.blocked_for < 1


@either_average
def test_a_flag_that_a_passing_value_has_set_does_not_stay_in_the_hysteresis(machine, put, empties):
    wide, narrow = (channel(1, -top, top, (-0.9 * top, 0.9 * top, -0.95 * top, 0.6 * top), 0.2) for top in (4.0, 2.0))
    turbine = machine(wide, {"ch1.current": 4.1}, recalculation_empties_average=empties)

    def a_cycle_falls():
        turbine.wait(0.6)
        assert turbine.core.outputs() & 0b10

    turbine.before(RECALCULATE, a_cycle_falls)
    assert put(narrow).code == 0
    assert not turbine.closed() and turbine.holds(narrow)
    turbine.apply(4.3)
    assert turbine.closed() == {"out2"}, "the trip must still work"


def test_allowing_one_output_does_not_allow_another(machine, put):
    turbine = machine(MICRONS | {"ch1.AverageData": 10, "ch2.Enabled": False}, AT_0_3_MM)
    done = put(MILLIMETRES | {"logic.out9": "2Off"}, "--yes", "--allow-alarms", "--json")
    assert (done.code, done.json["activates"]) == (0, ["out9"])
    assert turbine.closed() == {"out9"}


def test_a_new_current_range_raises_no_sensor_fault(machine, put):
    turbine = machine()
    names = {"RangeCurrMin": 4, "RangeCurrMax": 20, "CurrValidMin": 3.6, "CurrValidMax": 21, "CurrValidHist": 0.4}
    turbine.before(RECALCULATE, lambda: turbine.wait(0.6))
    assert put({f"ch1.{name}": value for name, value in names.items()}).code == 0
    assert turbine.blocked_for < 4 and not turbine.closed()


SWAPPED = {"ch1.TestPointData_4": 0.1, "logic.out2": "1S2 + 1S3", "logic.out1": "1S1", "logic.out5": "1S4"}
"""With the old matrix, the new setpoint 4 would trip. With the new one, it lights a signal that is allowed."""


@pytest.mark.parametrize("permits", [True, False], ids=["start-up block permits writes", "it does not"])
@pytest.mark.parametrize("store", [1, 2])
def test_a_restart_between_two_stores_never_lets_the_mixture_drive_a_relay(machine, put, store, permits):
    quick = {"system.LogicOffStartUp": 0.5, "system.TestPointSenseOk": 0.5}
    turbine = machine(quick, start_up_block_permits_writes=permits)
    turbine.before(STORE, turbine.sim.power_cycle, nth=store)
    assert put(SWAPPED, "--yes", "--allow-alarms").code == 0
    assert turbine.times(BLOCK)[1] - turbine.times(STORE)[store - 1] < 0.5
    assert turbine.closed() == {"out5"} and turbine.holds(SWAPPED)


def test_a_kill_between_two_stores_leaves_a_memory_that_drives_no_relay(machine):
    turbine = machine()
    rescaled = channel(1, 0.0, 4.0, (0.5, 3.0, 0.3, 3.2), 0.05) | {"ch1.RangeCurrMax": 20.0, "ch1.RangeCurrMin": 4.0}
    rescaled |= {"ch1.CurrValidMin": 2.8, "ch1.CurrValidMax": 21.2, "ch1.TestPointData_4": 2.5}
    for nth in (1, 2):
        turbine.kill_at(STORE, lambda: turbine.write(rescaled), nth)
        assert not turbine.relays_after_power_cycle()
        turbine.recover()
    assert not turbine.closed() and turbine.holds(MILLIMETRES)


@pytest.mark.parametrize("more", [{}, {"ch2.MeasurName": "X", "rs485.RSAddress": 7}], ids=["settings", "address too"])
def test_a_module_that_is_deaf_after_a_store_is_waited_for(machine, put, more):
    turbine = machine(store_time=6)
    done = put({SETPOINT: 0.9} | more)
    assert done.code == 0 and "read back and stored" in done.err
    assert not turbine.core.user_block


def test_a_store_that_answers_only_after_seconds_succeeds(machine, put):
    turbine = machine()

    def slow(request, deliver):
        bursts = deliver(request)
        if not request.startswith(bytes.fromhex(STORE)):
            return bursts
        turbine.sim.deaf_until = turbine.clock.now + 4
        return [Burst(4.0, burst.data) for burst in bursts]

    turbine.mishap = slow
    assert put({SETPOINT: 0.9}).code == 0 and not turbine.core.user_block


@pytest.mark.parametrize(
    "reply", [crc("01 86 06"), bytes.fromhex("01 06 DB 26 24 E8 3C 6F")], ids=["busy", "collision"]
)
def test_the_release_is_asked_for_as_long_as_the_module_answers(machine, put, reply):
    turbine = machine()

    def refuse(request, deliver):
        refusing = request.startswith(bytes.fromhex(UNBLOCK)) and turbine.clock.now < turbine.times(UNBLOCK)[0] + 25
        return [Burst(0.0, reply)] if refusing else deliver(request)

    turbine.mishap = refuse
    assert put({SETPOINT: 0.9}).code == 0 and not turbine.core.user_block


def test_a_true_trip_on_another_channel_is_not_waited_for_and_is_told(machine, put):
    turbine = machine(THIRD)
    turbine.before(STORE, lambda: (turbine.apply(AT_1_5_MM), turbine.wait(0.5)))
    done = put({"ch3.TestPointData_2": 7})
    assert done.code == 0 and turbine.relays == {"out1", "out2"} and turbine.blocked_for < 1.5
    assert "An alarm came up" in done.err and "ALARM. Active now: Output 1, Output 2" in done.err


def test_an_output_that_was_not_foreseen_brings_the_old_settings_back(machine, put):
    turbine = machine()
    turbine.before(STORE, lambda: (turbine.apply(3.8), turbine.wait(0.5)))  # 0.8 mm
    done = put({"ch1.TestPointData_4": 0.6}, "--yes", "--json")
    assert (done.code, done.json["state"]) == (4, "restored")
    assert "Output 2 (out2): 1S4" in done.err and "earlier settings again" in done.err
    assert not turbine.closed() and turbine.holds(MILLIMETRES) and not turbine.core.user_block


def tripped(machine):
    turbine = machine()
    turbine.apply(AT_1_5_MM)
    turbine.wait(5)
    return turbine


def test_a_standing_trip_that_the_block_will_open_has_its_own_question(machine, put, typing):
    turbine = tripped(machine)
    typing("n", "y")
    refused = put({"ch1.MeasurName": "ОС"}, "--json")
    assert (refused.code, refused.json["interrupts"], refused.json["state"]) == (4, ["out1", "out2"], "refused")
    assert "opens for as long as the block lasts" in refused.err and not turbine.changed_anything
    typing("y", "y")
    assert put({"ch1.MeasurName": "ОС"}, "--json").code == 0 and turbine.relays == {"out1", "out2"}


def test_a_change_that_ends_a_standing_trip_says_so(machine, put):
    tripped(machine)
    done = put({"ch1.TestPointData_4": 1.9}, "--dry-run")
    assert "(channel 1, setpoint 4 crossed). It will not come back" in done.err


def test_a_trip_that_comes_during_the_question_is_not_interrupted(machine, put, monkeypatch):
    turbine = machine(THIRD)

    class Slow:
        def readline(self):
            turbine.apply(AT_1_5_MM)
            turbine.wait(5)
            return "y\n"

    monkeypatch.setattr("sys.stdin", Slow())
    done = put({"ch3.MeasurName": "X"}, "--json")
    assert done.code == 4 and "not so at the preview" in done.err and not turbine.changed_anything


@pytest.mark.parametrize("at", [RECALCULATE, STORE])
def test_a_killed_write_that_is_repeated_succeeds_only_once_all_is_recalculated_and_stored(machine, put, at):
    turbine = machine(MICRONS | {"ch1.AverageData": 10}, AT_0_3_MM)
    turbine.kill_at(at, lambda: turbine.write(MILLIMETRES))
    turbine.wait(10)
    done = put(MILLIMETRES)
    assert done.code == 0 and "already holds" not in done.err and "read back and stored" in done.err
    assert turbine.holds(MILLIMETRES) and not turbine.core.user_block and not turbine.closed()
    assert turbine.module.read_live().values["ch1.ParamData"] == pytest.approx(0.3, abs=0.01)
    assert not journal.entries_of(turbine.device)


def test_another_write_does_not_release_what_a_killed_one_left(machine, put):
    turbine = machine(MICRONS, AT_0_3_MM)
    turbine.kill_at(RECALCULATE, lambda: turbine.write(MILLIMETRES))
    done = put({"ch3.MeasurName": "X"})
    assert done.code == 0 and "was not finished" in done.err and "THE MACHINE IS UNPROTECTED" in done.err
    assert turbine.core.user_block and not turbine.closed()


def test_a_kill_while_a_setpoint_is_off_for_the_moment_is_put_right(machine, naladka):
    turbine = machine(MICRONS | {"ch1.AverageData": 10}, AT_0_3_MM)
    first = len(turbine.times(WRITE))
    turbine.write(MILLIMETRES)
    writes = len(turbine.times(WRITE)) - first
    turbine = machine(MICRONS | {"ch1.AverageData": 10}, AT_0_3_MM)
    turbine.kill_at(WRITE, lambda: turbine.write(MILLIMETRES), nth=writes)
    assert "off" in turbine.module.read(["ch1.TestPointMode_2", "ch1.TestPointMode_4"]).values()
    stores = len(turbine.times(STORE))
    for command in ("store", "store-ch1", "store-and-reset"):
        assert naladka("command", command, *LINK, "--yes").code == 4
    assert len(turbine.times(STORE)) == stores
    assert "is switched off" in naladka("command", "unblock", *LINK).err
    done = naladka("recover", *LINK, "--yes")
    assert done.code == 0 and "changed for a moment" in done.err
    assert turbine.holds(MICRONS) and not turbine.closed() and not journal.entries_of(turbine.device)


def test_forgetting_says_what_is_left_unsure(machine, naladka):
    turbine = machine()
    turbine.kill_at(STORE, lambda: turbine.write({SETPOINT: 0.9}))
    done = naladka("recover", *LINK, "--forget")
    assert f"neither in effect nor stored: {SETPOINT}" in done.err and "THE MACHINE IS UNPROTECTED" in done.err
    assert done.code == 0 and not journal.entries_of(turbine.device)


@pytest.mark.parametrize(
    "way", [("command", "unblock"), ("recover",), ("command", "store-and-reset"), ("command", "reset")]
)
def test_every_end_of_a_block_counts_the_response_time(machine, naladka, way):
    turbine = machine({"ch1.TestPointTime": 20.0})
    turbine.kill_at(STORE, lambda: turbine.write({"ch3.MeasurName": "X"}))
    turbine.apply(AT_1_5_MM)
    turbine.wait(1)
    assert not turbine.core.outputs()
    refused = naladka(*way, *LINK, "--yes")
    assert refused.code == 4 and "Output 2 (out2): 1S4" in refused.err and "--allow-alarms" in refused.err
    assert turbine.core.user_block and not turbine.closed()
    assert naladka(*way, *LINK, "--yes", "--allow-alarms").code == 0
    assert turbine.closed() == {"out1", "out2"}


def test_a_recalculation_by_command_is_foreseen_and_waited_out(machine, naladka):
    turbine = machine(MICRONS | {"ch1.AverageData": 10}, AT_0_3_MM)
    turbine.core.user_block = True
    turbine.module.write({"ch1.RangeParamMax": 6000.0})  # as another program may leave it
    turbine.core.user_block = False
    refused = naladka("command", "recalculate-ch1", *LINK, "--yes")
    assert refused.code == 4 and "Output 2" in refused.err and not turbine.closed()


def test_a_restart_during_a_command_is_not_done(machine, naladka):
    turbine = machine()
    turbine.before(STORE, turbine.sim.power_cycle, nth=2)
    done = naladka("command", "store", *LINK, "--yes")
    assert done.code == 4 and "restarted" in done.err and "Done" not in done.out
    assert not turbine.core.user_block and not turbine.closed()


@pytest.mark.parametrize("name", ["reset", "store-and-reset"])
def test_an_unanswered_reset_is_judged_by_reading(machine, naladka, name):
    turbine = machine(answers_before_reset=False, start_time=2)
    assert "is restarting" in naladka("command", name, *LINK, "--yes").out
    turbine.wait(20)
    turbine.at("01 06 FF", lambda request, deliver: [])
    done = naladka("command", name, *LINK, "--yes")
    assert done.code == 3 and "no sign of a restart" in done.err


def test_a_held_current_output_is_unfinished_work_until_it_is_zero_again(machine, naladka, put):
    machine()
    assert "THE MACHINE IS UNPROTECTED: a current output is held" in put({"ch1.DacDirectData": 2000}).err
    put({"ch2.DacDirectData": 1000})
    put({"ch1.DacDirectData": 0})
    assert "may still be held" in naladka("read", *LINK).err
    put({"ch2.DacDirectData": 0})
    assert "not finished" not in naladka("read", *LINK).err


def test_holding_a_current_output_is_foreseen_to_drive_what_calibr_is_wired_to(machine, put):
    turbine = machine({"logic.out7": "Calibr"})
    done = put({"ch1.DacDirectData": 2000, "ch1.MeasurName": "X"}, "--yes", "--json")
    assert (done.code, done.json["activates"]) == (4, ["out7"]) and not turbine.changed_anything


def test_an_output_wired_to_the_block_does_not_keep_it_on(machine, put):
    turbine = machine({"logic.out7": "LgOffSt + LgOffU"})
    assert put({SETPOINT: 0.9}).code == 0 and turbine.blocked_for < 1 and not turbine.closed()


def test_json_is_one_object_with_the_changes_as_compare_has_them(machine, put):
    turbine = machine()
    planned = put({SETPOINT: 1.1}, "--dry-run", "--json").json
    reason = "Channel 1: setpoint 2 will act later: at 1.1 мм (4.10 mA), not 1 мм (4.00 mA)."
    assert planned == {
        "changes": [{"key": SETPOINT, "left": 1.1, "right": 1.0}],
        "activates": [],
        "interrupts": [],
        "weakens": [{"key": SETPOINT, "reason": reason}],
        "state": "planned",
    }
    assert not turbine.changed_anything
    assert put({SETPOINT: 1.1}, "--yes", "--json").json == planned | {"state": "written"}
    assert put({SETPOINT: 1.1}, "--yes", "--json").json["state"] == "same"


def test_weakening_has_its_own_question_and_keep_protection_refuses_it(machine, put, typing):
    turbine = machine()
    typing("n", "y")
    assert "Accept the weaker protection?" in put({SETPOINT: 1.1}, "--json").err
    refused = put({SETPOINT: 1.1}, "--yes", "--keep-protection")
    assert refused.code == 4 and "will act later" in refused.err and not turbine.changed_anything
    assert put({SETPOINT: 0.9}, "--yes", "--keep-protection").code == 0


def test_the_shipped_example_says_that_it_switches_off_a_channel_in_service(machine, naladka):
    turbine = machine(THIRD)
    example = ROOT / "resources" / "examples" / "axial-shift.mk10"
    assert "SWITCHES CHANNELS 2–4 OFF" in example.read_text(encoding="utf-8")
    done = naladka("write", example, *LINK, "--yes", "--keep-protection")
    assert done.code == 4 and "Channel 3: it is in service, and is switched off." in done.err
    assert not turbine.changed_anything


def unprotect(turbine, how):
    if how == "the outputs are blocked":
        turbine.core.user_block = True
    elif how == "blocked after a restart":
        turbine.sim.power_cycle()
    elif how == "stopped measuring":
        turbine.core.memory_fault = ERR_LD
    else:
        turbine.module.control({"ch1.DacDirectData": 100})


@pytest.mark.parametrize(
    "how", ["the outputs are blocked", "blocked after a restart", "stopped measuring", "held at a fixed value"]
)
def test_an_unprotected_module_is_never_reported_as_healthy(machine, naladka, tmp_path, how):
    turbine = machine({"system.LogicOffStartUp": 128.0})
    turbine.wait(130)
    file = tmp_path / "site" / "one.mk10"
    file.parent.mkdir()
    naladka("read", *LINK, "-o", file)
    assert naladka("site", "check", file.parent).code == 0
    unprotect(turbine, how)
    for action in ("check", "write"):
        done = naladka("site", action, file.parent, "--json", "--yes")
        assert (done.code, done.json[0]["state"]) == (1, "unprotected") and how in done.json[0]["notes"][0]
    written = naladka("write", file, "--yes", "--json")
    assert written.json["state"] == "unprotected" and how in written.err
    assert how in naladka("compare", file).err
    unblocked = naladka("command", "unblock", *LINK, "--yes").out
    assert (how in unblocked) == (how != "the outputs are blocked") and "normal" not in unblocked


def test_the_reserve_copy_and_untested_setpoints_are_warnings(machine, put):
    turbine = machine()
    turbine.core.memory_fault = RES_LD
    turbine.sim.set_input("ch1.broken", 1)
    turbine.wait(1)
    told = put({SETPOINT: 1.0}).err
    assert "reserve copy" in told and "channel 1 are not being tested" in told and "UNPROTECTED" not in told


def test_a_short_start_up_block_is_warned_of_and_foreseen_at_a_reset(machine, naladka, put):
    machine()
    assert "fault output will operate at every reset" in put({"system.LogicOffStartUp": 2}).err
    refused = naladka("command", "reset", *LINK, "--yes")
    assert refused.code == 4 and "Output 12" in refused.err


@pytest.mark.parametrize("phase", [0.0, 0.3, 0.6, 0.9])
@pytest.mark.parametrize("restart", [False, True], ids=["plain", "with a restart"])
def test_a_rescale_behind_a_gateway_that_caches_closes_nothing(machine, phase, restart):
    turbine = machine(MICRONS | {"ch1.AverageData": 6}, AT_0_3_MM)
    turbine.module.endpoint.link = turbine.module.link.updated({"port": "socket://127.0.0.1:4001"})
    gateway = Caching()

    def through_the_store(request, deliver):
        if restart and request.startswith(bytes.fromhex(STORE)) and len(turbine.times(STORE)) == 1:
            turbine.sim.power_cycle()
        return gateway(request, deliver)

    turbine.mishap = through_the_store
    turbine.clock.advance(phase)
    told = str(turbine.write(MILLIMETRES))
    turbine.mishap = None
    assert "the outputs are blocked." not in told and not turbine.core.user_block
    assert turbine.holds(MILLIMETRES) and not turbine.closed()


def test_a_module_that_refuses_every_write_is_released_with_its_old_settings(machine, put):
    turbine = machine()
    refusal = [Burst(0.0, crc("01 90 07"))]
    turbine.mishap = lambda request, deliver: refusal if request.startswith(bytes.fromhex(WRITE)) else deliver(request)
    done = put({SETPOINT: 0.9}, "--yes", "--json")
    assert (done.code, done.json["state"]) == (4, "restored") and not turbine.core.user_block


LOW_TRIP = channel(1, 0.0, 4.0, (1.5, 3.0, 1.2, 3.5), 0.05, AverageData=10, TestPointTime=1.0)


@pytest.mark.parametrize("phase", [0.0, 0.13, 0.26, 0.39])
@pytest.mark.parametrize("change", [{"ch1.MeasurName": "OIL"}, {SETPOINT: 2.9}, {"ch1.CurrOutMin": 1.0}])
def test_an_average_that_restarts_from_zero_trips_nothing_whatever_was_changed(machine, put, change, phase):
    turbine = machine(LOW_TRIP, AT_0_3_MM, recalculation_zeroes_average=True)
    turbine.wait(phase)
    assert put(change).code == 0
    assert not turbine.closed() and turbine.holds(LOW_TRIP | change)


def test_a_trip_that_only_the_hysteresis_holds_is_not_promised_back_and_its_end_is_told(machine, put):
    turbine = machine(MILLIMETRES | {"ch1.AverageData": 4})
    for milliamps in (AT_1_5_MM, 4.17):
        turbine.apply(milliamps)
        turbine.wait(10)
    done = put(MICRONS)
    before, _, after = done.err.partition("are active no longer")
    assert "setpoint 4" in before and "may not come back" in before and "(out2)" in after
    assert done.code == 0 and turbine.relays == {"out1"}


def test_an_alarm_that_the_change_ends_does_not_close_its_relay_once_more(machine, put):
    turbine = machine({"ch1.TestPointTime": 3.0}, {"ch1.current": AT_1_5_MM})
    turbine.before(UNBLOCK, turbine.core.closed.clear)
    done = put({"ch1.TestPointData_4": 1.9})
    assert done.code == 0 and "It will not come back" in done.err
    assert turbine.closed() == {"out1"}


def test_a_write_killed_at_its_release_is_released_when_repeated(machine, put):
    turbine = machine()
    turbine.kill_at(UNBLOCK, lambda: turbine.write({SETPOINT: 0.9}))
    assert put({SETPOINT: 0.9}).code == 0
    assert not turbine.core.user_block and not journal.entries_of(turbine.device)


def test_what_a_killed_write_left_is_neither_released_in_silence_nor_the_same_as_its_file(machine, naladka, tmp_path):
    turbine = machine(MILLIMETRES, AT_0_3_MM)
    turbine.kill_at(RECALCULATE, lambda: turbine.write(MICRONS))
    done = naladka("command", "unblock", *LINK, "--yes")
    assert done.code == 0 and "This weakens the protection" in done.err and "may never trip" in done.out
    (tmp_path / "site").mkdir()
    naladka("read", *LINK, "-o", tmp_path / "site" / "a.mk10")
    checked = naladka("site", "check", tmp_path / "site", "--json")
    assert (checked.code, checked.json[0]["state"]) == (1, "unfinished")


@pytest.mark.parametrize("at", [WRITE, RECALCULATE, STORE])
def test_after_a_slow_restart_the_block_is_set_again_as_soon_as_the_module_answers(machine, put, at):
    turbine = machine(start_time=5.0)
    restarted = []

    def restart(request, deliver):
        turbine.sim.power_cycle()
        restarted.append(turbine.clock.now)
        return []

    turbine.at(at, restart)
    assert put({SETPOINT: 0.9}).code == 0
    assert turbine.times(BLOCK)[1] - (restarted[0] + 5.0) < 1.5
    assert turbine.holds({SETPOINT: 0.9}) and not turbine.closed()
