"""The five-point accuracy check of the inputs, on the ranges that they are set to."""

from collections.abc import Sequence
from functools import partial

from calibration.instruments import Gauge
from calibration.limits import Range
from calibration.mk10.tables import STANDARD
from calibration.mk10.terminals import input_connection, reading
from calibration.steps import Stage, Step
from calibration.verification import InputVerification
from translations import Lazy, tr

_STEADY = 0.001
"""Of the top current: about four ADC codes."""


class AccuracyCheck(InputVerification):
    title = Lazy("Verify the inputs")
    purpose = Lazy("Compares the current that the module reads with five reference currents.")
    stages = (*InputVerification.stages[:-1], Stage.RELEASE, Stage.RECORD)
    standard = STANDARD

    def ranges_of(self, channel: int) -> Sequence[Range]:
        top = self.setting(channel, "RangeCurrMax")
        return [found for found in STANDARD.ranges if found.high == top and self.setting(channel, "Enabled")]

    def connection(self, channel: int, chosen: Range) -> Step:
        return input_connection(channel, chosen.high)

    def gauge(self, channel: int, chosen: Range) -> Gauge:
        read = partial(reading, self.module, f"ch{channel}.Current")
        return Gauge(tr("Sensor current"), chosen.unit, read, _STEADY * chosen.high)
