"""The frequency response of a channel's two digital filters (3.4 and 3.5)."""

import cmath
import math
from dataclasses import dataclass

from drivers.devices.mv110.params import EXPONENTIAL

ADC_RATE, OUTPUT_RATE = 1600, 200
_INPUT_AVERAGES = {0: (1, 0), 1: (32, 1), 2: (32, 2), 3: (32, 4), 4: (8, 1)}
"""The length and the order of the moving average for each value of ``ComF``."""


def _average(frequency: float, length: int, rate: int) -> float:
    half_turn = math.pi * frequency / rate
    if abs(math.sin(half_turn)) < 1e-12:
        return 1.0
    return abs(math.sin(length * half_turn) / (length * math.sin(half_turn)))


@dataclass(frozen=True)
class Filters:
    common: int
    """``ComF``"""
    own: int
    """``OutF``"""
    time_constant: float
    """``in.Fd``, in milliseconds."""

    def input_gain(self, frequency: float) -> float:
        length, order = _INPUT_AVERAGES[self.common]
        return _average(frequency, length, ADC_RATE) ** order

    def output_gain(self, frequency: float) -> float:
        if self.own != EXPONENTIAL:
            return _average(frequency, max(self.own, 1), OUTPUT_RATE)
        kept = math.exp(-1000 / (OUTPUT_RATE * self.time_constant))
        return (1 - kept) / abs(1 - kept * cmath.exp(-2j * math.pi * frequency / OUTPUT_RATE))

    def gain(self, frequency: float) -> float:
        return self.input_gain(frequency) * self.output_gain(frequency)

    def cutoff(self) -> float | None:
        """The lowest frequency that is weakened by 3 dB; None if the filters are off."""
        frequency = 0.001
        while frequency < ADC_RATE / 2:
            if self.gain(frequency) <= math.sqrt(0.5):
                return frequency
            frequency *= 1.005
        return None

    def delay(self) -> float:
        """How far a slow signal lags, in milliseconds."""
        length, order = _INPUT_AVERAGES[self.common]
        own = self.time_constant if self.own == EXPONENTIAL else 500 * max(self.own - 1, 0) / OUTPUT_RATE
        return 500 * length * order / ADC_RATE + own
