"""All that is open: the sessions and the workers of their ports. It outlives the window."""

from pathlib import Path

from PySide6.QtCore import QObject, Signal

from drivers.devices.module import Module
from drivers.files.settings_file import SettingsFile
from drivers.model.device import Device
from drivers.model.link import Link
from drivers.model.place import same_place, same_port
from drivers.model.unit import other_unit, surely_same_unit
from drivers.model.values import Values
from drivers.operations.connecting import connect
from drivers.operations.reading import snapshot
from drivers.task import Task
from reports.document import Author
from translations import tr
from widgets.state.jobs import GuiThread, Job, Worker
from widgets.state.poller import INTERVAL, STALE_AFTER
from widgets.state.session import Session

Connected = tuple[Module, SettingsFile, bool | None]


class Workspace(QObject):
    added = Signal(Session)
    removed = Signal(Session)
    current_changed = Signal()
    session_changed = Signal()
    """Some session's state or edits have changed."""
    site_changed = Signal()
    """A site was opened or closed, or its files may have changed."""
    file_used = Signal(Path)
    notified = Signal(str)
    """A short message for the status bar."""

    def __init__(self) -> None:
        super().__init__()
        self.sessions: list[Session] = []
        self.current: Session | None = None
        """While a site is open, None stands for its overview."""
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
        """One for all the names of a port."""
        # There can be two, if one was made for a symlink while its adapter was unplugged.
        found = [worker for worker in self.workers.values() if same_port(worker.port, port)]
        if found:
            return next((worker for worker in found if worker.active), found[0])
        self.workers[port] = Worker(port, self.gui_thread)
        return self.workers[port]

    def add(self, file: SettingsFile, path: Path | None = None, select: bool = True) -> Session:
        session = Session(file, path, self.gui_thread, self)
        session.site_folder = self.site_folder
        session.state_changed.connect(self.session_changed)
        session.edits.changed.connect(self.session_changed)
        session.edits.undo_stack.indexChanged.connect(self.session_changed)
        self.sessions.append(session)
        self.added.emit(session)
        if select or (self.current is None and self.site_folder is None):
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

    def set_site(self, folder: Path | None) -> None:
        """An open site starts at its overview."""
        self.site_folder = folder
        for session in self.sessions:
            session.site_folder = folder
            session.state_changed.emit()
        if folder:
            self.select(None)
        elif self.current is None and self.sessions:
            self.select(self.sessions[-1])
        self.site_changed.emit()

    def is_fresh(self, session: Session) -> bool:
        """Whether its readings tell how it stands now. The modules of a port take turns, so each adds to the wait."""
        if not (session.online and session.readings):
            return False
        neighbours = sum(other.worker is session.worker for other in self.sessions) - 1
        return session.age <= STALE_AFTER + neighbours * INTERVAL

    def connected_at(self, device: Device, link: Link) -> Session | None:
        """The session of that model there. Another model at the same address is another module."""
        for session in self.sessions:
            if session.module and session.device is device and same_place(session.module.link, link):
                return session
        return None

    def _owner(self, module: Module, identity: Values) -> Session | None:
        """The session that has this module already. One with a number is known even at another speed."""
        for session in self.sessions:
            if session.module and session.device is module.device:
                at_any_speed = module.link.updated({"baud": session.module.link.baud})
                if surely_same_unit(module.device, session.unit, identity) and same_place(
                    session.module.link, at_any_speed
                ):
                    return session
        return self.connected_at(module.device, module.link)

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
        if session and session.device is not module.device:
            session = None
        owner = self._owner(module, read.identity)
        session = session or owner or self.add(SettingsFile(read.device, {}, link=read.link), select=select)
        if owner and not other_unit(module.device, owner.unit, read.identity):
            blocked = owner.found_blocked
        if owner and owner is not session:
            name = session.path.name if session.path else session.name
            owner.detach(tr("This module is now connected as {name}.", name=name))
        worker = next(worker for worker in self.workers.values() if worker.bus is module.endpoint.bus)
        session.attach(worker, module, read, blocked)
        if select:
            self.select(session)
        return session

    def connect_in_background(self, session: Session) -> Job[Connected]:
        """Connect by the session's own link. A failure shows as its state, with no dialog."""

        def reached(connected: Connected) -> None:
            if session in self.sessions:
                self.adopt(connected, session, select=False)

        return self.reach(session.link, session.device).then(session, reached, session.take_error)

    def shut_down(self) -> None:
        for session in self.sessions:
            session.detach()
        for worker in (*self.workers.values(), self.background, self.files):
            worker.shut_down()
