"""The live page: both outputs, the watchdog, the uptime and the module's own faults."""

from PySide6.QtWidgets import QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from drivers.devices.mds.float_order import unproven_notice
from drivers.devices.mds.notices import when_polling_stops
from drivers.devices.mds.ranges import CHANNELS
from translations import tr
from widgets import theme
from widgets.devices.mds.output import OutputCard
from widgets.flows.connection import run_command
from widgets.pages.live import Card, ControlSwitch, Lamp, PollingNotice, SessionView
from widgets.pages.reflow import Reflow
from widgets.state.session import Session
from widgets.theme import Tone

_FAULTS = ("EEPROM", "SMHW", "SMID", "SM_ETUN")
_UPTIME = ("DAYS", "HOURS", "MINTS", "SECNS")


class Panel(SessionView):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.switch = ControlSwitch(session)
        self.outputs = [OutputCard(session, f"ch{n}") for n in CHANNELS]
        self.lamps = {
            name: Lamp(session.device.by_key[f"status.{name}"].label, tone)
            for name, tone in (("NWDT_STATUS", Tone.ALARM), ("RstStatus", Tone.ACCENT), ("INIT", Tone.WARNING))
        }
        self.buttons: list[QPushButton] = []
        self.notice = theme.label(wrap=True)
        self.float_notice = theme.label("", Tone.WARNING, wrap=True)
        self.uptime = theme.label(bold=True)
        self.health = theme.label(wrap=True)

        watchdog = Card(tr("Watchdog"))
        watchdog.body.addLayout(self._with_command(self.lamps["NWDT_STATUS"], "clear-watchdog", tr("Clear the flag…")))
        watchdog.body.addWidget(self.notice)
        status = Card(tr("Module status"))
        status.body.addLayout(self._with_command(self.uptime, "reset-uptime", tr("Count from zero…")))
        status.body.addLayout(self._with_command(self.lamps["RstStatus"], "clear-restart", tr("Clear the flag…")))
        status.body.addWidget(self.lamps["INIT"])
        status.body.addWidget(self.health)

        for card in (watchdog, status):
            card.body.addStretch(1)
        layout = QVBoxLayout(self)
        layout.addWidget(PollingNotice(session))
        layout.addWidget(self.switch)
        layout.addWidget(Reflow(self.outputs, 2))
        layout.addWidget(self.float_notice)  # it comes and goes, so it stands below what drives the outputs
        layout.addWidget(Reflow([watchdog, status], 2))
        layout.addStretch(1)

    def _with_command(self, widget: QWidget, name: str, text: str) -> QHBoxLayout:
        command = next(command for command in self.session.device.commands if command.id == name)
        button = QPushButton(text)
        button.setObjectName(name)
        button.setAccessibleName(str(command.label))
        button.clicked.connect(lambda: run_command(self, self.session, command))
        self.buttons.append(button)
        row = QHBoxLayout()
        row.addWidget(widget, 1)
        row.addWidget(button)
        return row

    def _show_float_notice(self) -> None:
        """While a set point can be typed. DCON sends numbers as text, so it needs none."""
        session, notice = self.session, ""
        if session.control_enabled and session.readings and session.link.get("protocol") != "dcon":
            notice = unproven_notice({**self.held, **session.readings.values})
        self.float_notice.setText(f"▲ {notice}" if notice else "")
        self.float_notice.setVisible(bool(notice))

    def refresh(self) -> None:
        session = self.session
        self._show_float_notice()
        for name, lamp in self.lamps.items():
            lamp.set_lit(self.live(f"status.{name}"))
        for button in self.buttons:
            button.setEnabled(session.online)
        held = session.edits.held
        notice = when_polling_stops(session.device, held or {})
        if notice:
            self.notice.setText(f"▲ {notice}")
        else:
            self.notice.setText(tr("The watchdog is off.") if held else "")
        theme.set_tone(self.notice, Tone.WARNING if notice else Tone.MUTED)

        days, *time = (self.live(f"status.{name}") for name in _UPTIME)
        if days is None:
            self.uptime.setText(tr("Uptime: {time}", time="—"))
        else:
            clock = ":".join(f"{part:02}" for part in time)
            self.uptime.setText(tr("Uptime: {time}", time=tr("{days} d {clock}", days=days, clock=clock)))
        faults = [f"▲ {session.device.by_key[f'status.{n}'].label}" for n in _FAULTS if self.live(f"status.{n}")]
        self.health.setText(
            "\n".join(faults) or ("" if days is None else tr("Self-diagnosis finds no fault in the module."))
        )
        theme.set_tone(self.health, Tone.ALARM if faults else Tone.MUTED)
