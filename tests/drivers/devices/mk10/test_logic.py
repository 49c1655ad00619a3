import pytest

from drivers.devices.mk10 import logic
from drivers.devices.mk10.descriptor import DEVICE
from drivers.devices.mk10.display import as_displayed
from drivers.errors import InputError
from drivers.model.validation import validate
from tests.support.rig import Rig


def problems(**changes):
    settings = Rig("mk10").module.read_settings() | {key.replace("__", "."): value for key, value in changes.items()}
    return [(problem.keys[0], problem.error, problem.message) for problem in validate(DEVICE, settings)]


def test_flags_stand_where_tables_6_and_7_put_them():
    positions = {flag.code: position for position, flag in enumerate(logic.FLAGS)}
    assert [positions[code] for code in ("ErrLD", "Calibr", "1Off", "1SL", "1SH", "2FE", "4S4")] == [
        0,
        7,
        8,
        9,
        10,
        19,
        39,
    ]


@pytest.mark.parametrize("text", ["ErrLD + 1FE + 2SH", "(2sh+1fe) + errld", "2SН + 1FЕ + ЕrrLD + 1FE"])
def test_a_formula_in_any_case_order_or_alphabet(text):
    assert logic.Formula().coerce(text) == "ErrLD + 1FE + 2SH"


@pytest.mark.parametrize(
    ("text", "cause"), [("5S1", "not a flag"), ("1S1 * 1S2", "not a flag"), ("1S1 +", "missing"), (")1S1(", "brackets")]
)
def test_a_wrong_formula_names_the_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        logic.parse_formula(text)


def test_the_example_of_the_manual_has_no_problem():
    assert problems() == []


@pytest.mark.parametrize(
    ("changes", "key", "error", "cause"),
    [
        ({"logic__out3": "1S1"}, "logic.out3", True, "two outputs"),
        ({"logic__out3": "ErrLD", "logic__out12": ""}, "logic.out3", True, "output 12"),
        ({"logic__out1": "1S1"}, "ch1.TestPointMode_2", False, "drives no output"),
        ({"logic__out5": "2S1"}, "logic.out5", False, "which is off"),
        ({"ch1__TestPointData_4": 2.5}, "ch1.TestPointData_4", False, "outside the range"),
        ({"ch2__Enabled": True}, "ch2.RangeParamMax", True, "empty"),
        ({"ch3__CurrOutMin": 20.0}, "ch3.CurrOutMax", True, "empty"),
        ({"ch1__FormatOut": 0}, "ch1.FormatOut", False, "cannot show"),
        ({"ch1__CurrValidMax": 4.0}, "ch1.CurrValidMax", False, "never trip"),
    ],
)
def test_rules(changes, key, error, cause):
    [found] = problems(**changes)
    assert found[:2] == (key, error)
    assert cause in found[2]


@pytest.mark.parametrize(
    ("value", "code", "text"),
    [(-0.5, 0, "0.000"), (12.0, 0, "9.999"), (-12.3, 1, "-9.99"), (1.26, 2, "1.3"), (1e5, 3, "9999")],
)
def test_the_display_formats_of_table_4(value, code, text):
    assert as_displayed(value, code) == text
