"""Remarks under a table."""

from collections.abc import Sequence

from PySide6.QtWidgets import QPlainTextEdit

from translations import tr


class Notes(QPlainTextEdit):
    """Plain text that can be copied. It takes no room while there is none."""

    def __init__(self) -> None:
        super().__init__()
        self.setReadOnly(True)
        self.setTabChangesFocus(True)
        self.setAccessibleName(tr("Remarks"))
        self.hide()

    def set_lines(self, lines: Sequence[str]) -> None:
        if (text := "\n".join(lines)) != self.toPlainText():
            self.setPlainText(text)
        self.setVisible(bool(lines))
