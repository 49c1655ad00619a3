"""A row of controls above a view."""

from collections.abc import Callable

from PySide6.QtWidgets import QHBoxLayout, QLabel, QPushButton, QSizePolicy, QWidget

from translations import tr
from widgets import dialogs, theme


class ButtonBar(QHBoxLayout):
    def __init__(self, owner: QWidget) -> None:
        super().__init__()
        self._owner = owner
        self.setSpacing(theme.SPACING // 2)

    def button(self, text: str, icon: str, run: Callable[[], object]) -> QPushButton:
        """Our errors in ``run`` are shown as a message."""

        def clicked() -> None:
            with dialogs.reporting(self._owner):
                run()

        made = QPushButton(theme.icon(icon), text)
        made.clicked.connect(clicked)
        self.addWidget(made)
        return made

    def pause(self, run: Callable[[], object]) -> QPushButton:
        """It is checked while paused, and says so in words: a pressed look alone is easily missed."""

        def show(paused: bool) -> None:
            made.setText(tr("Resume") if paused else tr("Pause"))
            made.setIcon(theme.icon("play", theme.Tone.WARNING) if paused else theme.icon("pause"))

        made = self.button(tr("Pause"), "pause", run)
        made.setCheckable(True)
        made.toggled.connect(show)
        return made


def note() -> QLabel:
    """A line of text that never makes the window wider."""
    label = theme.label("", theme.Tone.MUTED)
    label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
    return label
