"""The diagnostic port through an SC18IM700: literal bytes for the driver and the simulator, then the two together."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers.errors import Garbled, NaladkaError, NoAnswer, NotAllowed
from drivers.simulator import faults
from drivers.simulator.line import Burst
from drivers.simulator.rack import simulate
from tests.support.rig import FakeClock, Rig, crc, scripted

STATUS = "52 0A 50"
FIND_24 = f"53 48 02 12 00 53 49 02 50 {STATUS}"
FIND_12 = f"53 24 02 12 00 53 25 02 50 {STATUS}"
FOUND = (FIND_24, "D2 04 F0")
OUT_MIN = f"53 48 02 06 14 53 49 04 50 {STATUS}"


def bridged(pairs):
    return scripted("mk10", pairs, protocol="i2c")


def test_a_read_ends_with_the_status_and_must_come_twice_alike():
    replies = ["00 00 80 40 F0", "00 00 81 40 F0", "00 00 80 40 F0"]
    module, port = bridged([FOUND, *((OUT_MIN, reply) for reply in replies)])
    assert module.read(["ch1.CurrOutMin"]) == {"ch1.CurrOutMin": 4.0}
    assert not port.left


def test_a_setting_that_never_reads_twice_alike_is_not_trusted():
    module, _ = bridged([FOUND, *((OUT_MIN, f"00 00 8{n} 40 F0") for n in range(4))])
    with pytest.raises(Garbled, match="damaged"):
        module.read(["ch1.CurrOutMin"])


def test_a_measurement_may_move_between_reads():
    request = f"53 48 02 00 09 53 49 02 50 {STATUS}"
    module, _ = bridged([FOUND, *((request, f"0{n} 01 F0") for n in range(4))])
    assert module.read(["ch1.AdcData"]) == {"ch1.AdcData": 0x103}


@pytest.mark.parametrize("refusal", ["F1", "FF FF F1"])
def test_the_other_address_is_tried_when_the_first_is_not_acknowledged(refusal):
    module, port = bridged([(FIND_24, refusal), (STATUS, "F1"), *[(FIND_12, "D2 04 F0")] * 3])
    assert module.probe()
    assert not port.left


def test_a_command_is_one_byte_and_a_long_write_is_cut_between_floats():
    module, port = bridged(
        [
            FOUND,
            (f"53 48 03 FF 01 61 50 {STATUS}", "F0"),
            (f"53 48 06 0A 20 00 00 C0 BF 50 {STATUS}", "F0"),
            (f"53 48 06 0A 24 00 00 80 3F 50 {STATUS}", "F0"),
        ]
    )
    module.recalculate(1)
    module.send({"ch1.TestPointData_1": -1.5, "ch1.TestPointData_2": 1.0})
    assert not port.left


def test_data_that_is_not_acknowledged_is_a_refusal():
    module, _ = bridged([FOUND, (f"53 48 03 0F 00 01 50 {STATUS}", "F2")])
    with pytest.raises(NotAllowed, match="did not acknowledge"):
        module.send({"rs485.RSEnabled": True})


@pytest.mark.parametrize(("status", "words"), [("F1", "no module does"), ("F8", "held low"), ("", "No SC18IM700")])
def test_each_way_of_failing_is_named(status, words):
    rig = Rig("mk10", "i2c", timeout=0.005)
    rig.line.interference = lambda request, deliver: [Burst(0, bytes.fromhex(status))] if status else []
    with pytest.raises(NoAnswer, match=words):
        rig.module.probe()


@pytest.mark.parametrize(
    ("frame", "reply"),
    [
        ("53 48 02 06 14 53 49 04 50", "00 00 80 40"),
        (FIND_24, "D2 04 F0"),
        (FIND_12, "F1"),
        (f"53 48 03 0F 00 01 50 {STATUS}", "F0"),  # blocked after its start
        (f"53 48 03 20 00 01 50 {STATUS}", "F2"),
        ("53 48 02 0E 00 53 49 20 50", "0F 0F" + " 00" * 14),
        (f"53 48 0A 0A 20 {'00 ' * 8} 50 {STATUS}", ""),
    ],
)
def test_the_simulated_bridge(frame, reply):
    sim = simulate("mk10:i2c", clock=FakeClock())
    sim.power_cycle()
    assert sim.answer(bytes.fromhex(frame)) == bytes.fromhex(reply)


@given(st.binary(max_size=20), st.sampled_from([b"", b"SH", b"SH\x02\x00\x00SI", b"R"]))
def test_the_simulated_bridge_takes_any_bytes(data, start):
    assert len(simulate("mk10:i2c", clock=FakeClock()).answer(start + data + b"P") or b"") <= 16


@given(st.binary(max_size=5))
def test_any_reply_gives_a_value_or_our_own_error(reply):
    rig = Rig("mk10", "i2c", timeout=0.001)
    rig.module.endpoint.attempts = 1
    rig.line.interference = lambda request, deliver: [Burst(0, reply)] if reply else []
    try:
        assert rig.module.probe() is True
    except NaladkaError as error:
        assert str(error)


@pytest.mark.parametrize("slave", [0x24, 0x12])
def test_reading_only_sets_the_register_pointer_and_fits_the_fifo(slave):
    rig = Rig("mk10", "i2c")
    rig.sim.bridge.slave = slave
    assert rig.module.probe()
    assert rig.module.read_settings() == rig.device.defaults()
    assert rig.module.read_identity()["TextString"] == "SIMULATOR"
    assert rig.module.read_live().values["status.InterfRS485_Off"] is True
    for frame in set(rig.sent()) - {bytes.fromhex(STATUS)}:
        assert (len(frame), frame[2], frame[6] & 1) == (12, 2, 1)
        assert frame[7] <= 15


@pytest.mark.parametrize("fault", [faults.corrupt, faults.drop_reply, faults.noise, faults.cut_short])
def test_an_occasional_fault_never_changes_a_value(fault):
    rig = Rig("mk10", "i2c", timeout=0.005)
    rig.line.interference = faults.when(lambda n: n % 7 == 0, fault)
    wanted = {key: value for key, value in rig.device.defaults().items() if key.startswith(("ch1.", "rs485."))}
    assert rig.module.read(wanted) == wanted


def test_names_and_logic_survive_being_written_in_pieces():
    rig = Rig("mk10", "i2c")
    wanted = {"ch2.MeasurName": "Осевой1", "ch2.RangeParamMin": -2.0, "ch2.RangeParamMax": 2.5, "logic.out3": "4S4"}
    assert rig.write(wanted).stored
    rig.sim.power_cycle()
    assert rig.module.read(wanted) == wanted
    assert max(map(len, rig.sent())) <= 16


def test_rs485_of_a_cold_started_module_is_turned_on_through_the_bridge(naladka, pty):
    sim = simulate("mk10", "i2c")
    link = ("--port", pty(sim, strict=True).name, "--device", "mk10")
    assert sim.answer(crc("01 11")) is None
    silent = naladka("read", *link, "--timeout", "0.02")
    assert silent.code == 3
    assert "--protocol i2c" in silent.err

    pairs = ("rs485.RSEnabled=true", "rs485.RSChangeEnabled=true", "rs485.RSAddress=14", "rs485.RSSpeed=115200")
    done = naladka("set", *link[:2], "--protocol", "i2c", *pairs, "--yes")
    assert done.code == 0, done.err
    assert not sim.core.user_block

    for _ in range(2):
        read = naladka("read", *link, "--address", 14, "--baud", 115200, "--json")
        assert read.json["settings"]["rs485.RSChangeEnabled"] is True
        sim.power_cycle()


def test_a_file_read_over_rs485_goes_through_the_bridge_at_the_speed_of_the_bridge(naladka, pty, tmp_path):
    path = tmp_path / "old.mk10"
    link = 'port = "COM3"\nbaud = 115200\nstop_bits = 2\nprotocol = "modbus-rtu"'
    path.write_text(f'format = 1\ndevice = "mk10"\n[link]\n{link}\n[ch1]\nTestPointHist = 0.25\n', encoding="utf-8")
    bridge = ("--port", pty(simulate("mk10", "i2c"), strict=True).name, "--protocol", "i2c")
    done = naladka("write", path, *bridge, "--yes")
    assert done.code == 0, done.err
    assert naladka("compare", path, *bridge).code == 0
