"""Calibration of an input: its ADC codes at 20 % and 100 % of the top current."""

from collections.abc import Iterator
from functools import partial

from calibration.adjustment import Adjustment, line
from calibration.instruments import Gauge
from calibration.mk10.ranges import LOWER, THIRD, UPPER, TwoPoints
from calibration.mk10.tables import STANDARD
from calibration.mk10.terminals import input_connection, reading
from calibration.steps import Answers, Stage, Step
from drivers.errors import InputError
from drivers.model.values import Values
from translations import Lazy, tr

# Assumed: a code is about a millivolt, since the ADC has 12 bits on 4.096 V. Either jumper then gives about 765
# and 3830 at the two points. The bounds are wide, to catch only what cannot be a tolerance.
_NO_SIGNAL, _LEAST_TOP, _SATURATED = 100, 1500, 4088
_STEADY = 4
_SENSOR_TEST = ("CurrValidMin", "CurrValidMax", "CurrValidHist")


class InputRound(TwoPoints):
    top = "RangeCurrMax"
    code_names = ("AdcInMin", "AdcInMax")

    def steps(self) -> Iterator[Step]:
        yield self.ranges_step(
            ("RangeCurrMin", "RangeCurrMax", "RangeParamMin", "RangeParamMax"),
            tr("Give the sensor's current range, 1…5 or 4…20 mA, and the values at its ends."),
        )
        connection = input_connection(self.channel, self.range.high)
        yield connection
        yield self._point(connection, Stage.MEASURE, LOWER)
        yield self._point(connection, Stage.MEASURE, UPPER)
        yield self.results_step(self._sensor_test())
        yield self._point(connection, Stage.CHECK, THIRD)

    def _sensor_test(self) -> Values:
        """Its limits follow a new current range, or the sensor would count as faulty inside it."""
        if self.ranges[self.top] == self.was(self.top) or self.was(self.top) <= 0:
            return {}
        return {name: round(self.was(name) * self.ranges[self.top] / self.was(self.top), 4) for name in _SENSOR_TEST}

    def _point(self, connection: Step, stage: Stage, slot: int) -> Step:
        signal = self.range.signals[slot]
        gauge = Gauge(tr("ADC code"), "", partial(reading, self.module, self.key("AdcData")), _STEADY, 0)
        title = self.titled(tr("apply {signal}", signal=self.range.show(signal)))
        return connection.applying(stage, title, signal, gauge, partial(self._capture, slot, gauge))

    def _capture(self, slot: int, gauge: Gauge, _: Answers) -> None:
        code = int(gauge.capture())
        self._check_code(code)
        if slot == UPPER:
            self.check_codes(self.codes[LOWER], code)
        self.codes[slot] = code
        if slot == THIRD:
            self._note_results()

    def _check_code(self, code: int) -> None:
        if code >= _SATURATED:
            raise InputError(
                tr(
                    "The input is saturated (code {code}). Jumper S{n} is probably off, or at 2-3 (1…5 mA) with a "
                    "larger current applied.",
                    code=code,
                    n=self.channel,
                )
            )
        if code < _NO_SIGNAL:
            raise InputError(
                tr("There is no signal (code {code}). Check the source, its polarity and the terminals.", code=code)
            )

    def check_codes(self, low: int, high: int) -> None:
        self._check_code(low)
        self._check_code(high)
        super().check_codes(low, high)
        if not 0.15 < low / high < 0.25:
            raise InputError(
                tr(
                    "The lower code should be a fifth of the upper one, but they are {low} and {high}. One of the "
                    "currents was wrong.",
                    low=low,
                    high=high,
                )
            )
        if high < _LEAST_TOP:
            raise InputError(
                tr(
                    "The top current gives only code {code} of 4095. Jumper S{n} is probably at 1-2 (4…20 mA): move "
                    "it to 2-3 and go back to the first point.",
                    code=high,
                    n=self.channel,
                )
            )

    def _note_results(self) -> None:
        old_top = self.was(self.top)
        old = (self.was("AdcInMin"), self.was("AdcInMax"), old_top / 5, old_top)
        for slot, code in self.codes.items():
            current = line(code, *self.held_codes(), self.range.low, self.range.high)
            if slot == THIRD and self.found[self.key("Enabled")]:
                # The module's own figure is the proof that it has recalculated.
                current = reading(self.module, self.key("Current"))
            self.note(slot, self.range.signals[slot], line(code, *old) if self.was_calibrated else None, current)


class InputCalibration(Adjustment):
    title = Lazy("Calibrate the inputs")
    purpose = Lazy("Finds each input's ADC codes from two reference currents, and checks the result at a third.")
    method = Lazy(
        "Input calibration at 20 % and 100 % of the top current, checked at 60 %. The currents follow from the "
        "captured ADC codes; at the check point, a channel that is on gives its own."
    )
    stages = (*Adjustment.stages[:-1], Stage.RELEASE, Stage.RECORD)
    standard = STANDARD
    round = InputRound
