"""The relays and their load faults, with switches and duty cycles behind "control outputs"."""

from functools import partial

from PySide6.QtWidgets import QPushButton

from drivers.devices.mk210.settings import PERCENT
from translations import tr
from widgets import dialogs, theme
from widgets.devices.mk210.card import CardView
from widgets.inputs import ValueEdit, check_box
from widgets.pages.live import ControlSwitch, Lamp
from widgets.state.session import Session
from widgets.theme import Tone


class Outputs(CardView):
    def __init__(self, session: Session) -> None:
        super().__init__(session, tr("Outputs"))
        caption = session.device.caption
        self.control = ControlSwitch(session)
        self.card.body.insertWidget(1, self.control)
        self.lamps = {n: Lamp(f"DO{n}") for n in self.shape.outputs}
        self.switches = {n: check_box(tr("Close the relay")) for n in self.shape.outputs}
        self.duties = {n: ValueEdit(PERCENT, name=caption(f"out{n}.duty")) for n in self.shape.outputs}
        self.faults = {n: theme.label(wrap=True) for n in self.shape.outputs}
        self._sends = {n: QPushButton(tr("Set %")) for n in self.shape.outputs}
        for n, (row, column) in self.channel_places(self.shape.outputs, 4).items():
            self.switches[n].setAccessibleName(caption(f"out{n}.on"))
            self.switches[n].clicked.connect(partial(self._switch, n))
            self.duties[n].setFixedWidth(56)
            self.duties[n].setToolTip(theme.tip(tr("PWM duty cycle")))
            self.duties[n].returnPressed.connect(partial(self._send_duty, n))
            self._sends[n].clicked.connect(partial(self._send_duty, n))
            self.grid.addWidget(self.lamps[n], row, column)
            self.grid.addWidget(self.switches[n], row, column + 1, 1, 2)
            self.grid.addWidget(self.duties[n], row, column + 1)
            self.grid.addWidget(self._sends[n], row, column + 2)
            self.grid.addWidget(self.faults[n], row, column + 3)
            self.grid.setColumnStretch(column + 3, 1)
        self._notice = theme.label("", Tone.MUTED, wrap=True, scale=0.9)
        self.card.body.addWidget(self._notice)

    def _switch(self, n: int) -> None:
        self.drive({f"out{n}.on": self.switches[n].isChecked()})

    def _send_duty(self, n: int) -> None:
        with dialogs.reporting(self):
            self.drive({f"out{n}.duty": self.duties[n].value()})
            self.duties[n].setModified(False)

    def refresh(self) -> None:
        enabled = self.session.control_enabled
        for n in self.shape.outputs:
            pwm = self.held.get(f"out{n}.mode") == "pwm"
            self.lamps[n].set_lit(self.live(f"out{n}.state"))
            for widget, shown in ((self.switches[n], not pwm), (self.duties[n], pwm), (self._sends[n], pwm)):
                widget.setVisible(shown)
                widget.setEnabled(enabled)
            # The state, not the last command: the safe state moves a relay and leaves the command as it was.
            self.switches[n].setChecked(bool(self.live(f"out{n}.state")))
            self._show_duty(n)
            self._show_fault(n)
        module = self.session.module
        self._notice.setText(module.leaving_notice(self.held) if module else "")

    def _show_duty(self, n: int) -> None:
        """What is being typed stays."""
        edit, duty = self.duties[n], self.live(f"out{n}.duty")
        text = "" if duty is None else PERCENT.show(duty)
        if edit.text() != text and not (edit.isModified() and edit.isEnabled()):
            edit.setText(text)

    def _show_fault(self, n: int) -> None:
        fault, label = self.last(f"out{n}.load_fault"), self.faults[n]
        if fault is None:
            label.clear()
        elif fault and self.last(f"out{n}.state"):
            self.put(label, "▲ " + tr("the relay has not closed"), Tone.ALARM)
        elif fault:
            self.put(label, "▲ " + tr("broken load or stuck relay"), Tone.ALARM)
        elif self.held.get(f"out{n}.diagnostics"):
            self.put(label, tr("the load is sound"), Tone.GOOD)
        else:
            self.put(label, tr("the load is not checked"), Tone.MUTED)
