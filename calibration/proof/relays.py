"""The optional last part of a proof test: with the machine stopped, the block goes off and a witness sees the relays.

The block is off only while a witness's page is shown. The run blocks again before any other page.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace

from calibration.module_work import ModuleWork
from calibration.proof.course import Course, target_names
from calibration.proof.effects import in_order
from calibration.proof.plan import RelayCurrent
from calibration.proof.result import Check, LeftOut, Result, What
from calibration.proof.watching import OVERTIME, Watch
from calibration.steps import Answers, Bench, Field, Level, Stage, Status, Step, Words
from drivers.errors import InputError
from drivers.model.kinds import Choice, Flag, Option
from drivers.model.text import format_number
from translations import tr

Interruptibly = Callable[[Callable[[], object]], None]


class RelayRound:
    def __init__(
        self, work: ModuleWork, course: Course, bench: Bench, waiting: Interruptibly, interrupt: Callable[[], None]
    ) -> None:
        self._work, self._course, self._bench, self._waiting, self._interrupt = work, course, bench, waiting, interrupt
        self._watch = Watch(work.module, course.plan, work.watch_block, course.samples.append)
        self._currents: list[RelayCurrent] = []
        """Each with only the targets that no earlier one has operated."""
        self._targets: set[str] = set()
        for item in course.plan.relay_currents():
            if new := in_order(set(item.targets) - self._targets):
                self._currents.append(item._replace(targets=new))
                self._targets.update(new)
        self._allowed: set[str] = set()
        self._rows: dict[str, Check] = {}
        self.witness = ""

    def added_to(self, result: Result) -> Result:
        if not self._rows:
            return result
        why = tr("Each relay was tried with one of its flags. Relays that this channel does not drive were not tried.")
        left_out = [item for item in result.left_out if item.what is not What.RELAY]
        left_out.append(LeftOut("", What.RELAY, why))
        notes = [*result.notes, tr("The relays were witnessed by: {name}", name=self.witness)]
        return replace(result, checks=[*result.checks, *self._rows.values()], left_out=left_out, notes=notes)

    def steps(self) -> Iterator[Step]:
        if not self._work.owes_release or not self._currents:
            text = tr("The outputs were blocked before this test and stay so, or the channel drives none of them.")
            yield Step(Stage.CHECK, tr("The relays cannot be tested"), text, final=True)
            return
        yield self._consent()
        if self._rows:
            for item in self._currents:
                yield self._applying(item)
                yield self._witnessing(item)

    def _look(self) -> None:
        self._watch.applied = None
        self._watch.read()

    def _consent(self) -> Step:
        named = self._targets.union(*self._course.others().values())

        def accept(answers: Answers) -> None:
            given = [answers["stopped"], answers["operate"], answers["witness"]]
            if not any(given[:2]):
                return
            if not all(given):
                raise InputError(tr("To test the relays, tick both boxes and name the witness."))
            self._allowed, self.witness = named, answers["witness"]
            note = tr("The test did not get this far.")
            for item in self._currents:
                for target in item.targets:
                    row = Check(f"outputs.{target}", What.RELAY, target, flag=item.flag, current=item.current)
                    self._rows[target] = replace(row, note=note)

        return Step(
            Stage.CHECK,
            tr("Test the relays with the block off"),
            tr("Only with the machine stopped. To leave the relays out, tick nothing and go on."),
            tr(
                "THESE WILL REALLY OPERATE, with all that is wired to them: {outputs}.",
                outputs=target_names(in_order(named), self._work.names),
            ),
            [
                Field("stopped", tr("The machine is stopped, and the operator has been told"), Flag(), False),
                Field("operate", tr("I understand that these outputs will operate"), Flag(), False),
                Field("witness", tr("Witness"), Words(), optional=True),
            ],
            course=self._course,
            status=self._look,
            accept=accept,
            final=True,
        )

    def _arrived(self, item: RelayCurrent) -> None:
        self._watch.applied = item.current
        self._watch.begin()
        self._watch.require_arrival(item.current)

    def _applying(self, item: RelayCurrent) -> Step:
        plan, watch = self._course.plan, self._watch

        def wait_for_the_flags() -> None:
            watch.applied = item.current
            watch.begin()
            watch.hold(plan.response)
            watch.require_arrival(item.current)
            if plan.fault_flag not in item.flags and watch.saw(plan.fault_flag):
                watch.until(plan.fault_flag, False, plan.pause + OVERTIME)
                watch.hold(plan.response)
            watch.linger()

        return Step(
            Stage.CHECK,
            tr("Relays: apply {current} mA", current=format_number(item.current, 3)),
            tr(
                "The outputs are still blocked. When you go on, the block goes off. The witness watches: {outputs}.",
                outputs=target_names(item.targets, self._work.names),
            ),
            bench=replace(self._bench, signal=item.current),
            course=self._course,
            status=self._look,
            accept=lambda _: self._waiting(wait_for_the_flags),
            interrupt=self._interrupt,
            action=tr("Switch the block off"),
        )

    def _witnessing(self, item: RelayCurrent) -> Step:
        work = self._work

        def enter() -> None:
            self._arrived(item)
            work.lift_block(self._allowed)

        def status() -> Status:
            return Status(Level.WAIT, work.names.text("\n".join(work.condition().lines())))

        def accept(answers: Answers) -> None:
            # A relay that a restart or a lost current kept open has not failed.
            if work.condition().blocked:
                raise InputError(tr("The outputs are blocked, so the relays cannot be judged. Press Repeat."))
            work.block_again()
            self._arrived(item)
            for target in item.targets:
                passed = answers[target] == "yes"
                self._rows[target] = replace(self._rows[target], found=target if passed else "", passed=passed, note="")

        seen = Choice((Option(0, "", "—"), Option(1, "yes", tr("operated")), Option(2, "no", tr("did not operate"))))
        return Step(
            Stage.CHECK,
            tr("What did the witness see?"),
            tr("Each should have changed over when the block went off. Leave the current and the wiring as they are."),
            fields=[Field(target, target_names([target], work.names), seen) for target in item.targets],
            bench=replace(self._bench, signal=item.current),
            enter=enter,
            status=status,
            accept=accept,
            action=tr("Block the outputs"),
            final=True,
        )
