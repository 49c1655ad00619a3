"""The proof test as a procedure: the wizard's steps, and what the command line shares with them."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

from calibration.limits import UNITS, Reading
from calibration.mk10.tables import STANDARD, current_range
from calibration.mk10.terminals import input_connection, output_bench, output_connection
from calibration.module_work import BlockState
from calibration.procedure import Ending, OnModule
from calibration.proof import report
from calibration.proof.automatic import prove
from calibration.proof.by_hand import Ask, ByHand
from calibration.proof.course import Course
from calibration.proof.hand_sheet import HandSheet
from calibration.proof.judging import Tally
from calibration.proof.plan import Plan
from calibration.proof.relays import RelayRound
from calibration.proof.result import Reservation, Result, Tolerances
from calibration.proof.watching import Sample
from calibration.record import Row
from calibration.records.stored import StoredRecord
from calibration.steps import Answers, Bench, Field, Stage, Step, Terminals, of_channel
from drivers.devices.mk10 import logic
from drivers.devices.module import Module
from drivers.errors import InputError, NaladkaError
from drivers.instruments.interface import Quantity
from drivers.instruments.opening import source_uncertainty
from drivers.model.kinds import Choice, Flag, Number, Option
from drivers.model.text import format_number
from drivers.model.values import Value
from drivers.task import Task
from translations import Lazy, tr

_METER = current_range(20)
"""It only reads a typed current, and queries a wild one. The plan has the limits."""


class ProofTest(OnModule):
    title = Lazy("Prove the setpoints")
    purpose = Lazy("A known current shows that a channel's setpoints act and drive their outputs. Nothing is changed.")
    stages = (Stage.PREPARE, Stage.CONNECT, Stage.MEASURE, Stage.CHECK, Stage.RELEASE, Stage.RECORD)
    standard = STANDARD
    demonstration = Lazy("Prove channel 1 with the simulated source")
    help_topic = "proof"
    uses_source = uses_meter = True
    plan: Plan
    course: Course

    def __init__(self, module: Module, details: Mapping[str, str], file: Mapping[str, Value] | None = None) -> None:
        super().__init__(module, details, file)
        self._with_output = False
        self._hand: ByHand | None = None
        self._sheet: HandSheet | None = None
        self._found: Result | None = None
        """By the programmable source."""
        self._relays: RelayRound | None = None
        self._task = Task()
        self._lapses: list[str] = []
        self._unconfirmed = False
        self.tell: Callable[[str], object] = lambda text: None
        """Gets what cannot wait for the record."""
        sources, meters = self.simulated_instruments()
        if sources and meters:
            self.instruments.choose(sources[0], meters[0])

    def _detail_fields(self) -> list[Field]:
        """A proof test sets no due date."""
        return [field for field in super()._detail_fields() if field.key != "interval"]

    # What to prove.

    def choose(self, channel: int, tolerances: Tolerances, with_output: bool = False) -> None:
        """After ``prepare`` and the choice of instruments. Raises InputError for a channel that is not in service."""
        source = self.instruments.source_name
        error = source_uncertainty(source) if source else 0.0
        self.plan = Plan(self.work.settings, channel, tolerances, source_error=error)
        self.course = Course(self.plan, self.work.names)
        self.course.lapses = self._lapses
        self._with_output = with_output or bool(self.instruments.meter_name)
        self._hand = self._sheet = self._found = self._relays = None
        self.in_a_silence = ""
        if not source:
            self.in_a_silence = tr(
                "A module that restarts loses its block. If the source is wired in, set it to {current} mA now.",
                current=format_number(self.plan.rest, 3),
            )
            confirm, listener = self.work.watch_block, self.course.samples.append
            self._hand = ByHand(self.module, self.plan, confirm, self._with_output, listener)
            self._sheet = HandSheet(self._hand, self._asking)

    def _choosing(self) -> Step:
        def accept(answers: Answers) -> None:
            tolerances = Tolerances(answers["percent"], answers["seconds"])
            self.choose(answers["channel"], tolerances, answers.get("outputs", False))
            if answers["relays"]:
                self._relays = RelayRound(self.work, self.course, self._bench(), self._waiting, self._interrupt)

        usual = Tolerances()
        channels = Choice(tuple(Option(n, n, self.work.names.text(tr("Channel {n}", n=n))) for n in logic.CHANNELS))
        fields = [
            Field("channel", tr("Channel"), channels, 1),
            Field("percent", tr("Tolerance of a threshold, ±"), Number(), usual.percent, tr("% of the current")),
            Field("seconds", tr("Tolerance of a delay, ±"), Number(), usual.seconds, tr("s")),
        ]
        if not (self.instruments.source_name or self.instruments.meter_name):
            fields.append(Field("outputs", tr("Check the current output too, with a milliammeter"), Flag(), False))
        fields.append(Field("relays", tr("Afterwards test the relays too (machine stopped)"), Flag(), False))
        text = tr("The manual gives no tolerance for a threshold or a delay. The record prints the ones given here.")
        title = tr("Choose what to prove")
        return Step(Stage.PREPARE, title, text, fields=fields, accept=accept, automatic=self.at_once)

    def connections(self) -> list[Step]:
        channel = self.plan.channel
        steps = [replace(input_connection(channel, self.plan.own["RangeCurrMax"]), bench=self._bench())]
        if self._with_output:
            steps.append(replace(output_connection(channel), warning=""))
        return steps

    def _bench(self) -> Bench:
        own = input_connection(self.plan.channel, self.plan.top).bench
        assert own
        return own

    def _terminals(self) -> Terminals:
        return Terminals(self.plan.channel, Quantity.CURRENT, self.plan.top)

    def steps(self) -> Iterator[Step]:
        yield self._choosing()
        if self.plan.reservations:
            yield Step(
                Stage.PREPARE,
                tr("The verdict will carry a reservation"),
                tr("Go back or cancel to put it right, or go on."),
                "\n".join(item.text for item in self.plan.reservations),
                automatic=self.at_once,
            )
        for step in self.connections():
            yield replace(step, automatic=self.at_once)
        if self._sheet is None:
            yield self._running()
        elif self._sheet.cursor is None and self._relays:
            yield replace(self._sheet.step(), action=tr("Next"), final=True)
        else:
            yield self._sheet.step()
        if self._relays:
            yield from self._relays.steps()

    def _block_lost(self) -> None:
        text = self._loss_of_block(self.course.at_risk())
        self._lapses.append(text)
        if self.issued or not self.measured:  # there may be no record to tell of it
            self.notes[text] = text
        self.tell(text)

    # Long waits.

    def _interrupt(self) -> None:
        self._task.cancel()

    def _waiting(self, work: Callable[[], object]) -> None:
        """Under a task of its own, so that what puts the module back after Cancel is not cancelled too."""
        try:
            with self.module.working(self._task):
                work()
        finally:
            self._task = Task()

    # With a programmable source.

    def open_instruments(self) -> None:
        """Under the block."""
        self.instruments.source(self._terminals())
        if self.instruments.meter_name:
            self.instruments.meter(self._terminals())

    def give_up(self, error: NaladkaError) -> None:
        """The automatic run could not begin."""
        self._found = Tally(self.plan, self._with_output, with_times=True).result(error)

    def run_automatically(self, outer: Task, sampled: Callable[[], object] = lambda: None) -> None:
        """Raises what ended it early. ``outer`` is told of the progress, and can cancel it, too."""
        instruments, course, stop = self.instruments, self.course, self._task

        def progress(done: int, total: int, text: str) -> None:
            course.progress = (done, total, text)
            outer.report(done, total, text)

        task = Task(progress)

        def listener(sample: Sample) -> None:
            course.samples.append(sample)
            sampled()
            if outer.cancelled or stop.cancelled:
                task.cancel()

        with instruments.closing_on_error():
            source = instruments.source(self._terminals())
            meter = instruments.meter(self._terminals()) if instruments.meter_name else None
            self._found = prove(self.module, self.plan, self.work.watch_block, source, meter, task, listener)
            self._unconfirmed = self.work.block_state is BlockState.UNKNOWN
            if self._found.error:
                raise self._found.error

    def _running(self) -> Step:
        def accept(_: Answers) -> None:
            outer = self.module.endpoint.task
            self._waiting(lambda: self.run_automatically(outer))

        return Step(
            Stage.MEASURE,
            of_channel(self.plan.channel, tr("the test runs by itself")),
            tr("It takes a few minutes. Cancel stops it and switches the source off."),
            bench=self._bench(),
            course=self.course,
            accept=accept,
            automatic=True,
            interrupt=self._interrupt,
            action=tr("Start again"),
            final=True,
        )

    # By hand.

    def restarted(self) -> None:
        if self._hand and self._sheet and self._sheet.cursor is not None:
            self._hand.again()

    def fell_silent(self) -> None:
        """The user takes the current back, which may change the flag in hand."""
        self.restarted()

    def _asking(self, ask: Ask) -> Step:
        hand, channel = self._hand, self.plan.channel
        assert hand
        bench, fields = replace(self._bench(), signal=ask.current), []
        point = _METER.point(float(ask.point.output.expected), 0) if ask.point and self._with_output else None
        if point:
            fields.append(Field("meter", tr("The meter shows"), Reading(_METER, point), unit=UNITS["ma"]))
            bench = output_bench(channel, bench)
        else:
            fields.append(Field("skip", tr("Leave this check out: the test is then incomplete"), Flag(), False))

        def look() -> None:
            hand.look()

        def accept(answers: Answers) -> None:
            if hand.ask is not ask:
                raise InputError(tr("The module was silent for a while."))
            if answers.get("skip"):
                hand.skip()
                return
            if point:
                self.query_if_wild(Row(channel, _METER, point), answers["meter"])
            self._waiting(lambda: hand.applied(answers.get("meter"), self._task))

        current = format_number(ask.current, 3)
        order = {
            0: tr("set {current} mA", current=current),
            1: tr("raise the current to {current} mA", current=current),
            -1: tr("lower the current to {current} mA", current=current),
        }[ask.direction]
        text = ask.purpose
        if ask.direction:
            text += " " + tr("If you overshoot, click this check's line to start it again.")
        return Step(
            Stage.MEASURE,
            of_channel(channel, f"{ask.title}: {order}"),
            text,
            fields=fields,
            bench=bench,
            course=self.course,
            status=look,
            accept=accept,
            interrupt=self._interrupt,
            outdated=lambda: hand.ask is not ask,
            action=tr("It is set"),
        )

    # The record.

    def _of_the_block(self) -> Iterator[Reservation]:
        for text in self._lapses:
            yield Reservation(tr("the block was lost"), text)
        if self._unconfirmed:
            text = tr(
                "The block could not be confirmed when the test ended. If the module has restarted, it has none, "
                "and these may have operated: {outputs}.",
                outputs=self.course.at_risk(),
            )
            yield Reservation(tr("the block could not be confirmed"), text)

    def _concluded(self) -> Result:
        result = self.result
        assert result
        self.record.caveats = [item.text for item in result.reservations]
        return result

    @property
    def result(self) -> Result | None:
        found = self._hand.result() if self._hand else self._found
        if found is None:
            return None
        reservations = [*self._of_the_block(), *found.reservations]
        found = replace(found, instruments=list(self.record.instruments), reservations=reservations)
        return self._relays.added_to(found) if self._relays else found

    @property
    def measured(self) -> bool:
        result = self.result
        return result is not None and any(check.passed is not None for check in result.checks)

    def ending(self) -> Ending:
        return report.ending(self.record, self._concluded())

    def issuing(self) -> StoredRecord:
        return report.issue(self.record, self._concluded())
