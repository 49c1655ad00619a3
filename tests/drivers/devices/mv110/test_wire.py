"""Bytes worked out from appendix Г, for the driver and, apart from it, for the simulator."""

import pytest

from drivers.simulator.rack import simulate
from tests.drivers.protocols.owen.wire import alone, dcon, owen
from tests.support.rig import FakeClock, crc, scripted

MODEL = "mv110-8as"
NAME = b"MB110-8AC V1.05".hex()
# key, value; register and its words; hash, value and index in OWEN
SETTINGS = [
    ("ch2.In-t", "0-10v", "0001", "0004", "932D", "04", "0001"),
    ("ch1.In-t", "0-5ma", "0000", "0003", "932D", "03", "0000"),
    ("ch8.Peak", 4, "000F", "0004", "6EB5", "04", "0007"),
    ("ch3.OutF", 16, "0012", "0010", "7FC6", "10", "0002"),
    ("ch8.in.Fd", 10000, "001F", "2710", "1659", "2710", "0007"),
    ("ch5.dP", 3, "0024", "0003", "B3EB", "03", "0004"),
    ("ch2.Ain.L", -1.5, "005A", "BFC00000", "34E0", "BFC00000", "0001"),
    ("ch8.Ain.H", 0.7, "0076", "3F333333", "E2FD", "3F333333", "0007"),
    ("system.ComF", 3, "0028", "0003", "0864", "03", ""),
    ("network.BPS", 14400, "0030", "0003", "B760", "03", ""),
    ("network.PrtY", "odd", "0038", "0002", "E8C4", "02", ""),
    ("network.Sbit", 2, "0040", "0001", "B72E", "01", ""),
    ("network.rS.dL", 45, "0048", "002D", "CBF5", "2D", ""),
    ("network.Addr", 247, "0050", "00F7", "9F62", "00F7", ""),
]


def exchanges(protocol, register, words, name, data, index):
    """A write and then a read of one setting, each with its reply."""
    if protocol == "owen":
        frame = owen(f"10 0{len(data + index) // 2} {name} {data} {index}")
        return (frame, frame), (owen(f"10 1{len(index) // 2} {name} {index}"), frame)
    place, size = f"{register} 000{len(words) // 4}", f"0{len(words) // 2}"
    write = crc(f"10 10 {place} {size} {words}"), crc(f"10 10 {place}")
    return write, (crc(f"10 03 {place}"), crc(f"10 03 {size} {words}"))


@pytest.mark.parametrize("protocol", ["modbus-rtu", "owen"])
@pytest.mark.parametrize("row", SETTINGS, ids=lambda row: row[0])
def test_driver_reads_and_writes_each_setting(row, protocol):
    write, read = exchanges(protocol, *row[2:])
    module, port = scripted(MODEL, [read, write], protocol=protocol)
    assert module.read([row[0]]) == {row[0]: row[1]}
    alone(module).send({row[0]: row[1]})
    assert not port.left


def test_driver_takes_all_fifteen_characters_of_function_17():
    module, _ = scripted(MODEL, [(crc("0C 11"), crc(f"0C 11 0F {NAME}"))], address=12)
    assert module.read_identity() == {"dEv": "MB110-8AC", "vEr": "V1.05"}


def test_driver_commits_and_applies_by_writing_zero():
    pairs = [(crc(f"10 10 {at} 0001 02 0000"), crc(f"10 10 {at} 0001")) for at in ("0080", "0078")]
    module, port = scripted(MODEL, pairs)
    assert module.commit([]).stored
    module.send_apply()
    assert not port.left


def test_driver_reads_values_and_statuses_together_and_gives_faults_in_words():
    statuses = "0000 F000 F006 F007 F00A F00B F00D F00F"
    block = statuses + "41960000 1234" + "7FC00000 1234" * 7
    module, _ = scripted(
        MODEL,
        [
            (crc("10 03 0118 0020"), crc(f"10 03 40 {block}")),
            (crc("10 03 0088 0001"), crc("10 03 02 0008")),
            (crc("10 03 0090 0001"), crc("10 03 02 0000")),
        ],
    )
    readings = module.read_live()
    assert {key: value for key, value in readings.values.items() if value is not None} == {
        "ch1.Read": 18.75,
        "status.exit": "watchdog",
        "status.n.Err": 0,
    }
    words = ["invalid", "not-ready", "sensor-off", "too-high", "too-low", "sensor-break", "bad-calibration"]
    assert [readings.faults[f"ch{n}.Read"].word for n in range(2, 9)] == words


def test_driver_reads_an_owen_channel_at_its_own_address():
    pairs = [(owen("22 10 8784"), owen("22 06 8784 41960000 0FE1")), (owen("27 10 8784"), owen("27 01 8784 FD"))]
    module, _ = scripted(MODEL, pairs, protocol="owen", address=32)
    fetched = module.fetch([module.device.by_key[key] for key in ("ch3.Read", "ch8.Read")])
    assert (fetched["ch3.Read"], fetched["ch8.Read"].word) == (18.75, "sensor-break")


