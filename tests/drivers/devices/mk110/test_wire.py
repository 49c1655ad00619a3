"""Bytes worked out from 4.2, 4.3 and appendix В, for the driver and, apart from it, for the simulator."""

import pytest

from drivers.errors import NotAllowed
from drivers.simulator.rack import simulate
from tests.drivers.protocols.owen.wire import alone, dcon, hashed, owen
from tests.support.rig import FakeClock, crc, scripted

MODEL = "mk110-4dn-4r"
REGISTERS = [
    ("out1.r.OE", 0.25, "0000", "00FA"),
    ("out4.O.ALr", 33.3, "0013", "014D"),
    ("out2.Thpd", 900, "0021", "0384"),
    ("system.t.out", 600, "0030", "0258"),
    ("out3.Log", 5, "0052", "0005"),
    ("out2.O.dl", 2, "0061", "0002"),
    ("out4.Tim", 6553.5, "0073", "FFFF"),
]
# key, value, address, name, data, index
NAMES = [
    ("in3.Tin.C", True, "10", "Tin.C", "01", "0002"),
    ("system.t.out", 600, "10", "t.out", "0258", ""),
    ("network.BPS", 115200, "10", "BPS", "08", ""),
    ("network.LEn", 7, "10", "LEn", "00", ""),
    ("network.PrtY", "even", "10", "PrtY", "01", ""),
    ("network.Sbit", 2, "10", "Sbit", "01", ""),
    ("network.A.LEn", 11, "10", "A.LEn", "01", ""),
    ("network.Addr", 2036, "10", "Addr", "07F4", ""),
    ("network.rS.dL", 300, "10", "rS.dL", "012C", ""),
    ("out2.r.OE", 0.3, "11", "r.OE", "3E9999", ""),
]


def over_modbus(register, word):
    write = crc(f"10 10 {register} 0001 02 {word}"), crc(f"10 10 {register} 0001")
    return write, (crc(f"10 03 {register} 0001"), crc(f"10 03 02 {word}"))


def over_owen(address, name, data, index):
    frame = owen(f"{address} 0{len(data + index) // 2} {hashed(name)} {data} {index}")
    return (frame, frame), (owen(f"{address} 1{len(index) // 2} {hashed(name)} {index}"), frame)


SETTINGS = [
    *(pytest.param("modbus-rtu", *row[:2], *over_modbus(*row[2:]), id=f"modbus {row[0]}") for row in REGISTERS),
    *(pytest.param("owen", *row[:2], *over_owen(*row[2:]), id=f"owen {row[0]}") for row in NAMES),
]


@pytest.mark.parametrize(("protocol", "key", "value", "write", "read"), SETTINGS)
def test_driver_reads_and_writes_each_parameter(protocol, key, value, write, read):
    module, port = scripted(MODEL, [read, write], protocol=protocol)
    assert module.read([key]) == {key: value}
    alone(module).send({key: value})
    assert not port.left


def test_driver_polls_over_modbus_in_three_requests():
    module, _ = scripted(
        MODEL,
        [
            (crc("10 03 0000 0004"), crc("10 03 08 0000 03E8 0000 01F4")),
            (crc("10 03 0032 0002"), crc("10 03 04 000A 0001")),
            (crc("10 03 0040 0004"), crc("10 03 08 0000 015B 0000 FFFF")),
        ],
    )
    assert {key: value for key, value in module.read_live().values.items() if value} == {
        **dict.fromkeys(["in1.state", "out2.state", "out4.state"], True),
        **{"in2.r.Cou": 347, "in4.r.Cou": 65535, "out2.r.OE": 1.0, "out4.r.OE": 0.5},
    }


def test_driver_reads_the_inputs_once_and_a_counter_at_its_own_owen_address():
    pairs = [over_owen("10", "r.Cn", "0008", "")[1], over_owen("11", "r.Cou", "015B", "")[1]]
    module, _ = scripted(MODEL, pairs, protocol="owen")
    assert list(module.read(["in1.state", "in4.state", "in2.r.Cou"]).values()) == [False, True, 347]


def test_driver_follows_the_dcon_examples_where_one_is_open():
    pairs = [("$106", "!000300"), ("#101", "!00347"), ("#101", "!00347"), ("$10C1", "!10"), ("#101", "!00000")]
    module, port = scripted(MODEL, [tuple(map(dcon, pair)) for pair in pairs], protocol="dcon")
    assert list(module.read(["in2.state", "in3.state", "in2.r.Cou"]).values()) == [False, True, 347]
    module.control({"in2.reset": True})
    assert not port.left


def resetting(after):
    """Counter 2 reads 347, its reset is acknowledged, and then it reads ``after``."""
    counts = [over_modbus("0041", word)[1] for word in ("015B", after)]
    return scripted(MODEL, [counts[0], over_modbus("0041", "0000")[0], counts[1]])


@pytest.mark.parametrize(("after", "count"), [("015B", 347), ("015E", 350)])
def test_driver_does_not_believe_a_reset_that_did_not_lower_the_count(after, count):
    with pytest.raises(NotAllowed, match=f"it read 347 and now reads {count}"):
        resetting(after)[0].control({"in2.reset": True})


def test_driver_allows_for_pulses_that_come_after_a_reset():
    module, port = resetting("0003")
    module.control({"in2.reset": True})
    assert not port.left


@pytest.fixture
def sim():
    """Inputs 3 and 4 are closed, and input 2 has counted 347."""
    sim = simulate(MODEL, clock=FakeClock())
    sim.core.counts[1] = 347
    for n in (3, 4):
        sim.set_input(f"in{n}.closed", 1)
    return sim


@pytest.mark.parametrize(("protocol", "key", "value", "write", "read"), SETTINGS)
def test_simulator_takes_and_gives_each_parameter(sim, protocol, key, value, write, read):
    assert [sim.answer(write[0]), sim.answer(read[0])] == [write[1], read[1]]


@pytest.mark.parametrize(
    ("request_", "reply"),
    [
        (crc("10 04 0032 0002"), crc("10 04 04 0000 000C")),
        (crc("10 03 0040 0004"), crc("10 03 08 0000 015B 0001 0001")),
        (crc("10 03 0030 0003"), crc("10 83 02")),
        (crc("10 06 0000 03E8"), crc("10 86 01")),
        (crc("10 11"), crc("10 91 01")),
        (crc("10 10 0033 0001 02 0000"), crc("10 90 02")),
        (crc("10 10 0020 0001 02 0000"), crc("10 90 03")),
        (owen("10 10 D681"), owen("10 08 D681 34342D303131CACC")),
        over_owen("10", "r.Cn", "000C", "")[1],
        over_owen("11", "r.Cou", "015B", "")[1],
        (over_owen("14", "r.Cou", "0000", "")[1][0], None),
        (dcon("@10"), dcon(">0003")),
        (dcon("$106"), dcon("!000300")),
        (dcon("#101"), dcon("!00347")),
        (dcon("#104"), dcon("?10")),
        (dcon("$10C1"), dcon("!10")),
    ],
)
def test_simulator_answers(sim, request_, reply):
    assert sim.answer(request_) == reply


@pytest.mark.parametrize("request_", [dcon("@100A"), crc("10 10 0032 0001 02 000A")])
def test_simulator_takes_the_group_command(sim, request_):
    assert sim.answer(request_) in (dcon(">"), crc("10 10 0032 0001"))
    assert [sim.meters()[f"out{n}"].value for n in (1, 2, 3, 4)] == [False, True, False, True]
