"""Keeps unsaved edits on disk, so that they survive a crash."""

import json
import uuid
from contextlib import suppress
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QTimer
from PySide6.QtWidgets import QWidget

from drivers.errors import InputError
from drivers.files import settings_file
from drivers.files.settings_file import SettingsFile
from drivers.storage import data_folder, save_bytes
from drivers.task import Task
from translations import tr
from widgets import dialogs
from widgets.state.session import Session
from widgets.state.workspace import Workspace

_ORIGIN = "# draft of "
"""A draft is a settings file whose first line, a comment, names the file that it is a draft of."""


def _folder() -> Path:
    return data_folder() / "drafts"


def _store(path: Path, origin: Path | None, file: SettingsFile | None, task: Task) -> None:
    with suppress(InputError, OSError):
        if file:
            text = f"{_ORIGIN}{json.dumps(str(origin or ''))}\n{settings_file.dumps(file)}"
            save_bytes(path, text.encode("utf-8", "replace"), make_folder=True)
        else:
            path.unlink(missing_ok=True)


class Drafts(QObject):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace = workspace
        self._paths: dict[Session, Path] = {}
        self._timer = QTimer(self, singleShot=True, interval=500)
        self._timer.timeout.connect(self.save)
        workspace.session_changed.connect(self._schedule)
        workspace.removed.connect(self._schedule)

    def _schedule(self) -> None:
        if not self._timer.isActive():
            self._timer.start()

    def save(self) -> None:
        modified = [session for session in self._workspace.sessions if session.edits.modified]
        for session in self._paths.keys() - set(modified):
            self._workspace.files.submit(partial(_store, self._paths.pop(session), None, None))
        for session in modified:
            path = self._paths.setdefault(session, _folder() / f"{uuid.uuid4().hex}.draft")
            self._workspace.files.submit(partial(_store, path, session.path, session.as_file()))

    def discard(self) -> None:
        """The user has saved or given up every edit."""
        self._timer.stop()
        for path in self._paths.values():
            _store(path, None, None, Task())

    def offer(self, parent: QWidget) -> None:
        found = sorted(set(_folder().glob("*.draft")) - set(self._paths.values()))
        if not found:
            return
        text = tr(
            "The program was not closed properly, and edits were left unsaved. Modules: {count}.", count=len(found)
        )
        answer = dialogs.choose(parent, text, [tr("Restore the edits"), tr("Discard")])
        for path in found:
            if answer == 0:
                with dialogs.reporting(parent):
                    self._restore(path)
            elif answer == 1:
                _store(path, None, None, Task())

    def _restore(self, path: Path) -> None:
        text = settings_file.read_settings_text(path)
        draft = settings_file.parse(text, path)
        origin, base = None, SettingsFile(draft.device, {}, draft.identity)
        with suppress(ValueError, TypeError, InputError):
            if name := json.loads(text.partition("\n")[0].removeprefix(_ORIGIN)):
                origin = Path(name)
                saved = settings_file.load(origin)
                if saved.device is draft.device:
                    base = saved
        session = self._workspace.add(
            SettingsFile(draft.device, base.settings, base.identity, draft.link, notes=base.notes), origin
        )
        session.edits.load(draft.settings, tr("restoring the edits"), draft.identity, notes=draft.notes)
        self._paths[session] = path
