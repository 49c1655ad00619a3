"""The site's first page: every module's state in one table, and the work on the whole site."""

from collections.abc import Mapping
from pathlib import Path

from PySide6.QtCore import QModelIndex, QTimer
from PySide6.QtGui import QAction, QIcon, QPalette, QResizeEvent, QShowEvent
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QTableWidgetItem, QVBoxLayout, QWidget

from drivers.site.folder import load_member
from translations import tr
from widgets import dialogs, theme
from widgets.button_bar import ButtonBar, note
from widgets.notice import Notice
from widgets.site import sessions
from widgets.site.notes import Notes
from widgets.site.overview_rows import Cell, Row, rows_of, summary
from widgets.site.survey import Survey
from widgets.state.session import Session
from widgets.state.workspace import Workspace
from widgets.tables import TextTable
from widgets.theme import Tone

_TICK_MS = 500
_SHARES = (13, 15, 12, 17, 13, 14, 16)
"""Of the table's width, in per cent. They do not follow the text, so that nothing moves when a state changes."""
_ICONS = {
    Tone.GOOD: "check-circle-outline",
    Tone.MUTED: "help-circle-outline",
    Tone.WARNING: "alert-outline",
    Tone.ALARM: "alert-octagon",
}
_DETAIL_LINES = 5


