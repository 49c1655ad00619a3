"""The transaction loop against literal frames, and against every timing of a late reply."""

import itertools
from functools import partial

import pytest

from drivers.errors import Cancelled, ForeignReply, Garbled, NoAnswer, Refused
from drivers.protocols import dcon
from drivers.protocols.modbus.client import Modbus
from drivers.simulator import faults
from drivers.simulator.line import Burst
from tests.support.answers import endpoint
from tests.support.every_model import LINE_CASES, SERIAL, cases, speaking, virtual_time
from tests.support.rig import Rig, crc

ONE, TWO = crc("01 03 02 00 01"), crc("01 03 02 00 02")


@pytest.fixture(autouse=True)
def clock(monkeypatch):
    return virtual_time(monkeypatch)


def requests(modbus):
    return modbus.endpoint.bus.traffic.counters.requests


def test_the_echo_of_function_06_is_no_acknowledgement():
    modbus = Modbus(endpoint(then=lambda request: request))
    with pytest.raises(NoAnswer):
        modbus.write_single(1, 2, "")
    assert requests(modbus) == 1, "a write is never sent twice"


def test_function_06_is_acknowledged_by_the_second_copy_or_where_there_is_no_echo():
    for answers in ([lambda request: request * 2], [ONE, lambda request: request]):
        modbus = Modbus(endpoint(*answers))
        if len(answers) > 1:
            modbus.read(0, 1)
        modbus.write_single(1, 2, "")
        assert not modbus.endpoint.bus.traffic.counters.errors


def test_an_echo_and_a_zero_are_not_a_reply_although_their_crc_is_sound():
    assert crc("01 03 04 00 00 02") + b"\0" == crc(crc("01 03 04 00 00 02")[:-1])
    with pytest.raises(NoAnswer):
        Modbus(endpoint(then=lambda request: request + b"\0")).read(0x0400, 2)


def test_the_reply_to_another_masters_read_of_the_same_shape_is_not_ours():
    theirs = crc("01 03 00 07 00 01") + TWO
    assert Modbus(endpoint(theirs + ONE)).read(0, 1) == b"\0\1"
    with pytest.raises(ForeignReply, match="second master"):
        Modbus(endpoint(then=theirs)).read(0, 1)


def test_a_reply_to_a_request_overheard_just_before_ours_is_not_trusted(clock):
    modbus = Modbus(endpoint([Burst(0.0, ONE), Burst(0.01, crc("01 03 00 07 00 01"))], TWO, then=ONE))
    modbus.read(0, 1)
    clock.advance(0.02)
    assert modbus.read(0, 1) == b"\0\1"


def test_a_dcon_reply_after_another_masters_request_is_not_ours():
    place = endpoint(b"#02\r>+2.0\r>+1.0\r", protocol="dcon")
    assert dcon.ask(place, "#{aa}", r">(.*)", "", checksum=False)[1] == "+1.0"


def test_a_module_that_is_always_late_asks_for_a_longer_time_out():
    modbus = Modbus(endpoint(then=[Burst(0.7, ONE)]))
    assert modbus.read(0, 1) == b"\0\1"
    with pytest.raises(NoAnswer, match="Raise the time-out"):
        modbus.read(1, 1)


def test_a_late_exception_is_not_the_next_requests():
    modbus = Modbus(endpoint([], [], [], crc("01 83 02"), then=ONE))
    with pytest.raises(NoAnswer):
        modbus.read(100, 8)
    assert modbus.read(0, 1) == b"\0\1"


def test_a_reply_from_before_a_write_is_not_its_read_back():
    modbus = Modbus(endpoint([], ONE, crc("01 10 00 00 00 01"), ONE, then=TWO))
    modbus.read(0, 1)
    modbus.write(0, b"\0\2")
    assert modbus.read(0, 1) == b"\0\2"


def test_a_busy_module_is_asked_again_even_to_write():
    assert Modbus(endpoint(crc("01 83 06"), crc("01 83 0B"), ONE)).read(0, 1) == b"\0\1"
    modbus = Modbus(endpoint(crc("01 90 06"), crc("01 90 05"), crc("01 10 00 00 00 01")))
    modbus.write(0, b"\0\1")
    assert requests(modbus) == 3
    with pytest.raises(Refused, match="busy"):
        Modbus(endpoint(then=crc("01 90 06"))).write(0, b"\0\1")


def test_a_write_that_a_gateway_has_lost_is_not_sent_again():
    modbus = Modbus(endpoint(then=crc("01 90 0B")))
    with pytest.raises(NoAnswer, match="gateway"):
        modbus.write(0, b"\0\1")
    assert requests(modbus) == 1


def test_a_line_that_never_falls_silent_is_waited_for_within_a_bound(clock):
    modbus, start = Modbus(endpoint(then=[Burst(n / 25, b"\x55") for n in range(300)])), clock.now
    with pytest.raises(Garbled):
        modbus.read(0, 1)
    assert clock.now - start < 10


def test_cancel_acts_between_attempts():
    place = endpoint(lambda _: place.task.cancel() or [])
    with pytest.raises(Cancelled):
        Modbus(place).read(0, 1)
    assert place.bus.traffic.counters.requests == 1


@speaking(*SERIAL)
def test_noise_is_harmless_at_every_address(model, protocol):
    for address in range(1, 248):
        rig = Rig(model, protocol, address=address)
        for byte in (b"\x00", b"\xff"):
            rig.line.interference = partial(faults.noise, before=byte, after=byte)
            assert rig.module.probe(), address
        assert not rig.bus.traffic.counters.damaged + rig.bus.traffic.counters.foreign, address


@cases(LINE_CASES)
def test_no_lateness_of_any_replies_gives_wrong_data(model, protocol, clock):
    rig = Rig(model, protocol, timeout=0.5)
    truth = rig.module.read_settings() or rig.module.read_live().values
    keys = list(truth)[:: max(1, len(truth) // 6)]
    right = 0
    for seconds, count, first in itertools.product((0.51, 0.9, 1.2, 1.6, 2.2, 3.1, 4.4), (1, 2, 3, 99), (1, 2)):
        clock.advance(60)
        rig.bus.close()
        chosen = range(first, first + count).__contains__
        rig.line.interference = faults.when(chosen, partial(faults.late, seconds=seconds))
        for key in keys * 3:
            try:
                assert rig.module.read([key]) in ({key: truth[key]}, {}), (seconds, count, first)
                right += 1
            except NoAnswer:
                continue
    assert right > 56 * len(keys)
