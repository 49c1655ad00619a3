"""The per-address requests, as literal bytes."""

import pytest

from drivers.errors import Garbled, NoAnswer
from drivers.model.link import Link
from drivers.scan.knocks import knock
from drivers.transport.bus import Bus
from drivers.transport.endpoint import Endpoint
from tests.support.rig import ScriptedPort, crc

READ = crc("10 03 00 00 00 01")
VERSION, INPUTS, BARE_VERSION, BARE_INPUTS = b"$10FCB\r", b"$106BB\r", b"$10F\r", b"$106\r"


def knocked(protocol, pairs, address=16):
    port = ScriptedPort(pairs)
    try:
        knock(
            Endpoint(
                Bus("script", lambda _: port), Link("script", address, protocol=protocol, timeout=0.01), attempts=1
            )
        )
    finally:
        assert not port.left


@pytest.mark.parametrize(
    ("protocol", "pairs"),
    [
        ("modbus-rtu", [(READ, crc("10 03 02 00 C8"))]),
        ("modbus-rtu", [(READ, crc("10 83 02"))]),
        ("modbus-rtu", [(READ, READ + b"\0" + crc("10 83 01"))]),
        ("modbus-ascii", [(b":100300000001EC\r\n", b":1003020001EA\r\n")]),
        ("dcon", [(VERSION, b"!10V1.059C\r")]),
        ("dcon", [(VERSION, b"?10\r")]),
        ("dcon", [(VERSION, b""), (INPUTS, b"!00030044\r")]),
        ("dcon", [(VERSION, b""), (INPUTS, b""), (BARE_VERSION, b"!10006.01\r")]),
        ("dcon", [(VERSION, b""), (INPUTS, b""), (BARE_VERSION, b""), (BARE_INPUTS, b"!000300\r")]),
    ],
)
def test_a_value_or_a_modules_own_refusal_is_an_answer(protocol, pairs):
    knocked(protocol, pairs)


@pytest.mark.parametrize(
    ("protocol", "pairs"),
    [
        ("modbus-rtu", [(READ, b"")]),
        ("modbus-rtu", [(READ, READ)]),
        ("modbus-rtu", [(READ, crc("10 83 0A"))]),
        ("modbus-rtu", [(READ, crc("10 83 0B"))]),
        ("modbus-rtu", [(READ, crc("11 03 02 00 C8"))]),
        ("owen", [(b"#HGHGTMOHPGMO\r", b"")]),
        ("dcon", [(VERSION, VERSION), (INPUTS, b""), (BARE_VERSION, b"!0F006.01\r"), (BARE_INPUTS, b"")]),
    ],
)
def test_silence_an_echo_a_gateway_or_another_address_is_none(protocol, pairs):
    with pytest.raises(NoAnswer):
        knocked(protocol, pairs)


def test_garbage_is_not_hidden_by_the_silence_after_it():
    with pytest.raises(Garbled):
        knocked("dcon", [(VERSION, b"!10V1.0500\r"), (INPUTS, b""), (BARE_VERSION, b""), (BARE_INPUTS, b"")])