class _Table(TextTable):
    def __init__(self) -> None:
        self.headings = [
            tr("Module"),
            tr("Model and address"),
            tr("Link state"),
            tr("Alarms"),
            tr("Protection"),
            tr("Against the file"),
            tr("Next check"),
        ]
        super().__init__(self.headings)
        self._icons = {tone: theme.icon(name, tone) for tone, name in _ICONS.items()}
        self._shown: dict[tuple[int, int], Cell] = {}
        self.setAccessibleName(tr("Site overview"))
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.horizontalHeader().setMinimumSectionSize(0)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        theme.fill(self, theme.tint(Tone.ACCENT, 0.25), QPalette.ColorRole.Highlight)
        theme.fill(self, theme.colour(Tone.PLAIN), QPalette.ColorRole.HighlightedText)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        for column, share in enumerate(_SHARES):
            self.setColumnWidth(column, self.viewport().width() * share // 100)

    def show_rows(self, rows: list[Row]) -> None:
        self.setRowCount(len(rows))
        cells = {(n, column): cell for n, row in enumerate(rows) for column, cell in enumerate(row.cells())}
        for (n, column), cell in cells.items():
            if self._shown.get((n, column)) != cell:
                self.setItem(n, column, self._item(cell))
        self._shown = cells

    def _item(self, cell: Cell) -> QTableWidgetItem:
        item = QTableWidgetItem(self._icons.get(cell.tone, QIcon()), cell.text)
        item.setToolTip(theme.tip(cell.detail or cell.text))
        item.setFont(theme.font(bold=cell.tone is Tone.ALARM))
        if cell.tone is not Tone.GOOD:  # what is well does not call for the eye
            item.setForeground(theme.colour(cell.tone))
        return item


class Overview(QWidget):
    """It does nothing while it is out of sight. The modules are polled all the same."""

    help_topic = "site"

    def __init__(self, workspace: Workspace, commands: Mapping[str, QAction]) -> None:
        super().__init__()
        self._workspace = workspace
        self._survey = Survey(workspace, self)
        self.rows: list[Row] = []
        self.title = note()
        self.title.setFont(theme.font(1.25, bold=True))
        theme.set_tone(self.title, Tone.PLAIN)
        self.summary = theme.label(wrap=True, bold=True)
        self.problem = Notice(tone=Tone.WARNING)
        self.table = _Table()
        self.details = Notes()
        self.details.setFixedHeight(_DETAIL_LINES * self.fontMetrics().lineSpacing() + theme.MARGIN)
        head = ButtonBar(self)
        head.addWidget(self.title, 1)
        self._connect = head.button(tr("Connect all"), "lan-connect", self._connect_all)
        for name, text, icon in (
            ("check-site", tr("Check against the files"), "check-all"),
            ("backup-site", tr("Back up"), "content-save-all-outline"),
            ("report-site", f"{tr('Site report')}…", "printer-outline"),
        ):
            head.button(text, icon, commands[name].trigger).setToolTip(commands[name].toolTip())
        layout = QVBoxLayout(self)
        layout.setContentsMargins(*[theme.SPACING] * 4)
        layout.addLayout(head)
        for widget in (self.summary, self.problem, self.table, self.details):
            layout.addWidget(widget)
        self.table.activated.connect(self._open)
        self.table.itemSelectionChanged.connect(self._show_details)
        # Readings grow stale without any signal, hence the ticker. Many changes at once make one refresh.
        self._soon = QTimer(self, singleShot=True, interval=0)
        ticker = QTimer(self, interval=_TICK_MS)
        for timer in (self._soon, ticker):
            timer.timeout.connect(self.refresh)
        ticker.start()
        self._survey.changed.connect(self._soon.start)
        workspace.site_changed.connect(self._reload)

    def showEvent(self, event: QShowEvent) -> None:
        """Meanwhile a file may have been saved, or a record issued."""
        self._reload()

    def _reload(self) -> None:
        if self.isVisible():
            self._survey.reload()
            self.refresh()

    def take_over(self, old: "Overview") -> None:
        """Go on from where the page of the window that is being replaced was."""
        self._survey.take_over(old._survey)
        self._show_rows(old.rows)
        if old.chosen():
            self.table.selectRow(old.table.currentRow())

    def refresh(self) -> None:
        folder = self._workspace.site_folder
        if not (folder and self.isVisible()):
            return
        self.title.setText(folder.name)
        self._show_rows(rows_of(self._workspace, self._survey))
        counts = summary(self.rows)
        self.summary.setText("  ".join([tr("Modules: {count}.", count=len(self.rows)), *(text for text, _ in counts)]))
        theme.set_tone(self.summary, counts[0][1] if counts else Tone.PLAIN)
        if (problem := self._problem()) != self.problem.text():
            self.problem.say(problem)
        self._connect.setVisible(bool(self._unconnected()))
        self._show_details()

    def _show_rows(self, rows: list[Row]) -> None:
        self.rows = rows
        self.table.show_rows(rows)

    def _problem(self) -> str:
        records = self._survey.records
        if records and records.broken:
            return tr(
                "Some records cannot be read, so a date or a verdict here may be out of date. {error}",
                error=records.broken[0],
            )
        return self._survey.error

    def chosen(self) -> Row | None:
        selected = (index.row() for index in self.table.selectionModel().selectedRows())
        return next((self.rows[n] for n in selected if n < len(self.rows)), None)

    def _show_details(self) -> None:
        row = self.chosen()
        if row is None:
            hint = tr("Select a row for its details. Double-click it, or press Enter, to go to the module.")
            rule = tr("Settings are read on connecting, on writing and in a check; the table says when that last was.")
            self.details.set_lines([hint, rule])
            return
        lines = [" — ".join(filter(None, [row.place.detail, row.path.name]))]
        for heading, cell in zip(self.table.headings[2:], row.states(), strict=True):
            if cell.detail or cell.tone is Tone.ALARM:
                lines.append(f"{heading}: {cell.detail or cell.text}")
        self.details.set_lines(lines)

    def _unconnected(self) -> list[Session]:
        return [session for session in sessions.site_sessions(self._workspace) if session.module is None]

    def _connect_all(self) -> None:
        for session in self._unconnected():
            self._workspace.connect_in_background(session)

    def _open(self, index: QModelIndex) -> None:
        with dialogs.reporting(self):
            self._go_to(self.rows[index.row()].path)

    def _go_to(self, path: Path) -> None:
        """A file that is not open is read now, so a broken one says what is wrong or, once mended, opens."""
        workspace = self._workspace
        if sessions.session_of(workspace, path) is None:
            member = dialogs.wait(self, tr("Reading…"), workspace.files.submit(lambda _: load_member(path)))
            sessions.open_members(workspace, [member])
        workspace.select(sessions.session_of(workspace, path))
