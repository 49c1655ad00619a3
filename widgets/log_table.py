"""A table for a log that grows at its end and is trimmed at its start. Only the rows in sight cost anything."""

from collections.abc import Callable, Sequence
from typing import Any, Generic, TypeVar

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, QTimer
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QApplication, QTableView

from widgets import theme
from widgets.tables import style_rows
from widgets.theme import Tone

T = TypeVar("T")
Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()
_DISPLAY, _TIP, _COLOUR = (
    role.value for role in (Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.ToolTipRole, Qt.ItemDataRole.ForegroundRole)
)


class _Model(QAbstractTableModel, Generic[T]):
    def __init__(self, header: Sequence[str], cells: Callable[[T], Sequence[str]], wrong: Callable[[T], bool]) -> None:
        super().__init__()
        self.items: list[T] = []
        self.cells = cells
        self._header, self._wrong = header, wrong

    def rowCount(self, parent: Index = _ROOT) -> int:
        return len(self.items)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return len(self._header)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _DISPLAY) -> Any:
        return self._header[section] if role == _DISPLAY and orientation == Qt.Orientation.Horizontal else None

    def data(self, index: Index, role: int = _DISPLAY) -> Any:
        if role in (_DISPLAY, _TIP):
            text = self.cells(self.items[index.row()])[index.column()]
            return theme.tip(text) if role == _TIP else text
        return theme.colour(Tone.ALARM) if role == _COLOUR and self._wrong(self.items[index.row()]) else None


class LogTable(QTableView, Generic[T]):
    """``columns`` are captions with their widths in characters. It follows its end until the user scrolls away.

    With word wrap on, the rows in sight grow to hold their text.
    """

    def __init__(
        self, columns: dict[str, int], cells: Callable[[T], Sequence[str]], wrong: Callable[[T], bool], most: int
    ) -> None:
        super().__init__()
        self._log = _Model(list(columns), cells, wrong)
        self._log.setParent(self)
        self._most = most
        self.setModel(self._log)
        style_rows(self, theme.SPACING // 2)
        self.horizontalHeader().setStretchLastSection(True)
        for column, width in enumerate(columns.values()):
            self.setColumnWidth(column, width * self.fontMetrics().horizontalAdvance("0"))
        self._following = True
        self._fitting = QTimer(self, singleShot=True, interval=0)
        self._fitting.timeout.connect(self._fit_rows)
        self.horizontalHeader().sectionResized.connect(self._fit_soon)
        self.verticalScrollBar().valueChanged.connect(self._scrolled)
        self.verticalScrollBar().rangeChanged.connect(self._follow)

    def _scrolled(self, position: int) -> None:
        self._following = position == self.verticalScrollBar().maximum()
        self._fit_soon()

    def _follow(self) -> None:
        """The end also moves when the table is shown or resized, or a row grows."""
        if self._following:
            self.verticalScrollBar().setValue(self.verticalScrollBar().maximum())
        self._fit_soon()

    def _fit_soon(self) -> None:
        if self.wordWrap():
            self._fitting.start()

    def _fit_rows(self) -> None:
        first = max(0, self.rowAt(0))
        in_sight = self.viewport().height() // self.fontMetrics().height() + 1
        for row in range(first, min(first + in_sight, len(self.items))):
            self.resizeRowToContents(row)

    @property
    def items(self) -> Sequence[T]:
        return self._log.items

    def rows(self) -> list[Sequence[str]]:
        return [self._log.cells(item) for item in self.items]

    def clear(self) -> None:
        self._drop(len(self.items))
        self._following = True

    def _drop(self, count: int) -> None:
        if count > 0:
            self._log.beginRemoveRows(_ROOT, 0, count - 1)
            del self._log.items[:count]
            self._log.endRemoveRows()

    def extend(self, items: Sequence[T]) -> None:
        if not items:
            return
        bar, items = self.verticalScrollBar(), items[-self._most :]
        position, following = bar.value(), self._following
        excess = len(self.items) + len(items) - self._most
        self._drop(excess)
        self._log.beginInsertRows(_ROOT, len(self.items), len(self.items) + len(items) - 1)
        self._log.items += items
        self._log.endInsertRows()
        if following:
            self.scrollToBottom()
        else:
            bar.setValue(position - max(0, excess))
        self._following = following
        self._fit_soon()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            chosen = [self.items[row] for row in sorted({index.row() for index in self.selectedIndexes()})]
            QApplication.clipboard().setText("\n".join("\t".join(self._log.cells(item)) for item in chosen))
        else:
            super().keyPressEvent(event)
