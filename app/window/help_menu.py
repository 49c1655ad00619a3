"""The Help menu."""

from typing import TYPE_CHECKING

from PySide6.QtWidgets import QApplication

from app import VERSION
from app.window.menu import Actions
from translations import tr
from widgets import dialogs
from widgets.help import show_help, topic_at

if TYPE_CHECKING:
    from app.window.main_window import MainWindow


class HelpMenu(Actions):
    def __init__(self, window: "MainWindow") -> None:
        super().__init__(window)
        menu = window.menus["help"]
        self.add(menu, "help", tr("Help for this page"), self._help, icon="help-circle-outline", shortcut="F1")
        menu.addSeparator()
        self.add(menu, "about", tr("About Naladka"), self._about, shortcut="Ctrl+F1")

    def _help(self) -> None:
        session = self.workspace.current
        fallback = self.window.view_of(session).help_topic if session else ""
        show_help(self.window, topic_at(QApplication.focusWidget()) or fallback)

    def _about(self) -> None:
        text = tr("Nothing in it has yet been tried on real modules. Check each write on the module itself.")
        dialogs.inform(self.window, f"Naladka {VERSION}\n\n{text}", tr("About Naladka"))
