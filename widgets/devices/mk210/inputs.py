"""The inputs: level, and the count, period, frequency or position that the mode gives."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QToolButton

from drivers.devices.mk210.settings import INPUT_MODE
from drivers.model.text import format_number
from translations import tr
from widgets import dialogs, theme
from widgets.devices.mk210.card import CardView
from widgets.pages.live import Lamp
from widgets.state.session import Session
from widgets.theme import Tone


def measured(mode: object, value: int) -> str:
    if mode == "encoder":  # it counts down from the top when it turns backwards
        return f"{value - (value >> 31 << 32):+}"
    if mode == "frequency":
        return f"{value} {tr('Hz')}"
    if mode == "period":
        return f"{value} {tr('ms')}" + (f" ({format_number(1000 / value, 2)} {tr('Hz')})" if value else "")
    return "" if mode == "off" and not value else str(value)


class Inputs(CardView):
    def __init__(self, session: Session) -> None:
        super().__init__(session, tr("Inputs"))
        self.lamps = {n: Lamp(f"DI{n}") for n in self.shape.inputs}
        self.values = {n: theme.label(bold=True) for n in self.shape.inputs}
        self.resets = {n: QToolButton() for n in self.shape.inputs}
        self._modes = {n: theme.label("", Tone.MUTED) for n in self.shape.inputs}
        for n, (row, column) in self.channel_places(self.shape.inputs, 4).items():
            reset = self.resets[n]
            reset.setText(tr("Zero it"))
            reset.setAccessibleName(session.device.caption(f"in{n}.reset"))
            reset.clicked.connect(partial(self._reset, n))
            self.grid.addWidget(self.lamps[n], row, column)
            self.grid.addWidget(self._modes[n], row, column + 1)
            self.grid.addWidget(self.values[n], row, column + 2, Qt.AlignmentFlag.AlignRight)
            self.grid.addWidget(reset, row, column + 3)
            self.grid.setColumnStretch(column + 2, 1)

    def _reset(self, n: int) -> None:
        question = tr("Reset the count of input {n} to zero? A master that reads it will see the jump.", n=n)
        if dialogs.ask(self, question, tr("Zero it")):
            with dialogs.reporting(self):
                job = self.session.submit(lambda module: module.control({f"in{n}.reset": True}))
                dialogs.wait(self, tr("Writing…"), job)

    def refresh(self) -> None:
        for n in self.shape.inputs:
            mode = self.held.get(f"in{n}.mode") if n in self.shape.fast_inputs else "count"
            value = self.last(f"in{n}.value")
            self.lamps[n].set_lit(self.live(f"in{n}.state"))
            self._modes[n].setText(INPUT_MODE.show(mode) if mode else "")
            self.put(self.values[n], measured(mode, value) if isinstance(value, int) else "")
            self.resets[n].setEnabled(
                self.session.online and (mode in ("count", "encoder") or bool(mode == "off" and value))
            )
