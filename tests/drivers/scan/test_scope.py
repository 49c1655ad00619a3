"""What a scan covers, in what order, and how long that takes. Nothing is sent."""

from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers.errors import InputError
from drivers.model.link import PARITIES, SPEEDS
from drivers.scan.order import duration, stretches
from drivers.scan.scope import SERIAL_PROTOCOLS, Scope, parse_addresses, parse_hosts, parse_list

SWEEP = Scope("line", SPEEDS, SERIAL_PROTOCOLS, PARITIES, (8, 7))


def visits(scope):
    return [(s.link.format, s.link.protocol, address) for s in stretches(scope) for address in s.addresses]


def test_factory_addresses_go_first_and_none_is_left_out():
    addresses = [address for _, _, address in visits(Scope("line", (9600,)))]
    assert addresses[:3] == [1, 16, 2]
    assert sorted(addresses) == list(range(1, 248))


def test_a_sweep_starts_with_the_factory_settings_and_tries_each_setting_once():
    tried = visits(SWEEP)
    assert {(line.baud, line.parity, protocol) for line, protocol, _ in tried[:4]} == {
        (9600, "none", "modbus-rtu"),
        (4800, "none", "modbus-rtu"),
    }
    assert len(tried) == len(set(tried)) == 247 * len(SPEEDS) * 3 * (5 + 3)


@pytest.mark.parametrize("protocol", SERIAL_PROTOCOLS)
def test_the_waits_for_one_protocol_at_9600_add_up_to_under_20_seconds(protocol):
    assert duration(stretches(Scope("line", (9600,), (protocol,)))) < 20


def test_the_wait_follows_the_speed_and_covers_the_longest_reply_time():
    slow, fast = (stretches(Scope("line", (baud,)))[0].link.timeout for baud in (1200, 115200))
    assert slow > fast > 0.05


def test_speeds_are_not_swept_behind_a_gateway():
    assert len(visits(Scope("socket://gateway.invalid:1", SPEEDS, (), PARITIES))) == 247


def test_addresses_that_a_protocol_lacks_are_left_out():
    assert {protocol for _, protocol, _ in visits(Scope("line", (9600,), SERIAL_PROTOCOLS, addresses=(300,)))} == {
        "owen"
    }
    with pytest.raises(InputError, match="Nothing to scan"):
        stretches(Scope("line", addresses=(0, 300)))


def test_typed_lists():
    assert parse_addresses(" 1, 5 – 7;16..17") == (1, 5, 6, 7, 16, 17)
    assert parse_list("baud", "9600, 19200,9600") == (9600, 19200)
    assert parse_list("protocol", "ALL") == SERIAL_PROTOCOLS
    for name, text in (("baud", "fast"), ("baud", ""), ("protocol", "i2c")):
        with pytest.raises(InputError):
            parse_list(name, text)


@pytest.mark.parametrize("text", ["", "7-3", "1-9999", "-5", "a", "1-2-3"])
def test_bad_addresses(text):
    with pytest.raises(InputError, match="no range of addresses"):
        parse_addresses(text)


def test_hosts_are_exactly_those_typed():
    assert parse_hosts("tcp://127.0.0.1") == ["tcp://127.0.0.1"]
    assert parse_hosts("tcp://127.0.0.9-10:5020, 127.0.0.1") == [
        "tcp://127.0.0.9:5020",
        "tcp://127.0.0.10:5020",
        "tcp://127.0.0.1",
    ]
    assert parse_hosts("tcp://127.0.0.255-127.0.1.0") == ["tcp://127.0.0.255", "tcp://127.0.1.0"]
    assert parse_hosts("tcp://127.0.0.77/24") == [f"tcp://127.0.0.{n}" for n in range(1, 255)]


@pytest.mark.parametrize("text", ["", "127.0.0.9-3", "127.0.0.1-300", "127.0.0.0/8", "127.0.0.0/40", "127.0.0.1:x"])
def test_bad_hosts(text):
    with pytest.raises(InputError):
        parse_hosts(f"tcp://{text}")


@given(st.text("0123456789.-/:,; [–…x", max_size=24))
def test_any_text_gives_a_value_or_our_error(text):
    with suppress(InputError):
        assert all(0 <= address <= 2047 for address in parse_addresses(text))
    with suppress(InputError):
        assert parse_hosts(f"tcp://127.0.0.{text}")
