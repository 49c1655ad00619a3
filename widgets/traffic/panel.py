"""The frames of one port with their meanings, and its counters."""

from collections import Counter
from datetime import datetime

from PySide6.QtCore import QModelIndex, QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QVBoxLayout, QWidget

from drivers.model.place import same_port
from drivers.model.text import fold
from drivers.monitoring import traffic_text
from drivers.monitoring.listening.heard import Overheard
from drivers.storage import save_bytes
from drivers.transport.traffic import KEPT_FRAMES, Frame, Traffic
from translations import tr
from widgets import dialogs, theme
from widgets.button_bar import ButtonBar, note, show_running
from widgets.flows.files import ask_save_path
from widgets.inputs import ComboBox, LineEdit, check_box
from widgets.log_table import LogTable
from widgets.state.workspace import Workspace
from widgets.traffic.listen_dialog import start_listening
from widgets.traffic.listening import Listening

REFRESH_MS = 300
_HEARD = ""
"""In the list of ports, stands for what was overheard."""


class TrafficPanel(QWidget):
    help_topic = "traffic"

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._listening = workspace.findChild(Listening)
        self._sources: dict[str, str] = {}
        self._modules: dict[int, str] = {}
        self._shown_until = self._cleared_until = 0
        columns = {tr("Time"): 13, tr("Module"): 16, "⇄": 3, tr("Meaning"): 56, tr("Bytes"): 20}
        self.table: LogTable[Frame] = LogTable(columns, self._cells, lambda frame: frame.problem, KEPT_FRAMES)
        self.table.setAccessibleName(tr("Traffic"))
        self.counters = note()
        layout = QVBoxLayout(self)
        layout.setContentsMargins(theme.SPACING, 2, theme.SPACING, 2)
        layout.setSpacing(theme.SPACING // 2)
        layout.addLayout(self._make_bar())
        layout.addWidget(self.table, 1)
        layout.addWidget(self.counters)
        self.setFocusProxy(self.table)
        self.table.activated.connect(self._show_whole)
        workspace.current_changed.connect(self._follow_current)
        if self._listening:
            self._listening.failed.connect(self._complain)
        timer = QTimer(self, interval=REFRESH_MS)
        timer.timeout.connect(self.refresh)
        timer.start()
        self._follow_current()

    def _make_bar(self) -> ButtonBar:
        bar = ButtonBar(self, shrinks=True)
        self.source = ComboBox()
        self.source.setAccessibleName(tr("Port"))
        self.source.setSizeAdjustPolicy(ComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.source.setMinimumContentsLength(18)
        self.source.activated.connect(self._change_source)
        self.search = LineEdit()
        self.search.setPlaceholderText(tr("Filter"))
        self.search.setAccessibleName(tr("Filter"))
        self.search.setClearButtonEnabled(True)
        self.search.textChanged.connect(self._refill)
        self.problems = check_box(tr("Errors only"))
        self.problems.toggled.connect(self._refill)
        bar.addWidget(self.source, 1)
        bar.addWidget(self.search, 1)
        bar.addWidget(self.problems)
        self._pause = bar.pause(self.refresh)
        bar.button(tr("Clear"), "eraser", self._clear)
        self._save = bar.button(tr("Save…"), "content-save-outline", self._save_log)
        self._listen = bar.button("", "ear-hearing", self._start_or_stop)
        return bar

    @property
    def _is_listening(self) -> bool:
        return bool(self._listening and self._listening.running)

    def _traffic(self) -> Traffic | Overheard:
        port = self.source.currentData()
        if port == _HEARD and self._listening:
            return self._listening.traffic
        return self._workspace.workers[port].bus.traffic if port else Traffic()

    def _cells(self, frame: Frame) -> list[str]:
        module = ""
        if frame.address is not None:
            module = self._modules.get(frame.address, f"@{frame.address}")
        data = traffic_text.as_text(frame.data) or frame.data.hex(" ").upper()
        return [
            traffic_text.moment(frame.time),
            module,
            traffic_text.direction(frame),
            traffic_text.meaning(frame),
            data,
        ]

    def _name_modules(self) -> None:
        """By their addresses on the chosen port. An address that two of them claim gets no name."""
        port = self.source.currentData() or (self._listening.port if self._listening else "")
        here = [
            s for s in self._workspace.sessions if "address" in s.link and same_port(str(s.link.get("port", "")), port)
        ]
        claims = Counter(session.link["address"] for session in here)
        self._modules = {int(s.link["address"]): s.name for s in here if claims[s.link["address"]] == 1}

    def _list_sources(self) -> None:
        sources = {
            port: port for port, w in self._workspace.workers.items() if port and w.bus.traffic.counters.requests
        }
        if heard := self._listening:
            sources[_HEARD] = tr("Overheard: {port}, {line}", port=heard.port, line=heard.line)
        if sources != self._sources:
            chosen, self._sources = self.source.currentData(), sources
            self.source.clear()
            for port, text in sources.items():
                self.source.addItem(text, port)
            self.source.choose(chosen)

    def _select(self, port: object) -> None:
        self._list_sources()
        if port in self._sources and port != self.source.currentData():
            self.source.choose(port)
            self._change_source()

    def _follow_current(self) -> None:
        session = self._workspace.current
        self._select(_HEARD if self._is_listening else session.link.get("port") if session else None)

    def _change_source(self) -> None:
        self._cleared_until = 0
        self._pause.setChecked(False)
        self._refill()

    def _refill(self) -> None:
        self.table.clear()
        frames = self._traffic().since(self._cleared_until)
        self._show([f for f in frames if f.number <= self._shown_until] if self._pause.isChecked() else frames)

    def _show(self, frames: list[Frame]) -> None:
        self._name_modules()
        self._shown_until = frames[-1].number if frames else self._cleared_until
        if self.problems.isChecked():
            frames = [frame for frame in frames if frame.problem]
        if text := fold(self.search.text()):
            frames = [frame for frame in frames if text in fold(" ".join(self._cells(frame)))]
        self.table.extend(frames)

    def _clear(self) -> None:
        self._cleared_until = self._shown_until
        self.table.clear()

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()

    def refresh(self) -> None:
        if not self.isVisible():
            return
        self._list_sources()
        traffic = self._traffic()
        if not self._pause.isChecked() and (frames := traffic.since(self._shown_until)):
            self._show(frames)
        self.counters.setText(traffic_text.counter_line(traffic.counters))
        self._save.setEnabled(bool(self.table.items))
        text = tr("Stop listening") if self._is_listening else tr("Listen…")
        show_running(self._listen, self._is_listening, text, "ear-hearing")

    def _show_whole(self, index: QModelIndex) -> None:
        dialogs.inform(self, traffic_text.log_line(self.table.items[index.row()]).replace("\t", "\n"), tr("Traffic"))

    def _save_log(self) -> None:
        frames, head = list(self.table.items), [f"# {self.source.currentText()}", f"# {self.counters.text()}"]

        def save(_: object) -> None:
            assert path
            save_bytes(path, "\n".join([*head, *map(traffic_text.log_line, frames), ""]).encode("utf-8-sig"))

        if path := ask_save_path(
            self, self._workspace, f"line_{datetime.now():%Y-%m-%d_%H-%M-%S}", {".txt": tr("Text")}
        ):
            dialogs.wait(self, tr("Saving…"), self._workspace.files.submit(save))
            self._workspace.notified.emit(tr("Saved {path}", path=path))

    def _start_or_stop(self) -> None:
        before = self._listening
        if before and before.running:
            before.stop()
        elif started := start_listening(self, self._workspace, before):
            if before:
                before.setParent(None)
            self._listening = started
            started.failed.connect(self._complain)
            self._select(_HEARD)
            self._change_source()
        self.refresh()

    def _complain(self, error: Exception) -> None:
        dialogs.complain(self, error)
