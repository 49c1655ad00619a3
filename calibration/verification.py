"""Verification: choose what is in use, or a saved table, and take a reading at each point."""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import ClassVar

from calibration import readings_file
from calibration.instruments import Gauge
from calibration.limits import Range, Reading
from calibration.procedure import OnModule, Procedure
from calibration.record import Record, Row
from calibration.report import readings_table
from calibration.steps import Answers, Field, FileName, Several, Stage, Step
from drivers.errors import InputError
from drivers.model.kinds import Option
from reports.document import Block
from translations import tr

_FAR = 0.05
"""A reading this share of the range away from its point is more likely the wrong signal than an error."""


class Verification(Procedure):
    stages: ClassVar[tuple[Stage, ...]] = (Stage.PREPARE, Stage.CONNECT, Stage.MEASURE, Stage.RECORD)
    resumable = True
    _todo: Sequence[list[Row]] = ()

    @abstractmethod
    def measure(self, rows: list[Row]) -> Iterator[Step]:
        """The steps for the points of one channel and range."""

    def ranges_of(self, channel: int) -> Sequence[Range]:
        """The ranges on which the channel can be verified now."""
        return [found for found in self.standard.ranges if channel in self.standard.channels_of(found)]

    def steps(self) -> Iterator[Step]:
        yield self._choice()
        for rows in self._todo:
            yield from self.measure(rows)

    def _choice(self) -> Step:
        offered = {n: ranges for n in range(1, self.standard.channels + 1) if (ranges := self.ranges_of(n))}
        ranges = [found for found in self.standard.ranges if any(found in own for own in offered.values())]
        if not offered:
            raise InputError(tr("No channel is switched on with a range that can be verified. Set one up first."))

        def accept(answers: Answers) -> None:
            if answers["saved"]:
                self._resume(readings_file.load(Path(answers["saved"]), self.standard))
            else:
                channels, names = answers["channels"].split(), answers["ranges"].split()
                self._plan([(n, r) for n in offered if str(n) in channels for r in offered[n] if r.id in names])
            groups: dict[tuple[int, str], list[Row]] = {}
            for row in self.record.rows.values():
                if row.reading is None or not answers["saved"]:
                    groups.setdefault((row.channel, row.range.id), []).append(row)
            for row, *_ in groups.values():
                if row.range not in offered.get(row.channel, ()):
                    message = tr("Channel {n} is no longer set to {range}.", n=row.channel, range=row.range.title)
                    raise InputError(message)
            self._todo = list(groups.values())

        def several(key: str, label: str, options: list[Option]) -> Field:
            return Field(key, label, Several(tuple(options)), " ".join(str(option.value) for option in options))

        fields = [
            several("channels", tr("Channels"), [Option(n, n) for n in offered]),
            several("ranges", tr("Ranges"), [Option(0, found.id, found.title) for found in ranges]),
            Field("saved", tr("Or resume a saved table"), FileName("*.csv"), optional=True),
        ]
        text = tr("Only the channels and ranges in use need be verified. You can save at any point and resume later.")
        return Step(Stage.PREPARE, tr("Choose what to verify"), text, fields=fields, accept=accept)

    def _plan(self, pairs: Sequence[tuple[int, Range]]) -> None:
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
        record.rows = saved.rows
        record.details = saved.details | {name: value for name, value in record.details.items() if value}
        record.simulated |= saved.simulated

    def titled(self, row: Row, title: object) -> str:
        return f"{tr('Channel {n}', n=row.channel)}, {row.range.title}: {title}"

    def progress(self, row: Row) -> list[Block]:
        """The readings so far of the row's channel and range."""
        return [readings_table(row.range, {row.channel: self.record.groups()[row.range][row.channel]}, False)]

    def reading_field(self, row: Row, label: object) -> Field:
        default = "" if row.reading is None else row.reading
        return Field(f"reading{row.point.slot}", str(label), Reading(row.range, row.point), default, row.range.unit)

    def take(self, rows: Sequence[Row], answers: Answers) -> None:
        for row in rows:
            row.reading = answers[f"reading{row.point.slot}"]


class InputVerification(Verification, OnModule):
    """The operator applies each signal, and the module is read."""

    @abstractmethod
    def connection(self, channel: int, chosen: Range) -> Step: ...

    @abstractmethod
    def gauge(self, channel: int, chosen: Range) -> Gauge:
        """The module's reading in the unit of the signal."""

    def measure(self, rows: list[Row]) -> Iterator[Step]:
        connection = self.connection(rows[0].channel, rows[0].range)
        yield connection
        for row in rows:
            gauge = self.gauge(row.channel, row.range)
            yield connection.applying(
                Stage.MEASURE,
                self.titled(row, tr("apply {signal}", signal=row.range.show(row.point.value))),
                row.point.value,
                gauge,
                partial(self._capture, row, gauge, []),
                self.progress(row),
            )

    def _capture(self, row: Row, gauge: Gauge, doubted: list[float], _: Answers) -> None:
        reading, far = gauge.capture(), _FAR * row.range.span
        if abs(reading - row.point.value) > far and not any(abs(reading - other) < far for other in doubted):
            doubted.append(reading)
            raise InputError(
                tr(
                    "The module reads {reading}. Is {signal} applied? If it is, capture again to record a failure.",
                    reading=row.range.show(reading),
                    signal=row.range.show(row.point.value),
                )
            )
        row.reading = reading
