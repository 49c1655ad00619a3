"""One open module: its edits, its file, its connection and its readings. It lives on the GUI thread."""

import time
from collections.abc import Callable
from enum import Enum, auto
from pathlib import Path
from typing import TypeVar

from PySide6.QtCore import QObject, Signal

from drivers.devices.module import Module
from drivers.errors import LinkError, PortLost
from drivers.files.settings_file import SettingsFile
from drivers.model.values import Readings, Values
from drivers.task import Task
from translations import tr
from widgets.state.edits import Edits
from widgets.state.jobs import GuiThread, Job, Worker
from widgets.state.poller import Poller

T = TypeVar("T")


class LinkState(Enum):
    OFFLINE = auto()
    ONLINE = auto()
    LOST = auto()


class Session(QObject):
    state_changed = Signal()
    """The link, the block, the name or the identity has changed."""
    sampled = Signal()
    """``readings`` is new."""
    missed = Signal()
    """A poll got no readings."""
    came_online = Signal()
    """It was connected, or answers again after a lost link."""

    def __init__(self, file: SettingsFile, path: Path | None, gui_thread: GuiThread, parent: QObject) -> None:
        super().__init__(parent)
        self.device = file.device
        self.edits = Edits(file.device, file.settings, self)
        self.path = path
        self.identity = dict(file.identity)
        """Of the unit that the settings came from."""
        self.link = dict(file.link)
        """Hints of where the module is; complete once it has been connected."""
        self.from_defaults = False
        self.unit: Values = {}
        """The identity of the connected unit."""
        self.module: Module | None = None
        """Use it only inside ``submit``, apart from its methods that do no I/O."""
        self.worker: Worker | None = None
        self.readings: Readings | None = None
        self.error: Exception | None = None
        """Why the link is lost, or why connecting failed."""
        self.blocked = False
        """The last readings showed the outputs blocked."""
        self.found_blocked: bool | None = None
        """The user's block at the time of connecting."""
        self.control_enabled = False
        """The "control outputs" switch."""
        self._gui_thread = gui_thread
        self._poller: Poller | None = None
        self._sampled_at = 0.0

    @property
    def state(self) -> LinkState:
        return LinkState.OFFLINE if self.module is None else LinkState.LOST if self.error else LinkState.ONLINE

    @property
    def online(self) -> bool:
        return self.state is LinkState.ONLINE

    @property
    def age(self) -> float:
        """Seconds since the last readings."""
        return time.monotonic() - self._sampled_at

    @property
    def name(self) -> str:
        if self.path:
            return self.path.stem
        return f"{self.device.title} @{self.link['address']}" if "address" in self.link else self.device.title

    def state_text(self) -> str:
        if self.state is LinkState.OFFLINE:
            return tr("no answer") if self.error else tr("not connected")
        if self.state is LinkState.LOST:
            local = "://" not in str(self.link["port"])
            return tr("adapter removed") if local and isinstance(self.error, PortLost) else tr("link lost")
        return tr("outputs blocked") if self.blocked else tr("connected")

    def as_file(self) -> SettingsFile:
        own = self.edits.own
        settings = {key: own[key] for key in self.device.ordered(own)}
        return SettingsFile(self.device, settings, dict(self.identity), dict(self.link))

    def submit(self, work: Callable[[Module], T]) -> Job[T]:
        """Run ``work`` on the port's worker. Its task is ``module.endpoint.task``."""
        module = self.module
        if module is None or self.worker is None:
            raise LinkError(tr("{name} is not connected. Connect it first.", name=self.name))

        def run(task: Task) -> T:
            with module.working(task):
                return work(module)

        job = self.worker.submit(run)
        job.when_finished(self._note_link)
        return job

    def _note_link(self) -> None:
        if self.module and self.link != self.module.link.hints():
            self.link = self.module.link.hints()
            self.state_changed.emit()

    def attach(self, worker: Worker, module: Module, read: SettingsFile, found_blocked: bool | None) -> None:
        """Take over a connected module. Edits and an open file stay, and are shown against it."""
        self.detach()
        self.worker, self.module, self.found_blocked = worker, module, found_blocked
        self.link, self.unit = dict(read.link), dict(read.identity)
        self.edits.set_held(read.settings)
        if not self.edits.own or not (self.path or self.edits.modified):
            self.take_read(read)
        self._poller = Poller(module, self._gui_thread, self._on_sample, self._on_miss, self._on_return)
        worker.start_polling(self._poller)
        self.state_changed.emit()
        self.came_online.emit()

    def detach(self) -> None:
        if self.worker and self._poller:
            self.worker.stop_polling(self._poller)
        self.module = self.worker = self._poller = self.readings = self.error = None
        self.blocked = self.control_enabled = False
        self.edits.set_held(None)
        self.state_changed.emit()

    def take_read(self, read: SettingsFile, section: str = "") -> None:
        """Show what was read from the module, in place of the edits of one section or of all."""
        self.unit = dict(read.identity)
        self.edits.held = read.settings
        self.edits.load(
            {key: value for key, value in read.settings.items() if not section or key.startswith(f"{section}.")},
            tr("reading the module"),
        )
        if not section:
            self.identity, self.from_defaults = dict(read.identity), False
        self._note_if_in_module()
        self.state_changed.emit()

    def take_written(self, values: Values) -> None:
        """The module now holds these values, so the editor shows them too."""
        self.edits.held = (self.edits.held or {}) | values
        self.edits.load(values, tr("writing the module"))
        self._note_if_in_module()

    def _note_if_in_module(self) -> None:
        if self.path is None and not self.edits.pending():
            self.edits.mark_kept()

    def set_control(self, enabled: bool) -> None:
        if self.control_enabled != (enabled and self.online):
            self.control_enabled = enabled and self.online
            self.state_changed.emit()

    def _on_sample(self, readings: Readings) -> None:
        if self.module is None:
            return
        before = (self.error, self.blocked)
        self.readings, self._sampled_at, self.error = readings, time.monotonic(), None
        self.blocked = self.module.blocked_in(readings)
        if before != (None, self.blocked):
            self.state_changed.emit()
        self.sampled.emit()
        if before[0]:
            self.came_online.emit()

    def _on_miss(self, error: Exception, lost: bool) -> None:
        if self.module is None:
            return
        self.missed.emit()
        if lost and str(error) != str(self.error):
            self.error, self.control_enabled = error, False
            self.state_changed.emit()

    def _on_return(self, identity: Values) -> None:
        self._note_link()
        if self.module and self.device.serial(identity) != self.device.serial(self.unit):
            # Another unit stands there now: what was read from the old one says nothing of it.
            self.unit = identity
            self.edits.set_held(None)
