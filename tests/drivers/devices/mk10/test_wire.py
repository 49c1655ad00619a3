"""Bytes worked out from tables 10 and 14–22, for the driver and, apart from it, for the simulator."""

import pytest

from drivers.errors import Garbled, NotAllowed, Refused
from drivers.simulator.rack import simulate
from tests.support.every_model import virtual_time
from tests.support.rig import FakeClock, crc, scripted

STATUS = crc("01 03 00 2C 00 01")


def test_a_float_is_read_by_byte_address_and_count_low_byte_first():
    module, port = scripted("mk10", [(crc("01 03 06 14 00 04"), crc("01 03 04 00 00 80 40"))])
    assert module.read(["ch1.CurrOutMin"]) == {"ch1.CurrOutMin": 4.0}
    assert not port.left


@pytest.mark.parametrize("echo", [False, True])
@pytest.mark.parametrize("reply", ["02 0F AA", "01 0F AA", "01 0F"])
def test_either_count_is_accepted_in_the_reply_to_an_odd_read(reply, echo):
    request = crc("01 03 0E 00 00 01")
    module, _ = scripted("mk10", [(request, request * echo + crc(f"01 03 {reply}"))])
    assert module.read(["system.LogicOffStartUp"]) == {"system.LogicOffStartUp": 8.0}


def test_a_reply_with_the_true_count_still_needs_its_checksum():
    module, _ = scripted("mk10", [(crc("01 03 0E 00 00 01"), "01 03 01 0F AA 12 34")] * 3)
    with pytest.raises(Garbled):
        module.read(["system.LogicOffStartUp"])


def test_text_is_windows_1251_up_to_its_zero():
    module, _ = scripted("mk10", [(crc("01 03 0B 09 00 08"), crc("01 03 08 EC EC 00 41 41 41 41 41"))])
    assert module.read(["ch2.MeasurUnit"]) == {"ch2.MeasurUnit": "мм"}


@pytest.mark.parametrize("quantity", ["01", "02"])
def test_an_odd_write_is_padded_and_either_count_is_accepted_in_the_reply(quantity):
    module, port = scripted("mk10", [(crc("01 10 0C 1A 00 01 02 09 00"), crc(f"01 10 0C 1A 00 {quantity}"))])
    module.send({"ch3.AverageData": 10})
    assert not port.left


@pytest.mark.parametrize(
    ("key", "value", "address", "data"),
    [
        ("ch4.TestPointData_4", -1.5, "0D 2C", "00 00 C0 BF"),
        ("ch1.TestPointHist", 0.5, "0A 30", "00 00 00 3F"),
        ("ch2.RangeParamMax", 2.0, "0B 05", "00 00 00 40"),
        ("ch1.MeasurName", "ОСР", "0A 11", "CE D1 D0 00 00 00 00 00"),
        ("ch1.TestPointMode_2", "below", "0A 1D", "02"),
        ("ch1.TestPointTime", 2.0, "0A 1B", "03"),
        ("ch3.AdcInMax", 3840, "08 1E", "00 0F"),
        ("ch4.DacOutMax", 0x0E8B, "09 22", "8B 0E"),
        ("rs485.RSAddress", 14, "0F 03", "0E 00"),
        ("rs485.RSSpeed", 230400, "0F 05", "06"),
        ("can.CANSpeed", 125000, "10 01", "04"),
        ("can.CANBasicTime", 1.0, "10 04", "01"),
        ("can.CANBasicDataOut_4", True, "10 08", "01"),
        ("ch2.DacDirectData", 4095, "05 02", "FF 0F"),
    ],
)
def test_each_kind_of_value_goes_to_its_address(key, value, address, data):
    count = len(data.split())
    head = f"01 10 {address} 00 {count:02X}"
    module, port = scripted("mk10", [(crc(f"{head} {count + count % 2:02X} {data} {'00' * (count % 2)}"), crc(head))])
    module.send({key: value})
    assert not port.left


def test_a_formula_changes_only_its_own_bits_of_the_matrix():
    held, new = bytearray(40), bytearray(40)
    held[9], held[12], held[39] = 0x0E, 0x43, 0x30  # an output above 12, a lamp, reserved bits
    new[9], new[12], new[39], new[18] = 0x0E, 0x40, 0x33, 0x03  # 4S4 and 2SH (high current is bit 2)
    module, port = scripted(
        "mk10",
        [
            (crc("01 03 0E 02 00 28"), crc("01 03 28" + held.hex())),
            (crc("01 10 0E 02 00 28 28" + new.hex()), crc("01 10 0E 02 00 28")),
        ],
    )
    module.send({"logic.out3": "2SH + 4S4"})
    assert not port.left


def test_readings_flags_and_outputs():
    first = "00 00 80 3F  20  00 00 80 40  00 0C"
    second = "00 00 00 00  0A  00 00 00 00  05 00"
    off = "00 00 00 00  01  00 00 00 00  00 00"
    module, _ = scripted(
        "mk10", [(crc("01 03 00 00 00 30"), crc(f"01 03 30 {first} {second} {off} {off} 08 00 01 48"))]
    )
    live = module.read_live()
    assert [live.values[f"ch1.{name}"] for name in ("ParamData", "Current", "AdcData")] == [1.0, 4.0, 3072]
    assert {key for key, value in live.values.items() if value is True} == {
        *("ch1.OutPoint_2", "ch2.ErrorSenseLow", "ch2.FlagError", "ch3.OffMode", "ch4.OffMode"),
        *("status.LogicOffUser", "outputs.out1", "outputs.out12", "outputs.war"),
    }
    assert live.values["ch2.ParamData"] is None
    assert live.faults["ch2.ParamData"].word == "sensor-current-low"


