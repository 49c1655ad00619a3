"""The archive: download, password, a table, a plot and CSV."""

from collections import defaultdict
from typing import TYPE_CHECKING, cast

from PySide6.QtCore import QModelIndex
from PySide6.QtWidgets import (
    QAbstractItemView,
    QHBoxLayout,
    QHeaderView,
    QLineEdit,
    QPlainTextEdit,
    QPushButton,
    QSizePolicy,
    QSplitter,
    QTableView,
    QVBoxLayout,
)

from drivers.devices.archiving import download_archive
from drivers.devices.mk210.shapes import SHAPES
from drivers.files import archive_csv
from drivers.model.archive import Archive, Download, Record, WrongPassword
from drivers.storage import safe_name, save_bytes
from drivers.task import Task
from translations import language, tr
from widgets import dialogs, theme
from widgets.devices.mk210.archive_period import Period
from widgets.devices.mk210.archive_table import RecordTable, caption, spreadsheet
from widgets.devices.mk210.health import module_zone
from widgets.flows.files import ask_save_path
from widgets.inputs import ComboBox, LineEdit, check_box
from widgets.pages.live import SessionView
from widgets.state.session import Session
from widgets.state.workspace import Workspace
from widgets.theme import Tone

if TYPE_CHECKING:
    from widgets.devices.mk210.archive_plot import ArchivePlot

Series = dict[int, list[Record]]


def _opened(download: Download, password: str, task: Task) -> tuple[Archive, Series]:
    archive = download.open(password, task)
    series = defaultdict(list)
    for record in archive.records:
        series[record.uid].append(record)
    return archive, series


