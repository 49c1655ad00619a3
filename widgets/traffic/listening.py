"""Listening to another master from the window. It belongs to the workspace, so it outlives the window."""

import math
from collections.abc import Mapping
from contextlib import ExitStack, closing, suppress
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from drivers.model.device import Device
from drivers.model.link import LineFormat
from drivers.monitoring.listening.heard import Overheard
from drivers.monitoring.listening.listener import overhear
from drivers.monitoring.listening.stream import Decoder
from drivers.monitoring.stream_file import StreamFile
from drivers.monitoring.traffic_text import log_line
from drivers.task import Task
from translations import tr
from widgets.state.workspace import Workspace


class Listening(QObject):
    """It takes a polling turn that does not end, so any job for the port stops it instead of waiting behind it."""

    failed = Signal(Exception)

    def __init__(
        self,
        workspace: Workspace,
        port: str,
        line: LineFormat,
        models: Mapping[int | None, Device],
        path: Path | None,
    ) -> None:
        super().__init__(workspace)
        self.port, self.line, self.path = port, line, path
        self.running = True
        self.due = 0.0
        self._decoder = Decoder(models=models)
        self.traffic = Overheard(self._decoder.counters)
        self._workspace = workspace
        self._worker = workspace.worker(port)
        self._task = Task()
        self._stopped = False
        self._worker.start_polling(self)

    def stop(self) -> None:
        self._stopped = True
        self._task.cancel()

    def poll(self, task: Task) -> None:
        self._task, self.due = task, math.inf
        failure = None
        try:
            if not self._stopped:
                self._listen(task)
        except Exception as error:
            failure = error
        self._worker.bus.close()
        self._workspace.gui_thread.post(partial(self._end, failure))

    def _listen(self, task: Task) -> None:
        port = self._worker.bus.open(self.line)
        with ExitStack() as stack:
            file = stack.enter_context(closing(StreamFile(self.path))) if self.path else None
            for frame in overhear(port, self._decoder, task):
                self.traffic.keep(frame)
                if file:
                    file.write(log_line(frame) + "\n")

    def _end(self, failure: Exception | None) -> None:
        self.running = False
        with suppress(ValueError):  # the workspace has shut down
            self._worker.stop_polling(self)
        if failure:
            self.failed.emit(failure)
        elif not self._stopped:
            self._workspace.notified.emit(tr("Listening has stopped, because {port} is needed.", port=self.port))
