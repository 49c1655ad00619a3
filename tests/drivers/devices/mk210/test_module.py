"""The driver against the simulator: identification, rules, the restart, the outputs and the clock."""

from datetime import UTC, datetime, timedelta

import pytest

from drivers.devices.catalogue import MODELS, find_device
from drivers.devices.mk210.clock import describe_offset, read_clock, set_clock
from drivers.devices.mk210.shapes import SHAPES
from drivers.errors import InputError, NoAnswer, NotAllowed
from drivers.files import settings_file
from drivers.model.validation import validate
from drivers.operations.connecting import attach, is_model
from drivers.operations.selftest import selftest
from drivers.simulator import faults
from drivers.simulator.line import Line
from drivers.simulator.mk210 import registers
from drivers.simulator.rack import simulate
from drivers.simulator.servers import TcpServer
from drivers.task import Task
from tests.support.rig import ROOT, Rig

OURS = ("mk210-302", "mk210-312")
DEVICE = find_device("mk210-312")


@pytest.mark.parametrize(("asked", "there"), [(a, t) for a in MODELS for t in MODELS if a in OURS or t in OURS])
def test_a_probe_finds_only_its_own_model_and_only_reads(asked, there):
    rig = Rig(there, "modbus-rtu", timeout=0.01)
    try:
        found = is_model(attach(rig.bus, find_device(asked), rig.module.link))
    except NoAnswer:
        found = False
    assert found == (asked == there)
    assert {frame[1] for frame in rig.sent()} <= {3, 4, 0x11}


@pytest.mark.parametrize("model", OURS)
def test_it_is_identified_and_written_over_a_socket_and_its_usb_port(naladka, pty, model):
    sim = simulate(model)
    with TcpServer(Line([sim]), scheme="tcp") as server:
        done = naladka("set", "--port", server.name, "in3.mode=encoder", "in4.mode=encoder", "in1.period=0,1", "-y")
    assert done.code == 0, done.err
    read = naladka("read", "--port", pty(sim, strict=True).name, "--json").json
    assert (read["device"], read["settings"]["in4.mode"], read["settings"]["in1.period"]) == (model, "encoder", 0.1)
    assert ("out1.diagnostics" in read["settings"]) == (model == "mk210-312")


@pytest.mark.parametrize("model", SHAPES)
def test_every_register_of_the_simulator_has_a_parameter(model):
    addresses = {place.address for param in find_device(model).params for place in param.where}
    assert addresses == set(simulate(model).registers.entries)


def test_a_unit_without_the_unlisted_archive_registers_is_read_all_the_same():
    rig = Rig("mk210-302")
    for address in (901, 902, 903):
        del rig.sim.registers.entries[address]
    assert set(rig.device.defaults()) - set(rig.module.read_settings()) == {"archive.files", "archive.file_size"}
    assert "archive.last_file" not in rig.module.read_live().values


@pytest.mark.parametrize(
    ("changes", "error", "words"),
    [
        ({"in5.mode": "encoder"}, True, "inputs 5 and 6"),
        ({"in8.mode": "encoder", "in7.mode": "count"}, True, "inputs 7 and 8"),
        ({"network.mask": "255.0.255.0"}, True, "not a subnet mask"),
        ({"network.mask": "0.0.0.0"}, True, "not a subnet mask"),
        ({"network.ip": "192.168.1.255"}, True, "No device can have"),
        ({"network.ip": "192.168.1.0"}, True, "No device can have"),
        ({"network.ip": "224.0.0.1", "network.gateway": "0.0.0.0"}, True, "No device can have"),
        ({"network.ip": "10.0.0.5"}, False, "outside the module's subnet"),
        ({"network.ip": "192.168.1.1"}, False, "own address"),
        ({"in1.mode": "frequency", "in1.debounce": True}, False, "40 Hz"),
        ({"out1.safe_state": 50.0}, False, "will pulse"),
        ({"out1.safe_state": 4.0, "out1.mode": "pwm"}, False, "50 ms"),
    ],
)
def test_rules(changes, error, words):
    [problem] = validate(DEVICE, DEVICE.defaults() | changes)
    assert (problem.error, words in problem.message) == (error, True)


@pytest.mark.parametrize(
    "pair", ["in1.mode=encoder", "in3.mode=encoder", "network.ip=1.2.3", "network.ip=1.2.3.256", "system.new_time=noon"]
)
def test_a_bad_value_is_refused(naladka, pair):
    result = naladka("set", "--port", "sim://mk210-302", pair, "--yes")
    assert result.code == 2
    assert pair.partition("=")[0] in result.err


def test_an_address_may_be_typed_with_commas_and_leading_zeros():
    assert DEVICE.by_key["network.ip"].kind.accept(" 192,168,001,010 ") == "192.168.1.10"
    with pytest.raises(InputError):
        DEVICE.by_key["network.ip"].kind.accept(3232235875)


def test_network_settings_wait_for_a_restart_and_the_user_is_told():
    rig = Rig("mk210-302", "modbus-tcp")
    told = str(rig.write({"network.ip": "192.168.1.20"}))
    assert "Restart the module" in told
    assert "192.168.1.20" in told
    assert "stored" not in told
    assert rig.module.read_live().values["network.current_ip"] == "192.168.1.99"
    rig.sim.power_cycle()
    assert rig.module.read_live().values["network.current_ip"] == "192.168.1.20"
    assert "DHCP server" in str(rig.write({"network.dhcp": "on"}))


