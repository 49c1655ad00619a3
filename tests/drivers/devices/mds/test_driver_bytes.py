"""What the driver sends and accepts, in bytes worked out from appendices 1 and 2. No simulator takes part."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers.errors import NaladkaError, NoAnswer, NotAllowed, Refused
from drivers.operations.reading import snapshot
from tests.drivers.protocols.rnet.wire import sealed
from tests.support.rig import ScriptedPort, crc, on_port, scripted

MODEL = "mds-ao-2ui"
VERSION = (crc("01 03 00 20 00 03"), crc("01 03 06 30 30 2E 36 31 30"))


def over_dcon(*pairs, checksum=False, address=10):
    lines = [tuple(f"{text}\r".encode("cp1251") if text else b"" for text in pair) for pair in pairs]
    return scripted(MODEL, lines, protocol="dcon", address=address, checksum=checksum)


def test_a_full_modbus_read_takes_six_requests():
    channel_1 = "0001 0005" + "0000 4140" * 2 + "0000 4090 999A 419D" + "0000 0000" * 2
    channel_2 = "0003 000F" + "0000 0000" * 2 + "3333 3F33 0000 40A0" + "0000 0000" * 2
    module, port = scripted(
        MODEL,
        [
            VERSION,
            (crc("01 03 00 01 00 03"), crc("01 03 06 0008 0020 0004")),
            (crc("01 03 00 10 00 04"), crc("01 03 08 0001 000A 0003 0040")),
            (crc("01 03 00 1A 00 01"), crc("01 03 02 0100")),
            (crc("01 03 00 24 00 07"), crc("01 03 0E 6544 6976 6563 0035 0000 0000 0000")),
            (crc("01 03 01 01 00 23"), crc(f"01 03 46 0002 000F 0011 0034 {channel_1} {channel_2} 0000 0000 0009")),
        ],
    )
    file = snapshot(module)
    assert not port.left
    assert file.identity == {"VERSION": "006.01"}
    assert file.settings == {
        **{"ch1.TYPE": "4-20ma", "ch1.SLEWRATE": 5, "ch1.OUTPUT_PUP": 4.5, "ch1.OUTPUT_SAFE": 19.7, "ch1.PUP": True},
        **{"ch1.SAFE": False, "ch1.CH_INDICATION": False, "ch1.PC": True, "ch1.SP": False, "ch1.DP": 1},
        **{"ch2.TYPE": "0-5v", "ch2.SLEWRATE": 15, "ch2.OUTPUT_PUP": 0.7, "ch2.OUTPUT_SAFE": 5.0, "ch2.PUP": False},
        **{"ch2.SAFE": True, "ch2.CH_INDICATION": True, "ch2.PC": False, "ch2.SP": True, "ch2.DP": 3},
        **{"system.NAME": "Device5", "system.NETWDT": 25.6, "display.T_INDICATION": 15},
        **{"display.ICON1": "module", "display.ICON2": "uptime", "display.ICON3": "days"},
        **{"network.NETADDR": 1, "network.NETBDRT": 115200, "network.MDBFMT": "8o1", "network.DCSFMT": True},
    }


@pytest.mark.parametrize(
    ("key", "value", "pdu"),
    [
        ("ch2.TYPE", "0-10v", "06 01 13 00 02"),
        ("ch1.SLEWRATE", 15, "06 01 06 00 0F"),
        ("system.NETWDT", 1.0, "06 00 1A 00 0A"),
        ("ch2.TUNING_RUN", True, "06 01 27 00 01"),
        ("status.NWDT_STATUS", False, "06 00 2E 00 00"),
        ("ch1.SET_POINT", 15.5, "10 01 07 00 02 04 00 00 41 78"),
        ("ch2.OUTPUT_SAFE", 0.7, "10 01 1B 00 02 04 33 33 3F 33"),
        ("ch2.TUNING", 20.0, "10 01 1F 00 02 04 00 00 41 A0"),
    ],
)
def test_modbus_writes(key, value, pdu):
    module, port = scripted(MODEL, [VERSION, (crc(f"01 {pdu}"), crc(f"01 {pdu[:14]}"))])
    module.read_identity()
    module.send({key: value})
    assert not port.left


@pytest.mark.parametrize(("version", "name"), [("3030 2E36 3130", "4241 0043"), ("3030 362E 3031", "4142 4300")])
def test_a_name_goes_in_the_order_of_the_version(version, name):
    write = (crc(f"01 10 00 24 00 07 0E {name}" + "0000" * 5), crc("01 10 00 24 00 07"))
    module, port = scripted(MODEL, [(VERSION[0], crc(f"01 03 06 {version}")), write])
    module.send({"system.NAME": "ABC"})
    assert not port.left


def test_no_text_is_written_in_an_unknown_order():
    module, _ = scripted(MODEL, [(VERSION[0], crc("01 03 06 4142 4344 4546"))])
    with pytest.raises(NotAllowed, match="order of characters"):
        module.send({"system.NAME": "ABC"})


@pytest.mark.parametrize(
    ("data", "word"), [("0800 C5F3", "channel-off"), ("E000 C60A", "open-loop"), ("E000 448A", "overload")]
)
def test_a_fault_is_never_a_number(data, word):
    module, _ = scripted(MODEL, [(crc("01 03 01 17 00 02"), crc(f"01 03 04 {data}"))])
    assert module.fetch([module.device.by_key["ch2.OUTPUT"]])["ch2.OUTPUT"].word == word


@pytest.mark.parametrize(
    ("command", "reply", "values"),
    [
        ("$0A2", "!0A000A40", {"network.NETADDR": 10, "network.NETBDRT": 115200, "network.DCSFMT": True}),
        ("$0A9T1", "!0A 01", {"ch2.TYPE": "4-20ma"}),
        ("$0A9S1", "!0A0F", {"ch2.SLEWRATE": 15}),
        ("$0A60", "!0A +15.100", {"ch1.SET_POINT": 15.1}),
        ("$0A71", "!0A+05.140", {"ch2.OUTPUT": 5.14}),
        ("~0ARP0", "!0A +0.100", {"ch1.OUTPUT_PUP": 0.1}),
        ("~0A41", "!0A +0.100 ", {"ch2.OUTPUT_SAFE": 0.1}),
        ("~0ASO0", "!0A +17.100", {"ch1.SAVED_OUTPUT": 17.1}),
        ("~0ATU1", "!0A 20.100", {"ch2.TUNING": 20.1}),
        ("~0AROC", "!0A03", {"ch1.PUP": True, "ch1.SAFE": True, "ch2.PUP": False, "ch2.SAFE": False}),
        ("~0AED", "!0A 41", {"ch1.CLOD": True, "ch1.CLINN": False, "ch2.CLOD": False, "ch2.CLINN": True}),
        ("~0ATE", "!0A02", {"ch1.TUNING_ENABLE": False, "ch2.TUNING_ENABLE": True}),
        ("~0ARDS", "!0A01", {"ch1.CH_INDICATION": True, "ch2.CH_INDICATION": False}),
        ("~0ARDT", "!0A0A", {"display.T_INDICATION": 10}),
        ("~0ARI", "!0A 10 21", {"ch1.DP": 1, "ch2.DP": 2, "ch2.PC": True}),
        ("~0ARI1", "!0A 10", {"ch2.DP": 1}),
        ("$0AF", "!0AF004.00", {"identity.VERSION": "004.00"}),
        ("$0AF", "!0A006.01", {"identity.VERSION": "006.01"}),
        ("$0AM", "!0AПРИБОР5", {"system.NAME": "ПРИБОР5"}),
        ("$0AM", "!0A", {"system.NAME": ""}),
        ("~0A2", "!0A0100", {"system.NETWDT": 25.6}),
        ("~0A0", "!0A04", {"status.NWDT_STATUS": True}),
        ("$0AT", "!0A102546", {"status.HOURS": 10, "status.MINTS": 25, "status.SECNS": 46}),
        ("$0AK", "!0A00009999", {"status.DAYS": 9999}),
        ("$0AD", "!0A8201", {"status.INIT": True, "status.LPOD": True, "status.LDNN": False, "status.EEPROM": True}),
        ("$0AS", "!0A22", {"ch1.TUN": False, "ch2.TUN": True, "status.RST": True}),
        ("$0AIC", "!0A04", {"display.ICON1": "host"}),
        ("$0AIM", "!0A02", {"display.ICON2": "diagnostics"}),
        ("$0AIT", "!0A02", {"display.ICON3": "hours"}),
        ("$0AXL", "!0A0081", {"display.IND_1I": True, "display.IND_1U": False, "display.IND_2U": True}),
        ("$0AXF", "!0A0040", {"display.IND_FL_2I": True}),
        ("$0AXP", "!0A0002", {"display.IND_PH_1U": True}),
        ("$0AZ", "!0A-5.25", {"display.DISPLAY": "-5.25"}),
    ],
)
def test_dcon_reads(command, reply, values):
    module, _ = over_dcon((command, reply))
    assert module.read(values) == values


@pytest.mark.parametrize(
    ("values", "read", "command"),
    [
        ({"ch1.TYPE": "4-20ma"}, None, "$0A9T001"),
        ({"ch1.SLEWRATE": 1}, None, "$0A9S001"),
        ({"ch1.SET_POINT": 15.5}, None, "#0A0 15.5"),
        ({"ch2.SET_POINT": 0.00001}, None, "#0A1 0.00001"),
        ({"ch1.OUTPUT_PUP": 10.5}, None, "~0ASP0 10.5"),
        ({"ch1.OUTPUT_SAFE": 10.5}, None, "~0A40 10.5"),
        ({"ch1.TUNING": 19.8}, None, "~0ATU0 19.8"),
        ({"ch1.SVPUP": True}, None, "$0A40"),
        ({"ch2.SVSAFE": True}, None, "~0A51"),
        ({"ch1.TUNING_RUN": True}, None, "$0A10"),
        ({"ch1.SAFE": True}, ("~0AROC", "!0A01"), "~0AROC03"),
        ({"ch2.TUNING_ENABLE": True}, ("~0ATE", "!0A00"), "~0ATE02"),
        ({"ch2.CH_INDICATION": True}, ("~0ARDS", "!0A01"), "~0ARDS03"),
        ({"ch1.DP": 1}, ("~0ARI0", "!0A 20"), "~0ARI010"),
        ({"display.T_INDICATION": 15}, None, "~0ARDT0F"),
        ({"system.NAME": "Device5"}, None, "~0AODevice5"),
        ({"system.NETWDT": 1.0}, None, "~0A31000A"),
        ({"system.NETWDT": 0.0}, None, "~0A300000"),
        ({"status.NWDT_STATUS": False}, None, "~0A1"),
        ({"status.HOURS": 4, "status.MINTS": 5, "status.SECNS": 10}, ("$0AT", "!0A235959"), "$0AT040510"),
        ({"status.DAYS": 365}, None, "$0AK00000365"),
        ({"display.ICON1": "test"}, None, "$0AIC02"),
        ({"display.IND_1I": True}, ("$0AXL", "!0A00C2"), "$0AXL00C3"),
        ({"display.DISPLAY": "AutO"}, None, "$0AZAutO"),
        ({"display.DISPLAY": ""}, None, "$0AZ "),
    ],
)
def test_dcon_writes(values, read, command):
    module, port = over_dcon(*filter(None, [read, read, (command, "!0A")]))
    module.send(values)
    assert not port.left


@pytest.mark.parametrize("reply", ["!05", "!01"])
def test_either_address_may_acknowledge_a_move(reply):
    module, port = over_dcon(*[("$012", "!01000600")] * 2, ("%0105000A00", reply), address=1)
    module.send({"network.NETADDR": 5, "network.NETBDRT": 115200})
    assert not port.left


def test_a_damaged_reply_with_no_checksum_is_not_written_back():
    module, port = over_dcon(("~0AROC", "!0A08"), *[("~0AROC", "!0A00")] * 2, ("~0AROC02", "!0A"))
    module.send({"ch1.SAFE": True})
    assert not port.left


def test_a_module_that_lacks_the_read_of_both_formats():
    module, _ = over_dcon(("~0ARI", "?0A"), *[("~0ARI0", "!0A 10"), ("~0ARI1", "!0A 30")] * 2)
    assert module.read(["ch1.DP", "ch2.DP"]) == module.read(["ch1.DP", "ch2.DP"]) == {"ch1.DP": 1, "ch2.DP": 3}


def test_a_rejected_command():
    module, _ = over_dcon(("$0A9T003", "?0A"))
    with pytest.raises(Refused, match="TYPE"):
        module.send({"ch1.TYPE": "0-5v"})


@pytest.mark.parametrize(("reply", "ours"), [("!0104", True), ("!01CC", True), ("!0103", False)])
def test_the_dcon_identifier(reply, ours):
    assert over_dcon(("$01ID", reply), address=1)[0].probe() is ours


def test_the_checksum_is_found_with_a_command_that_cannot_write():
    module, port = over_dcon(("$01ID", ""), *[("$01ID12", "!0104E6")] * 2, checksum=None, address=1)
    assert module.probe()
    assert len(port.left) <= 1  # the loop may read again, in case that was a late reply


def test_a_read_that_could_be_a_write_is_not_sent_with_a_checksum_that_the_module_does_not_expect():
    module, port = over_dcon(*[("$01ID12", "?01")] * 3, checksum=True, address=1)
    with pytest.raises(NoAnswer):
        module.read(["ch1.TUNING_ENABLE"])
    assert not port.left


@pytest.mark.parametrize(
    ("key", "value", "head", "data"),
    [
        ("identity.VERSION", "006.01", "00 1C", "49 30 30 36 2E 30 31 00"),
        ("system.NAME", "AB", "00 1D", "C9 41 42 00"),
        ("system.NETWDT", 25.6, "00 1A", "C3 00 01"),
        ("status.DAYS", 7, "00 19", "C1 07"),
        ("status.DAYS", 263, "00 19", "C3 07 01"),
        ("status.RstStatus", True, "00 1F", "C1 01"),
        ("status.NWDT_STATUS", True, "00 20", "C1 01"),
        ("ch2.TYPE", "0-5v", "01 0D", "C1 03"),
        ("ch1.OUTPUT", 15.5, "01 08", "47 00 00 78 41"),
        ("ch2.OUTPUT_SAFE", 0.7, "01 12", "C7 33 33 33 3F"),
        ("ch2.SAFE", True, "01 17", "C1 08"),
        ("ch2.BACK_VALUE", 12.0, "01 1D", "47 00 00 40 41"),
    ],
)
def test_rnet_reads(key, value, head, data):
    module, _ = scripted(MODEL, [(sealed(f"01 {head} 00"), sealed(f"01 {head} 00 {data}"))], protocol="rnet")
    assert module.read([key]) == {key: value}


def test_an_rnet_write():
    read = (sealed("01 01 0F 00"), sealed("01 01 0F 00 C7 00 00 00 00"))
    module, port = scripted(
        MODEL, [read, (sealed("01 01 0F 01 C7 00 00 78 41"), sealed("01 01 0F 01"))], protocol="rnet"
    )
    module.send({"ch2.SET_POINT": 15.5})
    assert not port.left


class _Answering(ScriptedPort):
    def __init__(self, answer):
        super().__init__([])
        self._answer = answer

    def write(self, data):
        self._reply = self._answer(data)


@given(
    st.sampled_from(["ch1.OUTPUT", "ch1.DP", "system.NAME", "status.DAYS", "status.HOURS", "network.NETADDR"]),
    st.binary(max_size=12) | st.text("0123456789AF +-.e", max_size=12).map(str.encode),
    st.booleans(),
)
def test_any_data_in_a_sound_frame_gives_a_value_or_our_own_error(key, data, rnet):
    port = _Answering(lambda request: sealed(request[:4] + data) if rnet else b"!01" + data + b"\r")
    module = on_port(MODEL, port, protocol="rnet" if rnet else "dcon", checksum=False, timeout=0.001)
    module.endpoint.attempts = 1
    try:
        assert key in module.fetch([module.device.by_key[key]])
    except NaladkaError as error:
        assert str(error)
