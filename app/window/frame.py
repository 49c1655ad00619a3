"""The part of the main window that its menus work on: the commands, the tree and the modules' views."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from PySide6.QtCore import QTimer, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QAbstractScrollArea, QMainWindow, QScrollBar, QStackedWidget

from app.preferences import Preferences
from app.window.tree import ModuleTree
from translations import tr
from widgets.flows import connection, files
from widgets.pages.module_view import ModuleView
from widgets.state.session import Session
from widgets.state.workspace import Workspace

if TYPE_CHECKING:
    from widgets.site.overview import Overview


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
        self.tree = ModuleTree(workspace, self.menus)
        self._pages = QStackedWidget()
        self._views: dict[Session, ModuleView] = {}
        self._overview: Overview | None = None
        self._earlier_tabs: dict[Session, int] = {}
        """Of the window that this one has replaced, for the views that are not made yet."""

    def view_of(self, session: Session) -> ModuleView:
        if session not in self._views:
            self._views[session] = ModuleView(session)
            self._pages.addWidget(self._views[session])
            if session in self._earlier_tabs:
                self._views[session].tabs.setCurrentIndex(self._earlier_tabs.pop(session))
        return self._views[session]

    @property
    def overview(self) -> "Overview":
        """It is imported on first use, so that it costs nothing at start."""
        if self._overview is None:
            from widgets.site.overview import Overview

            self._overview = Overview(self.workspace, self.commands)
            self._pages.addWidget(self._overview)
        return self._overview

    def _scroll_bars(self) -> list[QScrollBar]:
        """Of the module list and of the page in sight."""
        areas = [self.tree, *self._pages.findChildren(QAbstractScrollArea)]
        shown = [area for area in areas if area.isVisible()]
        return [bar for area in shown for bar in (area.verticalScrollBar(), area.horizontalScrollBar())]

    def take_over(self, old: "Frame") -> None:
        """Show this window as that one was left: the same tabs, scrolled as far."""
        self._earlier_tabs = old._earlier_tabs | {s: view.tabs.currentIndex() for s, view in old._views.items()}
        for session, view in self._views.items():
            view.tabs.setCurrentIndex(self._earlier_tabs.pop(session, view.tabs.currentIndex()))
        if old._overview and self.workspace.site_folder:
            self.overview.take_over(old._overview)
        positions = [bar.value() for bar in old._scroll_bars()]

        def scroll() -> None:
            for bar, position in zip(self._scroll_bars(), positions, strict=False):
                bar.setValue(position)

        self.show()
        QTimer.singleShot(0, self, scroll)  # once the pages are laid out

    def _forget(self, session: Session) -> None:
        self._earlier_tabs.pop(session, None)
        if view := self._views.pop(session, None):
            self._pages.removeWidget(view)
            view.deleteLater()

    def close_session(self, session: Session) -> bool:
        if not (files.may_discard(self, self.workspace, session) and connection.may_disconnect(self, session)):
            return False
        self.workspace.remove(session)
        return True
