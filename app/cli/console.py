"""Results go to standard output; messages, questions and progress to standard error."""

import json
import math
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from drivers.errors import NotAllowed
from drivers.task import Task
from reports.text import printable
from translations import tr


def say(text: object) -> None:
    # A closed terminal must not interrupt a write half-way.
    with suppress(OSError):
        print(printable(str(text)), file=sys.stderr, flush=True)


def result(text: object) -> None:
    print(printable(str(text)).rstrip("\n"), flush=True)


def _strict(data: Any) -> Any:
    """JSON has no NaN, so a module's NaN or infinity goes as text."""
    if isinstance(data, dict):
        return {key: _strict(value) for key, value in data.items()}
    if isinstance(data, list):
        return [_strict(value) for value in data]
    return str(data) if isinstance(data, float) and not math.isfinite(data) else data


def result_json(data: object, one_line: bool = False) -> None:
    utf8 = (getattr(sys.stdout, "encoding", None) or "").lower().replace("-", "") == "utf8"
    print(json.dumps(_strict(data), ensure_ascii=not utf8, indent=None if one_line else 2), flush=True)


def confirm(question: str, yes: bool) -> None:
    """Raises NotAllowed unless the user agrees."""
    if yes:
        return
    print(f"{question} {tr('[y/N]')} ", end="", file=sys.stderr, flush=True)
    answer = sys.stdin.readline() if sys.stdin else ""
    if not answer.endswith("\n"):
        say("")
    if answer.strip().lower() not in ("y", "yes", "д", "да"):
        raise NotAllowed(tr("Not confirmed, so nothing was done. Answer “y”, or add --yes."))


@contextmanager
def progress() -> Iterator[Task]:
    """A task that shows a bar on a terminal, and that Ctrl+C or a kill signal cancels in good order."""
    bar = None

    def show(done: int, total: int, text: str) -> None:
        nonlocal bar
        if total and sys.stderr and sys.stderr.isatty():
            from tqdm import tqdm

            if bar is None:
                bar = tqdm(leave=False, delay=0.5, bar_format="{desc} {percentage:3.0f}%|{bar}| {remaining}")
            bar.total = total
            bar.set_description_str(text, refresh=False)
            bar.update(done - bar.n)

    task = Task(show)
    names = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK") if threading.current_thread() is threading.main_thread() else ()
    numbers = [getattr(signal, name) for name in names if hasattr(signal, name)]
    handlers = {number: signal.signal(number, lambda *_: task.cancel()) for number in numbers}
    try:
        yield task
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        if bar is not None:
            bar.close()