def test_inputs_count_and_measure():
    rig = Rig("mk210-302")
    modes = {1: "count", 2: "period", 3: "encoder", 4: "encoder", 5: "frequency"}
    rig.write({f"in{n}.mode": mode for n, mode in modes.items()} | {"in5.period": 0.01, "in11.debounce": True})
    for n, hertz in {1: 1000, 2: 50, 3: 2, 5: 1250, 10: 100, 11: 100}.items():
        rig.sim.set_input(f"in{n}.pulses", hertz)
    rig.sim.set_input("encoders.reversed", 1)
    rig.sim.set_input("in12.closed", 1)
    rig.clock.advance(2)
    live = rig.module.read_live().values
    assert [live[f"in{n}.value"] for n in (1, 2, 3, 5, 10, 11, 12)] == [2000, 20, 2**32 - 4, 1200, 200, 0, 1]
    assert live["in12.state"] is True
    rig.module.control({"in1.reset": True})
    assert rig.module.read(["in1.value", "in10.value"]) == {"in1.value": 0, "in10.value": 200}


def test_outputs_take_their_safe_state_as_the_leaving_notice_says():
    rig = Rig("mk210-302")
    rig.write({"out2.safe_state": 100.0, "system.safe_timeout": 5})
    rig.module.control({"out1.on": True})
    assert "5 s after the last request: DO1 0 %, DO2 100 %" in rig.module.leaving_notice(rig.module.read_settings())
    for relays in ([True, False], [False, True]):
        rig.clock.advance(4)
        assert [rig.sim.meters()[key].value for key in ("out1", "out2")] == relays
    assert rig.module.leaving_notice({"system.safe_timeout": 0}) == ""


def test_pwm_and_a_broken_load():
    rig = Rig("mk210-312")
    rig.write({"out1.mode": "pwm", "out2.diagnostics": True})
    rig.module.control({"out1.duty": 25.0})
    closed = 0
    for _ in range(8):
        closed += rig.module.read_live().values["out1.state"]
        rig.clock.advance(0.125)
    assert closed == 2
    for n in (2, 3):
        rig.sim.set_input(f"out{n}.broken", 1)
    assert rig.module.read(["out2.load_fault", "out3.load_fault"]) == {
        "out2.load_fault": True,
        "out3.load_fault": False,
    }


@pytest.fixture
def late(monkeypatch):
    """A module whose clock is years behind, and whose time passes only while the driver waits."""
    rig = Rig("mk210-302")
    monkeypatch.setattr(Task, "sleep", lambda task, seconds: rig.clock.advance(seconds))
    rig.module.write({"system.new_time": "2001-01-01T00:00:00Z", "system.take_time": True})
    rig.clock.advance(1)
    assert read_clock(rig.module).year == 2001
    return rig


def test_the_clock_is_set_even_after_an_interrupted_attempt(late):
    before = datetime.now(UTC)
    assert "The clock is set" in set_clock(late.module)
    assert before - timedelta(seconds=1) <= read_clock(late.module) <= datetime.now(UTC) + timedelta(seconds=1)
    assert late.module.read(["system.take_time"]) == {"system.take_time": False}


def test_a_clock_that_does_not_follow_is_reported(late, monkeypatch):
    monkeypatch.setattr(Task, "sleep", lambda task, seconds: None)
    with pytest.raises(NotAllowed, match=r"did not take the new time.*behind"):
        set_clock(late.module)


def test_the_flag_is_lowered_when_its_acknowledgement_is_lost(late):
    late.module.write({"system.take_time": False})
    raising = bytes.fromhex("10 F0 7F 00 01 02 00 01")
    late.line.interference = lambda sent, deliver: (
        faults.drop_reply(sent, deliver) if raising in sent else deliver(sent)
    )
    assert "The clock is set" in set_clock(late.module)
    assert late.module.read(["system.take_time"]) == {"system.take_time": False}


@pytest.mark.parametrize(("seconds", "words"), [(1, "agrees"), (75, "0:01:15 ahead"), (-90000, "1 d 1:00:00 behind")])
def test_the_offset_in_words(seconds, words):
    now = datetime(2030, 1, 1, tzinfo=UTC)
    assert words in describe_offset(now + timedelta(seconds=seconds - 0.5), now)


def test_the_selftest_only_reads_and_notices_the_wrong_word_order():
    rig = Rig("mk210-312")
    assert False not in [check.passed for check in selftest(rig.module)]
    assert {frame[1] for frame in rig.sent()} == {3, 0x14}
    rig.sim.values[registers.SET_IP + 2] = 0x00FFFFFF
    assert [check.seen for check in selftest(rig.module) if check.passed is False] == ["0.255.255.255"]


@pytest.mark.parametrize("model", OURS)
def test_the_example_file_is_written_without_a_remark(model):
    [path] = (ROOT / "resources" / "examples").glob(f"{model}*.naladka")
    file = settings_file.load(path)
    rig = Rig(model)
    assert validate(file.device, rig.device.defaults() | file.settings) == []
    assert rig.write(file.settings).changed
    assert rig.module.read(file.settings) == file.settings
