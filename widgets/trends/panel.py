"""The trends as the user works them: the plot, its controls, the table of values and the list of events."""

import itertools
from datetime import datetime

from PySide6.QtCore import QModelIndex, Qt, QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QHeaderView, QSplitter, QTabWidget, QVBoxLayout, QWidget

from drivers.monitoring.events import KEPT_EVENTS, Event
from drivers.monitoring.stream_file import StreamFile
from drivers.monitoring.traffic_text import moment
from drivers.storage import save_bytes
from translations import language, tr
from widgets import dialogs, theme
from widgets.button_bar import ButtonBar, note, show_running
from widgets.flows.files import ask_save_path
from widgets.inputs import ComboBox, check_box
from widgets.log_table import LogTable
from widgets.state.workspace import Workspace
from widgets.tables import TextTable
from widgets.trends.monitor import MOST_TRACES, Monitor
from widgets.trends.picker import Picker
from widgets.trends.picture import png
from widgets.trends.plot import TrendPlot
from widgets.trends.trace import main_keys

REFRESH_MS = 500
_SHARES = ([6000, 4000], [4000, 6000])
"""Of the plot and the table beside it: the values, or the events, which need more room."""


def _event_cells(event: Event) -> list[str]:
    what = f"{event.subject}: {event.text}".removeprefix(": ")
    return [
        f"{datetime.fromtimestamp(event.time):%d.%m} {moment(event.time)[:-2]}",
        event.module,
        f"{'▲' if event.begins else '▽'} {what}",
    ]


def _file_name() -> str:
    return f"trends_{datetime.now():%Y-%m-%d_%H-%M-%S}"


