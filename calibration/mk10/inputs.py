"""Calibration of an input: its ADC codes at 20 % and 100 % of the top current."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from calibration.adjustment import Adjustment
from calibration.figure import Figure
from calibration.instruments import Gauge
from calibration.limits import Transfer
from calibration.mk10.ranges import CHECKED, LOWER, UPPER, TwoPoints
from calibration.mk10.tables import STANDARD
from calibration.mk10.terminals import current_gauge, input_connection, reading
from calibration.record import Row
from calibration.steps import Answers, Stage, Step
from drivers.errors import InputError
from drivers.model.values import Values
from translations import Lazy, tr

# Assumed: a code is about a millivolt, since the ADC has 12 bits on 4.096 V. Either jumper then gives about 765
# and 3830 at the two points. The bounds are wide, to catch only what cannot be a tolerance.
_NO_SIGNAL, _LEAST_TOP, _SATURATED = 100, 1500, 4088
_STEADY = 4
_CODE = Lazy("ADC code of a channel that is off")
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
        yield self._point(connection, LOWER)
        yield self._point(connection, UPPER)
        yield self.results_step(self._sensor_test())
        for slot in CHECKED:
            yield self._check(connection, slot)

    @property
    def _is_on(self) -> bool:
        return bool(self.found[self.key("Enabled")])

    def _sensor_test(self) -> Values:
        """Its limits follow a new current range, or the sensor would count as faulty inside it."""
        if self.ranges[self.top] == self.was(self.top) or self.was(self.top) <= 0:
            return {}
        return {name: round(self.was(name) * self.ranges[self.top] / self.was(self.top), 4) for name in _SENSOR_TEST}

    def _code_gauge(self) -> Gauge:
        return Gauge(tr("ADC code"), "", partial(reading, self.module, self.key("AdcData")), _STEADY, 0)

    def _point(self, connection: Step, slot: int) -> Step:
        signal, gauge = self.range.signals[slot], self._code_gauge()
        title = self.titled(tr("apply {signal}", signal=self.range.show(signal)))
        return connection.applying(Stage.MEASURE, title, signal, gauge, partial(self._capture, slot, gauge))

    def _capture(self, slot: int, gauge: Gauge, _: Answers) -> None:
        code = int(gauge.capture())
        self._check_code(code)
        if slot == UPPER:
            self.check_codes(self.codes[LOWER], code)
        if self._is_on and self.has_as_found:
            self.note_found(slot, Figure(reading(self.module, self.key("Current")), 3))
        self.codes[slot] = code

    def _check(self, connection: Step, slot: int) -> Step:
        if self._is_on:  # the module's own figure is the proof that it has recalculated
            return self.checking(connection, slot, current_gauge(self.module, self.channel, self.range.high))
        return replace(self.checking(connection, slot, self._code_gauge()), enter=partial(self._expect_code, slot))

    def _expect_code(self, slot: int) -> None:
        """A channel that is off gives no current. Its ADC code is judged against the line that was written."""
        own = self.range
        codes = Transfer(
            own.low, own.high, own.unit_id, own.signals, own.limit, own.basis,
            name=f"adc {own.id}", part=_CODE, ends=self.held_codes(),
        )  # fmt: skip
        self.rows[slot] = Row(self.channel, codes, codes.points[slot])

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


class InputCalibration(Adjustment):
    title = Lazy("Calibrate the inputs")
    purpose = Lazy("Finds each input's ADC codes from two reference currents, and checks the result at three.")
    method = Lazy(
        "Input calibration at 20 % and 100 % of the top current, then checked at 100, 60 and 20 %. Every reading is "
        "the module's own."
    )
    stages = (*Adjustment.stages[:-1], Stage.RELEASE, Stage.RECORD)
    standard = STANDARD
    uses_source = True
    round = InputRound
