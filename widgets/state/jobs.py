"""Background work: one thread per port, on which the user's jobs go ahead of polling."""

import logging
import threading
import time
from collections import deque
from collections.abc import Callable
from typing import Any, Generic, Protocol, TypeVar, cast

from PySide6.QtCore import QObject, Qt, Signal
from shiboken6 import isValid

from drivers.errors import Cancelled
from drivers.operations.ports import bus_on
from drivers.task import Task

T = TypeVar("T")
_log = logging.getLogger(__name__)


class GuiThread(QObject):
    """Calls functions on the GUI thread. One lives as long as the workspace."""

    _posted = Signal(object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._posted.connect(self._call, Qt.ConnectionType.QueuedConnection)

    def post(self, function: Callable[[], None]) -> None:
        if isValid(self):
            self._posted.emit(function)

    def _call(self, function: Callable[[], None]) -> None:
        function()


class Job(Generic[T]):
    """Work for a worker. Everything but ``run`` belongs to the GUI thread."""

    def __init__(self, work: Callable[[Task], T], gui_thread: GuiThread) -> None:
        self._work = work
        self._gui_thread = gui_thread
        self._listeners: list[Callable[[], None]] = []
        self._value: T | None = None
        self.task = Task(self._note_progress)
        self.progress = (0, 0, "")
        """The latest report: done, total, text."""
        self.error: Exception | None = None
        self.finished = False

    def _note_progress(self, done: int, total: int, text: str) -> None:
        self.progress = (done, total, text or self.progress[2])

    def cancel(self) -> None:
        self.task.cancel()

    def result(self) -> T:
        if self.error:
            raise self.error
        return cast(T, self._value)

    def when_finished(self, listener: Callable[[], None]) -> None:
        if self.finished:
            listener()
        else:
            self._listeners.append(listener)

    def then(self, owner: QObject, done: Callable[[T], object], failed: Callable[[Exception], object]) -> "Job[T]":
        """Call one of the two when it ends, unless ``owner`` has been deleted by then."""

        def deliver() -> None:
            if isValid(owner) and self.error:
                failed(self.error)
            elif isValid(owner):
                done(self.result())

        self.when_finished(deliver)
        return self

    def run(self) -> None:
        try:
            self.task.check()
            self._value = self._work(self.task)
        except Exception as error:
            self.error = error
            # Not every caller shows it in a message box, which would log it.
            if not isinstance(error, Cancelled):
                _log.info("Background work failed: %r", error)
        self._gui_thread.post(self._finish)

    def _finish(self) -> None:
        self.finished = True
        listeners, self._listeners = self._listeners, []
        for listener in listeners:
            listener()


class Polled(Protocol):
    due: float
    """When it next wants a turn, by ``time.monotonic``."""

    def poll(self, task: Task) -> None: ...


class Worker:
    """Owns a port's bus. With nothing to poll and no job, it lets go of the port and its thread ends."""

    def __init__(self, port: str, gui_thread: GuiThread) -> None:
        self.port = port
        self.bus = bus_on(port)
        self._gui_thread = gui_thread
        self._condition = threading.Condition()
        self._jobs: deque[Job[Any]] = deque()
        self._polled: list[Polled] = []
        self._running: Job[Any] | None = None
        self._poll_task = Task()
        self._thread: threading.Thread | None = None

    @property
    def busy(self) -> bool:
        return bool(self._jobs or self._running)

    @property
    def active(self) -> bool:
        """It may have the port open."""
        return self._thread is not None

    def submit(self, work: Callable[[Task], T]) -> Job[T]:
        """``work`` runs on the worker's thread and may use ``bus``."""
        job = Job(work, self._gui_thread)
        with self._condition:
            self._jobs.append(job)
            self._poll_task.cancel()
            self._wake()
        return job

    def start_polling(self, polled: Polled) -> None:
        with self._condition:
            self._polled.append(polled)
            self._wake()

    def stop_polling(self, polled: Polled) -> None:
        with self._condition:
            self._polled.remove(polled)
            self._condition.notify()

    def shut_down(self) -> None:
        """Cancel the jobs, and wait while they put their modules back."""
        with self._condition:
            self._polled.clear()
            self._poll_task.cancel()
            for job in filter(None, (self._running, *self._jobs)):
                job.cancel()
            thread = self._thread
            self._condition.notify()
        if thread:
            thread.join()

    def _wake(self) -> None:
        self._condition.notify()
        if self._thread is None:
            # Not a daemon: the program must not end in the middle of a write.
            self._thread = threading.Thread(target=self._run, name=f"port {self.port}")
            self._thread.start()

    def _next(self) -> Callable[[], None] | None:
        """Waits for the next job or poll. None when there will be neither, and the thread is to end."""
        with self._condition:
            self._running = None
            lingered = False
            while not self._jobs:
                if self._polled and threading.main_thread().is_alive():
                    polled = min(self._polled, key=lambda item: item.due)
                    if (wait := polled.due - time.monotonic()) <= 0:
                        task = self._poll_task = Task()
                        return lambda: polled.poll(task)
                    self._condition.wait(min(wait, 0.5))  # short enough to notice that the program has ended
                elif lingered:
                    self.bus.close()
                    self._thread = None
                    return None
                else:  # one job is often followed by another
                    lingered = True
                    self._condition.wait(0.1)
            self._running = self._jobs.popleft()
            return self._running.run

    def _run(self) -> None:
        while step := self._next():
            step()
