"""The questions before the program ends."""

from PySide6.QtWidgets import QWidget

from drivers.model.link import is_simulated
from translations import tr
from widgets import dialogs
from widgets.flows import connection, files
from widgets.state.workspace import Workspace


def _may_lose_edits(parent: QWidget, workspace: Workspace) -> bool:
    """One question, however many modules have been edited."""
    for session in workspace.sessions:
        session.edits.flushing.emit()
    edited = [session for session in workspace.sessions if session.edits.modified]
    if len(edited) < 2:
        return all(files.may_discard(parent, workspace, session) for session in edited)
    text = tr("These modules have edits that are not saved: {names}.", names=", ".join(s.name for s in edited))
    answer = dialogs.choose(parent, text, [tr("Save all"), tr("Discard")])
    if answer != 0:
        return answer is not None
    for session in edited:
        workspace.select(session)  # so that it is plain which one a file name is asked for
        if not files.save(parent, workspace, session):
            return False
    return True


def may_quit(parent: QWidget, workspace: Workspace) -> bool:
    """A simulated module ends with the program, so its block and its watchdog need no warning."""
    real = [s for s in workspace.sessions if s.module and not is_simulated(s.module.link.port)]
    return _may_lose_edits(parent, workspace) and all(connection.may_disconnect(parent, session) for session in real)
