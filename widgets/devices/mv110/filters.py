"""A channel's filters beside the frequency response that they give."""

import math
from collections.abc import Callable

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QHBoxLayout, QStackedWidget, QVBoxLayout, QWidget

from drivers.devices.mv110.filters import ADC_RATE, OUTPUT_RATE, Filters
from drivers.devices.mv110.params import CHANNELS
from drivers.model.text import format_number
from translations import tr
from widgets import theme
from widgets.inputs import ComboBox
from widgets.pages.field import Field
from widgets.pages.live import SessionView
from widgets.state.session import Session
from widgets.theme import Tone

_Align, _Style = Qt.AlignmentFlag, Qt.PenStyle
_FLOOR = -80
_MAINS = 50
_TOP = ADC_RATE / 2


def _decibels(gain: float) -> float:
    return max(20 * math.log10(max(gain, 1e-9)), _FLOOR)


class _Plot(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.filters: Filters | None = None
        self._lowest = 0
        """The frequency axis starts at ten to this power."""
        self._area = QRectF()
        self.setMinimumSize(300, 230)
        self.setAccessibleName(tr("Frequency response"))

    def _point(self, frequency: float, decibels: float) -> QPointF:
        across = (math.log10(frequency) - self._lowest) / (math.log10(_TOP) - self._lowest)
        return self._area.topLeft() + QPointF(across * self._area.width(), decibels / _FLOOR * self._area.height())

    def paintEvent(self, event: QPaintEvent) -> None:
        if (filters := self.filters) is None:
            return
        line = self.fontMetrics().height()
        self._area = QRectF(self.rect()).adjusted(3.6 * line, 3 * line, -line, -2.6 * line)
        self._lowest = min(0, math.floor(math.log10((filters.cutoff() or _TOP) / 4)))
        curves = (
            (tr("Input filter"), filters.input_gain, _TOP, QPen(theme.colour(Tone.MUTED), 1, _Style.DashLine)),
            (
                tr("Output filter"),
                filters.output_gain,
                OUTPUT_RATE / 2,
                QPen(theme.colour(Tone.GOOD), 1.4, _Style.DotLine),
            ),
            (tr("Both filters"), filters.gain, _TOP, QPen(theme.colour(Tone.ACCENT), 2)),
        )
        with QPainter(self) as painter:
            self._draw_axes(painter, line)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            x, y = float(line), line
            for name, gain, top, pen in curves:
                if x + 32 + self.fontMetrics().horizontalAdvance(name) > self.width():
                    x, y = float(line), y + line
                painter.setPen(pen)
                painter.drawPolyline(self._curve(gain, top))
                painter.drawLine(QPointF(x, y), QPointF(x + 26, y))
                painter.setPen(theme.colour(Tone.PLAIN))
                painter.drawText(QRectF(x + 32, y - line / 2, self.width(), line), name)
                x += 42 + self.fontMetrics().horizontalAdvance(name)

    def _curve(self, gain: Callable[[float], float], top: float) -> list[QPointF]:
        """Through the notches too, which an even sweep would step over."""
        steps, decades = max(1, round(2 * self._area.width())), math.log10(top) - self._lowest
        sweep = {10 ** (self._lowest + decades * i / steps) for i in range(steps + 1)}
        own = self.filters.own if self.filters else 0
        notches = {step * n for step in (_MAINS, OUTPUT_RATE / max(own, 1)) for n in range(1, int(top / step) + 1)}
        return [self._point(frequency, _decibels(gain(frequency))) for frequency in sorted(sweep | notches)]

    def _draw_axes(self, painter: QPainter, line: int) -> None:
        area = self._area
        painter.fillRect(area, self.palette().base())
        for decibels in range(0, _FLOOR - 1, -10):
            y = self._point(_TOP, decibels).y()
            painter.setPen(theme.tint(Tone.LINE, 0.6))
            painter.drawLine(QPointF(area.left(), y), QPointF(area.right(), y))
            painter.setPen(theme.colour(Tone.MUTED))
            text = tr("{level} dB", level=decibels).replace("-", "−")
            painter.drawText(QRectF(0, y - line / 2, area.left() - 4, line), _Align.AlignRight, text)
        for frequency in (digit * 10.0**power for power in range(self._lowest, 3) for digit in range(1, 10)):
            if frequency > _TOP:
                break
            x, decade = self._point(frequency, 0).x(), math.log10(frequency).is_integer()
            painter.setPen(
                theme.colour(Tone.WARNING) if frequency == _MAINS else theme.tint(Tone.LINE, 0.3 + 0.7 * decade)
            )
            painter.drawLine(QPointF(x, area.top()), QPointF(x, area.bottom()))
            if decade or frequency in (_MAINS, _TOP):
                painter.setPen(theme.colour(Tone.WARNING if frequency == _MAINS else Tone.MUTED))
                painter.drawText(
                    QRectF(x - 40, area.bottom() + 2, 80, line), _Align.AlignCenter, format_number(frequency)
                )
        painter.setPen(theme.colour(Tone.MUTED))
        foot = QRectF(area.left(), area.bottom() + line + 4, area.width(), line)
        painter.drawText(foot, _Align.AlignCenter, tr("Frequency, Hz"))


class FiltersPage(SessionView):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.chooser = ComboBox((session.device.section_title(f"ch{n}"), n) for n in CHANNELS)
        self.chooser.setAccessibleName(tr("Frequency response"))
        common = self._fields("system.ComF")
        self._own = QStackedWidget()
        for n in CHANNELS:
            self._own.addWidget(self._fields(f"ch{n}.OutF", f"ch{n}.in.Fd"))
        self.summary = theme.label(wrap=True)
        self.plot = _Plot()
        self.chooser.currentIndexChanged.connect(self._own.setCurrentIndex)
        self.chooser.currentIndexChanged.connect(self._draw)
        side = QWidget()
        side.setFixedWidth(30 * self.fontMetrics().horizontalAdvance("0"))
        column = QVBoxLayout(side)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(theme.MARGIN)
        limiter = theme.label(tr("The rate limit is not linear, so the plot leaves it out."), Tone.MUTED, wrap=True)
        for widget in (self.chooser, common, self._own, self.summary, limiter):
            column.addWidget(widget)
        column.addStretch(1)
        layout = QHBoxLayout(self)
        layout.addWidget(side)
        layout.addWidget(self.plot, 1)
        self._drawn: object = ()

    def _fields(self, *keys: str) -> QWidget:
        box = QWidget()
        layout = QVBoxLayout(box)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(3)
        for param in (self.session.device.by_key[key] for key in keys):
            layout.addWidget(theme.label(param.label, wrap=True))
            layout.addWidget(Field(self.session.edits, param))
        layout.addStretch(1)
        return box

    def _chosen(self) -> Filters | None:
        n, values, params = self.chooser.currentData(), self.session.edits.values, self.session.device.by_key
        keys = ("system.ComF", f"ch{n}.OutF", f"ch{n}.in.Fd")
        if any(key not in values or params[key].kind.problem(values[key]) for key in keys):
            return None
        return Filters(*(int(values[key]) for key in keys))

    def refresh(self) -> None:
        self._draw()

    def _draw(self) -> None:
        filters = self._chosen()
        if filters == self._drawn:
            return
        self._drawn = self.plot.filters = filters
        self.plot.update()
        if filters is None:
            self.summary.setText(tr("The plot needs these three settings, within their ranges."))
            return
        cutoff, mains = filters.cutoff(), round(_decibels(filters.gain(_MAINS)))
        self.summary.setText(
            tr(
                "Passband (−3 dB): {cutoff} Hz\n50 Hz is weakened by {mains} dB\nDelay: {delay} ms",
                cutoff=f"> {format_number(_TOP)}" if cutoff is None else format_number(float(f"{cutoff:.2g}")),
                mains=f"> {-mains}" if mains == _FLOOR else -mains,
                delay=format_number(round(filters.delay(), 1)),
            )
        )
