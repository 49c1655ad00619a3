"""The lamps and the display text that a master can set."""

from collections.abc import Mapping
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QCheckBox, QGridLayout, QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from drivers.devices.mds.readings import GLYPHS, LAMPS, PANEL
from drivers.devices.module import Module
from drivers.model.values import Value, Values
from translations import tr
from widgets import dialogs, theme
from widgets.inputs import ValueEdit
from widgets.pages.live import Card, ControlSwitch, SessionView
from widgets.state.session import Session
from widgets.theme import Tone

_TEXT = "display.DISPLAY"


def _exchange(values: Mapping[str, Value], module: Module) -> Values:
    module.control(values)
    return module.read(param.key for param in PANEL)


class LampsPage(SessionView):
    """These registers are not polled: they are read when the page is shown, and after each change."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._known: Values = {}
        self.switch = ControlSwitch(session)
        self.mode = theme.label("", Tone.WARNING, wrap=True)
        self.boxes: dict[str, QCheckBox] = {}
        self.text = ValueEdit(session.device.by_key[_TEXT].kind, name=session.device.by_key[_TEXT].label)
        self.text.setFont(theme.font(1.6, bold=True))
        self.text.returnPressed.connect(self._show_text)
        self.text.textChanged.connect(self._check_glyphs)
        self.send = QPushButton(tr("Show on the display"))
        self.send.clicked.connect(self._show_text)
        self.unshowable = theme.label("", Tone.WARNING, wrap=True)

        cards = QHBoxLayout()
        cards.addWidget(self._lamps_card(), 1)
        cards.addWidget(self._display_card(), 1)
        layout = QVBoxLayout(self)
        layout.addWidget(self.switch)
        layout.addLayout(cards)
        layout.addWidget(self.mode)
        layout.addStretch(1)
        session.came_online.connect(self._read)

    def _lamps_card(self) -> QWidget:
        grid = QGridLayout()
        centre = Qt.AlignmentFlag.AlignCenter
        for column, lamp in enumerate(LAMPS, 1):
            grid.addWidget(theme.label(lamp, bold=True), 0, column, centre)
        rows = {"IND": tr("Is lit"), "IND_FL": tr("Blinks"), "IND_PH": tr("Blinks in antiphase")}
        for row, (name, title) in enumerate(rows.items(), 1):
            grid.addWidget(theme.label(title), row, 0)
            for column, lamp in enumerate(LAMPS, 1):
                key = f"display.{name}_{lamp}"
                box = self.boxes[key] = QCheckBox()
                box.setAccessibleName(str(self.session.device.by_key[key].label))
                box.clicked.connect(lambda on, key=key: self._send({key: on}))
                grid.addWidget(box, row, column, centre)
        card = Card(tr("Channel lamps"))
        card.body.addLayout(grid)
        card.body.addStretch(1)
        return card

    def _display_card(self) -> QWidget:
        param = self.session.device.by_key[_TEXT]
        row = QHBoxLayout()
        row.addWidget(self.text, 1)
        row.addWidget(self.send)
        card = Card(param.label)
        card.body.addLayout(row)
        card.body.addWidget(theme.label(param.help, Tone.MUTED, wrap=True))
        card.body.addWidget(self.unshowable)
        card.body.addStretch(1)
        return card

    def _check_glyphs(self, text: str) -> None:
        odd = " ".join(dict.fromkeys(character for character in text if character not in f"{GLYPHS} ."))
        self.unshowable.setText("▲ " + tr("The display may not show: {glyphs}", glyphs=odd) if odd else "")

    def _show_text(self) -> None:
        with dialogs.reporting(self):
            self._send({_TEXT: self.text.value()})
            self.text.setModified(False)

    def _read(self) -> None:
        if self.session.online and self.isVisible():
            self._send({})

    def _send(self, values: Mapping[str, Value]) -> None:
        self.session.submit(partial(_exchange, values)).then(self, self._take, self._failed)

    def _take(self, known: Values) -> None:
        self._known = known
        for key, box in self.boxes.items():
            box.setChecked(bool(known.get(key)))
        if not self.text.isModified():
            self.text.set_value(known.get(_TEXT))
        self.refresh()

    def _failed(self, error: Exception) -> None:
        self._take(self._known)
        dialogs.complain(self, error)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._read()

    def refresh(self) -> None:
        for widget in (*self.boxes.values(), self.text, self.send):
            widget.setEnabled(self.session.control_enabled and bool(self._known))
        device, held = self.session.device, self.session.edits.held
        text = tr(
            "The module will show none of this until “{setting}” is “{value}”, on the System page.",
            setting=device.by_key["display.ICON1"].label,
            value=device.show("display.ICON1", "host", {}),
        )
        self.mode.setText(f"▲ {text}" if held and held.get("display.ICON1") != "host" else "")
