"""Saves a draft as a description, and makes it a model that can be used at once."""

from PySide6.QtWidgets import QWidget

from drivers.errors import InputError
from drivers.model.device import Device
from drivers.tables.draft import Draft, model_name, save_draft
from translations import tr
from widgets import dialogs
from widgets.flows.files import ask_save_path
from widgets.flows.models import add_from_file
from widgets.state.workspace import Workspace


def save_description(parent: QWidget, workspace: Workspace, draft: Draft, title: str) -> Device | None:
    """None if the user would rather not. Raises InputError."""
    path = ask_save_path(parent, workspace, model_name(title), {".toml": tr("Description of a module")})
    if path is None:
        return None
    kept = dialogs.wait(parent, tr("Saving…"), workspace.files.submit(lambda _: save_draft(draft, path, title)))
    lines = [tr("Saved {path}", path=path)]
    if kept:
        lines.append(tr("The file that was there is kept as {path}", path=kept))
    try:
        device = add_from_file(parent, workspace, path, tr("Saving…"))
    except InputError as error:
        raise InputError("\n".join([*lines, str(error)])) from error
    if device is None:
        return None
    lines.append(tr("{device} is now in the list of models. Choose it by name when you connect.", device=device.title))
    dialogs.inform(parent, "\n".join(lines))
    return device
