"""Edits the saved list of reference instruments."""

from collections.abc import Sequence
from datetime import date

from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QHeaderView,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from calibration import references
from calibration.references import Reference
from drivers.errors import InputError
from translations import tr
from widgets import dialogs, theme
from widgets.notice import Notice
from widgets.theme import Tone


class ReferencesDialog(QDialog):
    help_topic = "records"

    def __init__(self, parent: QWidget, saved: Sequence[Reference]) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Saved reference instruments"))
        self.resize(860, 380)
        self.table = QTableWidget(0, len(references.KEYS))
        self.table.setHorizontalHeaderLabels(references.headings())
        self.table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        for reference in saved:
            self.add_row(reference.cells())
        if not saved:
            self.add_row()
        overdue = [fault for reference in saved for fault in reference.faults(date.today(), None)]
        self.message = Notice("\n".join(overdue), Tone.WARNING)
        buttons = dialogs.buttons(self, tr("Save"))
        for text, action in ((tr("Add an instrument"), self._add), (tr("Remove the instrument"), self._remove)):
            buttons.addButton(text, QDialogButtonBox.ButtonRole.ActionRole).clicked.connect(action)
        hint = tr(
            "Every wizard offers these, and warns of one that is overdue or too coarse. Leave the error blank if "
            "it is not given in per cent."
        )
        layout = QVBoxLayout(self)
        for widget in (theme.label(hint, wrap=True), self.table, self.message, buttons):
            layout.addWidget(widget)

    def add_row(self, cells: Sequence[str] = ()) -> None:
        row = self.table.rowCount()
        self.table.insertRow(row)
        for column, text in enumerate(cells):
            self.table.setItem(row, column, QTableWidgetItem(text))

    def _add(self) -> None:
        self.add_row()
        self.table.setCurrentCell(self.table.rowCount() - 1, 0)
        self.table.setFocus()

    def _remove(self) -> None:
        self.table.removeRow(self.table.currentRow())

    def _typed(self) -> list[Reference]:
        found = []
        for row in range(self.table.rowCount()):
            items = (self.table.item(row, column) for column in range(self.table.columnCount()))
            cells = [item.text() if item else "" for item in items]
            if "".join(cells).strip():
                try:
                    found.append(Reference.parse(cells))
                except InputError:
                    self.table.selectRow(row)
                    raise
        return found

    def accept(self) -> None:
        self.table.setFocus()  # a cell that is being edited hands over its text
        try:
            references.save(self._typed())
        except InputError as error:
            self.message.say(str(error), Tone.ALARM)
        else:
            super().accept()


def edit_references(parent: QWidget) -> None:
    dialogs.run(ReferencesDialog(parent, references.load()))
