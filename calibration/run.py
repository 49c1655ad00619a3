"""Takes a procedure through its steps, and out again by any way. Every method may talk to the module."""

import logging
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from enum import Enum, auto
from functools import partial
from itertools import islice

from calibration.conclusion import reservations
from calibration.limits import Reading
from calibration.module_work import ConsentNeeded
from calibration.procedure import Procedure
from calibration.record import Record, Verdict
from calibration.service import blocking_step, consent_step, release_step
from calibration.steps import Answers, Bench, Field, Level, Stage, Status, Step, Stop
from drivers.errors import Cancelled, InputError, LinkError, NaladkaError
from drivers.model.protection import Weakening
from drivers.operations.blocking import BlockLost
from drivers.operations.writing import condition_afterwards
from translations import tr

log = logging.getLogger(__name__)


class Phase(Enum):
    WORKING = auto()
    RELEASING = auto()  # all is put back but the block
    ENDED = auto()


def _level(verdict: Verdict, record: Record) -> Level:
    if verdict is Verdict.FAILED:
        return Level.DANGER
    return Level.CLEAR if verdict is Verdict.PASSED and not reservations(record) else Level.WAIT


class Run:
    def __init__(self, procedure: Procedure) -> None:
        self.procedure = procedure
        self.phase = Phase.WORKING
        self.step = procedure.opening()
        self.ready = False
        """The module is set up for the step. Until it is, only Repeat, Back and Cancel can follow."""
        self.status: Status | None = None
        self.notice = ""
        """What has happened to the module during this step."""
        self.left: list[str] = []
        """At the end: what could not be put back."""
        self.reason = ""
        self._position = self._floor = 0
        self._rewired = False
        self._sources: set[str] = set()
        self._interposed = False
        """The step is not the procedure's, but stands before the one at the position."""
        self._typed: dict[object, object] = {}

    @property
    def can_go_back(self) -> bool:
        return self.phase is Phase.WORKING and self._previous() >= self._floor

    def _previous(self) -> int:
        """Back from a question about a step's own values leads to that step."""
        asks_about_it = self._interposed and self.step.stage is Stage.WRITE
        return self._position if asks_about_it else self._position - 1

    @property
    def needs_polling(self) -> bool:
        work = self.procedure.work
        watches_block = work is not None and work.holds_block and self.phase is not Phase.ENDED
        return watches_block or bool(self.step.gauge or self.step.status)

    def typed(self, field: Field) -> object:
        """What was given for the field when its step was last passed, or else its default."""
        return self._typed.get((self.step.title, field.key, field.default), field.default)

    def _present(self, step: Step, interposed: bool = False) -> None:
        work = self.procedure.work
        if work and self.phase is Phase.WORKING:
            # No instruction is given until the block is known to hold.
            self.ready = False
            work.block_again()
            self._watch_block()
            if step.rewires:
                work.rewire(step.rewires)
        log.info("%s: %s", type(self.procedure).__name__, step.title)
        self.step, self.ready, self.status, self._interposed = step, False, None, interposed
        self._rewired |= step.wiring is not None
        self._sources.update(step.bench.knobs if step.bench else ())
        self._set_up()
        self.poll()

    def _set_up(self) -> None:
        if self.step.enter:
            self.step.enter()
        if self.step.trim:
            self.step.trim.start()
        self.notice = "\n".join(filter(None, [self.notice, self.procedure.instruments.take_notice()]))
        self.ready = True

    def _go(self, position: int) -> None:
        step = next(islice(self.procedure.all_steps(), position, None), None)
        if step is None:
            self._leave()
            return
        self._position, self.notice, self.ready = position, "", False
        work = self.procedure.work
        try:
            if step.rewires and work and not work.holds_block:
                self._present(blocking_step(work, partial(self._go, position)), interposed=True)
            else:
                self._present(self.procedure.instruments.fitted(step))
        except Stop as reason:
            self.stop(str(reason))

    def _watch_block(self) -> bool:
        """False if the module had restarted. It is blocked again by then."""
        try:
            if self.procedure.work:
                self.procedure.work.watch_block()
        except BlockLost as lost:
            self.notice = str(lost)
            self.procedure.restarted()
            return False
        except LinkError:
            self.procedure.fell_silent()
            raise
        return True

    def poll(self) -> None:
        if self.phase is Phase.ENDED:
            return
        if not self._watch_block() and self.ready:
            self._set_up()  # a restart has also let go of any output that the step was driving
        if self.ready and self.step.gauge:
            self.step.gauge.sample()
        if self.ready and self.step.status:
            status, work = self.step.status(), self.procedure.work
            self.status = replace(status, text=work.names.text(status.text)) if status and work else status
        self._renew_if_outdated()

    def _renew_if_outdated(self) -> None:
        if self.phase is Phase.WORKING and self.step.outdated and self.step.outdated():
            cause = self.notice
            self._go(self._position)
            self.notice = f"{cause} {tr('This check starts again from its first current.')}".strip()

    def repeat(self) -> None:
        """Start the step afresh; this also starts the run. At the end, try again to put the module back."""
        if self.phase is Phase.WORKING:
            self._go(self._position)
        else:
            self._leave()

    def back(self) -> None:
        line = self.step.sheet.previous() if self.step.sheet else None
        if line is not None:
            self.retake(line)
        elif self.can_go_back:
            self._go(self._previous())

    def retake(self, line: int) -> None:
        """Go to a line of the test sheet."""
        if self.phase is Phase.WORKING and self.step.sheet:
            self.step.sheet.choose(line)
            self._go(self._position)

    def next(self, typed: Mapping[str, object]) -> None:
        try:
            self._next(typed)
        except (LinkError, Cancelled):
            raise
        except NaladkaError:
            self._renew_if_outdated()
            raise

    def _next(self, typed: Mapping[str, object]) -> None:
        step = self.step
        if not self.ready:
            raise InputError(tr("The module is not set up for this step. Press Repeat."))
        given = {field.key: typed.get(field.key, self.typed(field)) for field in step.fields}
        answers = {field.key: field.answer(given[field.key]) for field in step.fields}
        if self.phase is Phase.WORKING and not self._watch_block():
            self._set_up()
            raise InputError(tr("The module has restarted meanwhile. Check the readings, then go on."))
        if self._interposed or self.phase is not Phase.WORKING:
            if step.accept:  # such a step goes on by itself
                step.accept(answers)
            return
        # A reading is never offered again: the signal may be another by the time its step comes back.
        remembered = [field for field in step.fields if not isinstance(field.kind, Reading)]
        self._typed |= {(step.title, field.key, field.default): given[field.key] for field in remembered}
        self._accept(step, answers)

    def _accept(self, step: Step, answers: Answers) -> None:
        try:
            if step.accept:
                step.accept(answers)
        except Stop as reason:
            self.stop(str(reason))
        except ConsentNeeded as question:
            proceed = partial(self._accept_weaker, question.weakens, step, answers)
            self._present(consent_step(question.lines, proceed), interposed=True)
        else:
            if step.final:
                self._floor = self._position + 1
            stays = step.sheet is not None and not step.sheet.finished
            self._go(self._position if stays else self._position + 1)

    def _accept_weaker(self, weakens: Iterable[Weakening], step: Step, answers: Answers) -> None:
        assert self.procedure.work
        self.procedure.work.accepted.update(weakens)
        self._accept(step, answers)

    def cancel(self) -> None:
        """On the way to the release, it leaves the outputs blocked and says so."""
        if self.phase is Phase.WORKING:
            self.stop(tr("Cancelled."))
        elif self.phase is Phase.RELEASING:
            self._end()

    def close(self) -> None:
        """The window is going: put the module back. Only the user's word releases the block, so that stays."""
        if self.phase is Phase.WORKING:
            self.cancel()

    def stop(self, reason: str) -> None:
        self.reason = reason
        self._leave()

    def _put_back(self) -> None:
        """The record is issued here and not at the end, so that quitting on the release page does not lose it."""
        work, instruments = self.procedure.work, self.procedure.instruments
        try:
            if work:
                work.block_again()  # first, since a source that goes off is a sensor fault
            instruments.close()
            self.procedure.tidy()
            if work:
                work.undo()
        finally:
            instruments.close()
            self.procedure.issue()

    def _leave(self) -> None:
        work = self.procedure.work
        try:
            self._put_back()
            if work and work.owes_release:
                self.phase = Phase.RELEASING
                lines = [self.reason, self.procedure.ending().title if self.procedure.measured else ""]
                step = release_step(work, "\n".join(lines), Bench(tuple(self._sources)), self._released)
                self._present(replace(step, warning=self.procedure.instruments.left_on))
            else:
                self._end()
        except NaladkaError as error:
            self._end(str(error))

    def _released(self) -> None:
        self._rewired = False
        self._end()

    def _dangers(self, cause: str) -> list[str]:
        """What is not as it should be at the end."""
        work = self.procedure.work
        if work and cause:
            with suppress(NaladkaError):  # it only brings the state of the block up to date
                self._watch_block()
        self.left = [*work.left(), *work.block_left()] if work else []
        if cause and not self.left:
            self.left = [tr("The module could not be put back.")]
        if self.left:
            again = tr("Press Repeat to try again. The next connection to this module will offer it, too.")
            return [cause, *(line for line in self.left if line not in cause), again]
        if work and work.settings:
            return [work.names.text(line) for line in condition_afterwards(work.module).lines()]
        return []

    def _end(self, cause: str = "") -> None:
        procedure, work = self.procedure, self.procedure.work
        self.phase, self.notice = Phase.ENDED, ""
        dangers = self._dangers(cause)
        if procedure.instruments.left_on:
            dangers.insert(0, procedure.instruments.left_on)
        ending = procedure.ending() if procedure.measured else None
        title = tr("Stopped") if self.reason else tr("Finished")
        if ending:
            title = ending.title
        lines, all_clear = [self.reason, *procedure.notes.values()], ""
        if procedure.issued and procedure.issued.path:
            lines.append(tr("The record is saved as {path}", path=procedure.issued.path))
        lines.append(procedure.unsaved)
        if work and not self.left and self._rewired:
            lines.append(tr("Remember to put the plant's wiring back."))
        if work and not self.left and work.holds_block:
            dangers.append(tr("The outputs stay blocked, as they were found."))
        if dangers:
            title, lines = tr("The module needs attention"), [title, *lines]
        elif work and procedure.notes:
            all_clear = tr("Everything else in the module is as it was found.")
        elif work:
            all_clear = tr("The module is as it was found.")
        text, warning = ("\n".join(filter(None, part)) for part in (lines, dangers))
        summary = ending.summary if ending else []
        verdict = _level(ending.verdict, procedure.record) if ending and not dangers else None
        self.step = Step(Stage.RECORD, title, text, warning, summary=summary, all_clear=all_clear, verdict=verdict)
        self.ready, self.status, self._interposed = True, None, False
        log.info("%s ended: %s", type(procedure).__name__, " ".join([title, warning]))
