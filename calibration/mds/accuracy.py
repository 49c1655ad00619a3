"""Verification of the AO-2UI: the program sets each range and point, and the operator reads the meter."""

from collections.abc import Sequence
from functools import partial

from calibration.mds.tables import AO_2UI
from calibration.mds.terminals import connection, note_set_point, steady_settings
from calibration.procedure import OnModule
from calibration.record import Row
from calibration.steps import Stage, Step
from calibration.verification import Verification
from drivers.model.values import Values
from translations import Lazy, tr


class OutputVerification(Verification, OnModule):
    title = Lazy("Verify the outputs")
    purpose = Lazy("Sets each range and point in turn for you to measure, and restores the settings afterwards.")
    standard = AO_2UI
    uses_meter = True

    def connecting(self, row: Row) -> Sequence[Step]:
        return [connection(self.work, row.channel, row.range)]

    def measuring(self, row: Row) -> Step:
        return Step(
            Stage.MEASURE,
            self.titled(row, row.range.show(row.point.value)),
            tr("The output is set. Type what the meter shows once it is steady."),
            fields=[self.reading_field(row, tr("The meter shows"))],
            bench=self.connecting(row)[0].bench,
            enter=partial(self._set, row),
            accept=partial(self.take_typed, row),
        )

    def _set(self, row: Row) -> None:
        ch, work = f"ch{row.channel}", self.work
        wanted: Values = {f"{ch}.TYPE": row.range.id, **steady_settings(work, row.channel)}
        if not work.holds_changes:
            note_set_point(work, row.channel)
        if self.module.differing(wanted):
            for key in (f"{ch}.OUTPUT_PUP", f"{ch}.OUTPUT_SAFE"):
                if not row.range.low <= float(self.held(key)) <= row.range.high:
                    wanted[key] = float(row.range.low)
            work.write(wanted)
        self.module.control({f"{ch}.SET_POINT": row.point.value})
