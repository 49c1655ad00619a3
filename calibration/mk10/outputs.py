"""Calibration of a current output: the DAC codes that give 20 % and 100 % of its top current."""

from collections.abc import Iterator
from dataclasses import replace

from calibration.adjustment import Adjustment, line
from calibration.instruments import Trim
from calibration.limits import Reading
from calibration.mk10.ranges import LOWER, THIRD, UPPER, TwoPoints
from calibration.mk10.tables import STANDARD
from calibration.mk10.terminals import output_connection
from calibration.steps import Answers, Field, Stage, Step
from drivers.model.kinds import Integer
from translations import Lazy, tr

_CODES = Integer(1, 4095)
"""Zero would hand the output back to the measurement."""
_MILLIAMPS_A_CODE = 22 / 4095
"""Assumed, and only a first guess for an uncalibrated output: the meter's readings correct it."""
_CLOSE_ENOUGH = 0.004


class OutputRound(TwoPoints):
    top = "CurrOutMax"
    code_names = ("DacOutMin", "DacOutMax")
    trims: dict[int, Trim]

    def steps(self) -> Iterator[Step]:
        yield self.ranges_step(("CurrOutMin", "CurrOutMax"), tr("Give the output's range, 4…20 or 1…5 mA."))
        connection = output_connection(self.channel)
        yield replace(connection, enter=self._let_go)
        yield self._trim(connection, LOWER)
        yield self._trim(connection, UPPER)
        yield replace(self.results_step({}), enter=self.module.release_overrides)
        yield self._check(connection)

    def _let_go(self) -> None:
        self.work.undo()
        self.trims = {}

    def _drive(self, code: float) -> None:
        held = tr("Current output {n} may still be held at a fixed value instead of the measurement.", n=self.channel)
        self.work.override({self.key("DacDirectData"): round(code)}, held)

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
            self.codes[slot], self.trims[slot] = round(trim.value), trim

        text = tr(
            "Type what the meter shows, and the next code is worked out; two or three readings are enough. Or find "
            "the code yourself, with the arrows or by typing it."
        )
        title = self.titled(tr("bring the meter to {signal}", signal=self.range.show(target)))
        return Step(Stage.MEASURE, title, text, bench=connection.bench, trim=trim, accept=accept)

    def _current_at(self, code: float) -> float:
        """By the line through the two points that the meter gave."""
        low, high = (self.trims[slot].shown or self.trims[slot].target for slot in (LOWER, UPPER))
        return line(round(code), self.codes[LOWER], self.codes[UPPER], low, high)

    def _new_code(self, signal: float) -> float:
        return line(signal, self.range.low, self.range.high, *self.held_codes())

    def _check(self, connection: Step) -> Step:
        signal = self.range.signals[THIRD]

        def accept(answers: Answers) -> None:
            self.module.release_overrides()
            for slot in (LOWER, THIRD, UPPER):
                at = self.range.signals[slot]
                before = self._current_at(self._old_code(at)) if self.was_calibrated else None
                self.note(slot, at, before, answers["meter"] if slot == THIRD else self._current_at(self._new_code(at)))

        return Step(
            Stage.CHECK,
            self.titled(tr("check at {signal}", signal=self.range.show(signal))),
            tr("The output is driven by the new calibration. Type what the meter shows."),
            fields=[
                Field(
                    "meter", tr("The meter shows"), Reading(self.range, self.range.points[THIRD]), "", self.range.unit
                )
            ],
            bench=connection.bench,
            enter=lambda: self._drive(self._new_code(signal)),
            accept=accept,
        )


class OutputCalibration(Adjustment):
    title = Lazy("Calibrate the current outputs")
    purpose = Lazy("Finds each output's DAC codes with a milliammeter, and checks the result at a third point.")
    method = Lazy(
        "Output calibration at 20 % and 100 % of the top current, checked at 60 %. The value as left at the check "
        "point is measured; the others follow from the codes that the meter gave."
    )
    stages = (*Adjustment.stages[:-1], Stage.RELEASE, Stage.RECORD)
    standard = STANDARD
    round = OutputRound
