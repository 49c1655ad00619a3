"""Moving through a page from the keyboard."""

from collections.abc import Iterable
from itertools import pairwise

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QScrollArea, QWidget

ENTER = (Qt.Key.Key_Return, Qt.Key.Key_Enter)
_SEEN_AROUND = 40
"""Pixels kept in sight above and below the focus, so that the next row shows too."""


def move_on_enter(widget: QWidget, event: QKeyEvent) -> bool:
    """Enter moves on as Tab does, and Shift+Enter back. Returns whether it was that key."""
    if event.key() not in ENTER:
        return False
    widget.focusNextPrevChild(not event.modifiers() & Qt.KeyboardModifier.ShiftModifier)
    event.accept()
    return True


def stops_in(page: QWidget) -> list[QWidget]:
    """Where Tab stops, or may once a field is no longer idle."""
    taking = (Qt.FocusPolicy.TabFocus, Qt.FocusPolicy.ClickFocus, Qt.FocusPolicy.StrongFocus)
    children = [child for child in page.findChildren(QWidget) if page.isAncestorOf(child)]  # not a list's pop-up
    return [child for child in children if child.focusPolicy() in taking and child.focusProxy() is None]


def chain(stops: Iterable[QWidget]) -> None:
    """Tab goes through them in this order."""
    for first, second in pairwise(stops):
        QWidget.setTabOrder(first, second)


def scroll_to(widget: QWidget) -> None:
    parent = widget.parentWidget()
    while parent is not None:
        if isinstance(parent, QScrollArea) and (content := parent.widget()) and content.isAncestorOf(widget):
            # Not ensureWidgetVisible, which looks at the text cursor alone.
            centre = widget.mapTo(content, widget.rect().center())
            parent.ensureVisible(centre.x(), centre.y(), widget.width() // 2, widget.height() // 2 + _SEEN_AROUND)
        parent = parent.parentWidget()
