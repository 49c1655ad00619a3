"""The log file. Importing this module sends what any of our modules logs there, from INFO up."""

import logging
from contextlib import closing, suppress
from pathlib import Path

from drivers.errors import NaladkaError
from drivers.storage import data_folder
from translations import tr

PACKAGES = ("app", "widgets", "calibration", "reports", "drivers", "translations")
_MOST_BYTES = 500_000
_FORMAT = logging.Formatter("%(asctime)s %(levelname)s %(name)s: %(message)s")
_log = logging.getLogger(__name__)


def log_path() -> Path:
    return data_folder() / "naladka.log"


class _LogFile(logging.Handler):
    """Opens the file for each line: the window and a command share it, and Windows cannot rotate an open file."""

    def emit(self, record: logging.LogRecord) -> None:
        from logging.handlers import RotatingFileHandler  # slow to import, and many commands log nothing

        with suppress(OSError):
            path = log_path()
            path.parent.mkdir(parents=True, exist_ok=True)
            file = RotatingFileHandler(path, "a", _MOST_BYTES, 1, encoding="utf-8", errors="backslashreplace")
            with closing(file):
                file.setFormatter(_FORMAT)
                file.emit(record)


def _attach() -> None:
    logging.raiseExceptions = False  # on a full disk, logging would print a traceback
    handler = _LogFile()
    for package in PACKAGES:
        logging.getLogger(package).setLevel(logging.INFO)
        logging.getLogger(package).addHandler(handler)


_attach()


def explain(error: BaseException) -> str:
    """Log an error and return what to tell the user."""
    if isinstance(error, NaladkaError):
        _log.info("%s: %s", type(error).__name__, error)
        return str(error)
    _log.error("Unexpected error", exc_info=error)
    return tr(
        "Something unexpected went wrong ({error}). The details are in {path}",
        error=repr(error),
        path=log_path(),
    )
