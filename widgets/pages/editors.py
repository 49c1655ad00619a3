"""The editors inside a field, made to stay readable in a narrow column."""

from collections.abc import Callable, Mapping, Sequence

from PySide6.QtCore import QEvent, QObject, QRect, Qt
from PySide6.QtGui import QKeyEvent, QPainter, QPaintEvent, QPalette
from PySide6.QtWidgets import (
    QApplication,
    QCheckBox,
    QCompleter,
    QStyle,
    QStyleOptionButton,
    QWidget,
)

from drivers.model.kinds import Choice
from drivers.model.values import Value
from widgets import theme
from widgets.inputs import ComboBox, LineEdit
from widgets.pages.keyboard import ENTER
from widgets.theme import Tone

_Align = Qt.AlignmentFlag
_ARROW = 22
"""The room that a list's arrow takes, with the frame."""
_PADDING = 4


class ChoiceEditor(ComboBox):
    """With no room for its text it gives up the arrow, and then shows the value's short sign if there is one."""

    def __init__(self, kind: Choice) -> None:
        super().__init__((option.title, option.value) for option in kind.options)
        self.signs: Mapping[Value, str] = {}

    def paintEvent(self, event: QPaintEvent) -> None:
        metrics, text = self.fontMetrics(), self.currentText() or self.placeholderText()
        if self.signs:  # then all its values are shown in one way
            widest = max(metrics.horizontalAdvance(self.itemText(index)) for index in range(self.count()))
        else:
            widest = metrics.horizontalAdvance(text)
        if widest + _ARROW + _PADDING <= self.width():
            super().paintEvent(event)
            return
        room = self.width() - _PADDING
        if widest > room:
            text = metrics.elidedText(self.signs.get(self.currentData(), text), Qt.TextElideMode.ElideRight, room)
        option = QStyleOptionButton()
        option.initFrom(self)
        with QPainter(self) as painter:
            self.style().drawControl(QStyle.ControlElement.CE_PushButtonBevel, option, painter, self)
            painter.drawText(self.rect(), _Align.AlignCenter, text)


class TextEditor(LineEdit):
    """Text that does not fit ends in an ellipsis, lest the start of a number pass for the whole."""

    def offer(self, suggestions: Sequence[str]) -> None:
        completer = QCompleter(list(suggestions), self)
        completer.setCompletionMode(QCompleter.CompletionMode.UnfilteredPopupCompletion)
        self.setCompleter(completer)
        if popup := completer.popup():
            popup.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Enter and Tab in the list of suggestions keep the text as it stands, and move on at the first press."""
        if not (isinstance(event, QKeyEvent) and isinstance(watched, QWidget)):
            return False
        if event.type() != QEvent.Type.KeyPress or event.key() not in (*ENTER, Qt.Key.Key_Tab, Qt.Key.Key_Backtab):
            return False
        watched.hide()
        QApplication.sendEvent(self, QKeyEvent(event.type(), event.key(), event.modifiers()))
        return True

    def is_clipped(self) -> bool:
        return self.fontMetrics().horizontalAdvance(self.text()) > self.width() - 2 * _PADDING

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if self.is_clipped() and not self.hasFocus():
            width = self.fontMetrics().horizontalAdvance("…")
            end = QRect(self.width() - width - 2, 3, width + 1, self.height() - 6)
            with QPainter(self) as painter:
                painter.fillRect(end, self.palette().color(QPalette.ColorRole.Base))
                painter.drawText(end, _Align.AlignCenter, "…")


class Mark(QWidget):
    """Lies over an editor, so it moves nothing: a sign in the corner and, where it fits, the old value."""

    def __init__(self, editor: QWidget, shown: Callable[[], str]) -> None:
        """``shown`` gives the text that the editor shows, which must stay clear."""
        super().__init__(editor.parentWidget())
        self._editor, self._shown = editor, shown
        self.sign, self.old_value, self._tone = "", "", Tone.ACCENT
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)

    def set(self, sign: str, tone: Tone, old_value: str) -> None:
        if (sign, tone, old_value) != (self.sign, self._tone, self.old_value):
            self.sign, self._tone, self.old_value = sign, tone, old_value
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setFont(theme.font(0.85))
            painter.setPen(theme.colour(self._tone))
            painter.drawText(self.rect().adjusted(0, -2, -1, 0), _Align.AlignRight | _Align.AlignTop, self.sign)
            painter.setPen(theme.colour(Tone.MUTED))
            left = self._editor.fontMetrics().horizontalAdvance(self._shown()) + 3 * _PADDING
            if isinstance(self._editor, QCheckBox):
                left += _ARROW
            free = self.rect().adjusted(left, 0, -_ARROW if isinstance(self._editor, ComboBox) else -3 * _PADDING, 0)
            old = f"← {self.old_value}"
            if self.old_value and painter.fontMetrics().horizontalAdvance(old) <= free.width():
                painter.drawText(free, _Align.AlignRight | _Align.AlignVCenter, old)
