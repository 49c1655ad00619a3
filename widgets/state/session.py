"""One open module: its edits, its file, its connection and its readings. It lives on the GUI thread."""

import logging
import time
from collections.abc import Callable
from enum import Enum, auto
from pathlib import Path
from typing import TypeVar

from PySide6.QtCore import QObject, Signal

from drivers.devices.guarding import Guarding, condition_in
from drivers.devices.module import Module
from drivers.errors import LinkError, NaladkaError, PortLost
from drivers.files.settings_file import SettingsFile
from drivers.files.source import Draft, FromFile, FromModule, Source
from drivers.model.difference import compare
from drivers.model.naming import Names
from drivers.model.param import Role
from drivers.model.protection import Condition
from drivers.model.unit import other_unit, surely_same_unit, unit_label
from drivers.model.values import Readings, Values
from drivers.monitoring.events import Watcher
from drivers.site.folder import module_name
from drivers.task import Task
from translations import Label, tr
from widgets.state import following
from widgets.state.edits import Edits
from widgets.state.jobs import GuiThread, Job, Worker
from widgets.state.poller import Poller

T = TypeVar("T")
_log = logging.getLogger(__name__)


class ProgramError(NaladkaError):
    """A fault of this program in background work, which must not pass for a fault of the line."""

    def __init__(self, cause: Exception) -> None:
        message = tr(
            "The program failed while reading the module ({error}). Send the file from Help → Save diagnostics.",
            error=repr(cause),
        )
        super().__init__(message)


class LinkState(Enum):
    OFFLINE = auto()
    ONLINE = auto()
    LOST = auto()


