import pytest

from drivers.errors import InputError, NoAnswer, NotAllowed
from drivers.files.backups import list_backups
from drivers.operations.driving import drive
from drivers.operations.selftest import selftest
from drivers.simulator import faults
from tests.support.rig import Rig

MODEL = "mds-ao-2ui"


def command(rig, name):
    return next(found for found in rig.device.commands if found.id == name).run(rig.module)


def test_a_set_point_drives_the_terminals(rig):
    rig.module.control({"ch2.SET_POINT": 15.5})
    assert rig.sim.meters()["ch2.output"].value == pytest.approx(15.5, abs=0.005)
    values = rig.module.read_live().values
    assert (values["ch2.SET_POINT"], values["ch2.OUTPUT"], values["ch1.OUTPUT"]) == (15.5, 15.5, 12.0)


@pytest.mark.parametrize(("key", "value"), [("SET_POINT", 5.1), ("SET_POINT", float("nan")), ("TUNING", 5.6)])
def test_a_value_outside_the_range_is_refused_and_not_clamped(key, value):
    rig = Rig(MODEL)
    rig.write({"ch2.TYPE": "0-5v"})
    with pytest.raises(InputError):
        rig.module.control({"ch1.SET_POINT": 1.0, f"ch2.{key}": value})
    assert rig.sim.channels[0].SET_POINT == 12.0


def test_faults_are_words(rig):
    rig.sim.set_input("ch1.open", 1)
    rig.sim.set_input("ch2.overload", 1)
    live = rig.module.read_live()
    assert {key: fault.word for key, fault in live.faults.items()} == {
        "ch1.OUTPUT": "open-loop",
        "ch2.OUTPUT": "overload",
    }
    raised = {key for key, value in live.values.items() if value is True} - {"status.RstStatus"}
    assert raised == {"ch1.CLOD", "ch2.CLINN", "status.LPOD", "status.LDNN"}


def test_the_output_is_kept_as_a_preset_after_a_backup(rig):
    drive(rig.module, {"ch1.SVPUP": True, "ch2.SVSAFE": True, "ch1.SVSAFE": False})
    assert [(c.OUTPUT_PUP, c.OUTPUT_SAFE) for c in rig.sim.channels] == [(12.0, 0.0), (0.0, 8.0)]
    assert len(list_backups(rig.device, {}, rig.module.link.hints())) == 1


def test_a_fault_is_not_kept_as_a_preset():
    rig = Rig(MODEL)
    rig.sim.set_input("ch1.open", 1)
    with pytest.raises(NotAllowed, match="open loop"):
        rig.module.control({"ch1.SVSAFE": True})
    assert rig.sim.channels[0].OUTPUT_SAFE == 0


def test_a_keep_command_that_was_lost_is_no_success():
    rig = Rig(MODEL, "dcon")
    rig.line.interference = lambda request, deliver: [] if request == b"$0140\r" else deliver(request)
    with pytest.raises(NotAllowed, match="did not carry out"):
        rig.module.control({"ch1.SVPUP": True})


def test_lamps_and_display(rig):
    lit = {"display.IND_1I": True, "display.IND_2U": True, "display.IND_FL_2U": True, "display.IND_PH_1U": True}
    rig.module.control({**lit, "display.DISPLAY": "-5.25"})
    held = rig.sim.core.held
    assert (held["GR1_IND"], held["GR1_IND_FL"], held["GR1_IND_PH"], held["DISPLAY"]) == (0x81, 0x80, 0x02, "-5.25")
    rig.module.control({"display.DISPLAY": ""})
    assert not held["DISPLAY"].strip()


def test_tuning(rig):
    with pytest.raises(NotAllowed, match="not enabled"):
        rig.module.run_tuning(1)
    rig.module.control({"ch1.SET_POINT": 20.0, "ch1.TUNING": 19.938, "ch1.TUNING_ENABLE": True})
    with pytest.raises(NotAllowed, match="wizard"):
        rig.module.control({"ch1.TUNING_RUN": True})
    rig.module.run_tuning(1)
    rig.module.release_overrides()
    assert rig.sim.core.held["TUNING_ENABLE"] == 0
    assert rig.sim.meters()["ch1.output"].value == pytest.approx(20, abs=0.001)


def test_an_unanswered_tuning_command_is_not_repeated():
    rig = Rig(MODEL, "dcon", checksum=False)
    rig.module.control({"ch1.TUNING": 19.9, "ch1.TUNING_ENABLE": True})
    rig.line.interference = faults.when(lambda n: n == 2, faults.drop_reply)
    with pytest.raises(NoAnswer):
        rig.module.run_tuning(1)
    assert rig.sim.channels[0].trim == pytest.approx(0.995)


def test_polling_leaves_the_restart_flag_and_the_command_clears_it(rig):
    rig.module.read_live()
    selftest(rig.module)
    assert "had restarted" in command(rig, "clear-restart")
    assert "has not restarted" in command(rig, "clear-restart")


def test_the_watchdog_flag(rig):
    rig.write({"system.NETWDT": 1.0})
    rig.clock.advance(2)
    assert rig.module.read_live().values["status.NWDT_STATUS"] is True
    command(rig, "clear-watchdog")
    assert rig.module.read_live().values["status.NWDT_STATUS"] is False


def test_the_uptime(rig):
    keys = [f"status.{name}" for name in ("DAYS", "HOURS", "MINTS", "SECNS")]
    rig.clock.advance(300 * 86400 + 3723)
    assert list(rig.module.read(keys).values()) == [300, 1, 2, 3]
    command(rig, "reset-uptime")
    assert list(rig.module.read(keys).values()) == [0, 0, 0, 0]


def test_host_ok_is_dcon_only():
    rig = Rig(MODEL, "dcon")
    command(rig, "host-ok")
    assert rig.sent()[-1] == b"~**\r"
    with pytest.raises(NotAllowed, match="Only DCON"):
        command(Rig(MODEL), "host-ok")


def test_selftest_settles_what_the_module_lets_it(rig):
    assert [check.passed for check in rig.module.selftest()] == [True, True, None, None]
    rig.sim.set_input("ch2.open", 1)
    rig.sim.core.held["VERSION"] = "what"
    rig.sim.channels[0].OUTPUT_PUP = 4e5
    assert [check.passed for check in rig.module.selftest()] == [False, False, None, True]
    rig.sim.channels[0].OUTPUT_PUP = 0.0
    rig.sim.power_cycle()
    assert rig.module.selftest()[0].passed is None
