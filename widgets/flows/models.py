"""Adding a model from a description file."""

from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QWidget

from drivers.devices.catalogue import add_description
from drivers.devices.described import library
from drivers.model.device import Device
from translations import tr
from widgets import dialogs
from widgets.state.workspace import Workspace


def add_from_file(parent: QWidget, workspace: Workspace, path: Path, title: str) -> Device | None:
    """None if the user keeps the description that was added before. Raises InputError."""
    device = dialogs.wait(parent, title, workspace.files.submit(lambda _: library.load(path)))
    replaces = dialogs.wait(parent, title, workspace.files.submit(lambda _: library.would_replace(device)))
    question = tr(
        "Another description of {model} has been added before. Files saved with it keep their own. Replace it?",
        model=device.id,
    )
    if replaces and not dialogs.ask(parent, question, tr("Replace")):
        return None
    added = dialogs.wait(parent, title, workspace.files.submit(lambda _: add_description(path)))
    workspace.last_device = added.id
    return added


def add_model(parent: QWidget, workspace: Workspace) -> Device | None:
    """None if the user backed out, or has been told what is wrong with the file."""
    kinds = f"{tr('Descriptions of models')} (*.toml);;{tr('All files')} (*)"
    name, _ = QFileDialog.getOpenFileName(parent, tr("Add a model"), str(workspace.last_folder), kinds)
    if not name:
        return None
    path = Path(name)
    workspace.last_folder = path.parent
    with dialogs.reporting(parent):
        device = add_from_file(parent, workspace, path, tr("Reading…"))
        if device:
            workspace.notified.emit(tr("The model {model} is added. Choose it when you connect.", model=device.title))
        return device
    return None
