"""What the overview needs beyond the readings: the site's files, its records, and each module's drift.

All of it is found in the background, and none of it reads a module again.
"""

from dataclasses import dataclass
from datetime import datetime
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from calibration.records.folder import Listing, list_records
from drivers.devices.module import Module
from drivers.errors import NaladkaError
from drivers.files.settings_file import SettingsFile
from drivers.site.checking import Standing, standing
from drivers.site.folder import Site, load_member, load_site
from drivers.task import Task
from widgets.state.session import Session
from widgets.state.workspace import Workspace


@dataclass
class Drift:
    read_at: datetime
    """When the settings that are judged were read from the module."""
    grounds: tuple[object, ...]
    """What it was judged from. Once any of that has changed, it no longer holds."""
    standing: Standing | None = None
    """None while it is being judged, or if it could not be."""
    error: str = ""


def _judge(path: Path, held: SettingsFile, module: Module) -> Standing:
    """By the file on disk, as a check does, and not by the editor."""
    return standing(load_member(path), module, held)


def _read_folder(folder: Path, task: Task) -> tuple[Site, Listing]:
    return load_site(folder), list_records(None, folder)


class Survey(QObject):
    changed = Signal()

    def __init__(self, workspace: Workspace, parent: QObject) -> None:
        super().__init__(parent)
        self._workspace = workspace
        self._drifts: dict[Session, Drift] = {}
        self._folder: Path | None = None
        self._loading = False
        self.site: Site | None = None
        self.records: Listing | None = None
        """None while they have not been read."""
        self.error = ""
        """Why the site's folder cannot be read."""
        workspace.removed.connect(self._forget)

    def _forget(self, session: Session) -> None:
        self._drifts.pop(session, None)

    def take_over(self, old: "Survey") -> None:
        self._folder, self.site, self.records = old._folder, old.site, old.records

    def reload(self) -> None:
        """Read the folder and the records, once for all the modules."""
        folder = self._workspace.site_folder
        if folder != self._folder:
            self._folder, self.site, self.records, self.error = folder, None, None, ""
        elif self._loading:
            return
        if folder:
            self._loading = True
            job = self._workspace.files.submit(partial(_read_folder, folder))
            job.then(self, partial(self._take, folder), partial(self._take, folder))

    def _take(self, folder: Path, found: tuple[Site, Listing] | Exception) -> None:
        if folder != self._folder:
            return
        self._loading = False
        if isinstance(found, Exception):
            self.site, self.records, self.error = None, None, str(found)
            if not isinstance(found, NaladkaError):
                raise found
        else:
            (self.site, self.records), self.error = found, ""
        self.changed.emit()

    def drift(self, session: Session) -> Drift | None:
        """None if the module's settings are not known. It is judged anew whenever either side has changed."""
        edits = session.edits
        if not (self.site and session.path and session.online and edits.held is not None and edits.last_held):
            return None
        held, read_at = edits.last_held
        on_disk = [(m.file.settings, m.file.identity) for m in self.site.members if m.path == session.path]
        grounds = (read_at, held, session.unit, edits.kept, on_disk)
        if session not in self._drifts or self._drifts[session].grounds != grounds:
            drift = self._drifts[session] = Drift(read_at, grounds)
            job = session.submit(partial(_judge, session.path, SettingsFile(session.device, held, session.unit)))
            job.then(self, partial(self._judged, drift), partial(self._judged, drift))
        return self._drifts[session]

    def _judged(self, drift: Drift, found: Standing | Exception) -> None:
        if isinstance(found, Standing):
            drift.standing = found
        elif isinstance(found, NaladkaError):
            drift.error = str(found)
        else:
            raise found
        self.changed.emit()
