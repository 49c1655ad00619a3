"""A row of controls above a view."""

from collections.abc import Callable

from PySide6.QtCore import QRect, QSize
from PySide6.QtGui import QPaintEvent
from PySide6.QtWidgets import (
    QHBoxLayout,
    QLabel,
    QPushButton,
    QSizePolicy,
    QStyle,
    QStyleOptionButton,
    QStylePainter,
    QWidget,
)

from translations import tr
from widgets import dialogs, theme


class _ShrinkingButton(QPushButton):
    """It can show its icon alone. The text is then its tool tip, and still its name for a screen reader."""

    def __init__(self) -> None:
        super().__init__()
        self.icon_only = False
        self.setSizePolicy(QSizePolicy.Policy.Maximum, QSizePolicy.Policy.Fixed)

    def full_width(self) -> int:
        return super().sizeHint().width()

    def minimumSizeHint(self) -> QSize:
        return QSize(self.iconSize().width() + 3 * theme.SPACING, super().sizeHint().height())

    def sizeHint(self) -> QSize:
        return self.minimumSizeHint() if self.icon_only else super().sizeHint()

    def paintEvent(self, event: QPaintEvent) -> None:
        option = QStyleOptionButton()
        self.initStyleOption(option)
        if self.icon_only:
            option.text = ""
        painter = QStylePainter(self)
        painter.drawControl(QStyle.ControlElement.CE_PushButton, option)
        painter.end()


class ButtonBar(QHBoxLayout):
    def __init__(self, owner: QWidget, shrinks: bool = False) -> None:
        """If it ``shrinks``, its buttons drop their text when there is no room for it."""
        super().__init__()
        self._owner, self._shrinks = owner, shrinks
        self._shrinking: list[_ShrinkingButton] = []
        self.setSpacing(theme.SPACING // 2)

    def button(self, text: str, icon: str, run: Callable[[], object]) -> QPushButton:
        """Our errors in ``run`` are shown as a message."""

        def clicked() -> None:
            with dialogs.reporting(self._owner):
                run()

        made = _ShrinkingButton() if self._shrinks else QPushButton()
        if isinstance(made, _ShrinkingButton):
            self._shrinking.append(made)
        made.setIcon(theme.icon(icon))
        made.setText(text)
        made.clicked.connect(clicked)
        self.addWidget(made)
        return made

    def setGeometry(self, rect: QRect) -> None:
        dropped = sum(button.full_width() - button.sizeHint().width() for button in self._shrinking)
        narrow = rect.width() < self.sizeHint().width() + dropped
        for button in self._shrinking:
            button.setToolTip(button.text() if narrow else "")
            if button.icon_only != narrow:
                button.icon_only = narrow
                button.updateGeometry()
                self.invalidate()
        super().setGeometry(rect)

    def pause(self, run: Callable[[], object]) -> QPushButton:
        """It is checked while paused, and says so in words: a pressed look alone is easily missed."""

        def show(paused: bool) -> None:
            made.setText(tr("Resume") if paused else tr("Pause"))
            made.setIcon(theme.icon("play", theme.Tone.WARNING) if paused else theme.icon("pause"))

        made = self.button(tr("Pause"), "pause", run)
        made.setCheckable(True)
        made.toggled.connect(show)
        return made


def show_running(button: QPushButton, running: bool, text: str, icon: str) -> None:
    """For a button that starts and stops something. Its icon tells which, since its text may be out of sight."""
    if button.text() != text:
        button.setText(text)
        button.setIcon(theme.icon("stop", theme.Tone.WARNING) if running else theme.icon(icon))


def note() -> QLabel:
    """A line of text that never makes the window wider."""
    label = theme.label("", theme.Tone.MUTED)
    label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
    return label
