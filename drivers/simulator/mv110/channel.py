"""One measuring channel. Not modelled: noise, and the moving averages, which settle within 0.2 s."""

import math

GOOD, SWITCHED_OFF, TOO_HIGH, TOO_LOW, BROKEN = 0x00, 0xF7, 0xFA, 0xFB, 0xFD
SIGNAL_RANGES = {1: (4.0, 20.0), 2: (0.0, 20.0), 3: (0.0, 5.0), 4: (0.0, 10.0)}
"""By ``In-t``."""
_MARGIN = 0.1
"""Assumed: how far beyond its range, as a share of it, a signal is still measured."""
_BREAK_BELOW = 1.0
"""Assumed: milliamps, on the 4–20 mA range."""


class Channel:
    def __init__(self) -> None:
        self.status = GOOD
        self.share = 0.0
        """The filtered signal: 0 at the lower end of the range, 1 at the upper."""
        self._limited = 0.0

    def run(self, seconds: float, signal: float, kind: int, peak: float, time_constant: float) -> None:
        """Measure a steady signal for that long. A time constant of zero is no exponential filter."""
        if kind not in SIGNAL_RANGES:
            self.status = SWITCHED_OFF
            return
        low, high = SIGNAL_RANGES[kind]
        target = (signal - low) / (high - low)
        reach = math.inf if peak >= 200 else peak * seconds
        self._limited += max(-reach, min(reach, target - self._limited))
        kept = math.exp(-seconds / time_constant) if time_constant else 0.0
        self.share = self._limited + (self.share - self._limited) * kept
        if low and signal < _BREAK_BELOW:
            self.status = BROKEN
        else:
            self.status = TOO_HIGH if target > 1 + _MARGIN else TOO_LOW if target < -_MARGIN else GOOD
