"""The trends and traffic docks. Each is made when first asked for."""

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QDockWidget, QWidget
from shiboken6 import isValid

from app.window.frame import Frame
from app.window.menu import Actions
from drivers.errors import InputError
from translations import tr
from widgets import dialogs, theme

if TYPE_CHECKING:
    from widgets.trends.monitor import Monitor

_OPEN = "open_docks"
"""A property of the workspace, so that a window built anew shows the same docks."""
_SHARE = 0.45


class Monitoring(Actions):
    def __init__(self, window: Frame) -> None:
        super().__init__(window)
        self._monitor: Monitor | None = None
        self.docks: dict[str, QDockWidget] = {}
        self._titles = {"trends": tr("Trends"), "traffic": tr("Traffic")}
        for name, icon, keys in (("trends", "chart-line", "Ctrl+T"), ("traffic", "swap-horizontal", "Ctrl+Shift+T")):
            title, toggle = self._titles[name], partial(self._toggle, name)
            self.add(window.menus["view"], name, title, toggle, icon=icon, shortcut=keys).setCheckable(True)
        window.menus["view"].addSeparator()
        self._recording = theme.label(tr("● Recording"), theme.Tone.ALARM, bold=True)
        window.statusBar().addPermanentWidget(self._recording)
        window.close_guards.append(self._may_close)
        self._recording.hide()
        self.refresh()
        for name in self.workspace.property(_OPEN) or ():
            QTimer.singleShot(0, self, partial(self.show, name))

    def monitor(self) -> "Monitor":
        if self._monitor is None:
            from widgets.trends.monitor import Monitor

            self._monitor = self.workspace.findChild(Monitor) or Monitor(self.workspace)
            self._monitor.recorder.changed.connect(self._show_recording)
            self._monitor.recorder.failed.connect(self._complain)
            self._show_recording()
        return self._monitor

    def refresh(self) -> None:
        # Events are collected from the first connection on, whether or not the trends are open.
        if self._monitor is None and any(session.module for session in self.workspace.sessions):
            self.monitor()
        super().refresh()

    def _make(self, name: str) -> QWidget:
        if name == "traffic":
            from widgets.traffic.panel import TrafficPanel

            return TrafficPanel(self.workspace)
        from widgets.trends.panel import TrendsPanel

        return TrendsPanel(self.workspace, self.monitor())

    def show(self, name: str) -> QWidget:
        """Bring that dock to the front; returns its panel."""
        window, others = self.window, [dock for dock in self.docks.values() if not dock.isHidden()]
        if name not in self.docks:
            dock = QDockWidget(self._titles[name], window)
            dock.setAllowedAreas(Qt.DockWidgetArea.BottomDockWidgetArea)
            dock.setWidget(self._make(name))
            window.addDockWidget(Qt.DockWidgetArea.BottomDockWidgetArea, dock)
            for other in self.docks.values():
                window.tabifyDockWidget(other, dock)
            self.docks[name] = dock
            dock.toggleViewAction().toggled.connect(self._note_open)
        dock = self.docks[name]
        dock.show()
        dock.raise_()
        if not others:
            window.resizeDocks([dock], [round(window.height() * _SHARE)], Qt.Orientation.Vertical)
        panel = dock.widget()
        assert panel
        panel.setFocus()
        self._note_open()
        return panel

    def _toggle(self, name: str) -> None:
        """A dock that is behind the other comes forward; one that is in sight closes."""
        if name in self.docks and not self.docks[name].visibleRegion().isEmpty():
            self.docks[name].close()
            self._note_open()
        else:
            self.show(name)

    def _note_open(self) -> None:
        if isValid(self.window) and self.window.isVisible():
            names = [name for name, dock in self.docks.items() if not dock.isHidden()]
            self.workspace.setProperty(_OPEN, names)
            for name in self._titles:
                self.window.commands[name].setChecked(name in names)

    def _show_recording(self) -> None:
        self._recording.setVisible(self.monitor().recorder.file is not None)

    def _complain(self, error: InputError) -> None:
        dialogs.complain(self.window, tr("The recording has stopped. {error}", error=error))

    def _may_close(self) -> bool:
        file = self._monitor.recorder.file if self._monitor else None
        return not file or dialogs.ask(
            self.window, tr("Trends are being recorded to {path}.", path=file.path), tr("Stop and quit")
        )