def test_driver_reads_the_dcon_example_of_the_manual():
    reply = dcon("> +100.23+34.050+124.56+07.331-101.45+1038.9-50.501-999.9")
    module, _ = scripted(MODEL, [(b"#1084\r", reply)], protocol="dcon")
    readings = module.read_live()
    assert list(readings.values.values()) == [100.23, 34.05, 124.56, 7.331, -101.45, 1038.9, -50.501, None]
    assert readings.faults["ch8.Read"].word == "invalid"


def test_driver_goes_one_channel_at_a_time_after_one_exception_04():
    pairs = [
        (crc("10 03 0058 0004"), crc("10 83 04")),
        (crc("10 03 0058 0002"), crc("10 03 04 3F800000")),
        (crc("10 03 005A 0002"), crc("10 03 04 40000000")),
        (crc("10 10 0020 0001 02 0001"), crc("10 10 0020 0001")),
        (crc("10 10 0021 0001 02 0003"), crc("10 10 0021 0001")),
    ]
    module, port = scripted(MODEL, pairs)
    assert module.read(["ch1.Ain.L", "ch2.Ain.L"]) == {"ch1.Ain.L": 1.0, "ch2.Ain.L": 2.0}
    module.send({"ch1.dP": 1, "ch2.dP": 3})
    assert not port.left


def test_driver_reads_status_and_value_apart_once_the_long_request_is_refused():
    apart = [(crc("10 03 0119 0001"), crc("10 03 02 0000")), (crc("10 03 0123 0002"), crc("10 03 04 41960000"))]
    module, port = scripted(MODEL, [(crc("10 03 0118 0020"), crc("10 83 03")), *apart, *apart])
    assert [module.read(["ch2.Read"]) for _ in range(2)] == [{"ch2.Read": 18.75}] * 2
    assert not port.left


@pytest.fixture
def sim():
    """The example of 3.7 on channel 1: 16 mA on a range of 0…25. Channel 2 is broken."""
    sim = simulate(MODEL, clock=FakeClock())
    sim.gain[0], sim.offset[0], sim.stored["Ain.H", 0] = 1, 0, 25
    sim.set_input("ch1.signal", 16)
    sim.set_input("ch2.broken", 1)
    sim.clock.advance(2.5)
    return sim


@pytest.mark.parametrize("protocol", ["modbus-rtu", "owen"])
@pytest.mark.parametrize("row", SETTINGS, ids=lambda row: row[0])
def test_simulator_takes_and_gives_each_setting(sim, row, protocol):
    for request, reply in exchanges(protocol, *row[2:]):
        assert sim.answer(request) == reply


@pytest.mark.parametrize(
    ("request_", "reply"),
    [
        (crc("10 11"), crc(f"10 11 0F {NAME}")),
        (crc("10 04 0100 0002"), crc("10 04 04 0753 8000")),
        (crc("10 03 0108 0002"), crc("10 03 04 0753 00FA")),
        (crc("10 03 0118 0002"), crc("10 03 04 0000 F00D")),
        (crc("10 03 0120 0006"), crc("10 03 0C 41960000 00FA 7FC00000 00FA")),
        (crc("10 03 0088 0001"), crc("10 03 02 0007")),
        (crc("10 06 0020 0001"), crc("10 06 0020 0001")),
        (crc("10 03 0007 0002"), crc("10 83 04")),
        (crc("10 03 0078 0001"), crc("10 83 02")),
        (crc("10 03 0029 0001"), crc("10 83 02")),
        (crc("10 06 0100 0001"), crc("10 86 01")),
        (crc("10 06 0020 0005"), crc("10 86 03")),
        (crc("00 06 0020 0001"), b""),
        (b":100300280001C4\r\n", b":1003020001EA\r\n"),
        (owen("10 10 D681"), owen("10 08 D681" + b"C8-011BM".hex())),
        (owen("10 10 3BC3"), owen("10 02 3BC3 0753")),
        (owen("10 10 7F65"), owen("10 04 7F65 0753 00FA")),
        (owen("10 10 8784"), owen("10 06 8784 41960000 00FA")),
        (owen("11 10 8784"), owen("11 01 8784 FD")),
        (owen("11 10 69BE"), owen("11 01 69BE FD")),
        (owen("18 10 8784"), None),
        (owen("10 00 00E9"), owen("10 00 00E9")),
        (owen("10 12 B3EB 0008"), owen("10 03 0233 35 B3EB")),
        (owen("10 03 B3EB 05 0000"), owen("10 03 0233 06 B3EB")),
        (owen("10 10 1234"), owen("10 03 0233 28 1234")),
        (dcon("#100"), dcon(">+18.750")),
        (dcon("#101"), dcon(">-999.9")),
        (dcon("#108"), dcon("?10")),
        (dcon("$10M"), dcon("!10MB110-8AC")),
        (dcon("$10F"), dcon("!10V1.05")),
        (b"$10M\r", None),
    ],
)
def test_simulator_answers(sim, request_, reply):
    assert sim.answer(request_) == reply
