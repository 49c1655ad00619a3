"""The grid of flags against outputs and lamps."""

from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QTableView

from drivers.devices.mk10 import logic
from translations import tr
from widgets import theme
from widgets.state.session import Session
from widgets.theme import Tone

Index = QModelIndex | QPersistentModelIndex
_Role = Qt.ItemDataRole
_ROOT = QModelIndex()
ROWS = (*logic.FLAGS[8:], *logic.FLAGS[:8])
"""The channels first: their flags are the ones that get wired."""


class MatrixModel(QAbstractTableModel):
    def __init__(self, session: Session, parent: QTableView) -> None:
        super().__init__(parent)
        self._session = session
        self._wiring: dict[str, set[str]] = {}
        self._active: set[str] = set()
        self.refresh()

    def refresh(self) -> None:
        session = self._session
        readings = session.readings.values if session.readings and session.online else {}
        state = (logic.wiring(session.edits.values), {key for key, value in readings.items() if value is True})
        if state != (self._wiring, self._active):
            self._wiring, self._active = state
            self.dataChanged.emit(self.index(0, 0), self.index(len(ROWS) - 1, len(logic.TARGETS) - 1))
            self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, len(logic.TARGETS) - 1)
            self.headerDataChanged.emit(Qt.Orientation.Vertical, 0, len(ROWS) - 1)

    def rowCount(self, parent: Index = _ROOT) -> int:
        return len(ROWS)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return len(logic.TARGETS)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Horizontal:
            target = logic.TARGETS[section]
            lit = f"outputs.{target}" in self._active
            text = f"{'●' if lit else '○'}\n{target.removeprefix('out').capitalize()}"
        else:
            flag = ROWS[section]
            lit = flag.key in self._active
            text = f"{'●' if lit else '○'} {flag.code}  {flag.label}"
        if role == _Role.ForegroundRole:
            return theme.colour(Tone.ALARM if lit else Tone.PLAIN)
        return text if role == _Role.DisplayRole else None

    def data(self, index: Index, role: int = _Role.DisplayRole) -> Any:
        flag, target = ROWS[index.row()], logic.TARGETS[index.column()]
        wired = flag.code in self._wiring.get(target, ())
        fixed = (flag.code, target) == (logic.FAULT_FLAG, logic.FAULT_OUTPUT)
        if role == _Role.DisplayRole:
            return "■" if wired else "□" if fixed else ""
        if role == _Role.TextAlignmentRole:
            return Qt.AlignmentFlag.AlignCenter
        if role == _Role.ForegroundRole:
            return theme.colour(Tone.ALARM if flag.key in self._active else Tone.ACCENT)
        if role == _Role.BackgroundRole:
            if flag.key in self._active:
                return theme.tint(Tone.ALARM, 0.12)
            return theme.tint(Tone.MUTED, 0.1 * (index.row() // 8 % 2))
        if role in (_Role.ToolTipRole, _Role.AccessibleTextRole):
            return tr("ErrLD always drives output 12.") if fixed else f"{flag.code} → {logic.target_label(target)}"
        return None

    def toggle(self, index: Index) -> None:
        """A flag that is given to an output leaves the one it had."""
        code, target = ROWS[index.row()].code, logic.TARGETS[index.column()]
        edits = self._session.edits
        codes = logic.wiring(edits.values).get(target, set()) ^ {code}
        if code == logic.FAULT_FLAG and code in codes and target not in (logic.FAULT_OUTPUT, *logic.LAMPS):
            return
        edits.edit(logic.connected(edits.values, target, codes))


class MatrixView(QTableView):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.matrix = MatrixModel(session, self)
        self.setModel(self.matrix)
        self.setAccessibleName(tr("Logic matrix"))
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setTabKeyNavigation(False)
        self.setCornerButtonEnabled(False)
        self.setFont(theme.font(0.9))
        columns, rows = self.horizontalHeader(), self.verticalHeader()
        digit = self.fontMetrics().horizontalAdvance("0")
        columns.setMinimumSectionSize(digit * 2 + 6)
        columns.setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        for lamp in logic.LAMPS:
            columns.setSectionResizeMode(logic.TARGETS.index(lamp), QHeaderView.ResizeMode.ResizeToContents)
        rows.setMinimumSectionSize(10)
        rows.setDefaultSectionSize(self.fontMetrics().height() + 6)
        rows.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        rows.setMaximumWidth(digit * 27)
        rows.setTextElideMode(Qt.TextElideMode.ElideRight)
        for header in (columns, rows):
            header.setHighlightSections(False)
        # Fusion draws the grid in a darker shade of the window, which is lost on a dark one.
        self.setStyleSheet(f"QTableView {{ gridline-color: {theme.colour(Tone.LINE).name()}; }}")
        cells = len(logic.OUTPUTS) * columns.minimumSectionSize()
        cells += sum(columns.sectionSizeHint(logic.TARGETS.index(lamp)) for lamp in logic.LAMPS)
        edges = self.verticalScrollBar().sizeHint().width() + 2 * self.frameWidth()
        self.setMinimumSize(
            min(rows.sizeHint().width(), rows.maximumWidth()) + cells + edges, rows.defaultSectionSize() * 10
        )
        self.clicked.connect(self.matrix.toggle)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Space, Qt.Key.Key_Return) and self.currentIndex().isValid():
            self.matrix.toggle(self.currentIndex())
        else:
            super().keyPressEvent(event)
