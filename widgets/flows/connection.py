"""Connecting, disconnecting, and a module's own commands."""

from PySide6.QtWidgets import QWidget

from drivers.errors import NaladkaError
from drivers.model.device import Command
from drivers.operations import commands
from drivers.operations.connecting import line_notices
from drivers.operations.reading import snapshot
from translations import tr
from widgets import dialogs
from widgets.flows.consent import agrees
from widgets.flows.link_form import ConnectDialog
from widgets.state.session import Session
from widgets.state.workspace import Workspace


def connect(parent: QWidget, workspace: Workspace, session: Session | None = None) -> Session | None:
    """Connect that session, or a new one. After a failure the dialog comes back as it was filled in."""
    hints = session.link if session and "port" in session.link else workspace.last_link
    if session and hints is workspace.last_link and workspace.last_device not in ("", session.device.id):
        hints = {name: value for name, value in hints.items() if name == "port"}
    dialog = ConnectDialog(parent, workspace, hints, session.device if session else None)
    connected = None
    while connected is None and dialog.exec():
        workspace.last_link, workspace.last_device = dialog.hints, dialog.model.currentData()
        try:
            reached = dialogs.wait(parent, tr("Connecting…"), workspace.reach(dialog.hints, dialog.device))
        except NaladkaError as error:
            dialog.error.setText(str(error))
            dialog.adjustSize()
        else:
            connected = workspace.adopt(reached, session)
            module, read, _ = reached
            if notices := [*line_notices(module), *filter(None, [module.absence_notice(read.settings)])]:
                dialogs.inform(parent, "\n".join(notices))
    dialog.deleteLater()
    return connected


def may_disconnect(parent: QWidget, session: Session) -> bool:
    """Offers to release a block that was not there on connecting, and warns of a watchdog."""
    if session.module is None:
        return True
    if session.found_blocked is False and not _block_is_settled(parent, session):
        return False
    notice = session.module.leaving_notice(session.edits.held or {}) if session.online else ""
    return not notice or dialogs.ask(parent, f"{session.name}: {notice}", tr("Disconnect"))


def _block_is_settled(parent: QWidget, session: Session) -> bool:
    try:
        if not session.online:
            blocked = session.blocked
        else:
            blocked = bool(dialogs.wait(parent, tr("Reading…"), session.submit(lambda module: module.blocked())))
    except NaladkaError:
        blocked = session.blocked
    if not blocked:
        return True
    text = tr("The outputs of {name} are blocked, so the machine is unprotected.", name=session.name)
    answer = dialogs.choose(parent, text, [tr("Unblock"), tr("Leave blocked")])
    if answer == 0:
        unblock = next(command for command in session.device.commands if command.releases)
        with dialogs.reporting(parent):
            return _run(parent, session, unblock, asked=True) is not None
        return False
    return answer is not None


def disconnect(parent: QWidget, session: Session) -> None:
    if may_disconnect(parent, session):
        session.detach()


def refresh_held(session: Session) -> None:
    """Read the module's settings again in the background. Until then, and if that fails, they stay as shown."""
    if session.module:
        session.submit(snapshot).then(
            session,
            session.take_held,
            lambda _: session.edits.set_held(None),
        )


def _title(command: Command) -> str:
    return f"{command.menu}: {command.label}".removeprefix(": ")


def _run(parent: QWidget, session: Session, command: Command, asked: bool = False) -> str | None:
    """What to tell the user, or None if the user backed out. ``asked``: ask again only if something is at stake."""
    title, question = _title(command), str(command.question)
    if command.preview:
        question = dialogs.wait(parent, title, session.submit(command.preview)) + "\n" + question
    stakes = dialogs.wait(parent, title, session.submit(lambda module: commands.stakes_of(module, command)))
    must_ask = stakes.lines() or (question and not asked)
    if must_ask and not agrees(parent, title, question, session.names.stakes(stakes), tr("Yes, do it")):
        return None
    return dialogs.wait(parent, title, session.submit(lambda module: commands.run_command(module, command, stakes)))


def run_command(parent: QWidget, session: Session, command: Command) -> None:
    with dialogs.reporting(parent):
        if (done := _run(parent, session, command)) is not None:
            dialogs.inform(parent, session.names.text(done), _title(command))
            if str(command.question):
                refresh_held(session)
