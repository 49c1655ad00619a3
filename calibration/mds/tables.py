"""The verification tables of appendix 3 of the AO-2UI's manual, which covers six models.

Four misprints are corrected: the limits at 0.1 V on the AO-2UI's 0–10 V (0.09 and 0.11), the heading of its
4–20 mA table (±16 µA), the AI-8TC's upper limit at 12.5 mV (12.55), and the AIO-4's first point on 0–250 Ω (2.5).
"""

from dataclasses import replace

from calibration.limits import Basis, Range, Standard
from translations import Lazy


def _input(low: float, high: float, unit: str, first: float | None = None, last: float | None = None) -> Range:
    """Five points a quarter of the range apart, but for the ends that a table moves inwards."""
    quarters = [low + (high - low) * n / 4 for n in range(5)]
    signals = (low if first is None else first, *quarters[1:4], high if last is None else last)
    return Range(low, high, unit, signals, 0.1, Basis.RANGE, strict=True)


def _output(like: Range, limit: float) -> Range:
    return replace(like, limit=limit, basis=Basis.ABSOLUTE)


def _standard(model: str, channels: int, *ranges: Range) -> Standard:
    return Standard(
        f"mds-{model.lower()}",
        f"MDS {model}",
        channels,
        ranges,
        Lazy(
            "ПИМФ.426439.001 МП, the verification method of the MDS series, as in appendix 3 of the AO-2UI's manual. "
            "The type's register number is 37445-09."
        ),
        operations=("inspection", "trial"),
        official=True,
        reference_class=0.03,
        interval=24,
        conditions=(("temperature", 18, 28), ("humidity", 30, 80), ("pressure", 86, 106)),
    )


_LOOP = _input(4, 20, "ma")
_CURRENT = _input(0, 20, "ma", 0.2, 19.8)
_MV_1000 = _input(0, 1000, "mv", 10)
_OHMS = {top: _input(0, top, "ohm", top / 100) for top in (100, 250, 500, 1000, 2000)}
_COLD_JUNCTION = Range(0, 50, "c", (23,), 1, strict=True, free=True, name="cold-junction", label=Lazy("Cold junction"))
"""Its one point is whatever the reference thermometer shows."""

AO_2UI = _standard(
    "AO-2UI",
    2,
    _output(_input(0, 5, "v", 0.05), 0.01),
    _output(_input(0, 10, "v", 0.1), 0.01),
    _output(_input(0, 20, "ma", 0.2), 0.02),
    _output(_LOOP, 0.016),
)

STANDARDS = (
    AO_2UI,
    _standard(
        "AI-8UI",
        8,
        *(_input(-top, top, "mv") for top in (150, 250, 500)),
        *(_input(-top, top, "v") for top in (1, 2, 5, 10)),
        _input(-20, 20, "ma"),
        _LOOP,
    ),
    _standard(
        "AI-8TC",
        8,
        _input(0, 50, "mv", 0.5),
        _input(0, 150, "mv", 1),
        _input(0, 500, "mv", 2),
        _MV_1000,
        _CURRENT,
        _LOOP,
        _COLD_JUNCTION,
    ),
    _standard("AI-3RTD", 3, *_OHMS.values()),
    _standard(
        "AIO-1",
        1,
        _input(0, 50, "mv"),
        _MV_1000,
        _CURRENT,
        _OHMS[500],
        _COLD_JUNCTION,
        replace(_output(_CURRENT, 0.02), name="out-0-20ma", label=Lazy("Output 0…20 mA")),
    ),
    _standard("AIO-4", 4, _input(0, 50, "mv"), _MV_1000, _LOOP, _OHMS[100], _OHMS[250], _OHMS[500], _COLD_JUNCTION),
)
