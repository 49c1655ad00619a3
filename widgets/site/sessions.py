"""Keeps the open modules in step with a site's files."""

from collections import Counter
from collections.abc import Collection, Sequence
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QWidget

from drivers.files.settings_file import SettingsFile
from drivers.model.place import port_key
from drivers.scan.findings import Finding
from drivers.site.folder import Member, Site, load_member, load_site
from translations import tr
from widgets import dialogs
from widgets.state.session import Session
from widgets.state.workspace import Workspace


def ask_folder(parent: QWidget, workspace: Workspace, title: str) -> Path | None:
    name = QFileDialog.getExistingDirectory(parent, title, str(workspace.site_folder or workspace.last_folder))
    return Path(name) if name else None


def read_site(parent: QWidget, workspace: Workspace, folder: Path) -> Site:
    return dialogs.wait(parent, tr("Reading…"), workspace.files.submit(lambda _: load_site(folder.resolve())))


def session_of(workspace: Workspace, path: Path) -> Session | None:
    return next((session for session in workspace.sessions if session.path == path), None)


def site_sessions(workspace: Workspace) -> list[Session]:
    return [session for session in workspace.sessions if session.in_site]


def _is_all_in(file: SettingsFile, session: Session) -> bool:
    """Whether nothing that the user has typed would be lost if the session became that file."""
    edits = session.edits
    return not edits.settings_modified and edits.notes in (edits.kept_notes, file.notes)


def open_members(workspace: Workspace, members: Sequence[Member]) -> None:
    """Each file becomes a module of the tree, and is connected in the background."""
    for member in members:
        loose = workspace.connected_at(member.device, member.link)
        if loose and loose.path is None and _is_all_in(member.file, loose):
            # It keeps its trends.
            loose.path = member.path
            loose.edits.mark_kept()
            _take_file(loose, member.file)
        session = session_of(workspace, member.path) or workspace.add(member.file, member.path, select=False)
        if session.module is None:
            workspace.connect_in_background(session)
    _tell_namesakes_apart(site_sessions(workspace))


def _tell_namesakes_apart(sessions: Sequence[Session]) -> None:
    """Modules on different ports often have one model and address, and a question must say which it is about."""
    for session in sessions:
        session.shared_name = ""
    counts = Counter(session.name for session in sessions)
    for session in sessions:
        if counts[session.name] > 1:
            session.shared_name = session.name
            session.state_changed.emit()


def open_findings(workspace: Workspace, findings: Sequence[Finding]) -> None:
    for finding in findings:
        link, device = finding.link, finding.device
        session = workspace.connected_at(device, link) if device else None
        if device and not session:
            session = workspace.add(SettingsFile(device, {}, link=link.hints()), select=False)
            workspace.connect_in_background(session)
        if finding is findings[0]:
            workspace.select(session)


def _take_file(session: Session, file: SettingsFile) -> None:
    """Edits that are not saved stay."""
    if not session.edits.modified:
        session.edits.reload(file, tr("loading {name}", name=session.name))
    session.state_changed.emit()


def reload(workspace: Workspace, path: Path) -> None:
    """After a site's file or its module has changed: take the file anew, and read the module where the file says."""
    session = session_of(workspace, path)
    if session is None:
        return

    def take(member: Member) -> None:
        if session in workspace.sessions and member.device is session.device:
            _take_file(session, member.file)
            if session.module and session.module.link.hints() != member.link.hints():
                session.detach()
            session.link = member.link.hints()
            workspace.connect_in_background(session)

    job = workspace.files.submit(lambda _: load_member(path))
    job.then(session, take, lambda error: workspace.notified.emit(str(error)))


def may_pause_polling(parent: QWidget, workspace: Workspace, ports: Collection[str]) -> bool:
    """Long work on a port stops its polling, which a watchdog notices in a module that is driven from here."""
    keys = {port_key(port) for port in ports}
    notices = [
        f"{session.name}: {notice}"
        for session in workspace.sessions
        if session.module and session.control_enabled and port_key(session.module.link.port) in keys
        if (notice := session.module.leaving_notice(session.edits.held or {}))
    ]
    text = "\n".join([tr("Polling of the port pauses during this work."), *notices])
    return not notices or dialogs.ask(parent, text, tr("Go on"))


def may_use_files(parent: QWidget, workspace: Workspace) -> bool:
    """Work on a site goes by its files, not by what is being edited."""
    sessions = site_sessions(workspace)
    for session in sessions:
        session.edits.flushing.emit()
    names = ", ".join(session.name for session in sessions if session.edits.modified)
    text = tr("This works with the site's files, so edits that are not saved are left out: {names}.", names=names)
    return not names or dialogs.ask(parent, text, tr("Go on"))
