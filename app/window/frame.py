"""The part of the main window that its menus work on: the commands, the tree and the modules' views."""

from collections.abc import Callable

from PySide6.QtCore import Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMainWindow, QStackedWidget

from app.preferences import Preferences
from app.window.tree import ModuleTree
from translations import tr
from widgets.flows import connection, files
from widgets.pages.module_view import ModuleView
from widgets.state.session import Session
from widgets.state.workspace import Workspace


class Frame(QMainWindow):
    rebuild_wanted = Signal()
    """The language or the theme has changed."""

    def __init__(self, workspace: Workspace, preferences: Preferences) -> None:
        super().__init__()
        self.workspace = workspace
        self.preferences = preferences
        self.commands: dict[str, QAction] = {}
        self.close_guards: list[Callable[[], bool]] = []
        """Each may keep the window open by returning False."""
        titles = {
            "file": tr("&File"),
            "edit": tr("&Edit"),
            "module": tr("&Module"),
            "calibration": tr("&Calibration"),
            "site": tr("&Site"),
            "view": tr("&View"),
            "help": tr("&Help"),
        }
        self.menus = {name: self.menuBar().addMenu(title) for name, title in titles.items()}
        self.tree = ModuleTree(workspace, self.menus["module"])
        self._pages = QStackedWidget()
        self._views: dict[Session, ModuleView] = {}

    def view_of(self, session: Session) -> ModuleView:
        if session not in self._views:
            self._views[session] = ModuleView(session)
            self._pages.addWidget(self._views[session])
        return self._views[session]

    def _forget(self, session: Session) -> None:
        if view := self._views.pop(session, None):
            self._pages.removeWidget(view)
            view.deleteLater()

    def _may_leave(self, session: Session) -> bool:
        return files.may_discard(self, self.workspace, session) and connection.may_disconnect(self, session)

    def close_session(self, session: Session) -> bool:
        if not self._may_leave(session):
            return False
        self.workspace.remove(session)
        return True
