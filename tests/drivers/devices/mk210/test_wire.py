"""Bytes worked out from tables 6.4, 6.5 and 6.8, for the driver and, apart from it, for the simulator."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers.errors import NoAnswer
from drivers.simulator import faults
from drivers.simulator.rack import simulate
from tests.support.rig import FakeClock, Rig, as_bytes, crc, scripted

NAME = crc("01 03 F0 00 00 10")

WRITTEN = [
    ("in1.mode", "frequency", "00 40", "00 03"),
    ("in8.mode", "encoder", "00 47", "00 04"),
    ("in2.mode", "period", "00 41", "00 01"),
    ("in12.debounce", True, "00 6B", "00 01"),
    ("in1.period", 0.01, "00 80", "00 00"),
    ("in8.period", 10.0, "00 87", "00 03"),
    ("out4.mode", "pwm", "01 13", "00 01"),
    ("out1.pwm_period", 60000, "01 34", "EA 60"),
    ("out2.duty", 12.5, "01 55", "00 7D"),
    ("out3.diagnostics", True, "01 B6", "00 01"),
    ("out4.safe_state", 100.0, "01 DD", "03 E8"),
    ("system.safe_timeout", 60, "02 BC", "00 3C"),
    ("system.time_zone", -300, "F0 82", "FE D4"),
    ("system.new_time", "2019-07-29T10:09:22Z", "F0 7D", "82 52 24 D1"),
    ("cloud.enabled", True, "00 23", "00 01"),
    ("cloud.configuration", True, "02 BD", "00 01"),
    ("cloud.control", True, "02 BE", "00 01"),
    ("cloud.modbus_access", "write", "02 BF", "00 02"),
    ("archive.period", 3600, "03 84", "0E 10"),
    ("archive.files", 1000, "03 85", "03 E8"),
    ("archive.file_size", 1024, "03 86", "04 00"),
    ("network.dns1", "192.0.2.1", "00 0C", "02 01 C0 00"),
    ("network.dns2", "192.0.2.2", "00 0E", "02 02 C0 00"),
    ("network.ip", "192.168.1.99", "00 14", "01 63 C0 A8"),
    ("network.mask", "255.255.0.0", "00 16", "00 00 FF FF"),
    ("network.gateway", "10.2.1.1", "00 18", "01 01 0A 02"),
    ("network.dhcp", "button", "00 20", "00 02"),
]


def frames(address, data):
    """The write, its reply, the read, and its reply."""
    size = len(data.split())
    place = f"{address} 00 {size // 2:02X}"
    pdus = (f"10 {place} {size:02X} {data}", f"10 {place}", f"03 {place}", f"03 {size:02X} {data}")
    return [crc(f"01 {pdu}") for pdu in pdus]


@pytest.mark.parametrize(("key", "value", "address", "data"), WRITTEN)
def test_the_driver_writes_and_reads_each_value_at_its_register(key, value, address, data):
    write, done, read, held = frames(address, data)
    module, port = scripted("mk210-312", [(write, done), (read, held)])
    module.write({key: value})
    assert not port.left


@pytest.mark.parametrize(("key", "value", "address", "data"), WRITTEN)
def test_the_simulator_keeps_each_register(key, value, address, data):
    write, done, read, held = frames(address, data)
    sim = simulate("mk210-312", clock=FakeClock())
    assert [sim.answer(write), sim.answer(read)] == [done, held]


@pytest.mark.parametrize(
    ("key", "value", "address", "data"),
    [
        ("in12.state", True, "00 33", "08 00"),
        ("in1.state", False, "00 33", "0F FE"),
        ("in1.value", 0x00020001, "00 A0", "00 01 00 02"),
        ("in12.value", 4294967295, "00 B6", "FF FF FF FF"),
        ("out3.state", True, "01 D4", "00 04"),
        ("out2.load_fault", True, "01 D8", "00 02"),
        ("system.battery", 3300, "03 21", "0C E4"),
        ("system.clock", "2019-07-29T10:09:22Z", "F0 80", "82 52 24 D1"),
        ("system.status", 0x10000, "F0 B4", "00 00 00 01"),
        ("archive.last_file", 7, "03 87", "00 07"),
        ("cloud.status", "no-password", "00 24", "00 04"),
        ("network.current_ip", "10.2.20.64", "00 1A", "14 40 0A 02"),
        ("network.current_mask", "255.255.0.0", "00 1C", "00 00 FF FF"),
        ("network.current_gateway", "10.2.1.1", "00 1E", "01 01 0A 02"),
        ("identity.mac", "E4:1E:0A:01:02:03", "F1 00", "02 03 0A 01 E4 1E"),
    ],
)
def test_the_driver_reads_each_reading(key, value, address, data):
    module, _ = scripted("mk210-312", [frames(address, data)[2:]])
    assert module.read([key]) == {key: value}


def test_the_other_relays_are_taken_from_the_state_register_and_not_from_the_last_command():
    write, done, read, held = frames("01 D6", "00 0B")
    states = crc("01 03 01 D4 00 01")
    module, port = scripted(
        "mk210-302",
        [
            (crc("01 03 01 10 00 04"), crc("01 03 08 0000 0000 0000 0000")),
            (states, crc("01 03 02 00 09")),
            (read, crc("01 03 02 00 0D")),
            (write, done),
            (read, held),
            (states, crc("01 03 02 00 0B")),
        ],
    )
    module.control({"out2.on": True})
    assert not port.left


def test_a_counter_is_reset_by_one_write_of_zero():
    count = crc("01 03 00 B0 00 02")
    before, after = crc("01 03 04 015B 0000"), crc("01 03 04 0002 0000")
    module, port = scripted("mk210-302", [(count, before), frames("00 E8", "00 00")[:2], (count, after)])
    module.control({"in9.reset": True, "in1.reset": False})
    assert not port.left


def text_reply(data):
    return crc(b"\x01\x03\x20" + as_bytes(data).ljust(32, b"\0"))


@pytest.mark.parametrize(
    ("name", "serial"),
    [
        ("CA CC 31 32 2D 30 30 33 00 32", "32 31 00 33"),  # Cyrillic, low byte first
        ("4B 4D 31 32 2D 30 30 33 00 32", "32 31 00 33"),
        (b"MK210-302", b"123"),
    ],
)
def test_all_text_is_read_in_the_order_that_spells_the_name(name, serial):
    module, _ = scripted("mk210-302", [(NAME, text_reply(name)), (crc("01 03 F0 84 00 10"), text_reply(serial))])
    assert module.probe()
    assert module.read(["identity.serial"]) == {"identity.serial": "123"}


@pytest.mark.parametrize("name", ["МК210-312", "МК210-301", "МК210-3021", "МВ210-302", "МУ210-302", ""])
def test_a_sister_model_is_not_taken_for_it(name):
    module, _ = scripted("mk210-302", [(NAME, text_reply(name.encode("cp1251")))])
    assert not module.probe()


@pytest.mark.parametrize(("model", "requests"), [("mk210-302", 15), ("mk210-312", 16)])
def test_a_full_read_takes_one_request_for_each_unbroken_run_of_registers(model, requests):
    rig = Rig(model, "modbus-tcp")
    assert len(rig.module.read_identity()) == 8
    assert rig.module.read_settings() == rig.device.defaults()
    services = [as_bytes(f"03 {register} 0001") for register in ("1400", "1600", "1700")]
    assert [frame[7:] for frame in rig.sent()[requests:]] == services
    assert rig.bus.traffic.counters.refusals == len(services)
    assert rig.sent()[0][2:] == as_bytes("00 00 00 06 01 03 F0 00 00 50")


def test_the_simulator_over_tcp():
    sim = simulate("mk210-302", clock=FakeClock())
    assert sim.answer(as_bytes("12 34 00 00 00 06 01 04 00 1A 00 02")) == as_bytes(
        "12 34 00 00 00 07 01 04 04 01 63 C0 A8"
    )
    assert sim.answer(as_bytes("12 34 00 00 00 06 02 04 00 1A 00 02")) is None
    assert sim.answer(NAME) == text_reply("CA CC 31 32 2D 30 30 33 00 32")


@pytest.mark.parametrize(
    ("pdu", "reply"),
    [
        ("11", "91 01"),
        ("03 00 33 00 02", "83 02"),  # a gap
        ("03 00 A0 00 01", "83 02"),  # half a value
        ("03 00 A1 00 02", "83 02"),
        ("03 F0 00 00 7E", "83 02"),
        ("03 01 B4 00 01", "83 02"),  # only on the 312
        ("06 00 14 00 01", "86 02"),
        ("06 00 33 00 01", "86 02"),
        ("06 00 40 00 04", "86 03"),
        ("06 01 34 03 E7", "86 03"),
        ("10 00 14 00 01 02 00 01", "90 03"),
        ("14 06 06 10 00 00 00 00", "94 01"),
        ("14 07 05 10 00 00 00 00 04", "94 02"),
        ("14 07 06 13 00 00 00 00 04", "94 02"),
        ("14 07 06 10 00 00 00 00 7B", "94 04"),
        ("14 07 06 10 00 03 FF 00 04", "94 04"),
    ],
)
def test_the_simulator_refuses_as_the_manual_says(pdu, reply):
    assert simulate("mk210-302", clock=FakeClock()).answer(crc(f"01 {pdu}")) == crc(f"01 {reply}")


@given(st.sampled_from([3, 4, 6, 16, 20, 21]), st.binary(max_size=12))
def test_the_simulator_answers_any_request(function, data):
    reply = simulate("mk210-312", clock=FakeClock()).answer(crc(bytes([1, function]) + data))
    assert reply[1] & 0x7F == function


def test_silence_on_ethernet_is_not_blamed_on_rs485_wires():
    rig = Rig("mk210-302", "modbus-tcp")
    rig.line.interference = faults.drop_request
    with pytest.raises(NoAnswer, match="Check the network"):
        rig.module.read_settings()
