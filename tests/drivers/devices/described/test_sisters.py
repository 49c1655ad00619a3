"""The Мх110 models that ship as descriptions. The bytes are worked out from their register tables."""

from contextlib import suppress

import pytest

from drivers.devices.catalogue import add_description, find_device
from drivers.devices.names import DESCRIBED
from drivers.errors import NoAnswer, WrongModel
from drivers.operations import described
from drivers.operations.connecting import connect, identify
from drivers.protocols.registers import Table
from tests.support.describing import saved
from tests.support.every_model import MODELS, spy_on_writes, virtual_time
from tests.support.rig import Rig, crc, scripted


@pytest.fixture(autouse=True)
def clock(monkeypatch):
    return virtual_time(monkeypatch)


def script(model, *pairs):
    return scripted(model, [(crc(f"10 {request}"), crc(f"10 {reply}")) for request, reply in pairs])


@pytest.mark.parametrize(
    ("model", "key", "value", "address", "word"),
    [
        ("mv110-16d", "system.t.out", 600, "0030", "0258"),
        ("mu110-8i", "system.t.out", 5, "0030", "0005"),
        ("mu110-8i", "out8.r.OE", 0.505, "0007", "01F9"),
        ("mu110-8i", "out8.O.ALr", 100, "0017", "03E8"),
        ("mk110-8d-4r", "out4.r.OE", 1, "0003", "03E8"),
        ("mk110-8d-4r", "out2.O.ALr", 12.5, "0011", "007D"),
        ("mk110-8d-4r", "out3.Thpd", 900, "0022", "0384"),
        ("mk110-8d-4r", "system.t.out", 30, "0030", "001E"),
        ("mk110-8d-4r", "network.BPS", 115200, "0209", "0008"),
        ("mk110-8d-4r", "network.LEn", 7, "020A", "0000"),
        ("mk110-8d-4r", "network.Sbit", 2, "020B", "0001"),
        ("mk110-8d-4r", "network.PrtY", "odd", "020C", "0002"),
        ("mk110-8d-4r", "network.rS.dL", 10, "020D", "000A"),
        ("mk110-8d-4r", "network.Addr", 33, "020F", "0021"),
    ],
)
def test_a_value_is_written_and_read_back(model, key, value, address, word):
    place = f"{address} 0001"
    module, port = script(model, (f"10 {place} 02 {word}", f"10 {place}"), (f"03 {place}", f"03 02 {word}"))
    module.write({key: value})
    assert not port.left


def test_the_inputs_of_the_16d():
    counters = "0007" + "0000" * 14 + "FFFF"
    module, _ = script("mv110-16d", ("03 0033 0001", "03 02 8002"), ("03 0040 0010", f"03 20 {counters}"))
    shown = {key: value for key, value in module.read_live().values.items() if value}
    assert shown == {"in2.state": True, "in16.state": True, "in1.r.Cou": 7, "in16.r.Cou": 65535}


def test_a_counter_is_cleared_by_a_zero():
    read = "03 004F 0001"
    module, port = script(
        "mv110-16d", (read, "03 02 0009"), ("10 004F 0001 02 0000", "10 004F 0001"), (read, "03 02 0000")
    )
    module.control({"in16.reset": True})
    assert not port.left


def test_the_masks_the_debounce_and_the_name_of_the_8d_4r():
    module, _ = script(
        "mk110-8d-4r",
        ("03 0032 0002", "03 04 0008 0080"),
        ("03 00CF 0001", "03 02 0001"),
        ("03 F000 0004", "03 08 4D4B 3131 302D 3834"),
        ("03 F000 0004", "03 08 CCCA 3131 302D 3834"),
        ("03 F000 0004", "03 08 4D4B 3131 302D 3434"),
    )
    assert module.read(["out4.state", "in8.state", "in4.state"]) == {
        "out4.state": True,
        "in8.state": True,
        "in4.state": False,
    }
    assert module.read(["in8.Tin.C"]) == {"in8.Tin.C": True}
    assert [module.probe() for _ in range(3)] == [True, True, False]


