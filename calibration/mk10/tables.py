"""The МК10's limit: ±1.0 %, relative. It is applied to the current, since the measured value may pass through zero."""

from calibration.limits import Basis, Range, Standard, exact
from translations import Lazy


def current_range(top: float) -> Range:
    """From the lower calibration point, a fifth of the top current, to the upper one."""
    signals = tuple(exact(top * n / 5) for n in range(1, 6))
    return Range(signals[0], top, "ma", signals, 1.0, Basis.RELATIVE, free=True)


STANDARD = Standard("mk10", "МК10", 4, (current_range(5), current_range(20)), Lazy("Accuracy check at five points"))
