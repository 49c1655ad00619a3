"""Verification of the MDS models whose registers are not known: the readings are typed."""

from collections.abc import Iterator, Mapping
from functools import partial

from calibration.limits import Reading, Standard
from calibration.record import Row
from calibration.steps import Answers, Field, Stage, Step
from calibration.verification import Verification
from drivers.model.kinds import Number
from translations import Lazy, tr


class TypedVerification(Verification):
    title = Lazy("Verification by typed readings")
    purpose = Lazy("You apply each signal and type what the module's own software, or the meter, shows.")
    stages = (Stage.PREPARE, Stage.MEASURE, Stage.RECORD)

    def __init__(self, standard: Standard, details: Mapping[str, str]) -> None:
        self.standard = standard
        super().__init__(details)

    def measure(self, rows: list[Row]) -> Iterator[Step]:
        first = rows[0]
        if first.range.free:
            yield self._comparison(first)
            return
        fields = [
            self.reading_field(
                row,
                tr(
                    "At {signal} (allowed {allowed})",
                    signal=row.range.show(row.point.value),
                    allowed=row.range.allowed(row.point),
                ),
            )
            for row in rows
        ]
        text = tr("Set the module to this range, with its jumpers to match. Type the reading at each point.")
        title = self.titled(first, tr("readings"))
        yield Step(Stage.MEASURE, title, text, fields=fields, accept=partial(self.take, rows))

    def _comparison(self, row: Row) -> Step:
        """One point, which is whatever the reference shows."""
        chosen = row.range

        def accept(answers: Answers) -> None:
            row.point, row.reading = chosen.point(answers["reference"], 0), answers["reading"]

        text = tr(
            "Put a type K thermocouple and the reference thermometer in one vessel of water, and let the module "
            "warm up for 15 minutes."
        )
        fields = [
            Field("reference", tr("The thermometer shows"), Number(chosen.low, chosen.high), unit=chosen.unit),
            Field("reading", tr("The module shows"), Reading(chosen, row.point), unit=chosen.unit),
        ]
        return Step(Stage.MEASURE, self.titled(row, tr("readings")), text, fields=fields, accept=accept)
