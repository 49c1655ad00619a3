"""Works a run from the wizard's buttons, on the module's worker: the ways on, back and out."""

import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QWidget

from calibration import readings_file
from calibration.instruments import SAMPLE_PERIOD
from calibration.procedure import Procedure
from calibration.run import Phase, Run
from calibration.steps import Step
from drivers.errors import LinkError, NaladkaError
from drivers.simulator.rack import simulated_at
from drivers.storage import safe_name
from translations import tr
from widgets import dialogs
from widgets.flows.files import ask_save_path
from widgets.records.preview import show_issued
from widgets.state.session import Session
from widgets.state.workspace import Workspace
from widgets.wizard.frame import WizardFrame

_LAST_WAIT = 60.0


class Wizard(WizardFrame):
    """``session`` is None for a procedure that needs no module."""

    def __init__(self, parent: QWidget, workspace: Workspace, procedure: Procedure, session: Session | None) -> None:
        simulated = simulated_at(str(session.link["port"]), int(session.link["address"])) if session else None
        super().__init__(parent, workspace, Run(procedure), simulated)
        self._session = session
        self.busy = False
        self.polling = self._poll_failed = False
        self._taken = False
        """The user has had the record, or saved the readings, since the last step."""
        self._afterwards: Callable[[], object] | None = None
        self.setWindowTitle(f"{procedure.title}: {session.name if session else procedure.standard.title}")
        for name, action in (
            ("save", self._save_readings),
            ("record", self._show_record),
            ("back", self._back),
            ("repeat", lambda: self._do(self.run.repeat)),
            ("next", self._next),
            ("cancel", self._cancel),
        ):
            self.buttons[name].clicked.connect(action)
        self.show_step()
        self.timer = QTimer(self, interval=round(1000 * SAMPLE_PERIOD))
        self.timer.timeout.connect(self._poll)
        self.timer.start()
        self._do(self.run.repeat)

    def show_step(self) -> None:
        super().show_step()
        if self.page.trim:
            self.page.trim.wanted.connect(self._do)
        if self.page.sheet:
            self.page.sheet.grid.chosen.connect(self._retake)

    def _retake(self, line: int) -> None:
        self._do(partial(self.run.retake, line))

    def _explain(self, error: Exception | None) -> None:
        lines = [line for line in (self.run.notice, str(error or "")) if line]
        if isinstance(error, LinkError):
            work = self.run.procedure.work
            if work and work.holds_block and self.run.phase is Phase.WORKING and self.run.procedure.in_a_silence:
                lines.insert(0, self.run.procedure.in_a_silence)
            if work:
                lines += [*work.left(), *work.block_left()]
            lines.append(tr("Restore the link, then press Repeat or Cancel."))
        self.say("\n".join(lines))

    # Working.

    def _submit(self, work: Callable[[], object], done: Callable[[Exception | None], None]) -> None:
        try:
            if self._session:
                self._session.submit(lambda _: work()).then(self, lambda _: done(None), done)
                return
            work()
        except NaladkaError as error:
            done(error)
        else:
            done(None)

    def _do(self, work: Callable[[], object]) -> None:
        """One thing at a time. The buttons stay enabled meanwhile, so that the focus stays where it is."""
        if not self.busy:
            self.busy = True
            self.setCursor(Qt.CursorShape.BusyCursor)
            self._submit(work, self._done)

    def _interrupt(self) -> None:
        if self.busy and self.page.step.interrupt:
            self.page.step.interrupt()

    def _done(self, error: Exception | None) -> None:
        self.busy = self._poll_failed = False
        self.unsetCursor()
        is_new = self.run.step is not self.page.step
        if not is_new:
            self.refresh()
            if error and self.page.sheet:
                self.focus_editor()
        else:
            self.show_step()
        self._explain(error)
        afterwards, self._afterwards = self._afterwards, None
        if error and not isinstance(error, NaladkaError):
            self._stop_for(error)
        elif afterwards:
            afterwards()
        elif is_new and not error:
            self._go_on_unasked()

    def _go_on_unasked(self) -> None:
        procedure = self.run.procedure
        if self.run.step.automatic:
            self._next()
            if self.page.step.interrupt:  # until it ends, only Cancel does anything
                for name in ("back", "repeat", "next"):
                    self.buttons[name].setEnabled(False)
        elif self.run.phase is Phase.ENDED and procedure.at_once and not self.run.step.warning:
            self._show_record()

    def _back(self) -> None:
        self.run.procedure.at_once = False
        self._do(self.run.back)

    def _stop_for(self, bug: Exception) -> None:
        """Put the module back, and let the application's hook log the error."""
        if self.run.phase is Phase.WORKING and not self.run.reason:
            self._do(partial(self.run.stop, tr("The wizard was stopped by an internal error.")))
        raise bug

    def _poll(self) -> None:
        if self.busy and self.page.course:
            self.page.course.refresh()
        if self.run.needs_polling and not self.busy and not self.polling:
            self.polling = True
            self._submit(self.run.poll, self._polled)

    def _polled(self, error: Exception | None) -> None:
        self.polling = False
        if self.busy:
            return
        if self.run.step is not self.page.step:
            self.show_step()
        shown = self.page.status.text()
        self.refresh()
        # A refusal to release is out of date once the status has changed, and must not stand beside an all-clear.
        if error or self._poll_failed or self.run.notice not in self.message.text() or shown != self.page.status.text():
            self._poll_failed = bool(error)
            self._explain(error)
        if error and not isinstance(error, NaladkaError):
            self._stop_for(error)

    def _next(self) -> None:
        if self.busy:
            return
        if self.run.phase is Phase.ENDED:
            self.reject()
        elif not (self.page.trim and self.page.trim.send_pending()):
            self._taken = False
            self._do(partial(self._accept, self.page.step, self.page.form.typed()))

    def _accept(self, step: Step, typed: Mapping[str, object]) -> None:
        """A poll may have replaced the step since the user answered it."""
        if self.run.step is step:
            self.run.next(typed)

    def _cancel(self) -> None:
        self._interrupt()
        if not self.busy:
            question = tr("While the outputs are blocked, no alarm or trip relay will operate.")
            if self.run.phase is Phase.WORKING or dialogs.ask(self, question, tr("Leave blocked")):
                self._do(self.run.cancel)
        elif self.run.phase is Phase.WORKING:
            self._afterwards = lambda: self._do(self.run.cancel) if self.run.phase is Phase.WORKING else None

    def reject(self) -> None:
        """Escape or the close button. The wizard stays for as long as it has something to tell."""
        self._interrupt()
        if self.busy:
            self._afterwards = self.reject
        elif self.run.phase is Phase.ENDED:
            question = tr("The record has not been printed or saved, and will be lost.")
            if self._taken or not self.run.procedure.unsaved or dialogs.ask(self, question, tr("Discard it")):
                super().reject()
        elif self.run.phase is Phase.RELEASING:
            self._cancel()
        else:
            self._afterwards = self._close_if_all_is_said
            self._do(self.run.close)

    def _close_if_all_is_said(self) -> None:
        run = self.run
        if run.phase is Phase.ENDED and not (run.step.warning or run.procedure.notes or run.procedure.measured):
            super().reject()

    def abandon(self) -> None:
        """The application is quitting under the wizard. What cannot be put back now stays in the journal."""
        self.timer.stop()
        self._interrupt()
        if self._session is None:
            self.run.procedure.instruments.close()
            return
        if self.run.phase is Phase.ENDED and not self.busy:
            return
        finished = threading.Event()

        def close(_: object) -> None:
            try:
                self.run.close()
            finally:
                finished.set()

        with suppress(NaladkaError):
            self._session.submit(close)
            finished.wait(_LAST_WAIT)

    # Results.

    def _save_readings(self) -> None:
        record = self.run.procedure.record
        name = safe_name(f"{record.standard.id} {record.details.get('serial', '')}".strip())
        if path := ask_save_path(self, self.workspace, name, {".csv": "CSV"}):
            with dialogs.reporting(self):
                readings_file.save(path, record)
                self._taken = True
                self.say(tr("Saved {path}", path=path))

    def _show_record(self) -> None:
        if issued := self.run.procedure.issued:
            self._taken = True
            show_issued(self, self.workspace, issued.document)