class Session(QObject):
    state_changed = Signal()
    """The link, the condition, the name or the identity has changed."""
    sampled = Signal()
    """``readings`` is new."""
    missed = Signal()
    """A poll got no readings."""
    came_online = Signal()
    """It was connected, or answers again after a lost link."""

    def __init__(self, file: SettingsFile, path: Path | None, gui_thread: GuiThread, parent: QObject) -> None:
        super().__init__(parent)
        self.device = file.device
        self.edits = Edits(file, self)
        self.path = path
        self.site_folder: Path | None = None
        """Of the site that is open, whether or not this module belongs to it."""
        self.shared_name = ""
        """A name that another module of the site has too, so that the port must go with it."""
        self.link = dict(file.link)
        """Hints of where the module is; complete once it has been connected."""
        self.from_defaults = False
        self.unit: Values = {}
        """The identity of the unit that is connected, or was last."""
        self.module: Module | None = None
        """Use it only inside ``submit``, apart from its methods that do no I/O."""
        self.worker: Worker | None = None
        self.readings: Readings | None = None
        self.error: Exception | None = None
        """Why the link is lost, or why connecting failed."""
        self.notice = ""
        """What has happened to the connection unasked, such as a change of unit."""
        self.condition = Condition()
        """How the protection stood by the last readings."""
        self._troubles: dict[str, Label] = {}
        self.found_blocked: bool | None = None
        """The user's block at the time of connecting."""
        self.control_enabled = False
        """The "control outputs" switch."""
        self._gui_thread = gui_thread
        self._poller: Poller | None = None
        self._sampled_at = 0.0

    @property
    def identity(self) -> Values:
        """Of the unit that the editor's settings came from."""
        return self.edits.identity

    @property
    def names(self) -> Names:
        return self.edits.names

    @property
    def state(self) -> LinkState:
        if self.module is None:
            return LinkState.OFFLINE
        return LinkState.LOST if self.error else LinkState.ONLINE

    @property
    def online(self) -> bool:
        return self.state is LinkState.ONLINE

    @property
    def blocked(self) -> bool:
        return self.condition.blocked

    @property
    def age(self) -> float:
        """Seconds since the last readings."""
        return time.monotonic() - self._sampled_at

    @property
    def in_site(self) -> bool:
        return self.path is not None and self.path.parent == self.site_folder

    @property
    def name(self) -> str:
        """A file outside the site goes by its own name, since it may be one of several for the same module."""
        if self.path and not self.in_site:
            return self.path.stem
        name = module_name(self.device, self.names.tag, self.link)
        return f"{name} ({self.link.get('port')})" if name == self.shared_name else name

    def alarms(self) -> list[str]:
        """By the last readings: a guard's active outputs, or another module's alarm flags and failed readings."""
        names, held = self.names, self.edits.held or {}
        alarms = [names.text(alarm) for alarm in self.condition.alarms]
        for key, text in self._troubles.items():
            if self.readings and key in self.readings.faults:
                alarms.append(f"{names.heading(self.device.by_key[key].section, held)}: {text}")
            else:
                alarms.append(names.caption(key, held))
        return list(dict.fromkeys(alarms))

    def state_text(self) -> str:
        if isinstance(self.error, ProgramError):
            return tr("program error")
        if self.state is LinkState.OFFLINE:
            return tr("no answer") if self.error else tr("not connected")
        if self.state is LinkState.LOST:
            local = "://" not in str(self.link["port"])
            return tr("adapter removed") if local and isinstance(self.error, PortLost) else tr("link lost")
        if self.blocked:
            return tr("outputs blocked")
        if self.condition.unprotected:
            return tr("unprotected")
        if self.condition.alarms or self._troubles:
            return tr("alarm")
        return tr("needs attention") if self.condition.warnings else tr("connected")

    def as_file(self) -> SettingsFile:
        """The editor's settings."""
        own = self.edits.own
        settings = {key: own[key] for key in self.device.ordered(own)}
        source, notes = self._source_of_editor(), dict(self.edits.notes)
        return SettingsFile(self.device, settings, dict(self.identity), dict(self.link), source, notes)

    def _source_of_editor(self) -> Source:
        edits = self.edits
        if self.path and not edits.modified:
            return FromFile(self.path)
        if edits.last_held and not other_unit(self.device, self.identity, self.unit):
            held, read_at = edits.last_held
            comparison = compare(self.device, held, edits.own)
            unread = edits.own.keys() - held.keys() - self.device.file_only(edits.own).keys()
            if not comparison.differences and not unread:
                return FromModule(read_at)
        return Draft(self.path)

    def unwritten(self) -> list[str]:
        """The keys that Write would change unasked. A file's calibration and address may be another unit's."""
        settings = self.edits.pending([Role.SETTING])
        return [key for key in self.edits.pending() if key in settings or key in self.edits.typed]

    def for_report(self) -> SettingsFile:
        """What the module holds, under its own identity, if there is nothing left to write; else the editor's."""
        edits, file = self.edits, self.as_file()
        if self.unwritten():
            file.source = Draft(self.path)
        elif edits.held and edits.last_held:
            held, read_at = edits.last_held
            if not other_unit(self.device, self.identity, self.unit) and not edits.pending():
                held = held | self.device.file_only(edits.own)
            file = SettingsFile(self.device, held, dict(self.unit), dict(self.link), FromModule(read_at), file.notes)
        return file

    def submit(self, work: Callable[[Module], T]) -> Job[T]:
        """Run ``work`` on the port's worker. Its task is ``module.endpoint.task``."""
        module = self.module
        if module is None or self.worker is None:
            raise LinkError(tr("{name} is not connected. Connect it first.", name=self.name))

        names = self.names

        def run(task: Task) -> T:
            with module.working(task), names.in_errors():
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
        notice = self._change_of_unit(read.identity) if self.module else ""
        self.detach()
        self.worker, self.module, self.found_blocked, self.notice = worker, module, found_blocked, notice
        self.link = dict(read.link)
        self._take_after_break(read)
        self._poller = Poller(module, self._gui_thread, self)
        worker.start_polling(self._poller)
        self.state_changed.emit()
        self.came_online.emit()

    def detach(self, notice: str = "") -> None:
        if self.worker and self._poller:
            self._poller.stopped = True
            self.worker.stop_polling(self._poller)
            _log.info("Disconnected from %s", self._place())
        self.module = self.worker = self._poller = self.readings = self.error = None
        self.condition, self._troubles, self.control_enabled = Condition(), {}, False
        self.notice = notice
        self.edits.set_held(None)
        self.state_changed.emit()

    def _place(self) -> str:
        return f"{self.device.id} on {self.link.get('port')}, address {self.link.get('address')}"

    def _change_of_unit(self, identity: Values) -> str:
        """What to say if that is not the unit which was connected; else nothing."""
        if not other_unit(self.device, self.unit, identity):
            return ""
        old, new = unit_label(self.device, self.unit), unit_label(self.device, identity)
        text = tr("Another unit is connected now: {new} in place of {old}.", new=new, old=old)
        if self.blocked:
            text += " " + tr("The outputs of {old} were blocked when it last answered.", old=old)
        return text

    def _take_after_break(self, read: SettingsFile) -> None:
        """Without a serial number there is no telling whether this is the unit from before."""
        if self.edits.last_held:
            next_unit = not surely_same_unit(self.device, self.unit, read.identity)
        else:
            next_unit = other_unit(self.device, self.identity, read.identity)
        if next_unit:
            self.edits.next_unit()
        self._hold(read)
        self._follow(read)

    def _hold(self, read: SettingsFile) -> None:
        self.unit = dict(read.identity)
        self.edits.set_held(read.settings)

    def _follow(self, read: SettingsFile) -> None:
        """An open file stays as it is, and so do settings that the user has built from the defaults."""
        edits = self.edits
        if not edits.own or (self.from_defaults and not self.path and not edits.settings_modified):
            self.take_read(read)
        elif not self.path and not self.from_defaults:
            following.take_unedited(edits, read)

    def _note_unit(self, read: SettingsFile) -> None:
        if notice := self._change_of_unit(read.identity):
            _log.warning("%s: unit %s has replaced unit %s", self._place(), read.identity, self.unit)
            self.notice = notice
            self.edits.next_unit()

    def take_held(self, read: SettingsFile) -> None:
        """The module was read again, not at the user's wish: edits and an open file stay."""
        if self.module:
            self._note_unit(read)
            self._hold(read)
            self._follow(read)
            self.state_changed.emit()

    def take_read(self, read: SettingsFile, section: str = "") -> None:
        """Show what was read from the module, in place of the edits of one section or of all."""
        self._note_unit(read)
        self._hold(read)
        if section:
            values = {key: value for key, value in read.settings.items() if key.startswith(f"{section}.")}
            following.take_some(self.edits, values, self.unit, tr("reading the module"))
        else:
            following.take_all(self.edits, read)
            self.from_defaults = False
        self._note_what_is_in_module()
        self.state_changed.emit()

    def take_written(self, values: Values) -> None:
        """The module now holds these values, so the editor shows them too."""
        if self.edits.held is not None:  # otherwise these few would pass for all of its settings
            self.edits.set_held(self.edits.held | values)
        following.take_some(self.edits, values, self.unit, tr("writing the module"))
        self._note_what_is_in_module()
        self.state_changed.emit()

    def _note_what_is_in_module(self) -> None:
        """With no file, an edit is safe once the module holds it, which it never does a key that only files have."""
        edits = self.edits
        if self.path is None and edits.held is not None:
            unsafe = {*edits.pending(), *self.device.file_only(edits.own)}
            edits.mark_kept({key: value for key, value in edits.own.items() if key not in unsafe})

    def set_control(self, enabled: bool) -> None:
        if self.control_enabled != (enabled and self.online):
            self.control_enabled = enabled and self.online
            self.state_changed.emit()

    def take_error(self, error: Exception) -> None:
        """Why there are no readings: the link is lost, or connecting failed."""
        shown = error if isinstance(error, NaladkaError) else ProgramError(error)
        if str(shown) == str(self.error):
            return
        if shown is not error:
            _log.error("Unexpected error while reading %s", self._place(), exc_info=error)
        elif self.module:
            _log.warning("Link lost to %s: %s", self._place(), error)
        self.error, self.control_enabled = shown, False
        self.state_changed.emit()

    # What the poller reports.

    def take_sample(self, readings: Readings) -> None:
        assert self.module
        was_lost, earlier, troubled = self.error is not None, self.condition, self._troubles.keys()
        self.readings, self._sampled_at, self.error = readings, time.monotonic(), None
        self.condition = condition_in(self.module, readings)
        if not isinstance(self.module, Guarding):  # a guard's condition has weighed its flags already
            events = Watcher(self.device).sampled("", readings, self.condition)
            self._troubles = {event.key: event.text for event in events if event.begins}
        if earlier != self.condition:
            _log.info("%s: %s", self._place(), " ".join(self.condition.lines()) or "in normal operation")
        if was_lost or earlier != self.condition or troubled != self._troubles.keys():
            self.state_changed.emit()
        self.sampled.emit()
        if was_lost:
            _log.info("Link regained to %s", self._place())
            self.came_online.emit()

    def take_miss(self, error: Exception, lost: bool) -> None:
        self.missed.emit()
        if lost:
            self.take_error(error)

    def take_return(self, read: SettingsFile, blocked: bool | None) -> None:
        self._note_link()
        if other_unit(self.device, self.unit, read.identity):
            self.found_blocked = blocked
        self._note_unit(read)
        self._take_after_break(read)
        self.state_changed.emit()
