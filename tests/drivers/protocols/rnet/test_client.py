import pytest

from drivers.errors import ForeignReply, Garbled, NoAnswer
from drivers.model.kinds import Flag, Integer, Real, Text
from drivers.model.link import Link
from drivers.model.param import Param
from drivers.protocols.rnet.client import Rnet, RnetRegister
from drivers.protocols.rnet.framing import Type
from drivers.transport.bus import Bus
from drivers.transport.endpoint import Endpoint
from tests.drivers.protocols.rnet.wire import sealed
from tests.support.rig import ScriptedPort

COUNT = Param("a.count", "", Integer(), (RnetRegister(0, 2),))
LEVEL = Param("a.level", "", Real(), (RnetRegister(1, 7, Type.FLOAT),))
NAME = Param("a.name", "", Text(14), (RnetRegister(0, 29, Type.ASCIIZ),))
LOW = Param("a.low", "", Flag(), (RnetRegister(1, 3, bits=range(1)),))
HIGH = Param("a.high", "", Integer(), (RnetRegister(1, 3, bits=range(4, 6)),))
ASK = sealed("01 00 02 00")


def rnet(pairs, address=1):
    port = ScriptedPort(pairs)
    link = Link("script", address, protocol="rnet", timeout=0.01)
    return Rnet(Endpoint(Bus("script", lambda _: port), link, attempts=1))


def test_bits_of_one_register_take_one_request():
    client = rnet([(sealed("01 01 03 00"), sealed("01 01 03 00 C1 25"))])
    assert client.read([LOW, HIGH]) == {"a.low": True, "a.high": 2}


def test_a_write_carries_the_typ_of_the_read_and_keeps_other_bits():
    client = rnet(
        [(sealed("01 01 03 00"), sealed("01 01 03 00 C1 25")), (sealed("01 01 03 01 C1 14"), sealed("01 01 03 01"))]
    )
    client.write({LOW: False, HIGH: 1})
    assert client.endpoint.bus.traffic.counters.requests == 2


def test_an_integer_may_be_wider_than_the_manual_says():
    assert rnet([(ASK, sealed("01 00 02 00 C3 2C 01"))]).read([COUNT]) == {"a.count": 300}


@pytest.mark.parametrize(
    ("reply", "error"),
    [
        (b"", NoAnswer),
        (ASK, NoAnswer),
        (sealed("01 00 02 00 C1 05")[:-1], Garbled),
        (sealed("01 00 02 00 C1 05")[:-1] + b"\x55", Garbled),
        (sealed("02 00 02 00 C1 05"), ForeignReply),
        (sealed("01 00 03 00 C1 05"), ForeignReply),
        (sealed("01 00 02 00 C9 41 00"), ForeignReply),
    ],
)
def test_what_is_no_reply(reply, error):
    with pytest.raises(NoAnswer) as raised:
        rnet([(ASK, reply)]).read([COUNT])
    assert type(raised.value) is error


@pytest.mark.parametrize(
    ("param", "head", "data", "value"),
    [(COUNT, "00 02", "C1 07", 7), (LEVEL, "01 07", "C7 00 00 78 41", 15.5), (NAME, "00 1D", "C9 41 00 00 00", "A")],
)
@pytest.mark.parametrize("echo", [False, True])
@pytest.mark.parametrize("noise", [b"", b"\0", b"\xff"])
def test_echo_and_noise_at_every_address(param, head, data, value, echo, noise):
    for address in range(1, 248):
        request = sealed(f"{address:02X} {head} 00")
        reply = request * echo + noise + sealed(f"{address:02X} {head} 00 {data}") + noise
        assert rnet([(request, reply)], address).read([param]) == {param.key: value}


def test_an_echo_is_no_acknowledgement_even_where_it_starts_like_one():
    address = next(a for a in range(1, 256) if sealed(f"{a:02X} 00 02 01")[-1] == 0xC1)
    read, write = sealed(f"{address:02X} 00 02 00"), sealed(f"{address:02X} 00 02 01 C1 09")
    client = rnet([(read, read + sealed(f"{address:02X} 00 02 00 C1 05")), (write, write)], address)
    with pytest.raises(NoAnswer):
        client.write({COUNT: 9})
