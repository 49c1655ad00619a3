"""The МК10's limits, from table 1: ±1.0 %, relative, for the measured value and for the current output.

Assumed: the value's limit is what 1 % of the input signal moves it by, since the value itself may pass through zero.
"""

import re

from calibration.limits import UNITS, Basis, Range, Standard, Transfer, exact
from drivers.errors import InputError
from translations import Lazy, tr

Ends = tuple[float, float]
CURRENT, VALUE, OUTPUT = Lazy("Sensor current"), Lazy("Measured value"), Lazy("Current output")
_LIMIT = 1.0
_NUMBER = r"(-?\d{1,12}(?:\.\d{1,12})?)"
_OWN = re.compile(rf"(value|output) {_NUMBER}\.\.{_NUMBER}(ma|v) {_NUMBER}\.\.{_NUMBER}(?: (.+))?")


def current_range(top: float) -> Range:
    """From the lower calibration point, a fifth of the top current, to the upper one."""
    signals = tuple(exact(top * n / 5) for n in range(1, 6))
    return Range(signals[0], top, "ma", signals, _LIMIT, Basis.RELATIVE, free=True, part=CURRENT)


def _spelt(ends: Ends) -> str:
    return "..".join(f"{end:z.9f}".rstrip("0").rstrip(".") for end in ends)


def path_range(kind: str, signal: Ends, unit_id: str, ends: Ends, unit: str = "") -> Transfer:
    """The ``value`` or the ``output`` that a signal should give. Its id says it all, so a saved table can name it."""
    low, high = signal
    if not 0 <= low < high - 0.1 or abs(ends[1] - ends[0]) < 1e-6 or (kind == "output" and not 0 <= ends[0] < ends[1]):
        raise InputError(tr("A range is empty or reversed. Give its lower end, then its upper one."))
    first = low if low and (kind == "value" or ends[0]) else low + (high - low) / 5  # 1 % of zero allows nothing
    return Transfer(
        low,
        high,
        unit_id,
        tuple(exact(first + (high - first) * n / 4) for n in range(5)),
        _LIMIT,
        Basis.RELATIVE,
        name=f"{kind} {_spelt(signal)}{unit_id} {_spelt(ends)} {unit}".rstrip(),
        part=OUTPUT if kind == "output" else VALUE,
        ends=ends,
        ends_unit=UNITS["ma"] if kind == "output" else unit,
        of_reading=kind == "output",
    )


def _own_range(text: str) -> Range | None:
    found = _OWN.fullmatch(text)
    if not found:
        return None
    kind, low, high, unit_id, first, last, unit = found.groups()
    return path_range(kind, (float(low), float(high)), unit_id, (float(first), float(last)), unit or "")


STANDARD = Standard(
    "mk10",
    "МК10",
    4,
    (current_range(5), current_range(20)),
    Lazy("Accuracy check at five points against table 1 of the manual. The sensors and the setpoints are not tested."),
    conditions=(("temperature", 5, 45),),
    reference_class=0.2,
    parts=(VALUE, OUTPUT),
    own_range=_own_range,
)
