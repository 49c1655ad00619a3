"""The pieces that live pages are made of."""

from collections.abc import Mapping

from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPalette, QPen, QShowEvent
from PySide6.QtWidgets import QCheckBox, QFrame, QSizePolicy, QVBoxLayout, QWidget

from drivers.model.values import Value
from drivers.operations.driving import drive
from translations import tr
from widgets import dialogs, theme
from widgets.state.session import Session
from widgets.theme import Tone


class SessionView(QWidget):
    """Calls ``refresh`` when readings, settings or the link change, but only while it can be seen."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        for signal in (session.sampled, session.state_changed, session.edits.changed):
            signal.connect(self._refresh_if_visible)

    def refresh(self) -> None:
        self.update()

    def show_as(self, card: "Card") -> None:
        """For a view that is one card and nothing else."""
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(card)

    def _refresh_if_visible(self) -> None:
        if self.isVisible():
            self.refresh()

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()

    @property
    def held(self) -> Mapping[str, Value]:
        """The settings that the readings were made with: the module's, if they are known."""
        return self.session.edits.held or self.session.edits.values

    def live(self, key: str) -> Value | None:
        """None while there is no fresh reading."""
        readings = self.session.readings
        return readings.values.get(key) if readings and self.session.online else None

    def reading(self, key: str) -> tuple[str, Tone]:
        """A live value with its unit, or its fault in words. A stale one is grey and in brackets."""
        readings = self.session.readings
        if readings is None:
            return "—", Tone.MUTED
        fault = readings.faults.get(key)
        text = str(fault.label) if fault else self.session.device.show(key, readings.values.get(key), self.held)
        if not self.session.online:
            return f"({text})", Tone.MUTED
        return text, Tone.WARNING if fault else Tone.PLAIN

    def drive(self, values: Mapping[str, Value]) -> None:
        """Send control values, if the "control outputs" switch is on."""
        if self.session.control_enabled:
            job = self.session.submit(lambda module: drive(module, values))
            job.then(self, lambda _: None, lambda error: dialogs.complain(self, error))


class Lamp(QWidget):
    """Lit is a filled disc and bold text; unlit is a ring; unknown is a dotted ring."""

    def __init__(self, text: object, tone: Tone = Tone.GOOD) -> None:
        super().__init__()
        self.text = str(text)
        self.tone = tone
        self.lit: bool | None = None
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        self.setAccessibleName(self.text)

    def set_text(self, text: str) -> None:
        if text != self.text:
            self.text = text
            self.setAccessibleName(text)
            self.update()

    def set_lit(self, lit: object, tone: Tone | None = None) -> None:
        state = (None if lit is None else bool(lit), tone or self.tone)
        if state != (self.lit, self.tone):
            self.lit, self.tone = state
            self.setAccessibleDescription({None: "", True: tr("yes"), False: tr("no")}[self.lit])
            self.update()

    def sizeHint(self) -> QSize:
        height = self.fontMetrics().height() + 4
        return QSize(height + round(self.fontMetrics().horizontalAdvance(self.text) * 1.18) + 6, height)

    def minimumSizeHint(self) -> QSize:
        return QSize(min(self.sizeHint().width(), 60), self.sizeHint().height())

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            size = self.height()
            pen = QPen(theme.colour(self.tone if self.lit else Tone.MUTED), 1.3)
            pen.setStyle(Qt.PenStyle.DotLine if self.lit is None else Qt.PenStyle.SolidLine)
            painter.setPen(pen)
            painter.setBrush(theme.colour(self.tone) if self.lit else Qt.BrushStyle.NoBrush)
            painter.drawEllipse(QRectF(2, 3.5, size - 7, size - 7))
            font = self.font()
            font.setBold(bool(self.lit))
            painter.setFont(font)
            painter.setPen(theme.colour(Tone.PLAIN if self.lit else Tone.MUTED))
            text = painter.fontMetrics().elidedText(self.text, Qt.TextElideMode.ElideRight, self.width() - size)
            painter.drawText(self.rect().adjusted(size, 0, 0, 0), Qt.AlignmentFlag.AlignVCenter, text)


class Card(QFrame):
    """A titled panel. Add to ``body``."""

    def __init__(self, title: object = "") -> None:
        super().__init__()
        self.setFrameShape(QFrame.Shape.StyledPanel)
        self.setBackgroundRole(QPalette.ColorRole.Base)
        self.setAutoFillBackground(True)
        self.title = theme.label(title, Tone.ACCENT, bold=True)
        self.body = QVBoxLayout(self)
        self.body.setSpacing(theme.SPACING // 2)
        self.body.addWidget(self.title)


class ControlSwitch(QCheckBox):
    """The explicit switch that stands before anything that drives outputs. Losing the link turns it off."""

    def __init__(self, session: Session) -> None:
        super().__init__(tr("Control outputs"))
        self._session = session
        self.setToolTip(theme.tip(tr("While this is on, the controls on this page act on the outputs at once.")))
        self.clicked.connect(session.set_control)
        session.state_changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        self.setEnabled(self._session.online)
        self.setChecked(self._session.control_enabled)


class PollingNotice(SessionView):
    """A line for a live page: what the window's own polling does to the module's outputs. Empty, it takes no room."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.label = theme.label("", Tone.WARNING, wrap=True)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.label)

    def refresh(self) -> None:
        session, notice = self.session, ""
        if session.module and session.online:
            notice = session.module.polling_notice(session.edits.held or {})
        self.label.setText(f"▲ {notice}" if notice else "")
        self.label.setVisible(bool(notice))
