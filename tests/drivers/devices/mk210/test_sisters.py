"""The six sisters. The bytes are worked out from the family's register table."""

import subprocess
import sys

import pytest

from drivers.devices.catalogue import SISTERS, find_device
from drivers.devices.mk210.shapes import SHAPES
from drivers.errors import WrongModel
from drivers.operations.connecting import connect, identify
from drivers.scan.naming import name as name_finding
from drivers.simulator.mk210.flash import Flash
from drivers.simulator.rack import simulate
from drivers.task import Task
from tests.drivers.devices.mk210.test_wire import NAME, frames, text_reply
from tests.support.every_model import virtual_time
from tests.support.rig import ROOT, FakeClock, Rig, crc, scripted

SIX = ["mk210-301", "mv210-202", "mv210-212", "mu210-401", "mu210-402", "mu210-403"]


@pytest.fixture(autouse=True)
def clock(monkeypatch):
    return virtual_time(monkeypatch)


@pytest.mark.parametrize(
    ("model", "key", "value", "address", "data"),
    [
        ("mk210-301", "in6.debounce", True, "00 65", "00 01"),
        ("mk210-301", "out8.diagnostics", True, "01 BB", "00 01"),
        ("mv210-202", "in20.debounce", True, "00 73", "00 01"),
        ("mv210-202", "in8.mode", "count", "00 47", "00 02"),
        ("mv210-212", "in32.debounce", True, "00 7F", "00 01"),
        ("mv210-212", "in8.period", 10.0, "00 87", "00 03"),
        ("mu210-401", "out8.mode", "pwm", "01 17", "00 01"),
        ("mu210-402", "out16.pwm_period", 60000, "01 43", "EA 60"),
        ("mu210-403", "out24.duty", 12.5, "01 6B", "00 7D"),
        ("mu210-403", "out24.safe_state", 100.0, "01 F1", "03 E8"),
    ],
)
def test_the_last_channel_is_at_its_register(model, key, value, address, data):
    write, done, read, held = frames(address, data)
    module, port = scripted(model, [(write, done), (read, held)])
    module.write({key: value})
    assert not port.left
    sim = simulate(model, clock=FakeClock())
    assert [sim.answer(write), sim.answer(read)] == [done, held]


@pytest.mark.parametrize(
    ("model", "place", "data", "name", "lit"),
    [
        ("mk210-301", "00 33 00 01", "02 00 21", "in{}.state", [1, 6]),
        ("mk210-301", "01 D8 00 01", "02 00 80", "out{}.load_fault", [8]),
        ("mv210-202", "00 33 00 02", "04 00 02 00 09", "in{}.state", [2, 17, 20]),
        ("mv210-212", "00 33 00 02", "04 80 00 80 01", "in{}.state", [16, 17, 32]),
        ("mu210-402", "01 D4 00 01", "02 80 01", "out{}.state", [1, 16]),
        ("mu210-403", "01 D4 00 02", "04 00 04 00 81", "out{}.state", [3, 17, 24]),
    ],
)
def test_a_mask_has_its_low_register_first(model, place, data, name, lit):
    module, _ = scripted(model, [(crc(f"01 03 {place}"), crc(f"01 03 {data}"))])
    values = module.read(name.format(n) for n in range(1, 33) if name.format(n) in module.device.by_key)
    assert [key for key, on in values.items() if on] == [name.format(n) for n in lit]


def test_the_simulator_has_the_last_input_where_the_table_does():
    sim = simulate("mv210-212", clock=FakeClock())
    sim.set_input("in9.pulses", 0)
    sim.set_input("in32.closed", 1)
    assert sim.answer(crc("01 03 00 33 00 02")) == crc("01 03 04 00 09 80 00")
    assert sim.answer(crc("01 03 00 DE 00 02")) == crc("01 03 04 00 01 00 00")
    sim.answer(crc("01 06 00 FF 00 00"))
    assert sim.answer(crc("01 03 00 DE 00 02")) == crc("01 03 04 00 00 00 00")


def test_the_last_counter_is_read_and_reset():
    rig = Rig("mv210-212")
    rig.sim.set_input("in32.closed", 1)
    assert rig.module.read(["in32.value"]) == {"in32.value": 1}
    rig.module.control({"in32.reset": True})
    assert crc("01 10 00 FF 00 01 02 00 00") in rig.sent()
    assert rig.module.read(["in32.value"]) == {"in32.value": 0}


@pytest.mark.parametrize(
    ("model", "place"),
    [
        ("mk210-301", "00 40 00 01"),
        ("mv210-202", "00 74 00 01"),
        ("mv210-212", "00 33 00 01"),
        ("mv210-212", "01 D4 00 01"),
        ("mu210-401", "00 33 00 01"),
        ("mu210-402", "01 D4 00 02"),
        ("mu210-403", "01 D8 00 01"),
    ],
)
def test_a_simulator_refuses_what_its_model_lacks(model, place):
    assert simulate(model, clock=FakeClock()).answer(crc(f"01 03 {place}")) == crc("01 83 02")


