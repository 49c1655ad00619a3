"""Takes a procedure through its steps, and out again by any way. Every method may talk to the module."""

from collections.abc import Mapping
from enum import Enum, auto
from itertools import chain, islice

from calibration.procedure import Procedure
from calibration.report import findings, verdict_line
from calibration.steps import Answers, Bench, Field, Stage, Step, Stop
from drivers.errors import InputError, NaladkaError
from drivers.model.kinds import Flag
from translations import tr


class Phase(Enum):
    WORKING = auto()
    RELEASING = auto()  # all is put back but the block
    ENDED = auto()


class Run:
    def __init__(self, procedure: Procedure) -> None:
        self.procedure = procedure
        self.phase = Phase.WORKING
        self.step = procedure.opening()
        self.ready = False
        """The module is set up for the step. Until it is, only Repeat, Back and Cancel can follow."""
        self.status = ""
        self.left: list[str] = []
        """At the end: what could not be put back."""
        self.reason = ""
        self._position = self._floor = 0
        self._rewired = False
        self._sources: set[str] = set()
        self._typed: dict[object, object] = {}

    @property
    def can_go_back(self) -> bool:
        return self.phase is Phase.WORKING and self._position > self._floor

    def typed(self, field: Field) -> object:
        """What was given for the field when its step was last passed, or else its default."""
        return self._typed.get((self.step.title, field.key, field.default), field.default)

    def _present(self, step: Step) -> None:
        self.step, self.ready, self.status = step, False, ""
        self._rewired |= step.wiring is not None
        self._sources.update(step.bench.knobs if step.bench else ())
        if step.enter:
            step.enter()
        if step.trim:
            step.trim.start()
        self.ready = True
        self.poll()

    def _go(self, position: int) -> None:
        steps = chain([self.procedure.opening()], self.procedure.steps())
        step = next(islice(steps, position, None), None)
        if step is None:
            self._leave()
            return
        self._position = position
        try:
            self._present(step)
        except Stop as reason:
            self.stop(str(reason))

    def poll(self) -> None:
        if self.ready and self.step.gauge:
            self.step.gauge.sample()
        if self.ready and self.step.status:
            self.status = self.step.status()

    def repeat(self) -> None:
        """Start the step afresh; this also starts the run. At the end, try again to put the module back."""
        if self.phase is Phase.WORKING:
            self._go(self._position)
        else:
            self._leave()

    def back(self) -> None:
        if self.can_go_back:
            self._go(self._position - 1)

    def next(self, typed: Mapping[str, object]) -> None:
        step = self.step
        if not self.ready:
            raise InputError(tr("The module is not set up for this step. Press Repeat."))
        given = {field.key: typed.get(field.key, self.typed(field)) for field in step.fields}
        answers = {field.key: field.answer(given[field.key]) for field in step.fields}
        try:
            if step.accept:
                step.accept(answers)
        except Stop as reason:
            self.stop(str(reason))
            return
        if self.phase is Phase.WORKING:
            self._typed |= {(step.title, field.key, field.default): given[field.key] for field in step.fields}
            self._floor = self._position + 1 if step.final else self._floor
            self._go(self._position + 1)

    def cancel(self) -> None:
        """On the way to the release, it leaves the outputs blocked and says so."""
        if self.phase is Phase.WORKING:
            self.stop(tr("Cancelled."))
        elif self.phase is Phase.RELEASING:
            self._end()

    def close(self) -> None:
        """The window is going: put the module back, and release the block unless that would trip something."""
        if self.phase is Phase.WORKING:
            self.cancel()
        if self.phase is Phase.RELEASING:
            self.next({})

    def stop(self, reason: str) -> None:
        self.reason = reason
        self._leave()

    def _leave(self) -> None:
        custody = self.procedure.custody
        try:
            self.procedure.tidy()
            if custody:
                custody.undo()
            if custody and custody.owes_release:
                self.phase = Phase.RELEASING
                self._present(self._release_step())
            else:
                self._end()
        except NaladkaError as error:
            self._end(str(error))

    def _tripping(self) -> str:
        if active := self.procedure.would_trip():
            return tr("Active as soon as the block is released: {outputs}.", outputs=", ".join(active))
        return tr("No output will be active when the block is released.")

    def _release_step(self) -> Step:
        def accept(answers: Answers) -> None:
            if self.procedure.would_trip() and not answers["anyway"]:
                raise InputError(tr("Some outputs would become active. Remove the cause, or tick the box."))
            if self.procedure.custody:
                self.procedure.custody.release()
            self._rewired = False
            self._end()

        text = tr("Disconnect the source, connect the sensors again, and wait until their readings are normal.")
        return Step(
            Stage.RELEASE,
            tr("Return the module to service"),
            f"{self.reason}\n{text}".strip(),
            fields=[Field("anyway", tr("Release even if outputs become active"), Flag(), False)],
            bench=Bench(tuple(self._sources)),
            status=self._tripping,
            accept=accept,
            action=tr("Release the block"),
        )

    def _end(self, cause: str = "") -> None:
        procedure, custody = self.procedure, self.procedure.custody
        self.phase = Phase.ENDED
        self.left = custody.left() if custody else []
        self.left = self.left or [tr("The module could not be put back.")] * bool(cause)
        lines = [self.reason, *procedure.notes.values()]
        if custody and not self.left:
            lines.append(
                tr("Everything else in the module is as it was found.")
                if procedure.notes
                else tr("The module is as it was found.")
            )
            lines += [tr("Remember to put the plant's wiring back.")] * self._rewired
            lines += [tr("The outputs stay blocked, as they were found.")] * custody.blocked
        again = tr("Press Repeat to try again. The next connection to this module will offer it, too.")
        warning = [cause, *(line for line in self.left if line not in cause), again] if self.left else []
        measured = procedure.record.measured
        self._present(
            Step(
                Stage.RECORD,
                verdict_line(procedure.record) if measured else tr("Stopped") if self.reason else tr("Finished"),
                "\n".join(filter(None, lines)),
                "\n".join(filter(None, warning)),
                summary=findings(procedure.record) if measured else (),
            )
        )
