"""The fields that say what to scan."""

from dataclasses import replace
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QGridLayout, QWidget

from drivers.model.link import PARITIES, SPEEDS, is_ethernet, is_network
from drivers.scan.scope import SERIAL_PROTOCOLS, SLOW_WAIT, Scope, factory_speeds, parse_addresses
from translations import tr
from widgets import theme
from widgets.flows.link_form import PortChooser, pause_field, rts_field
from widgets.inputs import ComboBox, LineEdit, check_box
from widgets.state.workspace import Workspace


class ScopeForm(QWidget):
    changed = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        hints = workspace.current.link if workspace.current else {}
        self.port = PortChooser(workspace, str(hints.get("port", "")))
        self.pause, self.rts = pause_field(hints or workspace.last_link), rts_field(hints or workspace.last_link)
        factory = tr("factory: {speeds}", speeds=", ".join(map(str, factory_speeds())))
        every = tr("all in turn")
        parities = zip((tr("none"), tr("even"), tr("odd")), PARITIES, strict=True)
        self._choices: list[dict[str, tuple[Any, ...]]] = [
            {factory: (), **{str(speed): (speed,) for speed in SPEEDS}, every: SPEEDS},
            {**{name: (name,) for name in SERIAL_PROTOCOLS}, every: SERIAL_PROTOCOLS},
            {**{text: (parity,) for text, parity in parities}, every: PARITIES},
        ]
        self._lists = [ComboBox((text, None) for text in choices) for choices in self._choices]
        self.speed, self.protocol, self.parity = self._lists
        self.addresses = LineEdit()
        self.addresses.setPlaceholderText("1-247")
        self.sweep = check_box(tr("I don't know the settings"))
        self.sweep.setToolTip(tr("Tries every speed, parity and protocol, the likeliest first."))
        self.slow = check_box(tr("Slow mode: a gateway, or a long reply delay"))
        self._lay_out()
        for combo in (self.port.combo, *self._lists):
            combo.currentTextChanged.connect(self._note_change)
        for signal in (self.addresses.textChanged, self.pause.textChanged, self.sweep.toggled, self.slow.toggled):
            signal.connect(self._note_change)
        self._note_change()

    def _lay_out(self) -> None:
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        for text, field, row, column, span in (
            (tr("Port"), self.port, 0, 0, 3),
            (tr("Speed"), self.speed, 2, 0, 1),
            (tr("Protocol"), self.protocol, 2, 2, 1),
            (tr("Parity"), self.parity, 3, 0, 1),
            (tr("Addresses"), self.addresses, 3, 2, 1),
            ("RTS", self.rts, 4, 0, 1),
            (tr("Pause after a reply, s"), self.pause, 4, 2, 1),
        ):
            field.setAccessibleName(text)
            grid.addWidget(theme.label(text), row, column)
            grid.addWidget(field, row, column + 1, 1, span)
        hint = tr("For modules on Ethernet, type tcp://HOST, or a range: tcp://FIRST-LAST or tcp://NET/24.")
        grid.addWidget(theme.label(hint, theme.Tone.MUTED, wrap=True), 1, 1, 1, 3)
        grid.addWidget(self.sweep, 5, 1)
        grid.addWidget(self.slow, 5, 2, 1, 2)
        for column in (1, 3):
            grid.setColumnStretch(column, 1)

    def _note_change(self) -> None:
        ethernet = is_ethernet(self.port.combo.currentText().strip())
        self.sweep.setEnabled(not ethernet)
        self.rts.setEnabled(not is_network(self.port.combo.currentText().strip()))
        for combo in self._lists:
            combo.setEnabled(not ethernet and not self.sweep.isChecked())
        self.changed.emit()

    def scope(self) -> Scope:
        """Raises InputError."""
        pause = float(self.pause.value()) if self.pause.text().strip() else Scope.pause
        return replace(self._what_to_try(), pause=pause, rts=self.rts.currentData() or Scope.rts)

    def _what_to_try(self) -> Scope:
        text = self.addresses.text()
        addresses = parse_addresses(text) if text.strip() else ()
        port, wait = self.port.port(), SLOW_WAIT if self.slow.isChecked() else None
        if is_ethernet(port):
            return Scope(port, addresses=addresses, wait=wait)
        if self.sweep.isChecked():
            return Scope(port, SPEEDS, SERIAL_PROTOCOLS, PARITIES, (8, 7), addresses, wait)
        speeds, protocols, parities = (c[box.currentText()] for c, box in zip(self._choices, self._lists, strict=True))
        return Scope(port, speeds, protocols, parities, addresses=addresses, wait=wait)
