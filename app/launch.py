"""Starts the window."""

import signal
import sys
from collections.abc import Sequence
from pathlib import Path
from types import TracebackType

from app.log import explain
from app.preferences import Preferences


def launch(paths: Sequence[Path], demo: bool, preferences: Preferences) -> int:
    from PySide6.QtCore import QTimer
    from PySide6.QtWidgets import QApplication

    from app.window.shell import Shell
    from widgets import dialogs

    application = QApplication(["naladka"])
    application.setApplicationName("Naladka")
    shell = Shell(preferences)
    complaining = False

    def show_error(kind: type[BaseException], error: BaseException, traceback: TracebackType | None) -> None:
        nonlocal complaining
        text = explain(error)
        if not complaining:  # an error in painting or in a timer would repeat without end
            complaining = True
            dialogs.complain(shell.window, text)
            complaining = False

    def start() -> None:
        shell.greet()
        if demo:
            shell.window.commands["demo"].trigger()
        shell.window.open_paths(paths)

    sys.excepthook = show_error
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: application.exit(1))
    shell.window.show()
    QTimer.singleShot(0, start)
    interrupted = bool(application.exec())
    shell.shut_down(keep_drafts=interrupted)
    return 0
