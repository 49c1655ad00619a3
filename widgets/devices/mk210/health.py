"""The clock, its battery and the status word."""

from datetime import datetime, timedelta, timezone

from PySide6.QtWidgets import QPushButton

from drivers.devices.mk210.clock import SET_CLOCK, describe_offset, is_right
from drivers.model.text import format_number
from translations import tr
from widgets import theme
from widgets.devices.mk210.card import CardView
from widgets.flows.connection import run_command
from widgets.state.session import Session
from widgets.theme import Tone

_LOW_BATTERY_MV = 2500
"""The manual names no limit. Below this a CR2032 is nearly spent."""


def module_zone(session: Session) -> timezone:
    minutes = int((session.edits.held or session.edits.values).get("system.time_zone", 0))
    return timezone(timedelta(minutes=minutes if abs(minutes) < 24 * 60 else 0))


class Health(CardView):
    def __init__(self, session: Session) -> None:
        super().__init__(session, tr("Clock and battery"))
        self.clock, self.offset, self.battery, self.status = (theme.label(wrap=True) for _ in range(4))
        self.set_clock = QPushButton(str(SET_CLOCK.label))
        self.set_clock.clicked.connect(self._set_clock)
        rows = {tr("Module clock"): self.clock, "": self.offset, tr("Clock battery"): self.battery}
        for row, (title, label) in enumerate((rows | {tr("Status word"): self.status}).items()):
            self.grid.addWidget(theme.label(title, Tone.MUTED), row, 0)
            self.grid.addWidget(label, row, 1)
        self.grid.setColumnStretch(1, 1)
        self.card.body.addWidget(self.set_clock)

    def _set_clock(self) -> None:
        run_command(self, self.session, SET_CLOCK)

    def refresh(self) -> None:
        self.set_clock.setEnabled(self.session.online)
        readings = self.session.readings
        if readings is None:
            for label in (self.clock, self.offset, self.battery, self.status):
                self.put(label, "")
            return
        clock = datetime.fromisoformat(str(readings.values["system.clock"]))
        self.put(self.clock, f"{clock.astimezone(module_zone(self.session)):%Y-%m-%d %H:%M:%S %Z}")
        tone = Tone.MUTED if is_right(clock, readings.time) else Tone.WARNING
        self.put(self.offset, describe_offset(clock, readings.time), tone)
        millivolts = int(readings.values["system.battery"] or 0)
        volts = f"{format_number(millivolts / 1000, 2)} {tr('V')}"
        if millivolts < _LOW_BATTERY_MV:
            self.put(self.battery, "▲ " + tr("{volts}: replace the CR2032", volts=volts), Tone.WARNING)
        else:
            self.put(self.battery, volts)
        self.put(self.status, f"0x{readings.values['system.status']:08X}")
