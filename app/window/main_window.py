"""The main window: the tree of modules, the chosen module's pages, and the menus."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QByteArray, QSize, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication, QDockWidget, QVBoxLayout, QWidget

from app.preferences import Preferences
from app.window.calibration_menu import CalibrationMenu
from app.window.edit_menu import EditMenu
from app.window.file_menu import FileMenu
from app.window.frame import Frame
from app.window.help_menu import HelpMenu
from app.window.module_menu import ModuleMenu
from app.window.monitoring import Monitoring
from app.window.quitting import may_quit
from app.window.site_menu import SiteMenu
from app.window.start_page import StartPage
from app.window.status import BlockBanner, StatusBar
from app.window.view_menu import ViewMenu
from translations import tr
from widgets import dialogs
from widgets.flows import files
from widgets.pages.scrolling import scrolled
from widgets.state.workspace import Workspace

_ROOM_FOR_THREE_PANES = 1200
_TOOLBAR = (
    ("connect", "scan", "open", "save"),
    ("read", "write", "compare"),
    ("undo", "redo"),
    ("calibrate", "trends", "traffic", "report"),
)


class MainWindow(Frame):
    def __init__(self, workspace: Workspace, preferences: Preferences) -> None:
        super().__init__(workspace, preferences)
        self.setAcceptDrops(True)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        self.setStatusBar(StatusBar(workspace))
        self._add_menus()
        self._add_toolbar()
        self._add_panes()
        if not self.restoreGeometry(QByteArray.fromBase64(preferences.geometry.encode("ascii", "ignore"))):
            self.resize(QSize(1340, 740).boundedTo(self.screen().availableSize()))
        workspace.current_changed.connect(self._show_current)
        workspace.site_changed.connect(self._show_current)
        workspace.session_changed.connect(self._retitle)
        workspace.removed.connect(self._forget)
        self._show_current()

    def _add_menus(self) -> None:
        self.file_menu = FileMenu(self, self.open_paths)
        self.site_menu = SiteMenu(self)
        self.monitoring = Monitoring(self)
        self._view_menu = ViewMenu(self)
        for group in (EditMenu, ModuleMenu, CalibrationMenu, HelpMenu):
            group(self)

    def _add_toolbar(self) -> None:
        toolbar = self.addToolBar("Naladka")
        toolbar.setMovable(False)
        toolbar.setIconSize(QSize(22, 22))
        toolbar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextUnderIcon)
        for group in _TOOLBAR:
            toolbar.addActions([self.commands[name] for name in group if name in self.commands])
            toolbar.addSeparator()

    def _add_panes(self) -> None:
        self._tree_dock = QDockWidget(tr("Modules"), self)
        self._tree_dock.setFeatures(QDockWidget.DockWidgetFeature.NoDockWidgetFeatures)
        self._tree_dock.setWidget(self.tree)
        self.addDockWidget(Qt.DockWidgetArea.LeftDockWidgetArea, self._tree_dock)
        self.setCorner(Qt.Corner.BottomLeftCorner, Qt.DockWidgetArea.LeftDockWidgetArea)
        self.resizeDocks([self._tree_dock], [190], Qt.Orientation.Horizontal)
        self.tree.setMinimumWidth(150)
        if self.screen().availableSize().width() < _ROOM_FOR_THREE_PANES:
            self.tabifyDockWidget(self._tree_dock, self._view_menu.bench)
        self.banner = BlockBanner(self.workspace)
        self.start_page = scrolled(StartPage(self.commands))
        self._pages.addWidget(self.start_page)
        centre = QWidget()
        layout = QVBoxLayout(centre)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self.banner)
        layout.addWidget(self._pages, 1)
        self.setCentralWidget(centre)

    def _show_current(self) -> None:
        session, site = self.workspace.current, self.workspace.site_folder
        if session:
            self._pages.setCurrentWidget(self.view_of(session))
        else:
            self._pages.setCurrentWidget(self.overview if site else self.start_page)
        self._tree_dock.setVisible(bool(session or site))
        self._retitle()

    def _retitle(self) -> None:
        session, site = self.workspace.current, self.workspace.site_folder
        parts = []
        if session:
            parts.append(f"{session.name}{' *' if session.edits.modified else ''}")
        if site and (session is None or session.in_site):
            parts.append(site.name)
        self.setWindowTitle(" — ".join([*parts, "Naladka"]))

    def open_paths(self, paths: Sequence[Path]) -> None:
        """Files and site folders, from a dialog, a drop, the command line or a double-click."""
        if QApplication.activeModalWidget():  # not in the middle of a write or a wizard
            QTimer.singleShot(300, self, lambda: self.open_paths(paths))
            return
        for path in paths:
            if path.is_dir():
                with dialogs.reporting(self):
                    self.site_menu.open_folder(path)
            else:
                files.open_file(self, self.workspace, path, offer_merge=len(paths) == 1)

    def note_geometry(self) -> None:
        self.preferences.geometry = bytes(self.saveGeometry().toBase64().data()).decode()

    def closeEvent(self, event: QCloseEvent) -> None:
        # A dialog that is open has work to finish or undo first.
        free = QApplication.activeModalWidget() is None and all(guard() for guard in self.close_guards)
        event.setAccepted(free and may_quit(self, self.workspace))
        self.note_geometry()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        # A dialog inside the drop would hold up the file manager.
        QTimer.singleShot(0, self, lambda: self.open_paths(paths))
