"""Scans a port and shows the modules as they are found."""

from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QHBoxLayout, QProgressBar, QPushButton, QVBoxLayout, QWidget

from drivers.errors import Cancelled, InputError, NaladkaError
from drivers.scan.findings import Finding, Findings, advice
from drivers.scan.scanning import estimate, ports_of, scan
from translations import tr
from widgets import dialogs, theme
from widgets.scan.form import ScopeForm
from widgets.site.notes import Notes
from widgets.site.sessions import ask_folder, may_pause_polling
from widgets.state.jobs import Job
from widgets.state.workspace import Workspace
from widgets.tables import TextTable


def _span(seconds: float) -> str:
    if seconds < 100:
        return tr("{seconds} s", seconds=max(1, round(seconds)))
    return tr("{minutes} min", minutes=round(seconds / 60))


class ScanDialog(QDialog):
    """If it is accepted, ``chosen`` are to be opened, or saved as a site if there is a ``folder``."""

    help_topic = "scan"

    def __init__(self, parent: QWidget, workspace: Workspace) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Scan a line"))
        self.resize(860, 600)
        self.chosen: list[Finding] = []
        self.folder: Path | None = None
        self._workspace = workspace
        self._findings = Findings()
        self._port = ""
        self._shown: list[Finding] = []
        self._job: Job[None] | None = None
        self.form = ScopeForm(workspace)
        self.start = QPushButton()
        self.start.setMinimumWidth(140)
        self.status = theme.label()
        self._left = theme.label("", theme.Tone.MUTED)
        self._bar = QProgressBar(textVisible=False)
        self.table = TextTable([tr("Module"), tr("Address"), tr("Line settings"), tr("Serial number"), tr("Port")], 4)
        self.table.setAccessibleName(tr("Modules"))
        self.notes = Notes()
        buttons = dialogs.buttons(self)
        self._browse = buttons.addButton(tr("Browse the registers…"), QDialogButtonBox.ButtonRole.ActionRole)
        self._browse.setToolTip(tr("Look into an unknown Modbus device, and describe it."))
        self._open = buttons.addButton(tr("Connect"), QDialogButtonBox.ButtonRole.ActionRole)
        self._save = buttons.addButton(tr("Save as a site…"), QDialogButtonBox.ButtonRole.ActionRole)
        for button in (self._open, self._save):
            button.setToolTip(tr("The selected modules, or all if none is selected."))
        self._lay_out(buttons)
        self._timer = QTimer(self, interval=100)
        self._timer.timeout.connect(self._show_progress)
        self.start.clicked.connect(self._start_or_stop)
        self._open.clicked.connect(lambda: self._take(as_site=False))
        self._browse.clicked.connect(self._browse_registers)
        self.table.doubleClicked.connect(self._open_row)
        self.table.itemSelectionChanged.connect(self._offer_browsing)
        self._save.clicked.connect(lambda: self._take(as_site=True))
        self.form.changed.connect(self._show_estimate)
        self.status.setText(tr("A scan only reads: nothing in the modules changes."))
        self._show_idle()
        self._show_found()

    def _lay_out(self, buttons: QDialogButtonBox) -> None:
        run, state = QHBoxLayout(), QHBoxLayout()
        run.addWidget(self.start)
        run.addWidget(self._bar, 1)
        state.addWidget(self.status, 1)
        state.addWidget(self._left)
        layout = QVBoxLayout(self)
        layout.addWidget(self.form)
        layout.addLayout(run)
        layout.addLayout(state)
        layout.addWidget(self.table, 3)
        layout.addWidget(self.notes, 1)
        layout.addWidget(buttons)
        self.start.setDefault(True)

    @property
    def running(self) -> bool:
        return self._timer.isActive()

    def _show_estimate(self) -> None:
        if not self.running:
            self._left.clear()
            with suppress(InputError):
                self._left.setText(tr("A whole scan takes about {time}", time=_span(estimate(self.form.scope()))))

    def _show_idle(self) -> None:
        self.start.setText(tr("Start the scan"))
        self.start.setIcon(theme.icon("radar"))
        self.form.setEnabled(True)
        self._show_estimate()

    def _start_or_stop(self) -> None:
        if self._job and self.running:
            self._job.cancel()
            return
        try:
            scope = self.form.scope()
            estimate(scope)
        except InputError as error:
            self.notes.set_lines([str(error)])
            return
        ports, workspace = ports_of(scope), self._workspace
        if not may_pause_polling(self, workspace, ports):
            return
        findings = self._findings = Findings()
        self._port = scope.port
        worker = workspace.worker(ports[0]) if len(ports) == 1 else workspace.background
        if len(ports) == 1:
            workspace.last_link = workspace.last_link | {"port": ports[0]}
        self._job = worker.submit(lambda task: scan(scope, findings, task, worker.bus))
        self._job.then(self, self._finish, self._finish)
        self.start.setFocus()
        self.form.setEnabled(False)
        self.start.setText(tr("Cancel the scan"))
        self.start.setIcon(theme.icon("stop"))
        self.table.show()
        self._timer.start()
        self._show_progress()

    def _show_found(self) -> None:
        if (modules := self._findings.modules()) != self._shown:
            selected = self._selected()
            self._shown = modules
            self.table.clearSelection()
            self.table.set_rows([(*finding.cells(), finding.link.port) for finding in modules])
            if len(selected) == 1 and selected[0] in modules:
                self.table.selectRow(modules.index(selected[0]))
        for button in (self._open, self._save):
            button.setEnabled(any(finding.device for finding in modules))
        self._offer_browsing()

    def _unknown(self) -> Finding | None:
        """The first unknown Modbus device of those selected, or of all if none is."""
        findings = self._selected() or self._shown
        return next((f for f in findings if not f.device and f.link.protocol.startswith("modbus")), None)

    def _offer_browsing(self) -> None:
        # A scan has the port to itself.
        self._browse.setEnabled(not self.running and self._unknown() is not None)

    def _open_row(self) -> None:
        if self._browse.isEnabled():
            self._browse_registers()
        else:
            self._take(as_site=False)

    def _browse_registers(self) -> None:
        from widgets.describing.browser import RegisterBrowser

        unknown = self._unknown()
        assert unknown
        browser = RegisterBrowser(self, self._workspace, unknown.link)
        if dialogs.run(browser):
            found = self._findings.found
            found[found.index(unknown)] = Finding(browser.device, unknown.link)
            self._show_found()
            self.notes.set_lines(self._findings.remarks())

    def _show_progress(self) -> None:
        assert self._job
        done, total, place = self._job.progress
        self._bar.setRange(0, total or 1)
        self._bar.setValue(done)
        self.status.setText(f"{tr('Found: {count}.', count=len(self._findings.found))} {place}")
        if total:
            self._left.setText(tr("About {time} left", time=_span((total - done) / 1000)))
        self.notes.set_lines(self._findings.remarks())
        self._show_found()

    def _finish(self, error: Exception | None) -> None:
        self._show_progress()
        self._timer.stop()
        self._show_idle()
        self._offer_browsing()
        count, lines = len(self._findings.found), self._findings.remarks()
        ending = tr("The scan was stopped.") if error else tr("The scan is finished.")
        self.status.setText(f"{ending} {tr('Found: {count}.', count=count)}")
        if error and not isinstance(error, NaladkaError):
            raise error
        if error and not isinstance(error, Cancelled):
            lines.insert(0, str(error))
        elif not count and not error:
            self.table.hide()
            lines += [tr("Nothing was found."), *(f"\n• {line}" for line in advice(self._port))]
        if self._browse.isEnabled():
            lines.append(tr("To look into an unknown device and describe it, press “Browse the registers…”."))
        self.notes.set_lines(lines)

    def _selected(self) -> list[Finding]:
        return [self._shown[index.row()] for index in self.table.selectionModel().selectedRows()]

    def _take(self, as_site: bool) -> None:
        self.chosen = [finding for finding in self._selected() or self._shown if finding.device]
        if not self.chosen:
            return
        if as_site:
            self.folder = ask_folder(self, self._workspace, tr("The folder for the site"))
            if self.folder is None:
                return
        self.accept()

    def done(self, result: int) -> None:
        if self._job:
            self._job.cancel()
        super().done(result)
