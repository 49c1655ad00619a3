"""A read-only table of text."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QTableView, QTableWidget, QTableWidgetItem

from widgets import theme


def style_rows(table: QTableView, padding: int) -> None:
    """The look of every table whose rows are read and chosen whole."""
    table.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
    table.setAlternatingRowColors(True)
    table.setTabKeyNavigation(False)
    table.setShowGrid(False)
    table.setWordWrap(False)
    table.verticalHeader().hide()
    table.verticalHeader().setDefaultSectionSize(table.fontMetrics().height() + padding)
    table.horizontalHeader().setHighlightSections(False)
    table.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)


class TextTable(QTableWidget):
    def __init__(self, header: Sequence[str], stretch: int = 0, key_column: int | None = None) -> None:
        """The ``key_column`` is not shown: a row's key is in the tool tip of its first cell."""
        super().__init__(0, len(header))
        self._key_column = key_column
        if key_column is not None:
            self.hideColumn(key_column)
        self.setHorizontalHeaderLabels(list(header))
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        style_rows(self, theme.SPACING)
        self.horizontalHeader().setMinimumSectionSize(self.fontMetrics().horizontalAdvance("0") * 11)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.horizontalHeader().setSectionResizeMode(stretch, QHeaderView.ResizeMode.Stretch)

    def set_rows(self, rows: Sequence[Sequence[str]]) -> None:
        self.setRowCount(len(rows))
        for row, cells in enumerate(rows):
            for column, text in enumerate(cells):
                item = self.item(row, column)
                if item is None or item.text() != text:
                    item = QTableWidgetItem(text)
                    item.setToolTip(theme.tip(text))
                    if column == 0 and self._key_column is not None:
                        item.setToolTip(theme.tip(f"{text}\n{cells[self._key_column]}"))
                    self.setItem(row, column, item)

    def rows(self) -> list[list[str]]:
        items = ([self.item(row, column) for column in range(self.columnCount())] for row in range(self.rowCount()))
        return [[item.text() if item else "" for item in row] for row in items]
