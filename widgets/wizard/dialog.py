"""The wizard: a run's step, the stages, the block's banner, and the ways on, back and out."""

import threading
from collections.abc import Callable
from contextlib import suppress
from functools import partial

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QDialog, QHBoxLayout, QLabel, QPushButton, QScrollArea, QVBoxLayout, QWidget

from calibration import readings_file
from calibration.instruments import SAMPLE_PERIOD
from calibration.procedure import Procedure
from calibration.report import record_document
from calibration.run import Phase, Run
from calibration.steps import Stage
from drivers.errors import LinkError, NaladkaError
from drivers.files.storage import safe_name
from drivers.simulator.rack import simulated_at
from reports.document import Author, Document
from translations import Lazy, tr
from widgets import dialogs, theme
from widgets.flows.files import ask_save_path
from widgets.flows.printing import show_report
from widgets.session import Session
from widgets.theme import Tone
from widgets.wizard.page import BenchBox, StepPage
from widgets.workspace import Workspace

_STAGES = {
    Stage.PREPARE: Lazy("Preparation"),
    Stage.CONNECT: Lazy("Wiring"),
    Stage.MEASURE: Lazy("Measuring"),
    Stage.WRITE: Lazy("Writing"),
    Stage.CHECK: Lazy("Checking"),
    Stage.RELEASE: Lazy("Unblocking"),
    Stage.RECORD: Lazy("Outcome"),
}
_LAST_WAIT = 60.0


def _banner(tone: Tone) -> QLabel:
    label = theme.label("", tone, wrap=True, bold=True)
    label.setMargin(theme.SPACING)
    theme.fill(label, theme.tint(tone))
    label.hide()
    return label


def _say(label: QLabel, text: str) -> None:
    label.setText(text)
    label.setVisible(bool(text))