def test_identity():
    module, _ = scripted(
        "mk10",
        [
            (crc("01 03 12 00 00 28"), crc("01 03 28 D2 04 E5 07 10 00 03 05 41" + "00" * 31)),
            ("01 11 C0 2C", crc("01 11 08 0B FF 03 01 04 D2 07 E5")),
        ],
    )
    assert module.read_identity() == {
        **{"Number": 1234, "Year": 2021, "Order": 16, "Assembler": 3, "Adjuster": 5},
        **{"TextString": "A", "Version": "3.1"},
    }


def test_an_acknowledged_block_that_sets_no_flag_is_a_failure(monkeypatch):
    virtual_time(monkeypatch)
    block = crc("01 06 FF 02 00 33")
    clear = crc("01 03 02 00 00")
    module, port = scripted("mk10", [(STATUS, clear), (block, block), *[(STATUS, clear)] * 8])
    assert module.blocked() is False
    with pytest.raises(NotAllowed, match="did not carry out"):
        module.set_blocked(True)
    assert not port.left


@pytest.mark.parametrize(("on", "code", "before", "after"), [(True, "33", "00", "08"), (False, "CC", "08", "00")])
def test_the_block_flag_may_follow_half_a_second_later(monkeypatch, on, code, before, after):
    clock = virtual_time(monkeypatch)
    began, command = clock.now, crc(f"01 06 FF 02 00 {code}")
    old, new = ((STATUS, crc(f"01 03 02 {flags} 00")) for flags in (before, after))
    module, port = scripted("mk10", [old, (command, command), *[old] * 6, new])
    assert module.blocked() is not on
    module.set_blocked(on)
    assert not port.left
    assert clock.now - began > 0.5


def test_commit_recalculates_then_stores_only_the_changed_sections():
    steps = ["", "01 00 62", "01 00 98", "06 00 82", "", "06 00 86", "", "06 00 89", "", "06 00 8B", ""]
    status = (STATUS, crc("01 03 02 08 00"))
    module, port = scripted("mk10", [(crc(f"01 06 FF {step}"),) * 2 if step else status for step in steps])
    assert module.blocked()
    assert module.commit(["ch2.Enabled", "ch2.CurrOutMin", "logic.war", "can.CANSpeed"]).stored
    assert not port.left


@pytest.mark.parametrize(
    ("flags", "advice"), [(["00 00"], "RSChangeEnabled is off"), (["01 00", "00 00"], "not blocked")]
)
def test_exception_07_names_the_missing_condition(flags, advice):
    reads = zip((crc("01 03 0F 01 00 01"), STATUS), (crc(f"01 03 02 {data}") for data in flags), strict=False)
    module, _ = scripted("mk10", [(crc("01 10 0A 00 00 01 02 01 00"), crc("01 90 07")), *reads])
    with pytest.raises(Refused, match=f"exception 07.*{advice}"):
        module.send({"ch1.Enabled": True})


def test_a_refused_block_is_not_blamed_on_the_missing_block():
    refused = (crc("01 06 FF 02 00 33"), crc("01 86 07"))
    module, _ = scripted("mk10", [refused, (crc("01 03 0F 01 00 01"), crc("01 03 02 01 00"))])
    with pytest.raises(Refused, match="reinitialise RS-485"):
        module.set_blocked(True)


@pytest.mark.parametrize(
    "dialogue",
    [
        [("03 06 14 00 04", "03 04 00 00 80 40")],
        [("03 0A 09 00 03", "03 04 EC EC 00 00")],
        [("03 0A 20 00 04", "03 04 00 00 C0 BF")],
        [("03 0E 0E 00 04", "03 04 41 41 82 82")],
        [("11", "11 08 0B FF 03 00 04 D2 07 E5")],
        [("03 00 00 00 42", "83 03"), ("03 20 00 00 02", "83 02"), ("04 00 00 00 02", "84 01")],
        [("03 00 00 00", "83 09"), ("10 05 00 00 02 04 00 00 00 00", "90 09")],
        [("10 0A 1A 00 01 02 04 00", "90 07"), ("06 FF 06 00 85", "86 07"), ("06 FF 01 00 61", "86 07")],
        [("10 05 00 00 02 02 00 08", "10 05 00 00 02"), ("03 00 2C 00 01", "03 02 A0 00")],
        [
            ("06 FF 02 00 33", "06 FF 02 00 33"),
            ("10 0A 1A 00 01 02 04 77", "10 0A 1A 00 01"),
            ("03 0A 1A 00 02", "03 02 04 00"),
            ("06 FF 00 00 55", "06 FF 00 00 55"),
            ("03 0A 1A 00 02", "03 02 00 00"),
            ("03 00 2C 00 01", "03 02 24 00"),
        ],
        [("06 FF 02 33 00", "86 03"), ("06 FF 03 00 3C", "86 07")],
        [("08 00 00 12 34", "08 00 00 12 34"), ("07", "87 01"), ("08 00 0B 00 00", "08 00 0B 00 02")],
        [("08 00 04 00 00", ""), ("11", ""), ("08 00 01 00 00", ""), ("08 00 0D 00 00", "08 00 0D 00 00")],
    ],
)
def test_the_simulator_answers_as_the_manual_says(dialogue):
    sim = simulate("mk10", clock=FakeClock())
    for request, reply in dialogue:
        assert sim.answer(crc(f"01 {request}")) == (crc(f"01 {reply}") if reply else b"")
