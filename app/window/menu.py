"""The base of a group of actions in the main window."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu

from app.window.frame import Frame
from widgets import dialogs, theme
from widgets.state.session import Session

Shortcut = str | QKeySequence.StandardKey | Sequence[QKeySequence]


def always(session: Session | None) -> bool:
    return True


def when_open(session: Session | None) -> bool:
    return session is not None


def when_online(session: Session | None) -> bool:
    return session is not None and session.online


class Actions(QObject):
    """It is deleted with the window, which is rebuilt when the language or the theme changes.

    So connect the workspace's signals to its methods, not to lambdas: those would outlive it.
    """

    def __init__(self, window: Frame) -> None:
        super().__init__(window)
        self.window = window
        self.workspace = window.workspace
        self._conditions: dict[QAction, Callable[[Session | None], bool]] = {}
        self.workspace.current_changed.connect(self.refresh)
        self.workspace.site_changed.connect(self.refresh)
        self.workspace.session_changed.connect(self.refresh)

    @property
    def session(self) -> Session:
        assert self.workspace.current
        return self.workspace.current

    def add(
        self,
        menu: QMenu,
        name: str,
        text: object,
        run: Callable[[], object],
        *,
        icon: str = "",
        shortcut: Shortcut = "",
        enabled: Callable[[Session | None], bool] = always,
        short: str = "",
    ) -> QAction:
        """``name`` finds it in ``window.commands``; ``short`` is its caption on the toolbar."""

        def trigger() -> None:
            with dialogs.reporting(self.window):
                run()

        action = QAction(str(text), self)
        action.triggered.connect(trigger)
        if icon:
            action.setIcon(theme.icon(icon))
        if short:
            action.setIconText(short)
        action.setShortcuts([QKeySequence(shortcut)] if isinstance(shortcut, str) else shortcut)
        keys = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
        caption = str(text).rstrip("…")
        action.setToolTip(f"{caption} ({keys})" if keys else caption)
        action.setEnabled(enabled(self.workspace.current))
        menu.addAction(action)
        self._conditions[action] = enabled
        self.window.commands[name] = action
        return action

    def discard(self, name: str) -> None:
        action = self.window.commands.pop(name)
        del self._conditions[action]
        action.setShortcuts([])
        action.setVisible(False)
        action.deleteLater()

    def refresh(self) -> None:
        for action, enabled in self._conditions.items():
            action.setEnabled(enabled(self.workspace.current))