class Wizard(QDialog):
    """``session`` is None for a procedure that needs no module."""

    help_topic = "calibration"

    def __init__(self, parent: QWidget, workspace: Workspace, procedure: Procedure, session: Session | None) -> None:
        super().__init__(parent)
        self.run = Run(procedure)
        self.busy = False
        self._workspace, self._session = workspace, session
        self.polling = self._poll_failed = False
        self._taken = False
        """The user has had the record, or saved the readings, since the last step."""
        self._afterwards: Callable[[], object] | None = None
        self._simulated = simulated_at(str(session.link["port"]), int(session.link["address"])) if session else None
        self.setWindowTitle(f"{procedure.title}: {session.name if session else procedure.standard.title}")
        self.resize(1140 if self._simulated else 900, min(580, self.screen().availableGeometry().height() - 60))
        self.block, self.message = _banner(Tone.ALARM), _banner(Tone.WARNING)
        self._stages = {stage: theme.label() for stage in procedure.stages}
        self._scroll = QScrollArea(widgetResizable=True)
        self._scroll.setBackgroundRole(QPalette.ColorRole.Base)
        self._scroll.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._side = QVBoxLayout()
        self._bench: BenchBox | None = None
        self.buttons: dict[str, QPushButton] = {}
        self._lay_out()
        self._show_step()
        self.timer = QTimer(self, interval=round(1000 * SAMPLE_PERIOD))
        self.timer.timeout.connect(self._poll)
        self.timer.start()
        self._do(self.run.repeat)

    def _lay_out(self) -> None:
        outline = QVBoxLayout()
        outline.setContentsMargins(4, theme.MARGIN, theme.MARGIN, 0)
        outline.setSpacing(theme.MARGIN)
        for label in self._stages.values():
            label.setMinimumWidth(140)
            outline.addWidget(label)
        outline.addStretch(1)
        self._side.addStretch(1)
        middle = QHBoxLayout()
        middle.addLayout(outline)
        middle.addWidget(self._scroll, 1)
        middle.addLayout(self._side)
        foot = QHBoxLayout()
        for name, text, action in (
            ("save", tr("Save the readings…"), self._save_readings),
            ("record", tr("Print or save the record…"), self._show_record),
            ("back", tr("Back"), lambda: self._do(self.run.back)),
            ("repeat", tr("Repeat"), lambda: self._do(self.run.repeat)),
            ("next", "", self._next),
            ("cancel", "", self._cancel),
        ):
            self.buttons[name] = QPushButton(text, autoDefault=False, default=name == "next")
            self.buttons[name].clicked.connect(action)
            foot.addWidget(self.buttons[name])
        foot.insertStretch(2, 1)
        layout = QVBoxLayout(self)
        layout.addWidget(self.block)
        layout.addLayout(middle, 1)
        layout.addWidget(self.message)
        layout.addLayout(foot)

    # Showing.

    def _show_step(self) -> None:
        step = self.run.step
        self.setFocus()  # or it would pass through the simulator's editors as the old page goes
        self.page = StepPage(self.run, self._workspace)
        if self.page.trim:
            self.page.trim.wanted.connect(self._do)
        if old := self._scroll.takeWidget():
            old.deleteLater()
        self._scroll.setWidget(self.page)
        if self._bench:
            self._bench.hide()
            self._bench.deleteLater()
        self._bench = BenchBox(self._simulated, step.bench, self.page) if self._simulated and step.bench else None
        if self._bench:
            self._bench.setFixedWidth(250)
            self._side.insertWidget(0, self._bench)
        for stage, label in self._stages.items():
            label.setText(f"{'▸' if stage is step.stage else '·'} {_STAGES[stage]}")
            label.setFont(theme.font(bold=stage is step.stage))
            theme.set_tone(label, Tone.ACCENT if stage is step.stage else Tone.MUTED)
        self._refresh()
        (self.page.first_editor() or self.buttons["next"]).setFocus()

    def _refresh(self) -> None:
        run, procedure, buttons = self.run, self.run.procedure, self.buttons
        ended = run.phase is Phase.ENDED
        custody = procedure.custody
        blocked = custody is not None and (custody.blocked or custody.owes_release)
        _say(self.block, tr("THE OUTPUTS ARE BLOCKED: THE MACHINE IS UNPROTECTED.") * blocked)
        buttons["save"].setVisible(procedure.resumable and bool(procedure.record.rows))
        buttons["record"].setVisible(ended and procedure.record.measured)
        buttons["back"].setEnabled(run.can_go_back)
        buttons["repeat"].setEnabled(not ended or bool(run.left))
        buttons["next"].setEnabled(run.ready)
        buttons["next"].setText(tr("Close") if ended else run.step.action or tr("Next"))
        buttons["cancel"].setText(tr("Leave blocked") if run.phase is Phase.RELEASING else tr("Cancel"))
        buttons["cancel"].setEnabled(not ended)
        self.page.refresh()

    def _explain(self, error: Exception | None) -> None:
        lines = [str(error)] if error else []
        if isinstance(error, LinkError):
            custody = self.run.procedure.custody
            lines += [*(custody.left() if custody else []), tr("Restore the link, then press Repeat or Cancel.")]
        _say(self.message, "\n".join(lines))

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

    def _done(self, error: Exception | None) -> None:
        self.busy = self._poll_failed = False
        self.unsetCursor()
        if self.run.step is self.page.step:
            self._refresh()
        else:
            self._show_step()
        self._explain(error)
        afterwards, self._afterwards = self._afterwards, None
        if error and not isinstance(error, NaladkaError):
            self._stop_for(error)
        elif afterwards:
            afterwards()

    def _stop_for(self, bug: Exception) -> None:
        """Put the module back, and let the application's hook log the error."""
        if self.run.phase is Phase.WORKING and not self.run.reason:
            self._do(partial(self.run.stop, tr("The wizard was stopped by an internal error.")))
        raise bug

    def _poll(self) -> None:
        step = self.run.step
        if (step.gauge or step.status) and not self.busy and not self.polling:
            self.polling = True
            self._submit(self.run.poll, self._polled)

    def _polled(self, error: Exception | None) -> None:
        self.polling = False
        if self.busy:
            return
        self.page.refresh()
        if error or self._poll_failed:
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
            self._do(partial(self.run.next, self.page.form.typed()))

    def _cancel(self) -> None:
        if not self.busy:
            question = tr("While the outputs are blocked, no alarm or trip relay will operate.")
            if self.run.phase is Phase.WORKING or dialogs.ask(self, question, tr("Leave blocked")):
                self._do(self.run.cancel)
        elif self.run.phase is Phase.WORKING:
            self._afterwards = lambda: self._do(self.run.cancel) if self.run.phase is Phase.WORKING else None

    def reject(self) -> None:
        """Escape or the close button. The wizard stays for as long as it has something to tell."""
        if self.busy:
            self._afterwards = self.reject
        elif self.run.phase is Phase.ENDED:
            question = tr("The record has not been printed or saved, and will be lost.")
            if self._taken or not self.run.procedure.record.measured or dialogs.ask(self, question, tr("Discard it")):
                super().reject()
        else:
            self._afterwards = self._close_if_all_is_said
            self._do(self.run.close)

    def _close_if_all_is_said(self) -> None:
        run = self.run
        if run.phase is Phase.ENDED and not (run.left or run.procedure.notes or run.procedure.record.measured):
            super().reject()

    def abandon(self) -> None:
        """The application is quitting under the wizard. What cannot be put back now stays in the journal."""
        self.timer.stop()
        if self._session is None or (self.run.phase is Phase.ENDED and not self.busy):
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
        if path := ask_save_path(self, self._workspace, name, {".csv": "CSV"}):
            with dialogs.reporting(self):
                readings_file.save(path, record)
                self._taken = True
                _say(self.message, tr("Saved {path}", path=path))

    def _document(self, author: Author) -> Document:
        record = self.run.procedure.record
        record.details |= {"site": author.site, "engineer": author.engineer}
        return record_document(record)

    def _show_record(self) -> None:
        details = self.run.procedure.record.details
        self._workspace.author = Author(details.get("site", ""), details.get("engineer", ""))
        self._taken = True
        show_report(self, self._workspace, self._document)
