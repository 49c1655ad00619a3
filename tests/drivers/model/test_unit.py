import os

import pytest

from drivers.devices.catalogue import find_device
from drivers.model.place import same_port
from drivers.model.unit import other_unit, same_unit, surely_same_unit, unit_label

MK10, MV110 = find_device("mk10"), find_device("mv110-8as")
UNIT = {"Number": 1234, "Year": 2021, "Version": "3.0"}


@pytest.mark.parametrize(
    ("identity", "same", "other"),
    [
        (UNIT | {"Version": "3.1"}, True, False),
        ({"Number": "1234"}, True, False),
        (UNIT | {"Year": 2019}, False, True),
        (UNIT | {"Number": 7777}, False, True),
        ({}, False, False),
        ({"Year": 2019}, False, False),
    ],
)
def test_a_unit_is_its_number_and_year(identity, same, other):
    for pair in ((UNIT, identity), (identity, UNIT)):
        assert (same_unit(MK10, *pair), surely_same_unit(MK10, *pair), other_unit(MK10, *pair)) == (same, same, other)


def test_without_numbers_nothing_is_sure():
    old, new = {"vEr": "1.0"}, {"vEr": "1.1"}
    assert same_unit(MV110, old, old)
    assert not any([same_unit(MV110, old, new), other_unit(MV110, old, new), surely_same_unit(MV110, old, old)])


def test_labels():
    assert [unit_label(MK10, one) for one in (UNIT, {"Number": 5}, {})] == ["no. 1234 of 2021", "no. 5", ""]


@pytest.mark.parametrize(
    ("one", "other", "same"),
    [
        ("com42", "COM42", True),
        (r"\\.\COM42", "com42", True),
        ("COM4", "COM42", False),
        ("tcp://Cabinet", "TCP://cabinet:502", True),
        ("tcp://cabinet:5020", "tcp://cabinet", False),
        ("socket://cabinet:502", "tcp://cabinet:502", False),
        ("", os.curdir, False),
    ],
)
def test_names_of_a_port(one, other, same):
    assert same_port(one, other) == same
