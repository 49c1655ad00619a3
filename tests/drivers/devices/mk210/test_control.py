"""Direct control, judged by the simulated relays."""

import pytest

from drivers.errors import NotAllowed
from drivers.simulator.line import Burst
from drivers.simulator.rack import simulated_at
from tests.support.every_model import virtual_time
from tests.support.rig import Rig, crc

MODEL = "mk210-302"


@pytest.fixture
def rig(monkeypatch):
    virtual_time(monkeypatch)
    return Rig(MODEL, "modbus-rtu")


def relays(rig):
    return [int(rig.sim.meters()[f"out{n}"].value) for n in (1, 2, 3, 4)]


@pytest.mark.parametrize("any_command", [False, True])
def test_one_relay_is_switched_after_the_safe_state_has_moved_them_all(rig, any_command):
    rig.sim.any_command_ends_safe_state = any_command
    rig.write({"out4.safe_state": 100.0})
    rig.module.control({"out1.on": True, "out2.on": True, "out3.on": True})
    rig.clock.advance(31)
    assert relays(rig) == [0, 0, 0, 1]
    rig.module.control({"out1.on": True})
    assert relays(rig) == [1, 0, 0, 1]


@pytest.mark.parametrize("any_command", [False, True])
def test_a_duty_cycle_does_not_bring_back_the_relays_that_the_safe_state_opened(rig, any_command):
    rig.sim.any_command_ends_safe_state = any_command
    rig.write({"out4.mode": "pwm"})
    rig.module.control({"out1.on": True, "out2.on": True})
    rig.clock.advance(31)
    rig.module.control({"out4.duty": 100.0})
    assert relays(rig) == [0, 0, 0, 1]


def test_a_lost_command_is_not_believed_because_the_old_word_matches(rig):
    rig.module.control({"out1.on": True})
    rig.clock.advance(31)
    rig.line.interference = lambda data, deliver: deliver(data) if data[1] == 3 else []
    with pytest.raises(NotAllowed, match=r"not followed the command: out1\.on"):
        rig.module.control({"out1.on": True})


@pytest.mark.parametrize(("key", "value", "mode"), [("out1.duty", 50.0, "logic mode"), ("out2.on", True, "PWM mode")])
def test_a_command_that_the_mode_ignores_is_refused_with_nothing_sent(rig, key, value, mode):
    rig.write({"out2.mode": "pwm"})
    for attempt in (rig.module.control_warnings, rig.module.control):
        with pytest.raises(NotAllowed, match=f"{mode} and ignores {key}"):
            attempt({"out3.on": True, key: value})
    assert (rig.sim.values[340], rig.sim.values[470]) == (0, 0)


def test_a_reset_that_did_not_lower_the_count_is_not_done(rig):
    reset, done = crc("01 10 00E8 0001 02 0000"), crc("01 10 00E8 0001")
    rig.line.interference = lambda data, deliver: [Burst(0, done)] if data == reset else deliver(data)
    with pytest.raises(NotAllowed, match=r"reset of in9\.value is not confirmed"):
        rig.module.control({"in9.reset": True})


@pytest.mark.parametrize(("on", "named"), [(("SNMP", "MQTT"), "comparisons: SNMP, MQTT."), ((), "")])
def test_a_read_names_the_services_that_its_file_leaves_out(naladka, tmp_path, on, named):
    simulated_at(f"sim://{MODEL}", 1).registers.add_services(*on)
    done = naladka("read", "--port", f"sim://{MODEL}", "-o", tmp_path / "backup.naladka")
    assert done.code == 0 and named in done.err and ("services are on" in done.err) == bool(on)


def test_firmware_without_the_services_is_asked_for_them_once(rig):
    assert not rig.module.absence_notice(rig.module.read_settings())
    rig.module.read_settings()
    assert rig.sent().count(crc("01 03 1400 0001")) == 1