class ArchivePage(SessionView):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._workspace = cast(Workspace, session.parent())
        self._locked: Download | None = None
        """Downloaded, and waiting for the right password."""
        self._series: Series = {}
        self.archive: Archive | None = None
        self.plot: ArchivePlot | None = None
        self.message = theme.label(tr("Download the archive to see what the module has recorded."), wrap=True)
        self.problems = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        self.problems.hide()
        self.problems.setFixedHeight(3 * self.fontMetrics().height())
        self._splitter = QSplitter(childrenCollapsible=False)
        self._splitter.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)
        layout = QVBoxLayout(self)
        layout.addLayout(self._actions())
        layout.addWidget(self.message)
        layout.addWidget(self.problems)
        self.period = Period()
        self.period.changed.connect(self._fill)
        self.period.changed.connect(self._draw)
        layout.addWidget(self.period)
        layout.addLayout(self._choices())
        self._splitter.addWidget(self._table())
        layout.addWidget(self._splitter, 1)
        self.refresh()

    def _actions(self) -> QHBoxLayout:
        self.password = LineEdit(placeholderText=tr("Password, if one is set"))
        self.password.setAccessibleName(tr("Password"))
        self.password.setEchoMode(QLineEdit.EchoMode.Password)
        self.password.setFixedWidth(200)
        self.password.returnPressed.connect(self._entered)
        self.download = QPushButton(theme.icon("download"), tr("Download"))
        self.decrypt = QPushButton(theme.icon("lock-open-outline"), tr("Decrypt"))
        self.save = QPushButton(theme.icon("content-save-outline"), tr("Save as CSV…"))
        self.for_excel = check_box(tr("For Excel"), checked=language() == "ru")
        tip = tr("With names and local time. Without this, the file is the same as “naladka archive” saves.")
        self.for_excel.setToolTip(theme.tip(tip))
        self.download.clicked.connect(self._download)
        self.decrypt.clicked.connect(self._decrypt)
        self.save.clicked.connect(self._save)
        row = QHBoxLayout()
        for widget in (self.password, self.decrypt, self.download, None, self.for_excel, self.save):
            row.addWidget(widget) if widget else row.addStretch(1)
        return row

    def _choices(self) -> QHBoxLayout:
        self.parameter = ComboBox()
        self.parameter.setAccessibleName(tr("Parameter"))
        self.parameter.setSizeAdjustPolicy(ComboBox.SizeAdjustPolicy.AdjustToContents)
        self.parameter.activated.connect(self._chosen)
        self.only = check_box(tr("Only this one in the table"))
        self.only.toggled.connect(self._fill)
        row = QHBoxLayout()
        for widget in (theme.label(tr("On the plot:")), self.parameter, self.only):
            row.addWidget(widget)
        row.addStretch(1)
        return row

    def _table(self) -> QTableView:
        self.records = RecordTable(self.session.device, self)
        self.table = QTableView(showGrid=False, wordWrap=False)
        self.table.setAlternatingRowColors(True)
        self.table.setTabKeyNavigation(False)
        self.table.setModel(self.records)
        self.table.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.table.verticalHeader().hide()
        self.table.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + theme.SPACING // 2)
        self.table.horizontalHeader().setStretchLastSection(True)
        self.table.horizontalHeader().setHighlightSections(False)
        self.table.horizontalHeader().setResizeContentsPrecision(20)
        self.table.activated.connect(self._row_activated)
        return self.table

    def refresh(self) -> None:
        self.download.setEnabled(self.session.online)
        self.decrypt.setVisible(self._locked is not None)
        for widget in (self.save, self.for_excel, self.period, self.parameter, self.only):
            widget.setEnabled(bool(self._series))

    def _entered(self) -> None:
        (self.decrypt if self._locked else self.download).click()

    def _download(self) -> None:
        with dialogs.reporting(self):
            self._locked = dialogs.wait(self, tr("Downloading the archive…"), self.session.submit(download_archive))
            self._decrypt()

    def _decrypt(self) -> None:
        download, password = self._locked, self.password.text()
        self.password.setText("")  # unlike clear(), this also empties the field's undo history
        with dialogs.reporting(self):
            try:
                if download:
                    job = self._workspace.background.submit(lambda task: _opened(download, password, task))
                    self._show(*dialogs.wait(self, tr("Decrypting the archive…"), job))
            except WrongPassword as error:
                advice = tr("Type the module's password and press Decrypt; there is no need to download again.")
                self._say(f"▲ {error} {advice}", Tone.ALARM)
                self.password.setFocus()
        self.refresh()

    def _say(self, text: str, tone: Tone) -> None:
        self.message.setText(text)
        theme.set_tone(self.message, tone)

    def _show(self, archive: Archive, series: Series) -> None:
        self.archive, self._series, self._locked = archive, series, None
        self._say(archive.summary(), Tone.WARNING if archive.problems or archive.cut_short else Tone.PLAIN)
        self.problems.setPlainText("\n".join(archive.problems))
        self.problems.setVisible(bool(archive.problems))
        self.parameter.clear()
        for records in series.values():
            self.parameter.addItem(caption(self.session.device, records[0]))
        moving = (i for i, records in enumerate(series.values()) if records[0].value != records[-1].value)
        self.parameter.setCurrentIndex(next(moving, 0))
        self.period.cover(archive.records, module_zone(self.session))

    def _current(self) -> list[Record]:
        return list(self._series.values())[self.parameter.currentIndex()] if self._series else []

    def _fill(self) -> None:
        everything = self.archive.records if self.archive else []
        self.records.show(
            self.period.within(self._current() if self.only.isChecked() else everything), self.period.zone
        )
        self.table.resizeColumnsToContents()

    def _draw(self) -> None:
        if self.plot is None:
            from widgets.devices.mk210.archive_plot import ArchivePlot

            self.plot = ArchivePlot(SHAPES[self.session.device.id].inputs)
            self._splitter.addWidget(self.plot)
            header = self.table.horizontalHeader()
            width = header.sectionPosition(header.count() - 1) + self.fontMetrics().horizontalAdvance("0" * 16)
            self._splitter.setSizes([width, self._splitter.width() - width])
        self.plot.draw(self.period.within(self._current()), self.period.zone)

    def _chosen(self) -> None:
        if self.only.isChecked():
            self._fill()
        self._draw()

    def _row_activated(self, index: QModelIndex) -> None:
        self.parameter.setCurrentIndex(list(self._series).index(self.records.records[index.row()].uid))
        self._draw()

    def _save(self) -> None:
        device, workspace = self.session.device, self._workspace
        name = safe_name(f"{device.id}_{device.serial(self.session.unit)}_archive")
        if self.archive and self.archive.cut_short:
            name += ".partial"
        if self.archive and (path := ask_save_path(self, workspace, name, {".csv": "CSV"})):
            records, zone, for_excel = (
                self.period.within(self.archive.records),
                self.period.zone,
                self.for_excel.isChecked(),
            )

            def save(_: Task) -> None:
                if for_excel:
                    save_bytes(path, spreadsheet(device, records, zone))
                else:
                    archive_csv.save(path, records)

            with dialogs.reporting(self):
                job = workspace.files.submit(save)
                dialogs.wait(self, tr("Saving…"), job)
                workspace.notified.emit(tr("Saved {path}", path=path))
