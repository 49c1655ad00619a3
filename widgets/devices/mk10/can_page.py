"""The МК10's CAN messages, live. It listens through an adapter of its own, whatever the module's link is."""

import time

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QGridLayout, QPushButton, QVBoxLayout

from drivers.devices.mk10.can_bus import ADAPTERS, CanListener, missing_library
from drivers.devices.mk10.can_messages import CanFrame, Heard, Monitor
from drivers.devices.mk10.logic import CHANNELS
from drivers.model.kinds import Choice
from drivers.model.text import format_number
from drivers.simulator.mk10.module import SimulatedMk10
from drivers.simulator.rack import simulated_at
from translations import tr
from widgets import theme
from widgets.inputs import ComboBox, LineEdit, check_box
from widgets.pages.live import SessionView
from widgets.state.session import Session
from widgets.tables import TextTable
from widgets.theme import Tone

_STALE = 3.0
"""Seconds beyond the module's sending period after which a value is put in brackets."""


def _row(heard: Heard, age: float, stale: bool) -> list[str]:
    frame, measurement = heard.frame, heard.measurement
    decoded = ["", "", tr("not a message of an МК10")]
    if measurement:
        value = "—" if measurement.value is None else format_number(measurement.value, 3)
        flags = "; ".join(str(flag.label) for flag in measurement.flags)
        decoded = [str(measurement.channel), f"({value})" if stale else value, flags]
    identifier = f"{frame.identifier:0{8 if frame.extended else 3}X}"
    return [identifier, *decoded, frame.data.hex(" ").upper(), str(heard.count), f"{age:.0f}"]


class CanPage(SessionView):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.listener: CanListener | None = None
        self._monitor = Monitor()
        self._failure = "" if self._simulated() else missing_library()
        self.adapter = ComboBox((name, name) for name in ADAPTERS)
        self.channel = LineEdit()
        self.channel.setFixedWidth(130)
        speeds = session.device.by_key["can.CANSpeed"].kind
        assert isinstance(speeds, Choice)
        self.speed = ComboBox((f"{option.title} {tr('bit/s')}", option.value) for option in speeds.options)
        self.speed.choose(self.held.get("can.CANSpeed"))
        self.acknowledge = check_box(tr("Acknowledge frames: only if the module is alone on the bus"))
        self.listen = QPushButton()
        self.message = theme.label(wrap=True)
        header = [tr("Identifier"), tr("Channel"), tr("Value"), tr("Flags"), tr("Bytes"), tr("Heard"), tr("Age, s")]
        self.table = TextTable(header, stretch=3)
        self.table.horizontalHeader().setMinimumSectionSize(5 * self.fontMetrics().horizontalAdvance("0"))

        row = QGridLayout()
        choices = {tr("CAN adapter"): self.adapter, tr("Its channel"): self.channel, tr("Speed"): self.speed}
        for column, (title, widget) in enumerate(choices.items()):
            widget.setAccessibleName(title)
            row.addWidget(theme.label(title), 0, column)
            row.addWidget(widget, 1, column)
        row.addWidget(self.listen, 1, len(choices))
        row.setColumnStretch(len(choices) + 1, 1)
        layout = QVBoxLayout(self)
        layout.addLayout(row)
        for part in (self.acknowledge, self.message, self.table):
            layout.addWidget(part)

        self.adapter.currentIndexChanged.connect(self._suggest_channel)
        self.listen.clicked.connect(self._toggle)
        self._suggest_channel()
        timer = QTimer(self, interval=250)
        timer.timeout.connect(self._collect)
        timer.start()

    def _suggest_channel(self) -> None:
        self.channel.setText(ADAPTERS.get(self.adapter.currentData(), ""))

    def _simulated(self) -> SimulatedMk10 | None:
        """The demo's module, which is heard while no adapter is."""
        link = self.session.link
        module = simulated_at(str(link.get("port", "")), int(link.get("address", 0)))
        return module if isinstance(module, SimulatedMk10) and not self.listener else None

    def _toggle(self) -> None:
        if self.listener:
            self.listener.stop()
            self.listener = None
        else:
            self._monitor, self._failure = Monitor(), ""
            place = self.adapter.currentData(), self.channel.text().strip(), self.speed.currentData()
            listener = self.listener = CanListener(*place, self.acknowledge.isChecked())
            self.destroyed.connect(lambda: listener.stop())
        self.refresh()

    def _collect(self) -> None:
        frames = []
        if simulated := self._simulated():
            frames = [CanFrame(*frame) for frame in simulated.take_can_frames()]
        elif self.listener:
            frames = self.listener.take()
            if self.listener.failure:
                self._failure, self.listener = self.listener.failure, None
        for frame in frames:
            self._monitor.add(frame, time.monotonic())
        if self.isVisible():
            self.refresh()

    def _status(self) -> tuple[str, Tone]:
        held, simulated = self.session.edits.held, self._simulated()
        if self._failure:
            return f"▲ {self._failure}", Tone.WARNING
        if held and not (held["can.CANEnabled"] and any(held[f"can.CANBasicDataOut_{n}"] for n in CHANNELS)):
            return tr("This module sends nothing: turn on its CAN and a channel on the Interfaces page."), Tone.WARNING
        if simulated:
            return tr("These are the simulated module's messages. No adapter is needed."), Tone.MUTED
        if not self.listener:
            return tr("Choose the adapter and the bus's speed. The program only listens."), Tone.MUTED
        if not self.listener.listening:
            return tr("Opening the adapter…"), Tone.MUTED
        if not self._monitor.rows():
            return tr("Nothing is heard yet. Check the speed, CAN-H, CAN-L and the terminators."), Tone.MUTED
        return tr("Listening. The identifier's layout is not published, so it is shown as it is."), Tone.MUTED

    def refresh(self) -> None:
        self.listen.setText(tr("Stop listening") if self.listener else tr("Listen to the bus"))
        for widget in (self.adapter, self.channel, self.speed, self.acknowledge):
            widget.setEnabled(not self.listener)
        if self.adapter.currentData() == "socketcan":  # the system sets both
            self.speed.setEnabled(False)
            self.acknowledge.setEnabled(False)
        text, tone = self._status()
        self.message.setText(text)
        theme.set_tone(self.message, tone)
        now, limit = time.monotonic(), _STALE + float(self.held.get("can.CANBasicTime", 0))
        self.table.set_rows([_row(row, now - row.time, now - row.time > limit) for row in self._monitor.rows()])
