"""Results go to standard output; messages, questions and progress to standard error.

A stream that nobody reads any more changes neither what a command does nor its exit code.
"""

import codecs
import errno
import io
import json
import logging
import math
import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any, TextIO

from app.desktop.windows_console import delaying_close
from drivers.errors import InputError, NotAllowed
from drivers.storage import cause
from drivers.task import Task
from reports.text import printable
from translations import tr

log = logging.getLogger(__name__)

_CLOSED = (errno.EPIPE, errno.EINVAL, errno.ECONNRESET, errno.EIO, errno.EBADF)
"""A closed pipe (EINVAL on Windows), socket, terminal or descriptor."""


@dataclass
class _Output:
    """What is known of standard output during one command."""

    native_utf8: bool = True
    """Whether the system would have chosen UTF-8 too."""
    closed: bool = False
    stops_task: bool = False
    task: Task | None = None


_output = _Output()


def prepare() -> None:
    """Files and pipes get UTF-8, since a Windows code page lacks either Cyrillic or signs such as the arrow."""
    global _output
    encoding = getattr(sys.stdout, "encoding", None) or "ascii"
    _output = _Output(native_utf8=codecs.lookup(encoding).name == "utf-8", closed=sys.stdout is None)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            if not stream.isatty() and not os.environ.get("PYTHONIOENCODING"):
                stream.reconfigure(encoding="utf-8")
            stream.reconfigure(errors="backslashreplace")


def stop_when_unread() -> None:
    """For an endless command: a closed standard output cancels its task, as Ctrl+C does."""
    _output.stops_task = True


def _send(stream: TextIO | None, text: str) -> None:
    """A stream that fails is led to nowhere. Otherwise Python's last flush would fail too, and exit with 120."""
    if stream is None:
        return
    try:
        stream.write(text)
        stream.flush()
    except OSError:
        with suppress(OSError), open(os.devnull, "wb") as nowhere:  # noqa: PTH123
            os.dup2(nowhere.fileno(), stream.fileno())
        raise


def _to_stderr(text: str) -> None:
    # A closed terminal must not interrupt a write half-way.
    with suppress(OSError):
        _send(sys.stderr, text)


def _to_stdout(text: str) -> None:
    try:
        _send(sys.stdout, text)
    except OSError as error:
        if error.errno not in _CLOSED:  # such as a full disk: somebody does want these results
            raise InputError(tr("Cannot write to standard output: {cause}.", cause=cause(error))) from error
        log.info("Standard output is closed")
        _output.closed = True
    if _output.closed and _output.stops_task and _output.task:
        _output.task.cancel()


def flush() -> None:
    """Send on what argparse has printed."""
    _to_stderr("")
    _to_stdout("")


def say(text: object) -> None:
    _to_stderr(printable(str(text)) + "\n")


def result(text: object) -> None:
    _to_stdout(printable(str(text)).rstrip("\n") + "\n")


def _strict(data: Any) -> Any:
    """JSON has no NaN, so a module's NaN or infinity goes as text."""
    if isinstance(data, dict):
        return {key: _strict(value) for key, value in data.items()}
    if isinstance(data, list):
        return [_strict(value) for value in data]
    return str(data) if isinstance(data, float) and not math.isfinite(data) else data


def result_json(data: object, one_line: bool = False) -> None:
    # Escapes read the same in UTF-8 and in the system's code page, which PowerShell and many scripts assume.
    text = json.dumps(_strict(data), ensure_ascii=not _output.native_utf8, indent=None if one_line else 2)
    _to_stdout(text + "\n")


def confirm(question: str, yes: bool) -> None:
    """Raises NotAllowed unless the user agrees."""
    if yes:
        return
    _to_stderr(f"{question} {tr('[y/N]')} ")
    answer = sys.stdin.readline() if sys.stdin else ""
    if not answer.endswith("\n"):
        say("")
    if answer.strip().lower() not in ("y", "yes", "д", "да"):
        raise NotAllowed(tr("Not confirmed, so nothing was done. Answer “y”, or add --yes."))


@contextmanager
def progress() -> Iterator[Task]:
    """A task with a bar on a terminal, which Ctrl+C, a kill signal or a closed console cancels in good order."""
    bar = None

    def show(done: int, total: int, text: str) -> None:
        nonlocal bar
        if total and sys.stderr and sys.stderr.isatty():
            from tqdm import tqdm

            with suppress(OSError):  # the clean-up after a closed console reports its progress too
                if bar is None:
                    bar = tqdm(leave=False, delay=0.5, bar_format="{desc} {percentage:3.0f}%|{bar}| {remaining}")
                bar.total = total
                bar.set_description_str(text, refresh=False)
                bar.update(done - bar.n)

    task = _output.task = Task(show)
    names = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK") if threading.current_thread() is threading.main_thread() else ()
    numbers = [getattr(signal, name) for name in names if hasattr(signal, name)]
    handlers = {number: signal.signal(number, lambda *_: task.cancel()) for number in numbers}
    try:
        with delaying_close(task.cancel):
            yield task
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        if bar is not None:
            with suppress(OSError):
                bar.close()
