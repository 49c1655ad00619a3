"""Shows what some work puts at stake, and takes a tick for each part of it."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QVBoxLayout, QWidget

from drivers.model.protection import Stakes
from translations import tr
from widgets import dialogs, theme
from widgets.inputs import check_box
from widgets.notice import Notice
from widgets.pages.scrolling import scrolled

_MOST_LINES = 5
"""Of one list, before it scrolls. All three must fit a small laptop."""


class _Part(QWidget):
    def __init__(self, agreement: str, name: str) -> None:
        super().__init__()
        self.notice = Notice()
        self.box = check_box(agreement, name=name)
        self._area = scrolled(self.notice)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self._area)
        layout.addWidget(self.box)

    def show_lines(self, lines: list[str]) -> None:
        if (text := "\n".join(lines)) != self.notice.text():
            self.notice.say(text)
            self.box.setChecked(False)  # the agreement was to another list
        rows = min(len(lines) + 1, _MOST_LINES)  # one to spare, for a line that wraps
        self._area.setFixedHeight(rows * self.fontMetrics().lineSpacing() + 2 * theme.SPACING)
        self.setVisible(bool(lines))

    @property
    def agreed(self) -> bool:
        return self.box.isChecked() or not self.notice.text()


class StakesBox(QWidget):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.activates = _Part(tr("I understand that these outputs will operate"), "allow_alarms")
        self.interrupts = _Part(tr("I understand that these outputs will open"), "allow_interruption")
        self.weakens = _Part(tr("I accept the weaker protection"), "allow_weakening")
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        for part in (self.activates, self.interrupts, self.weakens):
            layout.addWidget(part)
            part.box.toggled.connect(self.changed)
        self.show_stakes(Stakes())

    def show_stakes(self, stakes: Stakes) -> None:
        self.activates.show_lines(stakes.activation_lines())
        self.interrupts.show_lines(stakes.interruption_lines())
        self.weakens.show_lines(stakes.weakening_lines())

    @property
    def agreed(self) -> bool:
        return self.activates.agreed and self.interrupts.agreed and self.weakens.agreed


class ConsentDialog(QDialog):
    help_topic = "protection"

    def __init__(self, parent: QWidget, title: str, question: str, stakes: Stakes, answer: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setMinimumWidth(680)
        self.stakes = StakesBox()
        buttons = dialogs.buttons(self, answer)
        buttons.button(QDialogButtonBox.StandardButton.Cancel).setDefault(True)
        self._ok = buttons.button(QDialogButtonBox.StandardButton.Ok)
        layout = QVBoxLayout(self)
        for widget in (theme.label(question, wrap=True), self.stakes, buttons):
            layout.addWidget(widget)
        self.stakes.changed.connect(self._enable)
        self.stakes.show_stakes(stakes)
        self._enable()

    def _enable(self) -> None:
        self._ok.setEnabled(self.stakes.agreed)


def agrees(parent: QWidget, title: str, question: str, stakes: Stakes, answer: str) -> bool:
    if stakes.lines():
        return dialogs.run(ConsentDialog(parent, title, question, stakes, answer))
    return dialogs.ask(parent, question, answer, title)
