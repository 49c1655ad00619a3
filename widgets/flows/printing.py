"""The print preview of any report, from which it is printed or saved."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent, QKeySequence, QShortcut
from PySide6.QtPrintSupport import QPrintDialog, QPrinter, QPrintPreviewWidget
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QHBoxLayout, QVBoxLayout, QWidget

from drivers.storage import safe_name
from reports.document import Author, Document
from reports.pdf import A4, paint_pages
from reports.saving import save_report
from translations import tr
from widgets import dialogs, theme
from widgets.flows.files import ask_save_path
from widgets.inputs import LineEdit
from widgets.state.workspace import Workspace


class ReportDialog(QDialog):
    def __init__(self, parent: QWidget, workspace: Workspace, make: Callable[[Author], Document]) -> None:
        super().__init__(parent)
        self._workspace = workspace
        self._make = make
        self.document = make(workspace.author)
        self.setWindowTitle(self.document.title)
        self.resize(860, 680)
        self.site = LineEdit(workspace.author.site)
        self.engineer = LineEdit(workspace.author.engineer)
        self._printer = QPrinter()
        self._printer.setOutputFormat(QPrinter.OutputFormat.PdfFormat)
        self._printer.setPageLayout(A4)
        self.preview = QPrintPreviewWidget(self._printer)
        self.preview.setZoomMode(QPrintPreviewWidget.ZoomMode.FitToWidth)
        self.preview.paintRequested.connect(self._paint)
        self._saved = theme.label("", theme.Tone.GOOD, wrap=True)
        head = QHBoxLayout()
        for text, edit in ((tr("Site"), self.site), (tr("Engineer"), self.engineer)):
            head.addWidget(theme.label(text))
            head.addWidget(edit)
            edit.editingFinished.connect(self._take_author)
        buttons = dialogs.buttons(self)
        for text, name, action in (
            (tr("Print…"), "printer-outline", self._print),
            (tr("Save as…"), "content-save-outline", self._save),
        ):
            button = buttons.addButton(text, QDialogButtonBox.ButtonRole.ActionRole)
            button.setIcon(theme.icon(name))
            button.clicked.connect(action)
        QShortcut(QKeySequence.StandardKey.Print, self, self._print)
        foot = QHBoxLayout()
        foot.addWidget(self._saved, 1)
        foot.addWidget(buttons)
        layout = QVBoxLayout(self)
        layout.addLayout(head)
        layout.addWidget(self.preview, 1)
        layout.addLayout(foot)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter):  # Enter after typing a name must not close it
            super().keyPressEvent(event)

    def _paint(self, printer: QPrinter) -> None:
        paint_pages(self.document, printer)

    def _take_author(self) -> None:
        author = Author(self.site.text().strip(), self.engineer.text().strip())
        if author != self._workspace.author:
            self._workspace.author = author
            self.document = self._make(author)
            self.preview.updatePreview()

    def _print(self) -> None:
        self._take_author()
        printer = QPrinter(QPrinter.PrinterMode.HighResolution)
        printer.setPageLayout(A4)
        printer.setDocName(self.document.title)
        if QPrintDialog(printer).exec():
            self._paint(printer)

    def _save(self) -> None:
        self._take_author()
        filters = {".pdf": "PDF", ".html": "HTML", ".txt": tr("Plain text")}
        if path := ask_save_path(self, self._workspace, safe_name(self.document.title.replace(":", "")), filters):
            with dialogs.reporting(self):
                save_report(self.document, path)
                self._saved.setText(tr("Saved {path}", path=path))


def show_report(parent: QWidget, workspace: Workspace, make: Callable[[Author], Document]) -> None:
    dialogs.run(ReportDialog(parent, workspace, make))