def test_a_relay_command_takes_the_other_23_bits_from_the_state():
    rig = Rig("mu210-403")
    rig.write({"out2.safe_state": 100.0, "out20.safe_state": 100.0})
    rig.module.control({"out1.on": True, "out17.on": True})
    rig.clock.advance(31)  # the safe state opens 1 and 17, and closes 2 and 20
    rig.module.control({"out24.on": True})
    assert [frame for frame in rig.sent() if frame[1] == 0x10][-1] == crc("01 10 01 D6 00 02 04 00 02 00 88")
    assert [meter.key for meter in rig.sim.measure() if meter.value] == ["out2", "out20", "out24"]


@pytest.mark.parametrize("model", SHAPES)
def test_a_name_in_either_alphabet_fits_one_model_only(model):
    cyrillic = {"mk": "МК", "mv": "МВ", "mu": "МУ"}[model[:2]] + model[2:]
    for name in (cyrillic, model.upper()):
        assert find_device(name).id == model
        pair = (NAME, text_reply(name.encode("cp1251")))
        assert [asked for asked in SHAPES if scripted(asked, [pair])[0].probe()] == [model]


@pytest.mark.parametrize("name", ["МУ210-202", "MV210-402", "МУ210-4031", "МВ210-101", "МУ110-401"])
def test_a_near_name_is_no_model(name):
    module, _ = scripted("mk210-302", [(NAME, text_reply(name.encode("cp1251")))])
    assert not module.probe()
    assert module.sister() is None


def test_a_sister_keeps_the_byte_order_that_the_name_showed():
    pairs = [(NAME, text_reply(b"MU210-403")), (crc("01 03 F0 84 00 10"), text_reply(b"123"))]
    module, _ = scripted("mk210-302", pairs)
    assert not module.probe()
    assert module.sister().read(["identity.serial"]) == {"identity.serial": "123"}


def test_a_named_model_is_not_satisfied_by_its_sister():
    rig = Rig("mu210-402")
    with pytest.raises(WrongModel, match="МУ210-402, not МУ210-401"):
        connect(rig.bus, rig.module.link.hints(), find_device("mu210-401"))


@pytest.mark.parametrize("model", SHAPES)
def test_identifying_and_naming_in_a_scan_read_the_name_once(model):
    rig = Rig(model, "modbus-tcp")
    assert identify(rig.bus, rig.module.link.hints()).device is rig.device
    assert [frame[6:].hex(" ") for frame in rig.sent()] == ["01 03 f0 00 00 10"]
    rig = Rig(model, "modbus-rtu")
    assert name_finding(rig.bus, rig.module.link, (), Task()).device is rig.device
    assert rig.sent().count(NAME) == 1


def test_an_unknown_device_is_asked_its_name_once():
    rig = Rig("mu210-401", "modbus-rtu")
    rig.sim.values[0xF000] = int.from_bytes(b"MU210-501", "little")
    with pytest.raises(WrongModel):
        identify(rig.bus, rig.module.link.hints())
    assert rig.sent().count(NAME) == 1


@pytest.mark.parametrize("words", [["read"], ["scan", "--addresses", "1"]])
def test_only_the_head_and_the_model_found_are_built(words):
    command = [*words, "--port", "sim://mu210-402"]
    script = (
        f"from app.main import main; assert main({command!r}) == 0; from drivers.devices.mk210 import descriptor;"
        "print(*sorted(name for name in vars(descriptor) if '210_' in name))"
    )
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, check=True)
    assert done.stdout.splitlines()[-1] == b"MK210_302 MU210_402"


@pytest.mark.parametrize(("model", "head"), SISTERS.items())
def test_a_head_can_stand_for_its_sister(model, head):
    for field in ("factory", "protocols", "extension", "owen_addresses", "driver"):
        assert getattr(find_device(model), field) == getattr(find_device(head), field)


@pytest.mark.parametrize(
    ("model", "names"),
    [
        ("mk210-301", ["system.battery", "inputs", "in6.value", "", ""]),
        ("mv210-212", ["system.battery", "inputs", "in6.value", "in12.value", ""]),
        ("mu210-403", ["system.battery", "", "", "", ""]),
    ],
)
def test_the_archive_names_only_known_uids_of_what_the_model_has(model, names):
    rig = Rig(model)
    rig.sim.flash = Flash()
    for uid in (0x9D00, 0xAD100, 0xAFF00, 0xB0500, 0xB0600):
        rig.sim.flash.append(1, uid, 7, 8, 100, 2048)
    rig.sim.advance = lambda: None
    assert [record.name for record in rig.module.download_archive().open("", Task()).records] == names


def test_the_help_says_which_models_rest_on_a_table(naladka, monkeypatch):
    monkeypatch.setenv("COLUMNS", "500")
    known, _, others = naladka("read", "--help").out.partition("from a register table alone: ")
    assert "mk210-312" in known
    assert set(SIX) <= set(others.splitlines()[0].split(", "))
