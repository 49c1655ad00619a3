"""The Qt application: it gives the window what the desktop sends, and shows the errors that nothing else caught."""

import signal
import sys
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QEvent, Qt, QTimer
from PySide6.QtGui import QFileOpenEvent, QIcon
from PySide6.QtWidgets import QApplication

from app.desktop import ICON
from app.desktop.instance import Instance, Request
from app.log import explain
from app.preferences import Preferences
from app.window.shell import Shell
from widgets import dialogs

_TICK_MS = 200


class Application(QApplication):
    def __init__(self, preferences: Preferences) -> None:
        self._waiting: list[Request] = []
        self._complaining = False
        super().__init__(["naladka"])
        self.setApplicationName("Naladka")
        self.setDesktopFileName("naladka")
        self.setWindowIcon(QIcon(str(ICON)))
        if sys.platform == "win32":
            import ctypes

            # Otherwise the task bar files the window under Python, with Python's icon.
            ctypes.windll.shell32.SetCurrentProcessExplicitAppUserModelID("Naladka")
        self.shell = Shell(preferences)
        # Its ticks also let Python handle a signal while the window is idle.
        self._timer = QTimer(self, interval=_TICK_MS)
        self._timer.timeout.connect(self._serve_waiting)

    def run(self, request: Request, instance: Instance) -> None:
        def begin() -> None:
            self._timer.start()
            self.shell.greet()
            self._serve(request)

        sys.excepthook = self._show_error
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: self.exit(1))
        instance.listen(self._waiting.append)
        self.shell.window.show()
        QTimer.singleShot(0, begin)
        interrupted = bool(self.exec())
        self.shell.shut_down(keep_drafts=interrupted)

    def event(self, event: QEvent) -> bool:
        """macOS sends a double-clicked file as an event, not as an argument."""
        if isinstance(event, QFileOpenEvent) and event.file():
            self._waiting.append(Request((Path(event.file()),)))
            return True
        return super().event(event)

    def _serve_waiting(self) -> None:
        """Files opened together come as one request each. A write or a wizard is not disturbed: they wait for it."""
        if self._waiting and not self.activeModalWidget():
            requests, self._waiting[:] = list(self._waiting), []
            window = self.shell.window
            window.setWindowState(window.windowState() & ~Qt.WindowState.WindowMinimized)
            window.raise_()
            window.activateWindow()
            self._serve(Request(tuple(path for one in requests for path in one.files), any(r.demo for r in requests)))

    def _serve(self, request: Request) -> None:
        if request.demo:
            self.shell.window.commands["demo"].trigger()
        self.shell.window.open_paths(request.files)

    def _show_error(self, kind: type[BaseException], error: BaseException, traceback: TracebackType | None) -> None:
        text = explain(error)
        if not self._complaining:  # an error in painting or in a timer would repeat without end
            self._complaining = True
            dialogs.complain(self.shell.window, text)
            self._complaining = False
