"""What the two calibrations share: the ranges come first, and two codes are found at 20 % and 100 % of the top."""

from collections.abc import Sequence
from typing import ClassVar

from calibration.adjustment import Round
from calibration.limits import Range
from calibration.mk10.tables import current_range
from calibration.steps import Answers, Stage, Step
from drivers.errors import InputError
from drivers.model.validation import validate
from drivers.model.values import Value, Values
from translations import tr

LOWER, THIRD, UPPER = 0, 2, 4
"""The calibration points and the one between them, among a range's five."""
CHECKED = (UPPER, THIRD, LOWER)
"""From the top down, since the instrument is there already."""


class TwoPoints(Round):
    top: ClassVar[str]
    """The setting that holds the top current."""
    code_names: ClassVar[tuple[str, str]]
    ranges: Answers
    codes: dict[int, int]

    def range_for(self, top: float) -> Range:
        return current_range(top)

    def keyed(self, values: Answers) -> Values:
        return {self.key(name): value for name, value in values.items()}

    def check_settings(self, values: Answers) -> None:
        wanted: dict[str, Value] = self.keyed(values)
        for problem in validate(self.module.device, self.found | wanted):
            if problem.error and wanted.keys() & set(problem.keys):
                raise InputError(problem.message)

    def ranges_step(self, names: Sequence[str], text: str) -> Step:
        def accept(answers: Answers) -> None:
            self.module.check_writable(self.found)
            self.check_settings(answers)
            self.ranges, self.range, self.codes = answers, self.range_for(answers[self.top]), {}
            self.rows = {}

        fields = [self.field(name, self.found[self.key(name)]) for name in names]
        return Step(Stage.PREPARE, self.titled(tr("ranges")), text, fields=fields, accept=accept)

    @property
    def was_calibrated(self) -> bool:
        return self.was(self.code_names[0]) != self.was(self.code_names[1]) and self.was(self.top) > 0

    @property
    def has_as_found(self) -> bool:
        """The old calibration is of the same range, so its errors mean something."""
        return self.was_calibrated and self.was(self.top) == self.range.high

    def held_codes(self) -> tuple[float, float]:
        low, high = (float(self.work.settings[self.key(name)]) for name in self.code_names)
        return low, high

    def results_step(self, more: Values) -> Step:
        """The codes and ``more`` settings can be edited before they are written."""

        def accept(answers: Answers) -> None:
            self.check_codes(*(answers[name] for name in self.code_names))
            self.work.write(self.keyed({**self.ranges, **answers}))

        found = dict(zip(self.code_names, (self.codes[LOWER], self.codes[UPPER]), strict=True))
        text = tr(
            "You may edit the results. They are written with the ranges, after a backup; then the channel is "
            "recalculated and stored. The codes were {low} and {high}.",
            low=self.found[self.key(self.code_names[0])],
            high=self.found[self.key(self.code_names[1])],
        )
        fields = [self.field(name, value) for name, value in (found | more).items()]
        title = self.titled(tr("results"))
        return Step(Stage.WRITE, title, text, fields=fields, accept=accept, action=tr("Write and store"))

    def check_codes(self, low: int, high: int) -> None:
        """Raise InputError, with the likely cause, for codes that cannot be right."""
        if abs(high - low) < 50:
            raise InputError(
                tr(
                    "Both points have nearly the same code ({low} and {high}). Was the current changed, and is the "
                    "instrument on this channel?",
                    low=low,
                    high=high,
                )
            )
        if high < low:
            raise InputError(
                tr("The points are reversed ({low} and {high}). The lower current comes first.", low=low, high=high)
            )
