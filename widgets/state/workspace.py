"""All that is open: the sessions and the workers of their ports. It outlives the window."""

from pathlib import Path

from PySide6.QtCore import QObject, Signal

from drivers.devices.module import Module
from drivers.files.settings_file import SettingsFile
from drivers.model.device import Device
from drivers.model.values import Values
from drivers.operations.connecting import connect
from drivers.operations.reading import snapshot
from drivers.task import Task
from reports.document import Author
from widgets.state.jobs import GuiThread, Job, Worker
from widgets.state.session import Session

Connected = tuple[Module, SettingsFile, bool | None]


class Workspace(QObject):
    added = Signal(Session)
    removed = Signal(Session)
    current_changed = Signal()
    session_changed = Signal()
    """Some session's state or edits have changed."""
    file_used = Signal(Path)
    notified = Signal(str)
    """A short message for the status bar."""

    def __init__(self) -> None:
        super().__init__()
        self.sessions: list[Session] = []
        self.current: Session | None = None
        self.workers: dict[str, Worker] = {}
        self.gui_thread = GuiThread(self)
        self.background = Worker("", self.gui_thread)
        """For slow work that needs no port."""
        self.files = Worker("", self.gui_thread)
        """For saving, which must not wait behind a slow listing of ports."""
        self.author = Author()
        self.last_link: Values = {}
        self.last_device = ""
        self.last_folder = Path.home()
        self.site_folder: Path | None = None

    def worker(self, port: str) -> Worker:
        if port not in self.workers:
            self.workers[port] = Worker(port, self.gui_thread)
        return self.workers[port]

    def add(self, file: SettingsFile, path: Path | None = None, select: bool = True) -> Session:
        session = Session(file, path, self.gui_thread, self)
        session.state_changed.connect(self.session_changed)
        session.edits.changed.connect(self.session_changed)
        session.edits.undo_stack.indexChanged.connect(self.session_changed)
        self.sessions.append(session)
        self.added.emit(session)
        if select or self.current is None:
            self.select(session)
        return session

    def remove(self, session: Session) -> None:
        session.detach()
        self.sessions.remove(session)
        if self.current is session:
            self.select(self.sessions[-1] if self.sessions else None)
        self.removed.emit(session)
        session.deleteLater()

    def select(self, session: Session | None) -> None:
        if session is not self.current:
            self.current = session
            self.current_changed.emit()

    def connected_at(self, port: str, address: int) -> Session | None:
        places = ((s, s.link.get("port"), s.link.get("address")) for s in self.sessions if s.module)
        return next((session for session, *place in places if place == [port, address]), None)

    def reach(self, hints: Values, device: Device | None) -> Job[Connected]:
        """Identify and read a module in the background. ``adopt`` takes the result."""
        worker = self.worker(str(hints.get("port", "")))

        def work(task: Task) -> Connected:
            module = connect(worker.bus, hints, device, task)
            with module.working(task):
                return module, snapshot(module), module.blocked()

        return worker.submit(work)

    def adopt(self, connected: Connected, session: Session | None = None, select: bool = True) -> Session:
        """Give a reached module to a session: that one, the one that has it already, or a new one."""
        module, read, blocked = connected
        owner = self.connected_at(module.link.port, module.link.address)
        if owner and session and owner is not session:
            blocked = owner.found_blocked
            owner.detach()
        elif owner:
            session, blocked = owner, owner.found_blocked
        session = session or self.add(SettingsFile(read.device, {}, link=read.link), select=select)
        session.attach(self.worker(module.link.port), module, read, blocked)
        if select:
            self.select(session)
        return session

    def connect_in_background(self, session: Session) -> Job[Connected]:
        """Connect by the session's own link. A failure shows as its state, with no dialog."""

        def failed(error: Exception) -> None:
            session.error = error
            session.state_changed.emit()

        def reached(connected: Connected) -> None:
            if session in self.sessions:
                self.adopt(connected, session, select=False)

        return self.reach(session.link, session.device).then(session, reached, failed)

    def shut_down(self) -> None:
        for session in self.sessions:
            session.detach()
        for worker in (*self.workers.values(), self.background, self.files):
            worker.shut_down()
