"""Saves the open site's register map for a PLC or SCADA."""

from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QWidget

from drivers.tables.exporting import export_map, export_templates
from translations import tr
from widgets import dialogs
from widgets.flows.files import ask_save_path
from widgets.site import sessions
from widgets.state.workspace import Workspace


def export_site(parent: QWidget, workspace: Workspace, as_templates: bool) -> None:
    assert workspace.site_folder
    if not sessions.may_use_files(parent, workspace):
        return
    site = sessions.read_site(parent, workspace, workspace.site_folder)
    if as_templates:
        name = QFileDialog.getExistingDirectory(parent, tr("The folder for the templates"), str(workspace.last_folder))
        export, path = export_templates, Path(name) if name else None
    else:
        export, path = export_map, ask_save_path(parent, workspace, site.name, {".xlsx": "Excel", ".csv": "CSV"})
    if path:
        done = dialogs.wait(parent, tr("Saving…"), workspace.files.submit(lambda _: export(site, path)))
        dialogs.inform(parent, "\n".join(done.lines()))
