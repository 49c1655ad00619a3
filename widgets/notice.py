"""A line that stands out: danger, caution or the all-clear, each with its own colour and icon."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QHBoxLayout, QLabel, QWidget

from widgets import theme
from widgets.theme import Tone

_ICONS = {Tone.ALARM: "alert-octagon", Tone.WARNING: "alert-outline", Tone.GOOD: "check-circle-outline"}
_ICON_SIZE = 22


class Notice(QWidget):
    """It is hidden while it has no text."""

    def __init__(self, text: str = "", tone: Tone = Tone.ALARM) -> None:
        super().__init__()
        self.tone = tone
        self.setBackgroundRole(QPalette.ColorRole.Window)  # not that of a page that it stands on
        self._icon = QLabel()
        self._label = theme.label(wrap=True, bold=True)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(*[theme.SPACING] * 4)
        layout.addWidget(self._icon, 0, Qt.AlignmentFlag.AlignTop)
        layout.addWidget(self._label, 1)
        self.say(text, tone)

    def text(self) -> str:
        return self._label.text()

    def say(self, text: str, tone: Tone | None = None) -> None:
        self.tone = tone or self.tone
        self._label.setText(text)
        self._icon.setPixmap(theme.icon(_ICONS[self.tone], self.tone).pixmap(_ICON_SIZE))
        theme.set_tone(self._label, self.tone)
        theme.fill(self, theme.tint(self.tone))
        if not text or self.parentWidget():  # one with no parent yet would open as a window
            self.setVisible(bool(text))
