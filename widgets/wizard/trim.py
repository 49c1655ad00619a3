"""Trimming an output: by arrows, by a typed value, or from what the meter shows."""

from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QGridLayout, QPushButton, QToolButton, QWidget

from calibration.instruments import Trim
from drivers.model.text import format_number
from translations import tr
from widgets import theme
from widgets.inputs import LineEdit
from widgets.theme import Tone

_NUDGES = {Qt.Key.Key_Up: 1, Qt.Key.Key_Down: -1, Qt.Key.Key_PageUp: 10, Qt.Key.Key_PageDown: -10}


class TrimView(QWidget):
    wanted = Signal(object)
    """Something to call on the module's worker."""

    def __init__(self, trim: Trim) -> None:
        super().__init__()
        self._trim = trim
        self._shown: tuple[float, int] | None = None
        self.meter = LineEdit()
        self.value = LineEdit()
        self._state = theme.label(wrap=True, bold=True)
        self._log = theme.label(tone=Tone.MUTED, wrap=True)
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        for row, (name, edit, text, action) in enumerate(
            (
                (f"{tr('The meter shows')}, {trim.unit}", self.meter, tr("Work out the next value"), self._read),
                (trim.label, self.value, tr("Send"), self._send),
            )
        ):
            edit.setFixedWidth(110)
            edit.setAccessibleName(str(name))
            button = QPushButton(text)
            button.clicked.connect(action)
            grid.addWidget(theme.label(name), row, 0)
            grid.addWidget(edit, row, 1)
            grid.addWidget(button, row, 4)
        for column, (arrow, steps, name) in enumerate(
            ((Qt.ArrowType.UpArrow, 1, tr("One step up")), (Qt.ArrowType.DownArrow, -1, tr("One step down"))), 2
        ):
            nudge = QToolButton(arrowType=arrow)
            nudge.setAutoRepeat(True)
            nudge.setAccessibleName(name)
            nudge.setToolTip(name)
            nudge.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            nudge.clicked.connect(partial(self._nudge, steps))
            grid.addWidget(nudge, 1, column)
        grid.setColumnStretch(5, 1)
        grid.addWidget(self._state, 2, 0, 1, 6)
        grid.addWidget(self._log, 3, 0, 1, 6)

    def _read(self) -> None:
        self.wanted.emit(partial(self._trim.meter_shows, self.meter.text()))

    def _send(self) -> None:
        self._shown = None
        self.wanted.emit(partial(self._trim.set, self.value.text()))

    def _nudge(self, steps: int) -> None:
        self.wanted.emit(partial(self._trim.nudge, steps))

    def send_pending(self) -> bool:
        """Send what is typed but not yet sent, if there is any."""
        if self.value.text() != format_number(self._trim.value):
            self._send()
        elif self.meter.text().strip():
            self._read()
        else:
            return False
        return True

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if steps := _NUDGES.get(Qt.Key(event.key())):
            self._nudge(steps)
        else:
            super().keyPressEvent(event)

    def refresh(self) -> None:
        trim = self._trim
        if self._shown == (trim.value, len(trim.readings)):
            return
        self._shown = (trim.value, len(trim.readings))
        self.value.setText(format_number(trim.value))
        self.meter.clear()
        self._state.setText(tr("On target. Go on.") if trim.reached else tr("Read the meter."))
        theme.set_tone(self._state, Tone.GOOD if trim.reached else Tone.PLAIN)
        pairs = (f"{format_number(at)} → {format_number(shown)} {trim.unit}" for at, shown in trim.readings[-5:])
        self._log.setText("\n".join(pairs))
