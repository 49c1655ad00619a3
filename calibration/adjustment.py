"""An adjustment goes channel by channel. A channel that passes its check is kept; any other is put back."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import ClassVar

from calibration.figure import Figure
from calibration.findings import readings_table
from calibration.instruments import Gauge
from calibration.limits import Range, Reading
from calibration.procedure import OnModule
from calibration.record import Row, Verdict, verdict_of
from calibration.steps import Answers, Bench, Field, Stage, Step, of_channel
from drivers.devices.module import Module
from drivers.model.difference import compare
from drivers.model.kinds import Choice, Option
from drivers.model.values import Value, Values
from translations import Label, tr


def line(x: float, x0: float, x1: float, y0: float, y1: float) -> float:
    """The straight line through two points, at x."""
    return y0 + (x - x0) * (y1 - y0) / (x1 - x0)


class Round(ABC):
    """The adjustment of one channel."""

    range: Range

    def __init__(self, procedure: "Adjustment", channel: int) -> None:
        self.procedure = procedure
        self.module, self.work = procedure.module, procedure.work
        self.channel = channel
        self.found = dict(self.work.settings)
        self.rows: dict[int, Row] = {}
        self.for_file: Values = {}
        self.reversible = True

    @abstractmethod
    def steps(self) -> Iterator[Step]:
        """They fill ``rows``."""

    def let_go(self) -> None:  # noqa: B027 - most drive nothing
        """Stop driving an output, once the last reading is taken."""

    def key(self, name: str) -> str:
        return f"ch{self.channel}.{name}"

    def was(self, name: str) -> float:
        return float(self.found[self.key(name)])

    def titled(self, title: str) -> str:
        return of_channel(self.channel, title)

    def field(self, name: str, default: Value) -> Field:
        """For one of the channel's settings."""
        device, key = self.module.device, self.key(name)
        param = device.by_key[key]
        return Field(name, param.label, param.kind, default, device.unit(key, self.found))

    def row(self, slot: int) -> Row:
        return self.rows.setdefault(slot, Row(self.channel, self.range, self.range.points[slot]))

    def note_found(self, slot: int, reading: Figure) -> None:
        """After a write and Back, a reading is no longer as found, and the earlier one stays."""
        if self.work.settings == self.found:
            self.row(slot).before = reading

    def at_point(self, slot: int, after: bool) -> str:
        at = self.range.show(self.range.signals[slot])
        return self.titled(tr("check at {signal}", signal=at) if after else tr("as found at {signal}", signal=at))

    def metering(self, slot: int, after: bool, bench: Bench | None, enter: Callable[[], object]) -> Step:
        """A step in which ``enter`` sets an output, and the meter's reading is typed."""

        def accept(answers: Answers) -> None:
            row, reading = self.row(slot), answers["meter"]
            self.procedure.query_if_wild(row, reading)
            if after:
                row.reading = reading
            else:
                row.before = reading

        return Step(
            Stage.CHECK if after else Stage.MEASURE,
            self.at_point(slot, after),
            tr("The output is set. Type what the meter shows once it is steady."),
            fields=[self.meter_field(slot)],
            bench=bench,
            enter=enter,
            accept=accept,
        )

    def meter_field(self, slot: int) -> Field:
        return Field("meter", tr("The meter shows"), Reading(self.range, self.range.points[slot]), unit=self.range.unit)

    def checking(self, connection: Step, slot: int, gauge: Gauge) -> Step:
        """A step in which a signal is applied, and the module's reading is captured as left."""

        def accept(_: Answers) -> None:
            reading = gauge.capture()
            self.procedure.query_if_wild(self.row(slot), reading)
            self.row(slot).reading = reading

        signal = self.range.signals[slot]
        title = self.titled(tr("apply {signal} for the check", signal=self.range.show(signal)))
        return connection.applying(Stage.CHECK, title, signal, gauge, accept)

    def kept_notice(self) -> str:
        return tr("Channel {n} keeps its new adjustment.", n=self.channel)

    def publish(self) -> None:
        """Put the rows into the record. A channel that is adjusted twice keeps its first values as found."""
        rows = self.procedure.record.rows
        earlier = {key: rows.pop(key) for key in list(rows) if key[0] == self.channel}
        for row in self.rows.values():
            if row.key in earlier:
                row.before = earlier[row.key].before
            rows[row.key] = row

    def beyond_return(self, notice: str) -> None:
        """Before a command that cannot be undone: the user is told of it, however the run ends."""
        self.reversible = False
        self.procedure.notes[self] = notice
        self.publish()


