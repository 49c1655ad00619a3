import pytest

from drivers.errors import NoAnswer, NotAllowed
from drivers.protocols.modbus.tables import Table, read_table
from drivers.simulator.line import Burst
from tests.support.describing import BOILER, saved
from tests.support.every_model import virtual_time
from tests.support.rig import Rig, crc, scripted

A = 'key = "a.B"; address = 0x20'


@pytest.fixture
def script(tmp_path):
    ports = []

    def make(params, *pairs, head=""):
        # A first read shows that the line has no echo, which would look like the reply to function 05 or 06.
        pairs = ("03 0000 0001", "03 02 0000"), *pairs
        frames = [(crc(f"01 {request}"), crc(f"01 {reply}")) for request, reply in pairs]
        module, port = scripted(saved(tmp_path, *params, head=head), frames)
        read_table(module.endpoint, Table.HOLDING, 0, 1)
        ports.append(port)
        return module

    yield make
    assert not [port.left for port in ports if port.left]


@pytest.mark.parametrize(
    ("head", "fields", "value", "data"),
    [
        ("", "type = 'f32'", 123.456, "42F6 E979"),
        ("order = 'cdab'", "type = 'f32'", 123.456, "E979 42F6"),
        ("order = 'badc'", "type = 'f32'", 123.456, "F642 79E9"),
        ("order = 'dcba'", "type = 'f32'", 123.456, "79E9 F642"),
        ("order = 'dcba'", "type = 'u32'; order = 'cdab'", 0x01020304, "0304 0102"),
        ("order = 'badc'", "type = 'i32'", -2, "FFFF FEFF"),
        ("order = 'dcba'", "type = 'i16'; scale = 0.1", -12.5, "FF83"),
        ("", "order = 'badc'", 0x1234, "3412"),
        ("", "type = 'text'; length = 2", "Цех", "D6E5 F500"),
        ("", "type = 'text'; length = 2; order = 'badc'", "abc", "6261 0063"),
        ("", "type = 'i16'; choices = { -1 = 'off', 3 = 'on' }", "off", "FFFF"),
    ],
)
def test_types_and_byte_orders(script, head, fields, value, data):
    count = len(data.split())
    place, block = f"0020 {count:04X}", f"{2 * count:02X} {data}"
    module = script(
        [f"{A}; {fields}"], (f"10 {place} {block}", f"10 {place}"), (f"03 {place}", f"03 {block}"), head=head
    )
    module.send({"a.B": value})
    assert module.read(["a.B"]) == {"a.B": value}


def test_a_bit_is_written_among_the_others(script):
    pairs = ("03 0020 0001", "03 02 A5F0"), ("10 0020 0001 02 A5F8", "10 0020 0001")
    script([f"{A}; bit = 3"], *pairs).send({"a.B": True})


def test_function_06_goes_a_register_at_a_time_and_so_do_coils_and_the_commit(script):
    requests = "06 0020 0001", "06 0021 1170", "05 0001 FF00", "05 0002 0000", "06 0080 0001"
    module = script(
        [f"{A}; type = 'u32'", "key = 'c.K{n}'; table = 'coil'; address = 1; repeat = 2; stride = 1"],
        *zip(requests, requests, strict=True),
        head="write_function = 6\ncommit = { address = 0x80, value = 1 }",
    )
    module.send({"a.B": 70000, "c.K1": True, "c.K2": False})
    assert module.commit([]).stored


def test_no_request_is_longer_than_the_module_takes(script):
    module = script(
        ["key = 'a.B{n}'; address = 0; repeat = 3; stride = 1"],
        ("03 0000 0002", "03 04 0001 0002"),
        ("03 0002 0001", "03 02 0003"),
        head="most_registers = 2",
    )
    assert module.read_settings() == {"a.B1": 1, "a.B2": 2, "a.B3": 3}


def test_a_write_holds_123_registers_and_a_read_125(tmp_path):
    rig = Rig(saved(tmp_path, "key = 'a.B{n}'; address = 0; repeat = 125; stride = 1"))
    rig.module.write(dict.fromkeys(rig.device.by_key, 1))
    assert [frame[1:6].hex() for frame in rig.sent()] == ["100000007b", "10007b0002", "030000007d"]


@pytest.mark.parametrize(
    ("data", "value", "fault"),
    [
        ("00D7 0000", 21.5, None),
        ("8000 0000", None, "sensor-break"),
        ("00D7 0002", None, "warming"),
        ("00D7 0009", None, "status-9"),
    ],
)
def test_faults_and_a_status_register(script, data, value, fault):
    fields = f"{A}; table = 'input'; type = 'i16'; scale = 0.1; faults = {{ -32768 = 'sensor-break' }}"
    status = "status = { address = 0x21, faults = { 2 = 'warming' } }"
    readings = script([f"{fields}; {status}"], ("04 0020 0002", f"04 04 {data}")).read_live()
    assert readings.values == {"a.B": value}
    assert [found.word for found in readings.faults.values()] == ([fault] if fault else [])


def test_a_control_that_is_not_taken_is_not_called_done(script):
    module = script(
        [f"{A}; table = 'coil'; role = 'control'"], ("05 0020 FF00", "05 0020 FF00"), ("01 0020 0001", "01 01 00")
    )
    with pytest.raises(NotAllowed, match="differs"):
        module.control({"a.B": True})


def test_an_echo_does_not_pass_for_the_reply_to_function_06(tmp_path, monkeypatch):
    path = saved(tmp_path, A, head="write_function = 6\ncommit = { address = 0x80, value = 1 }")
    rig = Rig(path, clock=virtual_time(monkeypatch))
    rig.line.interference = lambda request, deliver: [Burst(0.0, request), *deliver(request)]
    assert rig.write({"a.B": 3}).stored
    rig.line.interference = lambda request, deliver: [Burst(0.0, request)]
    with pytest.raises(NoAnswer):
        rig.module.commit([])


def test_settings_last_only_because_the_commit_follows_them():
    rig = Rig(str(BOILER))
    rig.module.write({"zone1.Low": 1.0})
    rig.sim.power_cycle()
    assert rig.write({"zone2.Low": 2.0}).stored
    assert [frame for frame in rig.sent() if frame[1] == 0x10][-1] == crc("07 10 0080 0001 02 00A5")
    rig.sim.power_cycle()
    assert rig.module.read(["zone1.Low", "zone2.Low"]) == {"zone1.Low": -5.5, "zone2.Low": 2.0}


def test_an_address_moves_at_the_commit_and_a_speed_after_a_power_cycle():
    rig = Rig(str(BOILER))
    outcome = rig.write({"network.Address": 9, "network.Speed": 9600})
    assert (rig.sim.address, rig.module.link.address, rig.sim.line_format.baud) == (9, 9, 19200)
    assert "These take effect after a power cycle: network.Speed." in outcome.notices
    rig.sim.power_cycle()
    assert (rig.sim.address, rig.sim.line_format.baud) == (9, 9600)


def test_the_module_is_followed_when_the_answer_to_its_commit_is_lost(monkeypatch):
    rig = Rig(str(BOILER), clock=virtual_time(monkeypatch))

    def lose(request, deliver):
        bursts = deliver(request)
        return [] if request == crc("07 10 0080 0001 02 00A5") else bursts

    rig.line.interference = lose
    assert rig.write({"network.Address": 9}).stored
    assert rig.sim.address == rig.module.link.address == 9
