"""Turns a register table, from a file or the clipboard, into a description."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import (
    QApplication,
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QFormLayout,
    QHBoxLayout,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from drivers.errors import Cancelled, InputError
from drivers.model.text import format_number
from drivers.tables.addresses import Numbering, UnclearAddresses
from drivers.tables.draft import Draft, Entry
from drivers.tables.importing import import_file, import_text
from drivers.tables.orders import ORDERS
from translations import tr
from widgets import dialogs, theme
from widgets.describing.saving import save_description
from widgets.inputs import ComboBox, LineEdit
from widgets.site.notes import Notes
from widgets.state.workspace import Workspace
from widgets.tables import TextTable


def _cells(entry: Entry) -> list[str]:
    kind = f"{entry.type} {entry.more.get('order', '')}".strip()
    if entry.table.has_bits:
        kind = "bool"
    elif entry.bit is not None:
        kind = tr("bit {number}", number=entry.bit)
    scale = format_number(float(entry.more["scale"])) if "scale" in entry.more else ""
    access = tr("read only") if entry.role == "live" else tr("read and write")
    return [entry.label, entry.table.value, str(entry.address), kind, scale, str(entry.more.get("unit", "")), access]


class ImportDialog(QDialog):
    help_topic = "tables"

    def __init__(self, parent: QWidget, workspace: Workspace) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Import a register table"))
        self.resize(940, 660)
        self._workspace = workspace
        self._source: Callable[[Numbering | None, str], Draft] | None = None
        self._draft: Draft | None = None
        self.title = LineEdit()
        self.numbering = ComboBox(
            [
                (tr("As the table says"), ""),
                (tr("As on the wire, decimal: 0 is the first"), Numbering.WIRE.value),
                (tr("From one: 1 is the first"), Numbering.FROM_ONE.value),
                (tr("References: 40001 is holding register 0"), Numbering.REFERENCE.value),
                (tr("As on the wire, hexadecimal"), Numbering.HEX.value),
            ]
        )
        self.order = ComboBox([(tr("As the table says"), ""), *((order, order) for order in ORDERS)])
        self.table = TextTable(
            [tr("Parameter"), tr("Table"), tr("Address"), tr("Type"), tr("Multiplier"), tr("Units"), tr("Access")]
        )
        self.table.setAccessibleName(tr("Values"))
        self.status = theme.label(
            tr("Copy the table with its header from a manual or a spreadsheet and paste it, or open a file."), wrap=True
        )
        self.notes = Notes()
        buttons = dialogs.buttons(self)
        self._save = buttons.addButton(tr("Save the description…"), QDialogButtonBox.ButtonRole.ActionRole)
        self._save.setEnabled(False)
        self._save.clicked.connect(self._save_description)
        self._lay_out(buttons)
        self._save.setDefault(True)
        QShortcut(QKeySequence.StandardKey.Paste, self, self._paste)
        for choice in (self.numbering, self.order):
            choice.activated.connect(self._import)

    def _lay_out(self, buttons: QDialogButtonBox) -> None:
        sources = QHBoxLayout()
        for text, icon, take in (
            (tr("Paste from the clipboard"), "content-paste", self._paste),
            (tr("Open a file…"), "folder-open-outline", self._open),
        ):
            button = QPushButton(theme.icon(icon), text)
            button.setAutoDefault(False)  # Enter after the model's name must not paste again
            button.clicked.connect(take)
            sources.addWidget(button)
        sources.addStretch()
        form = QFormLayout()
        form.addRow(tr("Name of the model"), self.title)
        form.addRow(tr("Addresses"), self.numbering)
        form.addRow(tr("Byte order"), self.order)
        layout = QVBoxLayout(self)
        layout.addLayout(sources)
        layout.addLayout(form)
        layout.addWidget(self.table, 5)
        layout.addWidget(self.status)
        layout.addWidget(self.notes, 2)
        layout.addWidget(buttons)

    def _open(self) -> None:
        kinds = f"{tr('Register tables and Rapid SCADA templates')} (*.csv *.tsv *.txt *.xlsx *.xlsm *.xml)"
        name, _ = QFileDialog.getOpenFileName(self, self.windowTitle(), str(self._workspace.last_folder), kinds)
        if name:
            path = Path(name)
            self._workspace.last_folder = path.parent
            if not self.title.isModified():
                self.title.setText(path.stem)
            self._take(partial(import_file, path))

    def _paste(self) -> None:
        self._take(partial(import_text, QApplication.clipboard().text(), tr("The pasted text")))

    def _take(self, source: Callable[[Numbering | None, str], Draft]) -> None:
        """What was chosen for one table says nothing of the next."""
        if self._source:
            self.numbering.choose("")
            self.order.choose("")
        self._source = source
        self._import()

    def _import(self) -> None:
        source, chosen, order = self._source, self.numbering.currentData(), self.order.currentData()
        if source is None:
            return
        job = self._workspace.files.submit(lambda _: source(Numbering(chosen) if chosen else None, order))
        try:
            draft = dialogs.wait(self, tr("Reading…"), job)
        except UnclearAddresses as error:
            self._show(None, [str(error), tr("Choose in “Addresses” how to take them.")])
            self.numbering.setFocus()
        except (InputError, Cancelled) as error:
            self._show(None, [str(error)])
        else:
            self._show(draft, draft.remarks())

    def _show(self, draft: Draft | None, remarks: list[str]) -> None:
        self._draft = draft
        self._save.setEnabled(draft is not None)
        self.table.set_rows([_cells(entry) for entry in draft.entries] if draft else [])
        self.notes.set_lines(remarks)
        if draft is None:
            self.status.setText(tr("Nothing is imported."))
        elif remarks:
            self.status.setText(f"{draft.summary()} {tr('Skipped or guessed:')}")
        else:
            self.status.setText(draft.summary())

    def _save_description(self) -> None:
        assert self._draft
        with dialogs.reporting(self):
            if save_description(self, self._workspace, self._draft, self.title.text().strip()):
                self.accept()