class Adjustment(OnModule):
    method: ClassVar[Label]
    round: ClassVar[type[Round]]
    stages: ClassVar[tuple[Stage, ...]] = (
        Stage.PREPARE,
        Stage.CONNECT,
        Stage.MEASURE,
        Stage.WRITE,
        Stage.CHECK,
        Stage.RECORD,
    )

    def __init__(self, module: Module, details: Mapping[str, str], file: Mapping[str, Value] | None = None) -> None:
        super().__init__(module, details, file)
        self.record.adjustment = self.method
        self.rounds: list[Round] = []

    def choices(self) -> list[Option]:
        """The channels that a round can be started on."""
        return [Option(n, n, tr("Channel {n}", n=n)) for n in range(1, self.standard.channels + 1)]

    def choosing(self) -> Iterator[Step]:
        """The steps that start the first round."""
        choices = self.choices()
        field = Field("channel", tr("Channel"), Choice(tuple(choices)), choices[0].value)
        text = tr("The others can follow without starting again.")
        yield Step(Stage.PREPARE, tr("Choose the channel"), text, fields=[field], accept=self._begin)

    def steps(self) -> Iterator[Step]:
        yield from self.choosing()
        for job in self.rounds:
            yield from job.steps()
            yield self._result(job)

    def _begin(self, answers: Answers) -> None:
        self.work.undo()  # the user may have come back here from another channel
        self.rounds = [self.round(self, answers["channel"])]

    def _result(self, job: Round) -> Step:
        rows = sorted(job.rows.values(), key=lambda row: row.point.value)
        passed = verdict_of(rows) is Verdict.PASSED
        if passed:
            text = tr("The channel is within its limit. Go on to keep the adjustment.")
        elif job.reversible:
            text = tr("Go back and repeat, or go on: the channel then gets its earlier settings back.")
        else:
            text = tr("Check the instrument and the wiring, then adjust this channel again.")
        following = Choice((Option(0, 0, tr("Finish")), *self.choices()))
        return Step(
            Stage.CHECK,
            job.titled(tr("result")),
            text,
            "" if passed else tr("The channel is outside its limit."),
            [Field("following", tr("What next"), following, 0)] if self.choices() else [],
            [readings_table(rows[0].range, {job.channel: rows}, adjusted=True)],
            enter=job.let_go,
            accept=partial(self._conclude, job, passed),
            action=tr("Accept the adjustment") if passed and job.reversible else "",
            final=True,
        )

    def _conclude(self, job: Round, passed: bool, answers: Answers) -> None:
        device, record, n = self.module.device, self.record, job.channel
        following = answers.get("following")
        if following:
            self.round(self, following)  # it may refuse the channel, and must do so before anything is kept
        if passed or not job.reversible:
            self.work.keep()
            for change in compare(device, job.found, self.work.settings).differences:
                old, new = (device.show(change.key, value, job.found) for value in (change.left, change.right))
                caption = device.caption(change.key)
                record.changes[caption] = (record.changes.get(caption, (old,))[0], new)
                self.kept[change.key] = change.right
            self.for_file |= job.for_file
            self.notes[job] = job.kept_notice()
            if job.for_file:
                self.notes.pop("file", None)
                self.notes["file"] = tr("Save the settings file: only it keeps the nominal range.")
        else:
            record.remarks.append(tr("Channel {n} failed its check, so the adjustment shown as left was undone.", n=n))
        job.publish()
        self.work.undo()
        self.rounds[self.rounds.index(job) + 1 :] = [self.round(self, following)] if following else []
