"""Verification: choose what is in use, or a saved table, and fill a test sheet with a reading at each point."""

from abc import abstractmethod
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import ClassVar

from calibration import readings_file
from calibration.figure import Figure
from calibration.findings import error_text, point_text, result_text
from calibration.instruments import Gauge
from calibration.limits import Actual, Range, Reading
from calibration.procedure import OnModule, Procedure
from calibration.record import OPERATIONS, OUTCOMES, Record, Row
from calibration.sheet import Line, Sheet
from calibration.steps import Answers, Field, FileName, Several, Stage, Step, of_channel
from drivers.errors import InputError
from drivers.model.kinds import Choice, Option
from translations import tr

Offered = dict[int, Sequence[Range]]
"""The ranges on which each channel can be verified now."""


def all_ticked(key: str, label: str, kind: Several) -> Field:
    return Field(key, label, kind, " ".join(str(option.value) for option in kind.options))


class Verification(Procedure):
    stages: ClassVar[tuple[Stage, ...]] = (Stage.PREPARE, Stage.CONNECT, Stage.MEASURE, Stage.RECORD)
    resumable = True
    sheet: Sheet

    @abstractmethod
    def measuring(self, row: Row) -> Step:
        """The step that takes the row's reading."""

    def connecting(self, row: Row) -> Sequence[Step]:
        """The steps that ask for the row's wiring."""
        return ()

    def hookup(self, row: Row) -> Hashable:
        return row.channel, row.range

    def ranges_of(self, channel: int) -> Sequence[Range]:
        return [found for found in self.standard.ranges if channel in self.standard.channels_of(found)]

    def steps(self) -> Iterator[Step]:
        yield from self.choosing()
        yield self.sheet.step()

    # What to verify.

    def choosing(self) -> Iterator[Step]:
        offered = {n: ranges for n in range(1, self.standard.channels + 1) if (ranges := self.ranges_of(n))}
        if not offered:
            raise InputError(tr("No channel is switched on with a range that can be verified. Set one up first."))

        def accept(answers: Answers) -> None:
            if answers["saved"]:
                self._resume(readings_file.load(Path(answers["saved"]), self.standard))
            for name in self.standard.operations:
                if answers[name] or not answers["saved"]:  # a saved table may have the outcome
                    self.record.details[name] = answers[name] or ""
            self.chosen(offered, answers)

        outcomes = Choice((Option(0, "", tr("not done")), *(Option(0, *outcome) for outcome in OUTCOMES.items())))
        fields = [
            all_ticked("channels", tr("Channels"), Several(tuple(Option(n, n) for n in offered))),
            *self.choice_fields(offered),
            *(Field(name, OPERATIONS[name], outcomes, optional=True) for name in self.standard.operations),
            Field("saved", tr("Or resume a saved table"), FileName("*.csv"), optional=True),
        ]
        text = tr("Only the channels and ranges in use need be verified. You can save at any point and resume later.")
        yield Step(Stage.PREPARE, tr("Choose what to verify"), text, fields=fields, enter=self._rest, accept=accept)

    def choice_fields(self, offered: Offered) -> list[Field]:
        ranges = [found for found in self.standard.ranges if any(found in own for own in offered.values())]
        options = tuple(Option(0, found.id, found.title) for found in ranges)
        return [all_ticked("ranges", tr("Ranges"), Several(options, tr("Tick at least one range.")))]

    def chosen(self, offered: Offered, answers: Answers) -> None:
        if not answers["saved"]:
            channels, names = answers["channels"].split(), answers["ranges"].split()
            self.plan([(n, r) for n in offered if str(n) in channels for r in offered[n] if r.id in names])
        self.open_sheet()

    def plan(self, pairs: Sequence[tuple[int, Range]]) -> None:
        """Readings already taken stay, if their channel and range are still chosen."""
        if not pairs:
            raise InputError(tr("None of these channels has one of these ranges."))
        taken, self.record.rows = self.record.rows, {}
        for channel, chosen in pairs:
            self.record.plan(channel, chosen)
        self.record.rows |= {key: row for key, row in taken.items() if key in self.record.rows}

    def _resume(self, saved: Record) -> None:
        record = self.record
        theirs, ours = saved.details.get("serial"), record.details.get("serial")
        if theirs and ours and theirs != ours:
            raise InputError(tr("That table is of unit no. {theirs}; this is no. {ours}.", theirs=theirs, ours=ours))
        for row in saved.rows.values():
            if row.reading is None:
                self._check_offered(row)
        since = {key: row for key, row in record.rows.items() if key in saved.rows and row.reading is not None}
        record.rows, record.time = saved.rows | since, saved.time or record.time
        record.details = saved.details | {name: value for name, value in record.details.items() if value}
        record.references = list(dict.fromkeys([*saved.references, *record.references]))
        record.instruments.extend([name for name in saved.instruments if name not in record.instruments])
        record.simulated |= saved.simulated

    def can_take(self, row: Row) -> bool:
        return row.range in self.ranges_of(row.channel)

    def _check_offered(self, row: Row) -> None:
        if not self.can_take(row):
            raise InputError(tr("Channel {n} is no longer set to {range}.", n=row.channel, range=row.range.title))

    # The sheet.

    def in_order(self, rows: list[Row]) -> list[Row]:
        return rows

    def open_sheet(self) -> None:
        lines = [self._line(row) for row in self.in_order(list(self.record.rows.values())) if self.can_take(row)]
        self.sheet = Sheet(self.header(), lines, self._rest)

    def _rest(self) -> None:
        if self.work:
            self.work.undo()

    def _line(self, row: Row) -> Line:
        return Line(
            partial(self.cells, row),
            lambda: row.passed,
            partial(self.measuring, row),
            self.hookup(row),
            partial(self.connecting, row),
        )

    def header(self) -> list[str]:
        return [tr("Channel"), tr("Checked"), tr("Point"), tr("Allowed"), tr("Reading"), tr("Error"), tr("Result")]

    def cells(self, row: Row) -> list[str]:
        chosen = row.range
        cells = [str(row.channel), str(chosen.part or chosen.title), f"{point_text(row)} {chosen.unit}"]
        cells.append(chosen.allowed(row.target))
        if row.reading is None:
            return [*cells, "", "", ""]
        error = f"{error_text(row, row.reading)} {chosen.error_unit}"
        return [*cells, f"{row.reading.shown} {chosen.reading_unit}", error, result_text(row.passed)]

    # One point.

    def titled(self, row: Row, title: object) -> str:
        return of_channel(row.channel, f"{row.range.title}: {title}")

    def apply_title(self, row: Row) -> str:
        return of_channel(row.channel, tr("apply {signal}", signal=row.range.show(row.point.value)))

    def reading_field(self, row: Row, label: object) -> Field:
        default = "" if row.reading is None else row.reading
        return Field("reading", str(label), Reading(row.range, row.point), default, row.range.reading_unit)

    def actual_field(self, row: Row) -> Field:
        default = "" if row.actual is None else row.actual
        label = tr("The source gives, if not exactly that")
        return Field("actual", label, Actual(row.range, row.point), default, row.range.unit, optional=True)

    def take(self, row: Row, reading: Figure, actual: Figure | None = None) -> None:
        self.query_if_wild(replace(row, actual=actual), reading)
        row.reading, row.actual = reading, actual

    def take_typed(self, row: Row, answers: Answers) -> None:
        self.take(row, answers["reading"], answers.get("actual"))


class InputVerification(Verification, OnModule):
    """The operator applies each signal, and the module is read."""

    uses_source = True

    @abstractmethod
    def gauge(self, row: Row) -> Gauge: ...

    def measuring(self, row: Row) -> Step:
        gauge = self.gauge(row)

        def capture(answers: Answers) -> None:
            self.take(row, gauge.capture(), answers["actual"])

        source, title = self.connecting(row)[0], self.apply_title(row)
        return source.applying(Stage.MEASURE, title, row.point.value, gauge, capture, [self.actual_field(row)])