def test_the_8a_gives_all_its_readings_in_one_request():
    statuses = ["0000", "F00D", "F008", "F009", "F00C", "F00E", "F000", "F007"]
    data = "".join(f"0001 00D7 {status} 1234 41AC 0000" for status in statuses)
    readings = script("mv110-8a", ("03 0000 0030", f"03 60 {data}"))[0].read_live()
    assert [readings.values[key] for key in ("ch1.Read", "ch2.Read", "ch8.dP", "ch8.time")] == [21.5, None, 1, 0x1234]
    words = "sensor-break cold-junction-hot cold-junction-cold short-circuit no-adc invalid sensor-off"
    assert " ".join(fault.word for fault in readings.faults.values()) == words


def test_polling_is_said_to_hold_the_watchdog_off():
    module = Rig("mu110-8i").module
    assert "5 s" in module.polling_notice({"system.t.out": 5})
    assert "5 s" in module.leaving_notice({"system.t.out": 5})
    assert not module.polling_notice({"system.t.out": 0})


@pytest.mark.parametrize("sister", DESCRIBED)
def test_no_sister_passes_for_another_model_nor_another_for_it(sister):
    assert find_device(sister).from_table_alone
    for other in set(MODELS) - {sister}:
        for there, named in ((sister, other), (other, sister)):
            rig = Rig(there, "modbus-rtu")
            writes = spy_on_writes(rig.bus)
            with pytest.raises(WrongModel):
                connect(rig.bus, rig.module.link.hints(), find_device(named))
            assert not writes


@pytest.mark.parametrize("sister", ["mk110-8d-4r", "mv110-16d"])
def test_a_sister_with_the_4dn_s_own_registers_is_told_by_its_fifth_counter(sister):
    rig = Rig(sister)
    rig.sim.memory |= {(Table.HOLDING, at): 1 for at in range(0x80) if (Table.HOLDING, at) not in rig.sim.memory}
    lost = [crc("10 03 0044 0001")]

    def lose_one(request, deliver):
        if request in lost:
            lost.clear()
            return []
        return deliver(request)

    rig.line.interference = lose_one
    with pytest.raises(WrongModel):
        connect(rig.bus, rig.module.link.hints(), find_device("mk110-4dn-4r"))
    assert not lost


def test_a_sister_is_told_from_the_4dn_in_dcon_too():
    pairs = [(b"$106\r", b"!000300\r"), (b"#103\r", b"!00001\r"), (b"#104\r", b"!00002\r")]
    module, port = scripted("mk110-4dn-4r", pairs, protocol="dcon", checksum=False)
    assert not module.probe()
    assert not port.left


def requests_to_identify(model, **hints):
    rig = Rig(model)
    with suppress(NoAnswer, WrongModel):
        identify(rig.bus, rig.module.link.hints() | hints)
    return len(rig.sent())


def test_more_descriptions_cost_no_more_requests(monkeypatch, tmp_path):
    def counts():
        known = [requests_to_identify(model) for model in ("mk10", "mk110-4dn-4r", "mv110-8as", "mds-ao-2ui")]
        return [*known, requests_to_identify("mk10", address=99)], requests_to_identify("mv110-16d")

    with monkeypatch.context() as patch:
        patch.setattr(described, "marked_devices", list)
        usual, stranger = counts()
    for n in range(20):
        path = tmp_path / "x.toml"
        saved(
            tmp_path,
            f"key = 'identity.Model'; address = 0x30; expect = {n + 1}" if n % 2 else "key = 'a.B'; address = 9",
        )
        path.write_text(path.read_text().replace('"x"', f'"x{n}"'))
        add_description(path)
    # A device that no built-in model knows is asked once for the МК110-8Д.4Р's name, and once for all ten marks.
    assert counts() == (usual, stranger + 2)
