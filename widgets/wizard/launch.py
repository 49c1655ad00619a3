"""Opens a wizard, and afterwards brings the editor into step with the module."""

from collections.abc import Callable, Mapping

from PySide6.QtWidgets import QWidget

from calibration.procedure import OnModule, Procedure
from reports.document import Author
from translations import tr
from widgets import dialogs
from widgets.state.session import Session
from widgets.state.workspace import Workspace
from widgets.wizard.dialog import Wizard

_CARRIED = ("instrument", "temperature", "humidity", "pressure")
_CARRIED_PROPERTY = "record_details"


def _usual_details(workspace: Workspace) -> dict[str, str]:
    """The instrument and the conditions carry over from one run to the next while the program is open."""
    author = workspace.author
    return {**(workspace.property(_CARRIED_PROPERTY) or {}), "site": author.site, "engineer": author.engineer}


def _show(parent: QWidget, workspace: Workspace, procedure: Procedure, session: Session | None = None) -> None:
    wizard = Wizard(parent, workspace, procedure, session)
    dialogs.run(wizard)
    wizard.abandon()
    details = procedure.record.details
    workspace.setProperty(_CARRIED_PROPERTY, {name: details.get(name, "") for name in _CARRIED})
    workspace.author = Author(details.get("site", ""), details.get("engineer", ""))
    if session and procedure.kept:
        session.take_written(procedure.kept)
    if session and procedure.for_file:
        session.edits.edit(procedure.for_file, tr("the adjustment"))


def run_without_module(parent: QWidget, workspace: Workspace, make: Callable[[Mapping[str, str]], Procedure]) -> None:
    _show(parent, workspace, make(_usual_details(workspace)))


def run_on(parent: QWidget, workspace: Workspace, session: Session, kind: type[OnModule]) -> None:
    session.edits.flushing.emit()
    if session.module:
        _show(parent, workspace, kind(session.module, _usual_details(workspace), session.edits.values), session)
