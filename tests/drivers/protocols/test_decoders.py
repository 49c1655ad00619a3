"""Any bytes or text give a value or our own error."""

from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers.devices.mk10.logic import FLAGS, Formula, MatrixColumn, formula
from drivers.errors import InputError, NoAnswer, Refused
from drivers.protocols import dcon
from drivers.protocols.modbus import framing
from drivers.protocols.modbus.framing import Adu
from drivers.protocols.modbus.replies import Expected
from drivers.transport.exchange import Exchange, Verdict
from drivers.transport.sifting import sift
from tests.support.every_model import MODBUS
from tests.support.rig import ScriptedPort, on_port

framings = pytest.mark.parametrize("protocol", MODBUS)
anything = st.binary(max_size=80) | st.text(":0123456789ABCDEFa \r\n", max_size=40).map(str.encode)


def reading(protocol, address, count):
    request = Adu(address, bytes([3, 0, 1, 0, count]), 7 if protocol == "modbus-tcp" else 0)
    match = Expected(protocol, request, (bytes([3, 2 * count]),)).match
    return request, Exchange(framing.encode(protocol, request), match, 99, "")


@framings
@given(data=anything)
def test_modbus_decodes_only_what_it_would_encode(protocol, data):
    adu = framing.decode(protocol, data)
    assert adu is None or framing.encode(protocol, adu) in (data, data.upper())
    assert all(length <= len(data) for length, _ in framing.rtu_frames(data))


@framings
@given(before=anything, pdu=st.binary(min_size=1, max_size=12), function=st.sampled_from([b"", b"\x03", b"\x83"]))
def test_only_a_reply_of_the_right_form_is_taken(protocol, before, pdu, function):
    request, exchange = reading(protocol, 1, 1)
    data = before + framing.encode(protocol, request._replace(pdu=function + pdu))
    for end in range(1, len(data) + 1):
        assert 1 <= exchange.match(data[-end:]).length <= end
        if reply := sift(exchange, data[:end], None, final=end == len(data)).reply:
            assert len(reply.payload) == (2 if reply.refusal else 4)


@framings
@given(
    address=st.integers(1, 247),
    words=st.lists(st.binary(min_size=2, max_size=2), min_size=1, max_size=20),
    idle=st.lists(st.sampled_from([b"", b"\x00", b"\xff", b"\x00\x00"]), min_size=3, max_size=3),
    echo=st.booleans(),
)
def test_a_reply_is_found_however_it_is_wrapped_and_cut(protocol, address, words, idle, echo):
    request, exchange = reading(protocol, address, len(words))
    pdu = bytes([3, 2 * len(words)]) + b"".join(words)
    data = idle[0] + exchange.request * echo + idle[1] + framing.encode(protocol, request._replace(pdu=pdu)) + idle[2]
    found = (sift(exchange, data[:end], None, final=False).reply for end in range(1, len(data) + 1))
    assert next(filter(None, found)).payload == pdu


@pytest.mark.parametrize("protocol", ["modbus-rtu", "modbus-ascii"])
@given(words=st.binary(min_size=4, max_size=4), place=st.integers(0, 999))
def test_no_flipped_bit_changes_a_value(protocol, words, place):
    request, exchange = reading(protocol, 1, 2)
    data = bytearray(framing.encode(protocol, request._replace(pdu=b"\x03\x04" + words)))
    data[place // 8 % len(data)] ^= 1 << place % 8
    match = exchange.match(bytes(data))
    assert match.verdict is not Verdict.REPLY or match.payload[2:] == words


@given(text=st.text(st.characters(min_codepoint=0x20, codec="cp1251"), min_size=1, max_size=30), checksum=st.booleans())
def test_dcon_text_survives_its_frame(text, checksum):
    assert dcon.decode(dcon.encode(text, checksum), checksum) == text


@given(data=anything, mark=st.sampled_from([b"", b"!01", b">", b"?", b"$01"]), checksum=st.booleans())
def test_dcon_gives_a_match_or_our_error(data, mark, checksum):
    port = ScriptedPort([(dcon.encode("$01M", checksum), mark + data + b"\r")])
    endpoint = on_port("mk10", port, timeout=0.001).endpoint
    endpoint.attempts = 1
    with suppress(NoAnswer, Refused):
        assert dcon.ask(endpoint, "${aa}M", "!{aa}(.*)", "", checksum=checksum)[0].startswith("!01")


CODES = [flag.code for flag in FLAGS]


@given(st.text(max_size=30) | st.lists(st.sampled_from([*CODES, *"+() ", "1Ѕ1", "1fе"]), max_size=9).map("".join))
def test_a_formula_is_refused_or_has_one_spelling(text):
    with suppress(InputError):
        assert Formula().coerce(Formula().coerce(text)) == Formula().coerce(text)


@given(held=st.binary(min_size=40, max_size=40), codes=st.sets(st.sampled_from(CODES)))
def test_a_formula_survives_any_matrix_and_spares_the_lamps(held, codes):
    output, lamp = MatrixColumn("out5"), MatrixColumn("war")
    new = output.encode(formula(codes), held)
    assert output.decode(new) == formula(codes)
    assert lamp.decode(new) == lamp.decode(held)
    assert output.encode(output.decode(held), held) == held
