"""Streams the followed values to a CSV file, from a thread of its own."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from PySide6.QtCore import QObject, QTimer, Signal

from drivers.errors import InputError
from drivers.model.values import Readings
from drivers.monitoring.recording import Table
from drivers.monitoring.stream_file import StreamFile
from widgets.state.jobs import GuiThread
from widgets.trends.trace import Trace

ROW_MS = 500
"""The samples of different modules share a row if they come within this time."""


class Recorder(QObject):
    changed = Signal()
    failed = Signal(InputError)

    def __init__(self, parent: QObject, gui_thread: GuiThread) -> None:
        super().__init__(parent)
        self.file: StreamFile | None = None
        self.rows = 0
        self._gui_thread = gui_thread
        self._broken: StreamFile | None = None
        self._table = Table({}, "")
        self._row: Readings | None = None
        # Unlike a worker's jobs, what is queued here is still written when the program ends.
        self._writer = ThreadPoolExecutor(1, "recording")
        self._timer = QTimer(self, singleShot=True, interval=ROW_MS)
        self._timer.timeout.connect(self.finish_row)

    def start(self, file: StreamFile, traces: Sequence[Trace], style: str) -> None:
        headings = {str(t.number): f"{t.module} {t.key} [{t.unit}]".removesuffix(" []") for t in traces}
        self.file, self.rows, self._table = file, 0, Table(headings, style)
        self._queue(file, partial(file.write, self._table.header()))
        self.changed.emit()

    def stop(self) -> None:
        self.finish_row()
        if self.file:
            self._queue(self.file, self.file.close)
        self.file = None
        self.changed.emit()

    def add(self, traces: Sequence[Trace], readings: Readings) -> None:
        """One module's sample. None is ever dropped: its next one starts a new row."""
        if self.file is None:
            return
        if self._row and str(traces[0].number) in self._row.values:
            self.finish_row()
        if self._row is None:
            self._row = Readings(time=readings.time)
            self._timer.start()
        for trace in traces:
            self._row.values[str(trace.number)] = readings.values.get(trace.key)
            if fault := readings.faults.get(trace.key):
                self._row.fail(str(trace.number), fault)

    def finish_row(self) -> None:
        row, self._row = self._row, None
        if row and self.file:
            self.rows += 1
            self._queue(self.file, partial(self.file.write, self._table.row(row)))

    def _queue(self, file: StreamFile, work: Callable[[], None]) -> None:
        def run() -> None:
            try:
                work()
            except InputError as error:
                self._gui_thread.post(partial(self._fail, file, error))

        self._writer.submit(run)

    def _fail(self, file: StreamFile, error: InputError) -> None:
        if self.file is file:
            self.file = self._row = None
            self.changed.emit()
        if self._broken is not file:  # the rows queued behind the failed one fail too
            self._broken = file
            self.failed.emit(error)
