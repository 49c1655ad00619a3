"""A report's table on the screen, and the test sheet's grid."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QSizePolicy, QVBoxLayout, QWidget

from calibration.steps import Grid
from reports.document import Table
from translations import tr
from widgets import theme
from widgets.tables import TextTable
from widgets.theme import Tone


class TableView(TextTable):
    """A marked row is bold as well as red."""

    chosen = Signal(int)
    """Enter was pressed on a row."""

    def __init__(self, table: Table, stretch: int = 0) -> None:
        super().__init__([name.replace(", ", ",\n") for name in table.header], stretch)
        self.horizontalHeader().setMinimumSectionSize(self.fontMetrics().horizontalAdvance("0") * 6)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.set_rows(table.rows)
        for index, row in enumerate(table.rows):
            if len(row) == 1:
                self.setSpan(index, 0, 1, len(table.header))
            for item in filter(None, (self.item(index, column) for column in range(len(row)))):
                if len(row) == 1 or index in table.marked:
                    item.setFont(theme.font(bold=True))
                if index in table.marked:
                    item.setForeground(theme.colour(Tone.ALARM))
                    item.setBackground(theme.tint(Tone.ALARM))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and self.currentRow() >= 0:
            self.chosen.emit(self.currentRow())
        else:
            super().keyPressEvent(event)


def whole_table(table: Table) -> TableView:
    """As tall as its rows: the page scrolls, not the table."""
    view = TableView(table)
    view.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
    if table.widths:  # the first column has the long names
        view.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.ResizeToContents)
    view.setFixedHeight(view.horizontalHeader().sizeHint().height() + view.verticalHeader().length() + 4)
    view.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    return view


class SheetView(QWidget):
    def __init__(self, sheet: Grid) -> None:
        super().__init__()
        table = sheet.table()
        self.grid = TableView(table, stretch=1)
        self.grid.setAccessibleName(tr("Test sheet"))
        self.grid.setMinimumHeight(130)
        self.grid.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)  # it scrolls, not the page
        self.grid.cellClicked.connect(self._clicked)
        self._cursor = sheet.cursor
        if sheet.cursor is not None:
            self.grid.selectRow(sheet.cursor)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(theme.label(sheet.progress(), Tone.ALARM if table.marked else None, bold=True))
        layout.addWidget(self.grid, 1)

    def _clicked(self, row: int, _: int) -> None:
        self.grid.chosen.emit(row)

    def show_cursor(self) -> None:
        """Once it has its size."""
        if self._cursor is not None:
            self.grid.scrollTo(self.grid.model().index(self._cursor, 0), QAbstractItemView.ScrollHint.PositionAtCenter)
