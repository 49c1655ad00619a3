"""Cards in a grid that has fewer columns where there is less room, so that a page never scrolls sideways."""

from collections.abc import Sequence

from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QGridLayout, QWidget


class Reflow(QWidget):
    """The number of columns is halved until they fit, which keeps the rows even."""

    def __init__(self, cards: Sequence[QWidget], columns: int, stretches: Sequence[int] = ()) -> None:
        """``stretches`` share out the width while all the columns fit. Without them the columns are equal."""
        super().__init__()
        self._cards, self._most, self._columns = cards, columns, 0
        self._stretches = stretches or [1] * columns
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._arrange(columns)
        self.setMinimumWidth(self._width_for(1))

    def _width_for(self, columns: int) -> int:
        widths = [card.minimumWidth() or card.minimumSizeHint().width() for card in self._cards]
        return sum(max(widths[column::columns]) for column in range(columns)) + (columns - 1) * self._grid.spacing()

    def _arrange(self, columns: int) -> None:
        if columns == self._columns:
            return
        self._columns = columns
        for index, card in enumerate(self._cards):
            self._grid.removeWidget(card)
            self._grid.addWidget(card, *divmod(index, columns))
        for column, stretch in enumerate(self._stretches):
            self._grid.setColumnStretch(column, stretch if column < columns else 0)

    def event(self, event: QEvent) -> bool:
        """A card may also need more room once it shows its readings."""
        if event.type() in (QEvent.Type.Resize, QEvent.Type.LayoutRequest):
            self._fit()
        return super().event(event)

    def _fit(self) -> None:
        self.setMinimumWidth(self._width_for(1))
        columns = self._most
        while columns > 1 and self._width_for(columns) > self.width():
            columns //= 2
        self._arrange(columns)
