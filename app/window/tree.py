"""The open modules, grouped by port, each with its state."""

from PySide6.QtCore import QPoint, Qt, QTimer
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QMenu, QTreeWidget, QTreeWidgetItem

from drivers.model.link import is_simulated
from translations import tr
from widgets import theme
from widgets.state.session import LinkState, Session
from widgets.state.workspace import Workspace
from widgets.theme import Tone


def _look(session: Session) -> tuple[str, Tone]:
    if session.error:
        return "alert-outline", Tone.WARNING
    if session.state is LinkState.OFFLINE:
        return "file-document-outline", Tone.MUTED
    if session.blocked:
        return "lock-outline", Tone.ALARM
    if session.condition.unprotected:
        return "shield-off-outline", Tone.ALARM
    if session.condition.alarms:
        return "alert-octagon", Tone.ALARM
    if session.condition.warnings:
        return "alert-outline", Tone.WARNING
    return "check-circle-outline", Tone.GOOD


class ModuleTree(QTreeWidget):
    def __init__(self, workspace: Workspace, menu: QMenu) -> None:
        super().__init__()
        self._workspace = workspace
        self._menu = menu
        self._items: dict[Session, QTreeWidgetItem] = {}
        self._grouping: list[tuple[Session, str]] = []
        self.setHeaderHidden(True)
        palette = self.palette()
        # A pale selection, so that a state's icon and colour stay legible on it.
        palette.setColor(QPalette.ColorRole.Highlight, theme.tint(Tone.ACCENT, 0.25))
        palette.setColor(QPalette.ColorRole.HighlightedText, theme.colour(Tone.PLAIN))
        self.setPalette(palette)
        self.setIndentation(theme.SPACING)
        self.setRootIsDecorated(False)
        self.setItemsExpandable(False)
        self.setAccessibleName(tr("Modules"))
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.customContextMenuRequested.connect(self._show_menu)
        self.currentItemChanged.connect(self._select)
        # Many sessions may change at once; the tree is brought up to date once for all of them.
        self._timer = QTimer(self, singleShot=True, interval=0)
        self._timer.timeout.connect(self._refresh)
        for signal in (workspace.added, workspace.removed, workspace.session_changed, workspace.current_changed):
            signal.connect(self._schedule)
        self._refresh()

    def _schedule(self) -> None:
        self._timer.start()

    def _show_menu(self, position: QPoint) -> None:
        self._menu.popup(self.viewport().mapToGlobal(position))

    def _select(self, item: QTreeWidgetItem | None) -> None:
        for session, own in self._items.items():
            if own is item and session in self._workspace.sessions:
                self._workspace.select(session)

    def _regroup(self) -> None:
        self.clear()
        self._items = {}
        groups: dict[str, QTreeWidgetItem] = {}
        for session, port in self._grouping:
            if port not in groups:
                title = tr("Simulated line") if is_simulated(port) else port or tr("No port")
                groups[port] = QTreeWidgetItem(self, [title])
                groups[port].setFlags(Qt.ItemFlag.ItemIsEnabled)
                groups[port].setFont(0, theme.font(bold=True))
                groups[port].setToolTip(0, theme.tip(port))
            self._items[session] = QTreeWidgetItem(groups[port])
        self.expandAll()

    def _refresh(self) -> None:
        self.blockSignals(True)
        grouping = [(session, str(session.link.get("port", ""))) for session in self._workspace.sessions]
        if grouping != self._grouping:
            self._grouping = grouping
            self._regroup()
        for session, item in self._items.items():
            text = f"{session.name}{' *' if session.edits.modified else ''}\n{session.state_text()}"
            if text != item.text(0):
                item.setText(0, text)
                item.setIcon(0, theme.icon(*_look(session)))
                item.setToolTip(0, theme.tip(f"{session.device.title}\n{session.path or ''}".strip()))
        if self._workspace.current:
            self.setCurrentItem(self._items[self._workspace.current])
        self.blockSignals(False)
