"""The МВ110's limit: ±0.25 % of the range."""

from calibration.limits import Basis, Range, Standard, exact
from translations import Lazy

_SHARES = (0.05, 0.25, 0.5, 0.75, 0.95)
"""At the very ends a small error would turn the reading into an out-of-range fault."""


def _range(low: float, high: float, unit: str) -> Range:
    signals = tuple(exact(low + (high - low) * share) for share in _SHARES)
    return Range(low, high, unit, signals, 0.25, Basis.RANGE, free=True)


STANDARD = Standard(
    "mv110-8as",
    "МВ110-8АС",
    8,
    (_range(4, 20, "ma"), _range(0, 20, "ma"), _range(0, 5, "ma"), _range(0, 10, "v")),
    Lazy("Accuracy check at five points against the manual's limit. It is not the verification method МИ 3067."),
    conditions=(("temperature", -10, 55),),
    reference_class=0.05,
    interval=24,
)
