"""A live reading: its figure, its recent course, and how near it is to being steady."""

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QHBoxLayout, QProgressBar, QVBoxLayout, QWidget

from calibration.instruments import SAMPLE_PERIOD, SHOWN, WINDOW, Gauge
from drivers.model.text import format_number
from translations import tr
from widgets import theme
from widgets.theme import Tone

_AXIS = 70


class _Trace(QWidget):
    """Sixty points need no plotting library, which would take longer to load than the wizard to open."""

    def __init__(self, gauge: Gauge) -> None:
        super().__init__()
        self._gauge = gauge
        self.setMinimumHeight(150)
        self.setAccessibleName(str(gauge.label))

    def paintEvent(self, event: QPaintEvent) -> None:
        gauge, values = self._gauge, list(self._gauge.history)
        area = QRectF(_AXIS, 8, self.width() - _AXIS - 2, self.height() - 30)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(theme.colour(Tone.LINE))
            painter.setBrush(self.palette().base())
            painter.drawRect(area)
            painter.setPen(theme.colour(Tone.MUTED))
            below = QRectF(area.left(), area.bottom() + 2, area.width(), 20)
            painter.drawText(below, Qt.AlignmentFlag.AlignLeft, f"−{SHOWN * SAMPLE_PERIOD:.0f} {tr('s')}")
            painter.drawText(below, Qt.AlignmentFlag.AlignRight, "0")
            if not values:
                return
            margin = max(2 * gauge.band, 0.1 * (max(values) - min(values)))
            low, high = min(values) - margin, max(values) + margin

            def place(age: float, value: float) -> QPointF:
                up = (value - low) / (high - low)
                return QPointF(
                    area.right() - 4 - age * (area.width() - 8) / (SHOWN - 1), area.bottom() - up * area.height()
                )

            for value in (low, (low + high) / 2, high):
                box = QRectF(0, place(0, value).y() - 10, _AXIS - 6, 20)
                flags = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
                painter.drawText(box, flags, format_number(value, gauge.decimals))
            band = QRectF(place(WINDOW - 1, values[-1] + gauge.band), place(0, values[-1] - gauge.band))
            painter.fillRect(band, theme.tint(Tone.GOOD if gauge.settled else Tone.WARNING, 0.3))
            points = [place(age, value) for age, value in enumerate(reversed(values))]
            painter.setPen(QPen(theme.colour(Tone.ACCENT), 2))
            painter.drawPolyline(points)
            painter.drawEllipse(points[0], 2, 2)


class GaugeView(QWidget):
    def __init__(self, gauge: Gauge, with_trace: bool = True) -> None:
        super().__init__()
        self._gauge = gauge
        self._value = theme.label(bold=True, scale=1.6)
        self._state = theme.label(bold=True)
        self._bar = QProgressBar(maximum=WINDOW, textVisible=False)
        self._bar.setFixedSize(90, 12)
        self._trace = _Trace(gauge)
        head = QHBoxLayout()
        head.addWidget(theme.label(gauge.label))
        head.addWidget(self._value, 1)
        head.addWidget(self._state)
        head.addWidget(self._bar)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addLayout(head)
        layout.addWidget(self._trace)
        self._trace.setVisible(with_trace)

    def refresh(self) -> None:
        gauge, last = self._gauge, list(self._gauge.history)[-1:]
        self._value.setText(f"{format_number(last[0], gauge.decimals)} {gauge.unit}" if last else "—")
        if not last:
            state, tone = str(gauge.fault.label) if gauge.fault else tr("no samples"), Tone.ALARM
        else:
            state, tone = (tr("steady"), Tone.GOOD) if gauge.settled else (tr("settling…"), Tone.WARNING)
        self._state.setText(state)
        theme.set_tone(self._state, tone)
        self._bar.setValue(gauge.steady_for)
        self._trace.update()
