import struct

import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers.errors import InputError
from drivers.model.kinds import Choice, Integer, Option, Real, Stepped, Text
from drivers.model.text import format_number, parse_number, shortest_float32
from translations import set_language


@pytest.mark.parametrize(
    ("text", "value"), [("1,5", 1.5), (" −1.5 ", -1.5), ("115 200", 115200), (",5", 0.5), ("1e3", 1000)]
)
def test_numbers_as_people_type_them(text, value):
    assert parse_number(text) == value


@pytest.mark.parametrize("text", ["", "1,234.5", "1 5", "1_000", "0x10", "1.5 mm", "٣"])
def test_what_is_ambiguous_is_not_a_number(text):
    with pytest.raises(InputError, match="not a number"):
        parse_number(text)


def test_russian_has_decimal_commas():
    set_language("ru")
    assert (format_number(-1.5), format_number(2.0), format_number(-0.001, 2)) == ("-1,5", "2", "0,00")


def test_a_float32_is_as_short_as_it_can_be():
    assert shortest_float32(0.699999988079071) == 0.7


@given(st.floats(width=32, allow_nan=False))
def test_the_short_form_is_the_same_float32(value):
    assert struct.pack("<f", shortest_float32(value)) == struct.pack("<f", value)


@pytest.mark.parametrize(
    ("kind", "text", "cause"),
    [
        (Stepped(0.5, 128, step=0.5, offset=1), "0.7", "not a multiple of 0.5"),
        (Integer(1, 10), "11", "outside the range 1…10"),
        (Integer(1, 10), "1.5", "whole number"),
        (Real(), "nan", "NaN"),
        (Real(), "1e39", "too large"),
        (Text(7), "12345678", "too long"),
        (Text(7), "10²", "Windows-1251"),
        (Choice.of(4800, 9600), "1200", "4800, 9600"),
    ],
)
def test_nothing_is_clamped_or_rounded(kind, text, cause):
    with pytest.raises(InputError, match=cause):
        kind.accept(text)


def test_an_undocumented_code_is_kept_and_flagged():
    kind = Choice((Option(0, "off"), Option(1, "on")))
    value = kind.from_raw(9)
    assert kind.to_raw(kind.coerce(value)) == 9
    assert kind.problem(value)
    assert kind.show(value) == "unknown code 9"
