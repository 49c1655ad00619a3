"""Calibration of a current output: the DAC codes that give 20 % and 100 % of its top current."""

from collections.abc import Iterator
from dataclasses import replace

from calibration.adjustment import Adjustment, line
from calibration.instruments import Trim
from calibration.limits import Range
from calibration.mk10.ranges import CHECKED, LOWER, UPPER, TwoPoints
from calibration.mk10.tables import STANDARD
from calibration.mk10.terminals import output_connection
from calibration.steps import Answers, Stage, Step
from drivers.model.kinds import Integer
from translations import Lazy, tr

_CODES = Integer(1, 4095)
"""Zero would hand the output back to the measurement."""
_MILLIAMPS_A_CODE = 22 / 4095
"""Assumed, and only a first guess for an uncalibrated output: the meter's readings correct it."""
_CLOSE_ENOUGH = 0.004
_BY_CODE = Lazy("Output driven by its DAC code")


class OutputRound(TwoPoints):
    top = "CurrOutMax"
    code_names = ("DacOutMin", "DacOutMax")

    def steps(self) -> Iterator[Step]:
        yield self.ranges_step(("CurrOutMin", "CurrOutMax"), tr("Give the output's range, 4…20 or 1…5 mA."))
        connection = output_connection(self.channel)
        yield replace(connection, enter=self.work.undo)
        if self.has_as_found:
            for slot in CHECKED:
                yield self._metering(connection, slot, after=False)
        yield self._trim(connection, LOWER)
        yield self._trim(connection, UPPER)
        yield replace(self.results_step({}), enter=self.module.release_overrides)
        for slot in CHECKED:
            yield self._metering(connection, slot, after=True)

    def let_go(self) -> None:
        self.module.release_overrides()

    def range_for(self, top: float) -> Range:
        own = super().range_for(top)
        return replace(own, name=f"dac {own.id}", part=_BY_CODE)

    def _metering(self, connection: Step, slot: int, after: bool) -> Step:
        code = self._new_code if after else self._old_code
        return self.metering(slot, after, connection.bench, lambda: self._drive(code(self.range.signals[slot])))

    def _drive(self, code: float) -> None:
        held = tr("Current output {n} may still be held at a fixed value instead of the measurement.", n=self.channel)
        self.work.override({self.key("DacDirectData"): min(max(round(code), _CODES.low), _CODES.high)}, held)

    def _old_code(self, signal: float) -> float:
        top = self.was(self.top)
        return line(signal, top / 5, top, self.was("DacOutMin"), self.was("DacOutMax"))

    def _trim(self, connection: Step, slot: int) -> Step:
        target = self.range.signals[slot]
        slope = self.range.low / self.codes[LOWER] if slot == UPPER else _MILLIAMPS_A_CODE
        guess = self.codes.get(slot) or (self._old_code(target) if self.was_calibrated else target / slope)
        start = min(max(round(guess), _CODES.low), _CODES.high)
        trim = Trim(tr("DAC code"), _CODES, start, 0, self._drive, target, self.range.unit, slope, _CLOSE_ENOUGH)

        def accept(_: Answers) -> None:
            if slot == UPPER:
                self.check_codes(self.codes[LOWER], round(trim.value))
            self.codes[slot] = round(trim.value)

        text = tr(
            "Type what the meter shows, and the next code is worked out; two or three readings are enough. Or find "
            "the code yourself, with the arrows or by typing it."
        )
        title = self.titled(tr("bring the meter to {signal}", signal=self.range.show(target)))
        return Step(Stage.MEASURE, title, text, bench=connection.bench, trim=trim, accept=accept)

    def _new_code(self, signal: float) -> float:
        return line(signal, self.range.low, self.range.high, *self.held_codes())


class OutputCalibration(Adjustment):
    title = Lazy("Calibrate the current outputs")
    purpose = Lazy("Finds each output's DAC codes with a milliammeter, and checks the result at three points.")
    method = Lazy(
        "Output calibration at 20 % and 100 % of the top current, then checked at 100, 60 and 20 %. The output is "
        "driven by its DAC code, and every reading is the meter's."
    )
    stages = (*Adjustment.stages[:-1], Stage.RELEASE, Stage.RECORD)
    standard = STANDARD
    uses_meter = True
    round = OutputRound
