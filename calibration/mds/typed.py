"""Verification of the MDS models whose registers are not known: the readings are typed."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

from calibration.limits import Basis, Reading, Standard
from calibration.record import Row
from calibration.steps import Answers, Bench, Field, Stage, Step, Terminals, Wiring
from calibration.verification import Verification
from translations import Lazy, tr


class TypedVerification(Verification):
    title = Lazy("Verification by typed readings")
    purpose = Lazy("You apply each signal and type what the module's own software, or the meter, shows.")
    stages = (Stage.PREPARE, Stage.CONNECT, Stage.MEASURE, Stage.RECORD)
    uses_source = uses_meter = True

    def __init__(self, standard: Standard, details: Mapping[str, str]) -> None:
        self.standard = standard
        super().__init__(details)

    def _bench(self, row: Row) -> Bench | None:
        """A source gives only milliamperes and volts, from zero up. Other ranges are left to the operator."""
        chosen = row.range
        if chosen.unit_id not in ("ma", "v") or chosen.low < 0:
            return None
        at = Terminals.of_range(row.channel, chosen)
        return Bench(meter_at=at) if chosen.basis is Basis.ABSOLUTE else Bench(source_at=at)

    def connecting(self, row: Row) -> Sequence[Step]:
        """A programmable source is off while it is moved to another input."""
        if not self.instruments.source_name:
            return ()
        bench = self._bench(row) or Bench()
        text = tr("The programmable source does not serve this range. Disconnect it, and work by hand.")
        wiring = None
        if bench.source_at:
            text = tr("Set the module to this range, with its jumpers to match, and connect the source.")
            wiring = Wiring(Lazy("Reference source"), row.range.unit, "+", "−", source=True)
        return [Step(Stage.CONNECT, self.titled(row, tr("Wiring").lower()), text, wiring=wiring, bench=bench)]

    def measuring(self, row: Row) -> Step:
        if row.range.free:
            return self._comparison(row)
        fields = [self.reading_field(row, tr("Reading"))]
        if row.range.basis is not Basis.ABSOLUTE:  # an output's limit is absolute, and it has no source
            fields.append(self.actual_field(row))
        bench = self._bench(row)
        return Step(
            Stage.MEASURE,
            self.titled(row, row.range.show(row.point.value)),
            tr("Set the module to this range, with its jumpers to match. Type the reading at each point."),
            fields=fields,
            bench=bench and replace(bench, signal=row.point.value),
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
