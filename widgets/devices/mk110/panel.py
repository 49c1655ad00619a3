"""The live page: contacts and counters, relays and their PWM."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QHBoxLayout, QPushButton, QSizePolicy, QVBoxLayout, QWidget

from drivers.devices.mk110.logic import Function, inputs_of
from drivers.devices.mk110.params import NUMBERS
from drivers.model.kinds import Stepped
from drivers.model.text import format_number
from translations import tr
from widgets import dialogs, theme
from widgets.inputs import ValueEdit
from widgets.pages.live import Card, ControlSwitch, Lamp, PollingNotice, SessionView
from widgets.pages.reflow import Reflow
from widgets.state.session import Session
from widgets.theme import Tone


class _Terminal(SessionView):
    """A card with the lamp of one input or output."""

    def __init__(self, session: Session, section: str, on: str, off: str) -> None:
        super().__init__(session)
        self._section, self._words = section, {True: on, False: off, None: "—"}
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.setMinimumWidth(170)
        self.card = Card(session.device.section_title(section))
        self.lamp = Lamp("")
        self.lamp.setFont(theme.font(1.3))
        self.card.body.addWidget(self.lamp)
        self.show_as(self.card)

    def _button(self, text: str) -> QPushButton:
        button = QPushButton(text)
        button.setAccessibleName(f"{self.card.title.text()}: {text}")
        button.setMinimumWidth(48)
        return button

    def refresh(self) -> None:
        self.lamp.set_lit(self.live(f"{self._section}.state"))
        self.lamp.set_text(self._words[self.lamp.lit])


class InputCard(_Terminal):
    def __init__(self, session: Session, n: int) -> None:
        super().__init__(session, f"in{n}", tr("contact closed"), tr("contact open"))
        self.count = theme.label(bold=True, scale=2)
        self.count.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.reset = self._button(tr("Reset the counter"))
        self.reset.clicked.connect(lambda: self.drive({f"in{n}.reset": True}))
        for widget in (theme.label(tr("Pulse counter"), Tone.MUTED), self.count, self.reset):
            self.card.body.addWidget(widget)

    def refresh(self) -> None:
        super().refresh()
        text, tone = self.reading(f"{self._section}.r.Cou")
        self.count.setText(text)
        theme.set_tone(self.count, tone)
        self.reset.setEnabled(self.session.control_enabled)


class OutputCard(_Terminal):
    def __init__(self, session: Session, n: int) -> None:
        super().__init__(session, f"out{n}", tr("relay on"), tr("relay off"))
        self._n, self._command = n, f"out{n}.r.OE"
        self.note = theme.label("", Tone.MUTED, wrap=True)
        self.on, self.off = self._button(tr("Switch on")), self._button(tr("Switch off"))
        self.on.clicked.connect(lambda: self.drive({self._command: 1.0}))
        self.off.clicked.connect(lambda: self.drive({self._command: 0.0}))
        self.duty = ValueEdit(Stepped(0, 100, step=0.1), 50.0, tr("PWM duty"))
        self.start = self._button(tr("Start PWM"))
        self.start.clicked.connect(self._start_pwm)
        self.duty.returnPressed.connect(self._start_pwm)
        self.controls = QWidget()
        grid = QGridLayout(self.controls)
        grid.setContentsMargins(0, 0, 0, 0)
        percent = QHBoxLayout()
        percent.addWidget(self.duty)
        percent.addWidget(theme.label("%", Tone.MUTED))
        grid.addWidget(self.on, 0, 0)
        grid.addWidget(self.off, 0, 1)
        grid.addLayout(percent, 1, 0)
        grid.addWidget(self.start, 1, 1)
        for column in (0, 1):
            grid.setColumnStretch(column, 1)
        self.card.body.addWidget(self.note, 1, Qt.AlignmentFlag.AlignTop)
        self.card.body.addWidget(self.controls)

    def _start_pwm(self) -> None:
        with dialogs.reporting(self):
            self.drive({self._command: round(float(self.duty.value()) / 100, 3)})

    def refresh(self) -> None:
        super().refresh()
        n, held, duty = self._n, self.held, self.live(self._command)
        function = held.get(f"out{n}.Log", Function.NETWORK)
        self.controls.setEnabled(self.session.control_enabled and function == Function.NETWORK)
        if function != Function.NETWORK:
            text = tr(
                "Ignores commands: it runs the function “{function}” on {inputs}.",
                function=self.session.device.show(f"out{n}.Log", function, held),
                inputs=", ".join(f"DI{i}" for i in inputs_of(n, function if isinstance(function, int) else -1)),
            )
        elif isinstance(duty, float) and 0 < duty < 1:
            period = self.session.device.show(f"out{n}.Thpd", held.get(f"out{n}.Thpd"), held)
            text = tr("PWM: {duty} % of {period}", duty=format_number(round(100 * duty, 1)), period=period)
        else:
            text = tr("Takes commands over RS-485.")
        self.note.setText(text)


class Panel(SessionView):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.inputs = [InputCard(session, n) for n in NUMBERS]
        self.switch = ControlSwitch(session)
        self.outputs = [OutputCard(session, n) for n in NUMBERS]
        self._hint = theme.label(tr("Switch it on to drive the relays and reset the counters."), Tone.MUTED, wrap=True)
        self.notice = theme.label("", Tone.WARNING, wrap=True)
        top = QHBoxLayout()
        top.addWidget(self.switch)
        top.addWidget(self._hint, 1)
        layout = QVBoxLayout(self)
        layout.addWidget(PollingNotice(session))
        layout.addLayout(top)
        layout.addWidget(Reflow([*self.inputs, *self.outputs], len(NUMBERS)))
        layout.addWidget(self.notice)
        layout.addStretch(1)

    def refresh(self) -> None:
        module = self.session.module
        notice = module.leaving_notice(self.held) if module else ""
        self.notice.setText(f"▲ {notice}" if notice else "")
        self._hint.setEnabled(not self.session.control_enabled)
