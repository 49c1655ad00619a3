"""One list of all that is wrong with a module's settings, or could be better. Each line leads to its field."""

from collections.abc import Callable, Iterable

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QFocusEvent, QKeyEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from drivers.model.problem import Suggestion
from drivers.model.values import Values
from translations import tr
from widgets import theme
from widgets.pages.field import SIGNS
from widgets.pages.keyboard import ENTER
from widgets.state.edits import Edits
from widgets.theme import Tone

_KEY = Qt.ItemDataRole.UserRole
_SUGGESTION_SIGN = "→"


class ProblemList(QListWidget):
    """Its height does not depend on what it holds, so the page above it never moves."""

    chosen = Signal(str)
    """The key of the line's setting."""
    refreshed = Signal()

    def __init__(self, edits: Edits, suggest: Callable[[Values], Iterable[Suggestion]] | None) -> None:
        super().__init__()
        self._edits, self._suggest = edits, suggest
        self._lines: list[tuple[str, str, Tone]] = []
        self.suggestions: list[Suggestion] = []
        self.setAccessibleName(tr("Errors and warnings"))
        self.setWordWrap(True)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setVerticalScrollMode(self.ScrollMode.ScrollPerPixel)
        self.setResizeMode(self.ResizeMode.Adjust)
        self.viewport().setCursor(Qt.CursorShape.PointingHandCursor)
        self.itemClicked.connect(self._choose)
        edits.changed.connect(self._refresh)
        edits.rejected_changed.connect(self._refresh)
        self._refresh()

    def set_rows_in_sight(self, count: int) -> None:
        self.setFixedHeight(count * (self.fontMetrics().height() + 2) + 2 * self.frameWidth())

    def minimumSizeHint(self) -> QSize:
        return QSize(0, 0)

    def lines(self) -> list[str]:
        return [text for _, text, _ in self._lines]

    def _gather(self) -> list[tuple[str, str, Tone]]:
        """Errors first, since they stop a write."""
        edits, names = self._edits, self._edits.names
        found = [(key, reason, Tone.ALARM) for key, reason in edits.rejected.items()]
        for problem in sorted(edits.problems, key=lambda problem: not problem.error):
            key = problem.keys[0]
            found.append((key, names.message(key, problem.message), Tone.ALARM if problem.error else Tone.WARNING))
        lines = [(key, f"{SIGNS[tone]} {names.label(key)}. {text}", tone) for key, text, tone in found]
        offers = []
        for suggestion in self.suggestions:
            key = suggestion.key
            better = tr("Suggested: {value}", value=edits.device.show(key, suggestion.value, edits.values))
            offers.append((key, f"{_SUGGESTION_SIGN} {names.label(key)}. {suggestion.reason} {better}", Tone.ACCENT))
        errors = sum(tone is Tone.ALARM for _, _, tone in lines)
        return lines[:errors] + offers + lines[errors:]

    def _refresh(self) -> None:
        self.suggestions = list(self._suggest(self._edits.values)) if self._suggest else []
        lines = self._gather()
        if lines != self._lines:
            self._lines, row = lines, self.currentRow()
            self.clear()
            for key, text, tone in lines:
                item = QListWidgetItem(text, self)
                item.setData(_KEY, key)
                item.setForeground(theme.colour(tone))
                item.setToolTip(theme.tip(text))
            if self.hasFocus():
                self.setCurrentRow(min(max(row, 0), len(lines) - 1))
        self.refreshed.emit()

    def current_key(self) -> str:
        item = self.currentItem()
        return str(item.data(_KEY)) if item else ""

    def _choose(self, item: QListWidgetItem) -> None:
        self.chosen.emit(item.data(_KEY))

    def focusInEvent(self, event: QFocusEvent) -> None:
        if event.reason() != Qt.FocusReason.MouseFocusReason:
            self.setCurrentRow(max(self.currentRow(), 0))
        super().focusInEvent(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in ENTER and self.currentItem():
            self._choose(self.currentItem())
        else:
            super().keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self._lines:
            with QPainter(self.viewport()) as painter:
                painter.setPen(theme.colour(Tone.MUTED))
                text = tr("Errors and warnings about the settings appear here.")
                painter.drawText(self.viewport().rect(), Qt.AlignmentFlag.AlignCenter, text)
