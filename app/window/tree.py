"""The open site, and the open modules grouped by port, each with its state."""

from collections.abc import Mapping
from pathlib import Path

from PySide6.QtCore import QPoint, Qt, QTimer
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QMenu, QTreeWidget, QTreeWidgetItem

from drivers.model.link import is_simulated
from translations import tr
from widgets import theme
from widgets.state.session import LinkState, Session
from widgets.state.workspace import Workspace
from widgets.theme import Tone

_TICK_MS = 1000
"""Readings grow stale without any signal."""


def _look(session: Session, fresh: bool) -> tuple[str, Tone]:
    if session.error:
        return "alert-outline", Tone.WARNING
    if session.state is LinkState.OFFLINE:
        return "file-document-outline", Tone.MUTED
    if session.blocked:
        return "lock-outline", Tone.ALARM
    if session.condition.unprotected:
        return "shield-off-outline", Tone.ALARM
    if session.alarms():
        return "alert-octagon", Tone.ALARM
    if session.condition.warnings:
        return "alert-outline", Tone.WARNING
    if not fresh:
        return "help-circle-outline", Tone.MUTED
    return "check-circle-outline", Tone.GOOD


def _state_text(session: Session, fresh: bool) -> str:
    if session.online and session.alarms():
        if session.blocked:
            return f"{tr('alarm')}, {tr('blocked')}"
        if session.condition.unprotected:
            return f"{tr('alarm')}, {tr('unprotected')}"
    if session.online and not (fresh or session.alarms() or session.condition.lines()):
        return tr("no fresh readings")
    return session.state_text()


class ModuleTree(QTreeWidget):
    def __init__(self, workspace: Workspace, menus: Mapping[str, QMenu]) -> None:
        super().__init__()
        self._workspace = workspace
        self._menus = menus
        self._items: dict[Session, QTreeWidgetItem] = {}
        self._grouping: list[tuple[Session, str]] = []
        self._site: Path | None = None
        self._site_item: QTreeWidgetItem | None = None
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
        workspace.site_changed.connect(self._schedule)
        ticker = QTimer(self, interval=_TICK_MS)
        ticker.timeout.connect(self._refresh)
        ticker.start()
        self._refresh()

    def _schedule(self) -> None:
        self._timer.start()

    def _show_menu(self, position: QPoint) -> None:
        menu = self._menus["module" if self._workspace.current else "site"]
        menu.popup(self.viewport().mapToGlobal(position))

    def _select(self, item: QTreeWidgetItem | None) -> None:
        if item is not None and item is self._site_item:
            self._workspace.select(None)
        for session, own in self._items.items():
            if own is item and session in self._workspace.sessions:
                self._workspace.select(session)

    def _regroup(self) -> None:
        self.clear()
        self._items, self._site_item = {}, None
        if self._site:
            self._site_item = QTreeWidgetItem(self, [f"{self._site.name}\n{tr('Site overview')}"])
            self._site_item.setIcon(0, theme.icon("view-dashboard-outline", Tone.ACCENT))
            self._site_item.setFont(0, theme.font(bold=True))
            self._site_item.setToolTip(0, theme.tip(self._site))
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
        if (grouping, self._workspace.site_folder) != (self._grouping, self._site):
            self._grouping, self._site = grouping, self._workspace.site_folder
            self._regroup()
        for session, item in self._items.items():
            self._show_state(session, item)
        current = self._items[self._workspace.current] if self._workspace.current else self._site_item
        if current and not current.isSelected():  # otherwise the list would keep scrolling back to it
            self.setCurrentItem(current)
        self.blockSignals(False)

    def _show_state(self, session: Session, item: QTreeWidgetItem) -> None:
        fresh = self._workspace.is_fresh(session)
        text = f"{session.name}{' *' if session.edits.modified else ''}\n{_state_text(session, fresh)}"
        if text != item.text(0):
            icon, tone = _look(session, fresh)
            item.setText(0, text)
            item.setIcon(0, theme.icon(icon, tone))
            item.setFont(0, theme.font(bold=tone is Tone.ALARM))
            item.setForeground(0, theme.colour(Tone.ALARM if tone is Tone.ALARM else Tone.PLAIN))
        item.setToolTip(0, theme.tip(f"{text}\n{session.device.title}\n{session.path or ''}".strip()))
