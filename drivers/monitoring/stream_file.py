"""A text file that grows for hours. Whatever was written survives a crash of the program."""

import itertools
import os
import time
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path

from drivers.awake import keep_awake
from drivers.storage import patiently, unsavable

SYNC_PERIOD = 0.5
"""Seconds between forcing the file to the disk, against a loss of power."""


class StreamFile:
    """UTF-8 with a byte-order mark, by which Windows programs know it. An earlier file is renamed, not lost.

    The computer stays awake until the file is closed.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self.kept: Path | None = None
        """Where the file that was there went."""
        self._synced = 0.0
        self._size = 0
        try:
            if path.is_file() and not path.is_symlink() and path.stat().st_size:
                names = (path.with_name(f"{path.stem}.{n}{path.suffix}") for n in itertools.count(1))
                self.kept = patiently(partial(path.rename, next(name for name in names if not name.exists())))
            self._file = patiently(lambda: path.open("wb", buffering=0))
        except OSError as error:
            raise unsavable(self.path, error) from error
        self._mark = "\ufeff"
        self._awake = ExitStack()
        self._awake.enter_context(keep_awake("a recording"))

    def write(self, text: str) -> None:
        """Append all of the text, or on a full disk none of it: half a number would read as another number."""
        left = data = (self._mark + text).encode("utf-8", "replace")
        try:
            while left:
                left = left[self._file.write(left) :]
        except OSError as error:
            with suppress(OSError):
                self._file.truncate(self._size)
            self.close()
            raise unsavable(self.path, error) from error
        self._mark = ""
        self._size += len(data)
        if time.monotonic() - self._synced >= SYNC_PERIOD:
            self._sync()

    def _sync(self) -> None:
        with suppress(OSError):  # a pipe cannot be synchronised
            os.fsync(self._file.fileno())
        self._synced = time.monotonic()

    def close(self) -> None:
        if not self._file.closed:
            self._sync()
            with suppress(OSError):
                self._file.close()
        self._awake.close()