class TrendsPanel(QWidget):
    help_topic = "trends"

    def __init__(self, workspace: Workspace, monitor: Monitor) -> None:
        super().__init__()
        self._workspace, self._monitor = workspace, monitor
        self._last_event: Event | None = None
        self.plot = TrendPlot()
        self.values = TextTable(["№", tr("Parameter"), tr("Now"), tr("At the cursor")], stretch=1)
        columns = {tr("Time"): 15, tr("Module"): 14, tr("Event"): 15}
        self.events: LogTable[Event] = LogTable(columns, _event_cells, lambda event: event.begins, KEPT_EVENTS)
        self.events.setWordWrap(True)
        self._tabs = QTabWidget(documentMode=True)
        self._lay_out(self._make_bar())
        self.events.activated.connect(self._go_to_event)
        self.plot.moved.connect(self._show_controls)
        monitor.traces_changed.connect(self._take_traces)
        monitor.recorder.changed.connect(self._show_controls)
        timer = QTimer(self, interval=REFRESH_MS)
        timer.timeout.connect(self.refresh)
        timer.start()
        self._take_traces()

    def _make_bar(self) -> ButtonBar:
        bar, plot = ButtonBar(self, shrinks=True), self.plot
        self._pick = bar.button(tr("Values…"), "format-list-checks", self._choose)
        spans = [
            *((tr("{count} min", count=count), 60.0 * count) for count in (1, 5, 15)),
            *((tr("{count} h", count=count), 3600.0 * count) for count in (1, 8, 24)),
            (tr("All the time"), 0.0),
        ]
        self.span = ComboBox(spans)
        self.span.setAccessibleName(tr("Time shown"))
        self.span.setPlaceholderText(tr("Zoomed"))
        self.span.activated.connect(lambda: plot.set_seconds(self.span.currentData() or None))
        bar.addWidget(self.span)
        self._pause = bar.pause(lambda: plot.set_paused(not plot.paused))
        self._limits = check_box(tr("Setpoints"), checked=True)
        self._own_scales = check_box(tr("Own scales"))
        self._own_scales.setToolTip(theme.tip(tr("Stretch each line to the full height, to compare unlike values.")))
        for box in (self._limits, self._own_scales):
            box.toggled.connect(self.refresh)
            bar.addWidget(box)
        self._record = bar.button("", "record-circle-outline", self._start_or_stop)
        self._export = bar.button("PNG…", "image-outline", self._save_picture)
        self.note = note()
        bar.addWidget(self.note, 1)
        return bar

    def _lay_out(self, bar: ButtonBar) -> None:
        # Fitting columns to their contents at every new reading is slow, and makes them jump.
        header, digit = self.values.horizontalHeader(), self.fontMetrics().horizontalAdvance("0")
        header.setMinimumSectionSize(3 * digit)
        for column, width in ((0, 4), (2, 14), (3, 12)):
            header.setSectionResizeMode(column, QHeaderView.ResizeMode.Interactive)
            header.resizeSection(column, width * digit)
        self.values.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self._tabs.addTab(self.values, tr("Values"))
        self._tabs.addTab(self.events, "")
        splitter = QSplitter(Qt.Orientation.Horizontal, childrenCollapsible=False)
        splitter.addWidget(self.plot)
        splitter.addWidget(self._tabs)
        splitter.setSizes(_SHARES[0])
        self._tabs.currentChanged.connect(lambda tab: splitter.setSizes(_SHARES[tab]))
        self.plot.setMinimumSize(260, 120)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(theme.SPACING, 2, theme.SPACING, 2)
        layout.setSpacing(theme.SPACING // 2)
        layout.addLayout(bar)
        layout.addWidget(splitter, 1)
        self.setFocusProxy(self.plot)

    def showEvent(self, event: QShowEvent) -> None:
        session = self._workspace.current
        if not event.spontaneous() and not self._monitor.traces and session and session.module:
            self._monitor.choose([(session, key) for key in main_keys(session)[:MOST_TRACES]])
        self.refresh()

    def _take_traces(self) -> None:
        self.plot.traces = self._monitor.traces
        self._show_controls()
        for row, trace in enumerate(self.plot.traces):
            if item := self.values.item(row, 0):
                item.setBackground(trace.colour)
                item.setForeground(theme.tint(theme.Tone.PLAIN, 0))
                item.setTextAlignment(Qt.AlignmentFlag.AlignCenter)
        self.refresh()

    def refresh(self) -> None:
        if self.isVisible():
            self.plot.with_limits, self.plot.own_scales = self._limits.isChecked(), self._own_scales.isChecked()
            self.plot.redraw()
            self._show_controls()
            events = self._monitor.events
            self.events.extend(list(itertools.takewhile(lambda e: e is not self._last_event, reversed(events)))[::-1])
            self._last_event = events[-1] if events else None
            self._tabs.setTabText(1, tr("Events: {count}", count=len(events)))

    def _show_controls(self) -> None:
        plot, recorder = self.plot, self._monitor.recorder
        self._pause.setChecked(plot.paused)
        if not self.span.view().isVisible():
            self.span.setCurrentIndex(self.span.findData(plot.seconds or 0.0))
        self._pick.setEnabled(not recorder.file)
        text = tr("Stop recording") if recorder.file else tr("Record to CSV…")
        show_running(self._record, bool(recorder.file), text, "record-circle-outline")
        self._record.setEnabled(bool(plot.traces or recorder.file))
        self._export.setEnabled(bool(plot.traces))
        name = recorder.file.path.name if recorder.file else ""
        self.note.setText(tr("Rows: {count} in {name}", count=recorder.rows, name=name) if name else "")
        cursor, one_module = plot.cursor_time, len({trace.session for trace in plot.traces}) == 1
        self.values.set_rows(
            [
                (
                    str(trace.number),
                    trace.caption if one_module else trace.title,
                    trace.now(),
                    "" if cursor is None else trace.show(trace.history.at(cursor)),
                )
                for trace in plot.traces
            ]
        )
        self.values.setColumnHidden(3, cursor is None)
        if cursor is not None and (heading := self.values.horizontalHeaderItem(3)):
            heading.setText(moment(cursor)[:-2])

    def _go_to_event(self, index: QModelIndex) -> None:
        self.plot.set_paused(True)
        self.plot.set_cursor(self.events.items[index.row()].time)

    def _choose(self) -> None:
        chosen = {(trace.session, trace.key) for trace in self._monitor.traces}
        picker = Picker(self, self._monitor.names, chosen, self._workspace.current)
        if dialogs.run(picker):
            self._monitor.choose(picker.chosen())

    def _start_or_stop(self) -> None:
        workspace, recorder = self._workspace, self._monitor.recorder
        if recorder.file:
            workspace.notified.emit(tr("Saved {path}", path=recorder.file.path))
            recorder.stop()
        elif path := ask_save_path(self, workspace, _file_name(), {".csv": "CSV"}):
            file = dialogs.wait(self, tr("Saving…"), workspace.files.submit(lambda _: StreamFile(path)))
            recorder.start(file, self._monitor.traces, language())
            if file.kept:
                workspace.notified.emit(tr("The file that was there is kept as {path}", path=file.kept))

    def _save_picture(self) -> None:
        data = png(self.plot)
        if path := ask_save_path(self, self._workspace, _file_name(), {".png": "PNG"}):
            dialogs.wait(self, tr("Saving…"), self._workspace.files.submit(lambda _: save_bytes(path, data)))
            self._workspace.notified.emit(tr("Saved {path}", path=path))
