"""Lists saved records for reprinting. For one unit it also shows the drift and the next due date."""

from collections.abc import Sequence
from datetime import date

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QVBoxLayout, QWidget

from calibration.catalogue import STANDARDS
from calibration.record import Verdict
from calibration.records.folder import Listing, list_records
from calibration.records.history import drift, due_status, of_unit
from calibration.records.stored import StoredRecord
from calibration.references import format_date
from drivers.model.unit import unit_title
from reports.document import Table
from translations import tr
from widgets import dialogs, theme
from widgets.notice import Notice
from widgets.records.preview import show_issued
from widgets.state.session import Session
from widgets.state.workspace import Workspace
from widgets.theme import Tone
from widgets.wizard.grid import TableView
from widgets.wizard.page import TONES

_MOST_BROKEN = 3


def _cells(record: StoredRecord) -> list[str]:
    model = STANDARDS[record.device].title if record.device in STANDARDS else record.device
    kind = {"adjustment": tr("adjusting"), "proof": tr("proof test")}.get(record.kind, tr("checking"))
    return [record.number, format_date(record.date), model, record.serial or "—", kind, record.verdict_text]


class RecordsDialog(QDialog):
    help_topic = "records"

    def __init__(self, parent: QWidget, workspace: Workspace, title: str, listing: Listing, one_unit: bool) -> None:
        super().__init__(parent)
        self._workspace, self.records = workspace, listing.records
        self.setWindowTitle(title)
        self.resize(1000, 560)
        header = [tr("Record no."), tr("Date"), tr("Module"), tr("Serial number"), tr("Work"), tr("Verdict")]
        failed = [index for index, record in enumerate(self.records) if record.verdict is Verdict.FAILED]
        self.table = TableView(Table(header, [_cells(record) for record in self.records], marked=failed), stretch=5)
        self.table.selectRow(0)
        self.table.chosen.connect(self._open)
        self.table.cellDoubleClicked.connect(self._open)
        buttons = dialogs.buttons(self)
        button = buttons.addButton(tr("Print or save the record…"), QDialogButtonBox.ButtonRole.ActionRole)
        button.clicked.connect(self._open)
        button.setEnabled(bool(self.records))
        layout = QVBoxLayout(self)
        if one_unit:
            status = due_status(self.records, date.today())
            layout.addWidget(Notice(status.text, TONES[status.level]))
        elif not self.records:
            layout.addWidget(theme.label(tr("There are no records.")))
        if listing.broken:
            layout.addWidget(Notice("\n".join(map(str, listing.broken[:_MOST_BROKEN])), Tone.WARNING))
        layout.addWidget(self.table, 1)
        if one_unit:
            self._add_drift(layout, self.records)
        layout.addWidget(buttons)

    def _add_drift(self, layout: QVBoxLayout, records: Sequence[StoredRecord]) -> None:
        table = drift(records)
        if table.rows:
            self.drift = TableView(table)
            layout.addWidget(theme.label(tr("Drift: the largest error as found"), bold=True))
            layout.addWidget(self.drift, 1)

    def _open(self, *_: object) -> None:
        if self.table.currentRow() >= 0:
            show_issued(self, self._workspace, self.records[self.table.currentRow()].document)


def _read(parent: QWidget, workspace: Workspace) -> Listing:
    site = workspace.site_folder
    return dialogs.wait(parent, tr("Reading…"), workspace.files.submit(lambda _: list_records(*{None, site})))


def show_all(parent: QWidget, workspace: Workspace) -> None:
    dialogs.run(RecordsDialog(parent, workspace, tr("All records"), _read(parent, workspace), one_unit=False))


def show_history(parent: QWidget, workspace: Workspace, session: Session) -> None:
    listing, identity = _read(parent, workspace), session.unit or session.identity
    listing.records = of_unit(listing.records, session.device, identity, session.link)
    title = f"{tr('History of this unit')}: {unit_title(session.device, identity)}"
    dialogs.run(RecordsDialog(parent, workspace, title, listing, one_unit=True))
