"""Owns the workspace and its window, and builds the window anew when the language or the theme changes."""

from pathlib import Path

from PySide6.QtCore import QLocale, QObject, Qt
from PySide6.QtWidgets import QApplication

from app.preferences import Preferences
from app.window.drafts import Drafts
from app.window.main_window import MainWindow
from app.window.qt_translators import QtTranslators
from reports.document import Author
from translations import language, set_language, tr
from widgets import dialogs, theme
from widgets.state.workspace import Workspace


class Shell(QObject):
    def __init__(self, preferences: Preferences) -> None:
        super().__init__()
        self.preferences = preferences
        self.workspace = workspace = Workspace()
        workspace.author = Author(preferences.site, preferences.engineer)
        workspace.last_link, workspace.last_device = preferences.link, preferences.device
        if preferences.recent:
            workspace.last_folder = Path(preferences.recent[0]).parent
        self.drafts = Drafts(workspace)
        self._language = preferences.language
        self._translators = QtTranslators(self)
        self.window = self._build()
        QApplication.styleHints().colorSchemeChanged.connect(self._follow_system_theme)

    def _build(self) -> MainWindow:
        self._translators.install(language())
        QLocale.setDefault(QLocale(language()))
        theme.apply(self.preferences.theme)
        window = MainWindow(self.workspace, self.preferences)
        window.rebuild_wanted.connect(self._rebuild, Qt.ConnectionType.QueuedConnection)
        return window

    def _follow_system_theme(self) -> None:
        if not self.preferences.theme and QApplication.activeModalWidget() is None:
            self._rebuild()

    def _rebuild(self) -> None:
        if self._language != self.preferences.language:  # otherwise --lang stays in force
            self._language = self.preferences.language
            set_language(self.preferences.effective_language())
        for session in self.workspace.sessions:
            session.edits.flushing.emit()
            session.edits.notify()
        old = self.window
        old.note_geometry()
        self.window = self._build()
        self.window.take_over(old)
        old.hide()
        old.deleteLater()

    def greet(self) -> None:
        """Say what the last run left behind."""
        if aside := self.preferences.set_aside:
            dialogs.inform(
                self.window, tr("The preferences were damaged and have been set aside as {path}", path=aside)
            )
        self.drafts.offer(self.window)

    def _remember(self) -> None:
        workspace, preferences = self.workspace, self.preferences
        preferences.link, preferences.device = workspace.last_link, workspace.last_device
        preferences.site, preferences.engineer = workspace.author.site, workspace.author.engineer

    def shut_down(self, keep_drafts: bool = False) -> None:
        self._remember()
        self.preferences.save()
        self.workspace.shut_down()
        if not keep_drafts:
            self.drafts.discard()
