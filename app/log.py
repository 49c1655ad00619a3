"""The log file: where an unexpected error's traceback goes instead of to the user."""

import logging
from contextlib import suppress
from functools import cache
from pathlib import Path

from drivers.errors import NaladkaError
from drivers.files.storage import data_folder
from translations import tr


def log_path() -> Path:
    return data_folder() / "naladka.log"


@cache
def _logger(path: Path) -> logging.Logger:
    from logging.handlers import RotatingFileHandler

    logger = logging.Logger("naladka")
    handler: logging.Handler = logging.NullHandler()
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        handler = RotatingFileHandler(path, maxBytes=500_000, backupCount=1, encoding="utf-8")
    handler.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(message)s"))
    logger.addHandler(handler)
    return logger


def note(text: str) -> None:
    _logger(log_path()).info(text)


def explain(error: BaseException) -> str:
    """Log an error and return what to tell the user."""
    if isinstance(error, NaladkaError):
        note(f"{type(error).__name__}: {error}")
        return str(error)
    _logger(log_path()).error("Unexpected error", exc_info=error)
    return tr(
        "Something unexpected went wrong ({error}). The details are in {path}",
        error=repr(error),
        path=log_path(),
    )
