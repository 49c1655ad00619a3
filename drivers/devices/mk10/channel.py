"""One channel's share of the settings or readings, and the arithmetic from its ADC code to its value."""

from collections.abc import Mapping
from typing import Any

Table = Mapping[str, Any]

CYCLE = 0.5
"""Seconds between two measurements."""
CALIBRATION_SHARE = 0.2
"""The lower calibration point, as a share of the top current."""
TO_CURRENT = ("RangeCurrMax", "AdcInMin", "AdcInMax")
SCALING = (*TO_CURRENT, "RangeCurrMin", "RangeParamMin", "RangeParamMax")
"""These act only after the channel is recalculated."""
SIDES = {"above": 1, "below": -1}


def pick(table: Table, channel: int) -> dict[str, Any]:
    """By name, without the section."""
    prefix = f"ch{channel}."
    return {key.removeprefix(prefix): value for key, value in table.items() if key.startswith(prefix)}


def _line(x: float, x0: float, x1: float, y0: float, y1: float) -> float:
    """The module computes no coefficients from a pair of equal values, and then gives zero."""
    if x0 == x1 or y0 == y1:
        return 0.0
    return y0 + (x - x0) * (y1 - y0) / (x1 - x0)


def current_at(code: float, own: Table) -> float:
    top = own["RangeCurrMax"]
    return _line(code, own["AdcInMin"], own["AdcInMax"], CALIBRATION_SHARE * top, top)


def value_at(current: float, own: Table) -> float:
    return _line(current, own["RangeCurrMin"], own["RangeCurrMax"], own["RangeParamMin"], own["RangeParamMax"])


def current_for(value: float, own: Table) -> float:
    return _line(value, own["RangeParamMin"], own["RangeParamMax"], own["RangeCurrMin"], own["RangeCurrMax"])


def code_for(current: float, own: Table) -> float:
    top = own["RangeCurrMax"]
    return _line(current, CALIBRATION_SHARE * top, top, own["AdcInMin"], own["AdcInMax"])


def averaging_time(own: Table) -> float:
    return CYCLE * float(own["AverageData"])
