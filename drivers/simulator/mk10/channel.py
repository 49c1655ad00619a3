"""One measuring channel: ADC → current → sensor test → value → average → setpoints, and its DAC."""

import math
import random
import struct
from collections import deque
from typing import NamedTuple

OFF, LOW, HIGH, ERROR = 0x01, 0x02, 0x04, 0x08


class Calibration(NamedTuple):
    """Table 14."""

    curr_min: float = 1.0
    curr_max: float = 5.0
    valid_min: float = 0.7
    valid_max: float = 5.3
    valid_hist: float = 0.1
    out_min: float = 4.0
    out_max: float = 20.0
    adc_min: int = 0
    adc_max: int = 0
    dac_min: int = 0
    dac_max: int = 0


CALIBRATION = struct.Struct("<7f4H")
MAIN = struct.Struct("<Bff8s8sBBB4B4ff")
"""Table 15."""


def _through(x0: float, x1: float, y0: float, y1: float) -> tuple[float, float]:
    """The offset and slope of a line; zero where the manual says that they are not computed."""
    if x0 == x1 or y0 == y1:
        return 0.0, 0.0
    slope = (y1 - y0) / (x1 - x0)
    return y0 - slope * x0, slope


def _code(value: float) -> int:
    return 0 if math.isnan(value) else round(min(max(value, 0), 4095))


class Channel:
    def __init__(self, seed: int) -> None:
        parts = random.Random(seed)
        # This unit's own analogue errors, well beyond the ±1 % that calibration must reach.
        self.input_gain = 1 + parts.choice((-1, 1)) * parts.uniform(0.015, 0.025)
        self.input_offset = parts.uniform(5, 20)
        self.output_gain = 1 + parts.choice((-1, 1)) * parts.uniform(0.015, 0.025)
        self.output_offset = parts.uniform(0.02, 0.1)
        self.reset()

    def reset(self) -> None:
        self.flags = ERROR
        self.adc = 0
        self.current = self.value = 0.0
        self.history: deque[float] = deque(maxlen=10)
        self._sound_for = 0
        self._across_for = [0, 0, 0, 0]

    def adc_code(self, milliamps: float, jumper_4_20: bool) -> int:
        """One code is a millivolt across the input resistor."""
        return self.millivolts_code(milliamps * (191 if jumper_4_20 else 768))

    def millivolts_code(self, millivolts: float) -> int:
        return _code(millivolts * self.input_gain + self.input_offset)

    def output_current(self, code: int) -> float:
        return code * 22 / 4095 * self.output_gain + self.output_offset if code else 0.0

    def true_calibration(self) -> Calibration:
        low, high = (round((ma - self.output_offset) / self.output_gain * 4095 / 22) for ma in (4, 20))
        return Calibration(adc_min=self.adc_code(1, False), adc_max=self.adc_code(5, False), dac_min=low, dac_max=high)

    def recalculate(self, calibration: bytes, main: bytes) -> None:
        c = Calibration(*CALIBRATION.unpack(calibration))
        low, high = MAIN.unpack(main)[1:3]
        self._to_current = _through(c.adc_min, c.adc_max, 0.2 * c.curr_max, c.curr_max)
        self._to_value = _through(c.curr_min, c.curr_max, low, high)
        offset, slope = _through(0.2 * c.out_max, c.out_max, c.dac_min, c.dac_max)
        self._to_dac = _through(low, high, offset + slope * c.out_min, offset + slope * c.out_max)

    def dac_code(self) -> int:
        return 0 if self.flags & OFF else _code(self._to_dac[0] + self._to_dac[1] * self.value)

    def cycle(self, adc: int, calibration: bytes, main: bytes, sense_ok: int) -> None:
        """One measuring cycle of 0.5 s."""
        enabled, _, _, _, _, _, depth, delay, *setpoints, hysteresis = MAIN.unpack(main)
        if not enabled:
            self.reset()
            self.flags, self.adc = OFF, adc
            return
        if self.flags & OFF:
            self.flags = 0
        self.adc = adc
        self.current = self._to_current[0] + self._to_current[1] * adc
        if not self._sensor_is_sound(Calibration(*CALIBRATION.unpack(calibration))):
            self.value, self._sound_for, self._across_for = 0.0, 0, [0, 0, 0, 0]
            self.history.clear()
            return
        self.history.append(self._to_value[0] + self._to_value[1] * self.current)
        recent = list(self.history)[-1 - depth :]
        self.value = sum(recent) / len(recent)
        self._sound_for += 1
        if self._sound_for > sense_ok:
            self.flags &= ~ERROR
        if not self.flags & ERROR:
            for n in range(4):
                self._test_setpoint(n, setpoints[n], setpoints[4 + n], hysteresis, delay)

    def _sensor_is_sound(self, c: Calibration) -> bool:
        low = self.current < c.valid_min + (c.valid_hist if self.flags & LOW else 0)
        high = self.current > c.valid_max - (c.valid_hist if self.flags & HIGH else 0)
        if low or high:
            self.flags = ERROR | (LOW if low else 0) | (HIGH if high else 0)
        else:
            self.flags &= ~(LOW | HIGH)
        return not (low or high)

    def _test_setpoint(self, n: int, mode: int, level: float, hysteresis: float, delay: int) -> None:
        bit = 0x10 << n
        if mode not in (1, 2):
            self.flags &= ~bit
            return
        beyond = self.value - level if mode == 1 else level - self.value
        wants_change = beyond < -hysteresis if self.flags & bit else beyond > 0
        self._across_for[n] = self._across_for[n] + 1 if wants_change else 0
        if self._across_for[n] > delay:
            self.flags ^= bit
            self._across_for[n] = 0
