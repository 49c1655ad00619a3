"""Requests and replies as bytes, with the МВ110's parameters for an example."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers.errors import ForeignReply, Garbled, NaladkaError, NoAnswer, NotAllowed, Refused
from drivers.protocols.owen.access import Form, Named
from tests.drivers.protocols.owen.wire import alone, owen
from tests.support.rig import scripted

READ_DP = owen("10 12 B3EB 0002")


def module_with(pairs, **hints):
    module, port = scripted("mv110-8as", pairs, protocol="owen", **hints)
    return alone(module), port


@pytest.mark.parametrize(("reply", "code"), [(b"#GHGJGIJJKNRKMLLNJK\r", 0x47), (owen("01 01 0233 28"), 0x28)])
def test_the_last_error_comes_in_three_bytes_or_in_one(reply, code):
    module, _ = module_with([(owen("01 10 0233"), owen("02 01 0233 06") + reply)], address=1)
    assert module.fetch([module.device.by_key["status.n.Err"]]) == {"status.n.Err": code}


def test_the_helper_makes_a_frame_worked_out_by_others():
    assert owen("01 10 1ED2") == b"#GHHGHUTIKGJI\r"


def test_an_11_bit_address_is_split_over_two_bytes_after_the_channel_is_added():
    module, port = module_with([(owen("32 70 8784"), owen("32 66 8784 41960000 0001"))], address=401)
    assert module.read(["ch3.Read"]) == {"ch3.Read": 18.75}
    assert not port.left


@pytest.mark.parametrize(
    "reply",
    ["11 03 B3EB 04 0002", "10 03 B3EB 04 0001", "10 03 6EB5 04 0002", "10 23 B3EB 04 0002", "10 03 0233 28 6EB5"],
    ids=["address", "index", "name", "low address bits", "another name's error"],
)
def test_a_reply_to_something_else_is_not_taken(reply):
    module, _ = module_with([(READ_DP, owen(reply))] * 3)
    with pytest.raises(ForeignReply):
        module.read(["ch3.dP"])


def test_a_damaged_reply_is_asked_for_again():
    good = owen("10 03 B3EB 04 0002")
    module, _ = module_with([(READ_DP, good.replace(b"GKG", b"GJG", 1)), (READ_DP, b"\x00" + READ_DP + good + b"\xff")])
    assert module.read(["ch3.dP"]) == {"ch3.dP": 4}


def test_an_error_reply_is_named():
    module, _ = module_with([(READ_DP, owen("10 03 0233 28 B3EB"))])
    with pytest.raises(Refused, match=r"ch3\.dP: OWEN error 28: no such parameter"):
        module.read(["ch3.dP"])


def test_the_last_error_code_is_not_taken_for_an_error_reply():
    module, _ = module_with([(owen("10 10 0233"), owen("10 01 0233 47"))])
    assert module.read(["status.n.Err"]) == {"status.n.Err": 0x47}


@pytest.mark.parametrize(("held", "written"), [("01 CBF5 02", "01 CBF5 2D"), ("02 CBF5 0002", "02 CBF5 002D")])
def test_a_value_is_written_at_the_length_that_it_was_read_with(held, written):
    module, port = module_with([(owen("10 10 CBF5"), owen(f"10 {held}")), (owen(f"10 {written}"),) * 2])
    module.send({"network.rS.dL": 45})
    assert not port.left


def test_a_value_too_large_for_that_length_is_refused_unsent():
    module, _ = module_with([(owen("10 10 9F62"), owen("10 01 9F62 10"))])
    with pytest.raises(NotAllowed, match="Addr cannot hold 400"):
        module.send({"network.Addr": 400})


def test_an_adapters_echo_does_not_acknowledge_a_write():
    write = owen("10 03 B3EB 01 0002")
    module, _ = module_with([(READ_DP, READ_DP + owen("10 03 B3EB 04 0002")), (write, write)])
    with pytest.raises(NoAnswer):
        module.send({"ch3.dP": 1})


def test_a_value_of_an_unknown_length_is_an_error_not_a_number():
    module, _ = module_with([(owen("10 12 34E0 0000"), owen("10 04 34E0 4196 0000"))])
    with pytest.raises(Garbled, match=r"Ain\.L in an unknown form"):
        module.read(["ch1.Ain.L"])


def test_nothing_is_sent_to_the_broadcast_address():
    module, _ = module_with([], address=248)
    with pytest.raises(NoAnswer, match="address 255"):
        module.read(["ch8.Read"])


@given(st.sampled_from(Form), st.booleans(), st.sampled_from([0, 1000]), st.binary(max_size=15))
def test_any_data_gives_a_value_or_our_own_error(form, measured, steps, data):
    try:
        value = Named("x", form, steps=steps, measured=measured).decode(data)
    except NaladkaError as error:
        assert "unknown form" in str(error)
    else:
        assert isinstance(value, str) == (form is Form.TEXT)
