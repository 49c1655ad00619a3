"""Editors that behave the same everywhere: any decimal sign, and no changes by a passing mouse wheel."""

from collections.abc import Iterable

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence, QWheelEvent
from PySide6.QtWidgets import QCheckBox, QComboBox, QLineEdit, QSlider, QWidget

from drivers.errors import InputError
from drivers.model.kinds import Kind
from drivers.model.values import Value

_TEXT_KEYS = (Qt.Key.Key_A, Qt.Key.Key_C, Qt.Key.Key_V, Qt.Key.Key_X)


def check_box(text: object, name: str = "", checked: bool = False) -> QCheckBox:
    box = QCheckBox(str(text))
    box.setObjectName(name)
    box.setChecked(checked)
    return box


class ComboBox(QComboBox):
    def __init__(self, items: Iterable[tuple[object, object]] = (), parent: QWidget | None = None) -> None:
        """``items`` are pairs of a label and its data."""
        super().__init__(parent)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        for text, data in items:
            self.addItem(str(text), data)

    def choose(self, data: object) -> None:
        self.setCurrentIndex(max(0, self.findData(data)))

    def wheelEvent(self, event: QWheelEvent) -> None:
        if self.hasFocus():
            super().wheelEvent(event)
        else:
            event.ignore()


class Slider(QSlider):
    def __init__(self) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    def wheelEvent(self, event: QWheelEvent) -> None:
        if self.hasFocus():
            super().wheelEvent(event)
        else:
            event.ignore()


class LineEdit(QLineEdit):
    """Leaves the window's shortcuts to the window, and undo too unless something is being typed."""

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent):
            letter = Qt.Key.Key_A <= event.key() <= Qt.Key.Key_Z and event.key() not in _TEXT_KEYS
            own_undo = self.isModified() and event.matches(QKeySequence.StandardKey.Undo)
            if letter and event.modifiers() & Qt.KeyboardModifier.ControlModifier and not own_undo:
                return False
        return super().event(event)


class ValueEdit(LineEdit):
    """A typed value of some kind, outside the settings pages."""

    def __init__(self, kind: Kind, value: Value | None = None, name: object = "") -> None:
        super().__init__()
        self.kind = kind
        self.setAccessibleName(str(name))
        self.set_value(value)

    def set_value(self, value: Value | None) -> None:
        self.setText("" if value is None else self.kind.show(value))

    def value(self) -> Value:
        """Raises InputError, naming the field, and takes the focus."""
        try:
            return self.kind.accept(self.text())
        except InputError as error:
            self.setFocus()
            raise InputError(f"{self.accessibleName()}: {error}".removeprefix(": ")) from error
