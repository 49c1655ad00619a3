"""The dialog that takes one step to many modules, each on its port's worker, and shows the results as they come."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from textwrap import shorten

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QHBoxLayout, QProgressBar, QPushButton, QVBoxLayout, QWidget

from drivers.errors import NaladkaError
from drivers.model.difference import chosen_roles
from drivers.model.param import Role
from drivers.site.folder import Member, Site
from drivers.site.results import Result, State, broken_files, failure, summary
from drivers.site.visiting import Step, visit
from reports.site import site_report
from translations import tr
from widgets import dialogs, theme
from widgets.inputs import check_box
from widgets.site.results_view import ResultsView
from widgets.state.jobs import Job
from widgets.state.workspace import Workspace

_LONGEST_LINE = 220
"""Of the summary. The table has every name."""


class BatchDialog(QDialog):
    """Cancel stops the work and waits while modules are put back; only then does the dialog close."""

    help_topic = "site"

    def __init__(self, parent: QWidget, workspace: Workspace, site: Site, title: str, view: ResultsView) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"{title}: {site.name}")
        self.resize(980, 600)
        self.workspace, self.site, self.view = workspace, site, view
        self.results: dict[Path, Result] = {result.path: result for result in broken_files(site)}
        self._jobs: dict[Path, Job[Result]] = {}
        self.summary = theme.label(wrap=True, bold=True)
        self._bar = QProgressBar()
        self._bar.setFormat("%v / %m")
        self._buttons = dialogs.buttons(self)
        self._close = self._buttons.button(QDialogButtonBox.StandardButton.Close)
        self._close_text = self._close.text()
        self.controls = QWidget()
        """Whatever starts more work. It is disabled while some goes on."""
        self.row = QHBoxLayout(self.controls)
        self.row.setContentsMargins(0, 0, 0, 0)
        self.row.addStretch(1)
        foot = QHBoxLayout()
        foot.addWidget(self.controls, 1)
        foot.addWidget(self._buttons)
        self.column = QVBoxLayout(self)
        for widget, stretch in ((self.summary, 0), (self._bar, 0), (view, 1)):
            self.column.addWidget(widget, stretch)
        self.column.addLayout(foot)
        self._close.setDefault(True)
        # Hundreds of modules may finish in a second; the tables are redrawn once for all of them.
        self._timer = QTimer(self, singleShot=True, interval=150)
        self._timer.timeout.connect(self.refresh)

    @property
    def running(self) -> bool:
        return bool(self._jobs)

    def add_button(self, text: str, action: object) -> QPushButton:
        button = QPushButton(text, autoDefault=False)
        button.clicked.connect(action)
        self.row.addWidget(button)
        return button

    def add_roles(self, changed: object) -> None:
        self._role_boxes = (check_box(tr("Calibration values")), check_box(tr("Network values")))
        for position, box in enumerate(self._role_boxes):
            box.clicked.connect(changed)
            self.row.insertWidget(position, box)

    def roles(self) -> set[Role]:
        return chosen_roles(*(box.isChecked() for box in self._role_boxes))

    def run(self, members: Sequence[Member], step: Step) -> None:
        self._bar.setRange(0, len(members))
        for member in members:
            self.results.pop(member.path, None)
            worker = self.workspace.worker(member.link.port)
            job = self._jobs[member.path] = worker.submit(partial(visit, worker.bus, member, step))
            job.then(self, self._take, partial(self._fail, member))
        self.refresh()

    def _fail(self, member: Member, error: Exception) -> None:
        if isinstance(error, NaladkaError):
            self._take(failure(member, error))
        else:
            self._take(Result(member.path, member, State.FAILED, notes=[repr(error)]))
            raise error

    def _take(self, result: Result) -> None:
        del self._jobs[result.path]
        self.results[result.path] = result
        self.arrived(result)
        if not self.running:
            self._timer.stop()
            self.refresh()
        elif not self._timer.isActive():
            self._timer.start()

    def arrived(self, result: Result) -> None:
        """One module is done."""

    def ordered(self) -> list[Result]:
        paths = (*(member.path for member in self.site.members), *self.site.broken)
        return [self.results[path] for path in paths if path in self.results]

    def refresh(self) -> None:
        self.view.show_results(self.site.members, self.results, tickable=not self.running)
        lines = [tr("Working…")] if self.running else summary(self.ordered())
        self.summary.setText("\n".join(shorten(line, _LONGEST_LINE, placeholder=" …") for line in lines))
        self._bar.setValue(self._bar.maximum() - len(self._jobs))
        self._bar.setVisible(self.running)
        self.controls.setEnabled(not self.running)
        self._close.setText(tr("Cancel the work") if self.running else self._close_text)

    def show_report(
        self,
    ) -> None:
        from widgets.flows.printing import show_report

        show_report(
            self, self.workspace, lambda author: site_report(self.site, self.ordered(), author, with_settings=False)
        )

    def reject(self) -> None:
        for job in self._jobs.values():
            job.cancel()
        if not self.running:
            super().reject()
