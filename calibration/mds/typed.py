"""Verification of the MDS models whose registers are not known: the readings are typed."""

from collections.abc import Mapping
from functools import partial

from calibration.limits import Basis, Reading, Standard
from calibration.record import Row
from calibration.steps import Answers, Field, Stage, Step
from calibration.verification import Verification
from translations import Lazy, tr


class TypedVerification(Verification):
    title = Lazy("Verification by typed readings")
    purpose = Lazy("You apply each signal and type what the module's own software, or the meter, shows.")
    stages = (Stage.PREPARE, Stage.MEASURE, Stage.RECORD)

    def __init__(self, standard: Standard, details: Mapping[str, str]) -> None:
        self.standard = standard
        super().__init__(details)

    def measuring(self, row: Row) -> Step:
        if row.range.free:
            return self._comparison(row)
        fields = [self.reading_field(row, tr("Reading"))]
        if row.range.basis is not Basis.ABSOLUTE:  # an output's limit is absolute, and it has no source
            fields.append(self.actual_field(row))
        return Step(
            Stage.MEASURE,
            self.titled(row, row.range.show(row.point.value)),
            tr("Set the module to this range, with its jumpers to match. Type the reading at each point."),
            fields=fields,
            accept=partial(self.take_typed, row),
        )

    def _comparison(self, row: Row) -> Step:
        """One point, which is whatever the reference shows."""
        chosen = row.range

        def accept(answers: Answers) -> None:
            actual = answers["reference"]
            if not chosen.low <= actual <= chosen.high:
                raise chosen.no_such_point(actual.shown)
            point = chosen.point(actual, 0)
            self.query_if_wild(Row(row.channel, chosen, point), answers["reading"])
            row.point, row.actual, row.reading = point, actual, answers["reading"]

        text = tr(
            "Put a type K thermocouple and the reference thermometer in one vessel of water, and let the module "
            "warm up for 15 minutes."
        )
        fields = [
            Field("reference", tr("The thermometer shows"), Reading(chosen, row.point), unit=chosen.unit),
            Field("reading", tr("The module shows"), Reading(chosen, row.point), unit=chosen.unit),
        ]
        return Step(Stage.MEASURE, self.titled(row, tr("readings")), text, fields=fields, accept=accept)
