"""Progress and cancellation of long work, shared between the worker and whoever watches it."""

import time
from collections.abc import Callable

from drivers.errors import Cancelled
from translations import tr

Listener = Callable[[int, int, str], None]


class Task:
    def __init__(self, listener: Listener | None = None) -> None:
        self._listener = listener
        # A plain flag, because a signal handler sets it: an Event's lock could deadlock there.
        self.cancelled = False

    def report(self, done: int, total: int, text: str = "") -> None:
        if self._listener:
            self._listener(done, total, text)

    def cancel(self) -> None:
        self.cancelled = True

    def check(self) -> None:
        if self.cancelled:
            raise Cancelled(tr("Cancelled."))

    def sleep(self, seconds: float) -> None:
        """Wait, but no longer than until the task is cancelled."""
        deadline = time.monotonic() + seconds
        while not self.cancelled and (left := deadline - time.monotonic()) > 0:
            time.sleep(min(left, 0.02))
        self.check()

    def uncancellable(self) -> "Task":
        """A task with the same watcher, for the clean-up that must run to its end."""
        return Task(self._listener)


class Subtask(Task):
    """A piece of a larger task. It is cancelled with the whole, and keeps its own progress to itself."""

    def __init__(self, whole: Task) -> None:
        self._listener = None
        self._whole = whole

    @property
    def cancelled(self) -> bool:
        return self._whole.cancelled

    @cancelled.setter
    def cancelled(self, value: bool) -> None:
        self._whole.cancelled = value
