"""The suggested display format, by the limits of the manual's table 4."""

import math

import pytest

from drivers.devices.mk10.display import suggest_formats


@pytest.mark.parametrize(
    ("low", "high", "present", "suggested"),
    [
        (0, 5, 3, [0]),
        (5, 0, 3, [0]),
        (0, 10, 3, [1]),
        (-2, 2, 3, [1]),  # the manual's own example
        (-2, 2, 0, [1]),  # #.### has no minus
        (-10, 10, 1, [2]),
        (0, 4000, 2, [3]),
        (0, 5, 1, []),  # fine enough
        (0, 500, 3, []),
        (0, 20000, 2, []),  # no format holds it
        (0, 0, 3, []),
        (0, math.nan, 3, []),
        (0, 5, "code-9", []),
    ],
)
def test_the_finest_format_that_holds_the_range(low, high, present, suggested):
    settings = {"ch3.RangeParamMin": low, "ch3.RangeParamMax": high, "ch3.FormatOut": present}
    assert [found.value for found in suggest_formats(settings)] == suggested
    assert not list(suggest_formats(settings | {"ch3.Enabled": False}))
