"""The print preview of an issued record. Nothing in it can be edited."""

from PySide6.QtWidgets import QLabel, QWidget

from reports.document import Document
from translations import tr
from widgets import dialogs
from widgets.flows.printing import ReportDialog
from widgets.state.workspace import Workspace


def show_issued(parent: QWidget, workspace: Workspace, document: Document) -> None:
    dialog = ReportDialog(parent, workspace, lambda _: document)
    captions = [label for label in dialog.findChildren(QLabel) if label.text() in (tr("Site"), tr("Engineer"))]
    for widget in (dialog.site, dialog.engineer, *captions):
        widget.hide()
    dialogs.run(dialog)
