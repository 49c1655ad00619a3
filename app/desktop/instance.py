"""One window per user and data folder, since only one program can hold a port.

The first start takes a lock. A later one drops its request into a folder that the first watches, and leaves once the
request has been taken. Files need no socket, so no firewall asks, and only those who own the folder can reach them.
"""

import json
import sys
import time
import uuid
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from PySide6.QtCore import QFileSystemWatcher, QLockFile

from drivers.errors import InputError, NaladkaError
from drivers.storage import data_folder, safe_name, save_bytes
from translations import tr

FORMAT = 1
_PATIENCE = 20.0
_STALE_LOCK_MS = 2000
"""Qt never removes a lock that a live process holds, so this only frees one left from another computer."""
_ANY_PROCESS = -1


@dataclass(frozen=True)
class Request:
    """What a start of the program asks of the window."""

    files: tuple[Path, ...] = ()
    demo: bool = False


def _encode(request: Request) -> bytes:
    files = [str(path.absolute()) for path in request.files]
    return json.dumps({"format": FORMAT, "time": time.time(), "files": files, "demo": request.demo}).encode()


def decode(data: bytes) -> Request | None:
    """None for what is damaged, or was left by a start that is no longer waiting."""
    with suppress(ValueError, TypeError, KeyError, RecursionError, OverflowError):
        content = json.loads(data)
        if abs(time.time() - content["time"]) < 2 * _PATIENCE:
            return Request(tuple(map(Path, content["files"])), bool(content["demo"]))
    return None


class Instance:
    def __init__(self) -> None:
        self._folder = data_folder().absolute() / "running" / safe_name(Path.home().name)
        self._lock = QLockFile(str(self._folder / "lock"))
        self._lock.setStaleLockTime(_STALE_LOCK_MS)
        self._watcher: QFileSystemWatcher | None = None

    def claim(self, request: Request, patience: float = _PATIENCE) -> bool:
        """True if this process is to open the window; False if a running one has taken the request."""
        with suppress(OSError):
            self._folder.mkdir(parents=True, exist_ok=True)
        if self._take_lock():
            return True
        if sys.platform == "win32":
            import ctypes

            ctypes.windll.user32.AllowSetForegroundWindow(_ANY_PROCESS)
        letter = self._folder / f"{time.time_ns()}-{uuid.uuid4().hex[:8]}.json"
        try:
            save_bytes(letter, _encode(request))
        except InputError:
            return True
        deadline = time.monotonic() + patience
        try:
            while letter.exists():
                if self._take_lock():  # the other was closing
                    return True
                if time.monotonic() > deadline:
                    raise NaladkaError(tr("Naladka is already running but does not respond. Close it and try again."))
                time.sleep(0.03)
        finally:
            with suppress(OSError):
                letter.unlink()
        return False

    def _take_lock(self) -> bool:
        """A data folder that cannot be written must not keep the window shut."""
        return self._lock.tryLock(0) or self._lock.error() != QLockFile.LockError.LockFailedError

    def listen(self, handle: Callable[[Request], None]) -> None:
        """Pass on the requests of later starts, beginning with those that are already waiting."""
        if self._lock.isLocked():
            self._watcher = QFileSystemWatcher([str(self._folder)])
            self._watcher.directoryChanged.connect(lambda _: self._collect(handle))
            self._collect(handle)

    def _collect(self, handle: Callable[[Request], None]) -> None:
        requests = []
        for letter in sorted(self._folder.glob("*.json")):
            with suppress(OSError):
                data = letter.read_bytes()
                letter.unlink()
                requests.append(decode(data))
        for request in filter(None, requests):
            handle(request)

    def close(self) -> None:
        self._watcher = None
        self._lock.unlock()
