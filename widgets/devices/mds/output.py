"""One output on the live page: its signal, its set point, its faults and its presets."""

from functools import partial

from PySide6.QtWidgets import QGridLayout, QHBoxLayout, QProgressBar, QPushButton

from drivers.devices.mds.control import PRESET_OF
from drivers.devices.mds.ranges import RANGES
from drivers.devices.module import Module
from drivers.model.values import Values
from drivers.operations.driving import drive
from translations import tr
from widgets import dialogs, theme
from widgets.inputs import ValueEdit
from widgets.pages.live import Card, Lamp, SessionView
from widgets.state.session import Session
from widgets.theme import Tone

_FLAGS = {"CLOD": Tone.ALARM, "CLINN": Tone.ALARM, "TUN": Tone.ALARM, "TUNING_ENABLE": Tone.WARNING}
_BAR_STEPS = 1000


class OutputCard(SessionView):
    def __init__(self, session: Session, ch: str) -> None:
        super().__init__(session)
        self._ch = ch
        self._card = Card(session.device.section_title(ch))
        self.signal = theme.label(bold=True, scale=2.2)
        self._range = theme.label("", Tone.MUTED)
        self.bar = QProgressBar(maximum=_BAR_STEPS, textVisible=False)
        self.bar.setFixedHeight(theme.SPACING + 2)
        self.lamps = {name: Lamp(self._label(name), tone) for name, tone in _FLAGS.items()}
        self.values = {name: theme.label(bold=True) for name in ("SET_POINT", *PRESET_OF.values(), "SAVED_OUTPUT")}
        self.entry = ValueEdit(
            session.device.by_key[f"{ch}.SET_POINT"].kind, name=session.device.caption(f"{ch}.SET_POINT")
        )
        self.entry.setFixedWidth(self.fontMetrics().horizontalAdvance("0" * 10))
        self.entry.returnPressed.connect(self._set)
        self.apply = QPushButton(tr("Set the output"))
        self.apply.clicked.connect(self._set)
        self.keep = {name: QPushButton(tr("Take the present output…")) for name in PRESET_OF}
        for name, button in self.keep.items():
            button.setAccessibleName(session.device.caption(f"{ch}.{name}"))
            button.clicked.connect(partial(self._keep, name))
        self._lay_out()

    def _label(self, name: str) -> str:
        return str(self.session.device.by_key[f"{self._ch}.{name}"].label)

    def _lay_out(self) -> None:
        head = QHBoxLayout()
        head.addWidget(self.signal, 1)
        head.addWidget(self._range)
        flags = QGridLayout()
        for index, lamp in enumerate(self.lamps.values()):
            flags.addWidget(lamp, index % 2, index // 2)
        rows = QGridLayout()
        rows.setHorizontalSpacing(theme.MARGIN)
        rows.setColumnStretch(0, 1)
        for row, (name, value) in enumerate(self.values.items()):
            rows.addWidget(theme.label(self._label(name), Tone.MUTED, wrap=True), row, 0)
            rows.addWidget(value, row, 1)
        setting = QHBoxLayout()
        setting.setSpacing(theme.SPACING // 2)
        setting.addWidget(self.entry)
        setting.addWidget(self.apply, 1)
        rows.addLayout(setting, 0, 2)
        for row, button in enumerate(self.keep.values(), 1):
            rows.addWidget(button, row, 2)
        body = self._card.body
        body.addLayout(head)
        body.addWidget(self.bar)
        body.addLayout(flags)
        body.addSpacing(theme.SPACING)
        body.addLayout(rows)
        self.show_as(self._card)

    def _set(self) -> None:
        with dialogs.reporting(self):
            self.drive({f"{self._ch}.SET_POINT": self.entry.value()})

    def _keep(self, name: str) -> None:
        preset = f"{self._ch}.{PRESET_OF[name]}"

        def keep(module: Module) -> Values:
            drive(module, {f"{self._ch}.{name}": True})
            return module.read([preset])

        question = tr(
            "“{preset}” will be stored in the module as {value}. The settings are backed up first.",
            preset=self.session.device.caption(preset),
            value=self.signal.text(),
        )
        if dialogs.ask(self, question, tr("Write")):
            with dialogs.reporting(self):
                self.session.take_written(dialogs.wait(self, tr("Writing…"), self.session.submit(keep)))

    def refresh(self) -> None:
        ch, device = self._ch, self.session.device
        for label, name in ((self.signal, "OUTPUT"), *((self.values[n], n) for n in ("SET_POINT", "SAVED_OUTPUT"))):
            text, tone = self.reading(f"{ch}.{name}")
            label.setText(text)
            theme.set_tone(label, tone)
        # What the editor holds may be defaults or edits; here stands only what the module has.
        held = self.session.edits.held or {}
        for name in PRESET_OF.values():
            self.values[name].setText(device.show(f"{ch}.{name}", held.get(f"{ch}.{name}"), held))
        span, output = RANGES.get(str(held.get(f"{ch}.TYPE"))), self.live(f"{ch}.OUTPUT")
        self._range.setText(str(span or ""))
        share = (float(output) - span.low) / (span.high - span.low) if span and output is not None else 0
        self.bar.setValue(round(_BAR_STEPS * min(max(share, 0), 1)))
        for name, lamp in self.lamps.items():
            lamp.set_lit(self.live(f"{ch}.{name}"))
        for widget in (self.entry, self.apply):
            widget.setEnabled(self.session.control_enabled)
        for button in self.keep.values():
            button.setEnabled(self.session.control_enabled and output is not None)
