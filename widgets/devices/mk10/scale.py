"""A channel's scale: its range, its setpoints and the live value."""

import math
from collections.abc import Mapping
from typing import Any

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPen, QPolygonF

from drivers.devices.mk10 import logic
from drivers.model.text import format_number
from translations import tr
from widgets import theme
from widgets.pages.live import SessionView
from widgets.state.session import Session
from widgets.theme import Tone

_Align = Qt.AlignmentFlag
_INSET = 7


class Scale(SessionView):
    """Drawn from the edited settings, or with ``of_module`` from those that the module holds."""

    def __init__(self, session: Session, section: str, of_module: bool = False) -> None:
        super().__init__(session)
        self._ch = section
        self._of_module = of_module
        self.setFont(theme.font(0.85))
        self._line = self.fontMetrics().height()
        self.setFixedHeight(2 * self._line + 22)
        self.setAccessibleName(tr("Scale"))

    def paintEvent(self, event: QPaintEvent) -> None:
        settings: Mapping[str, Any] = self.held if self._of_module else self.session.edits.values
        low, high = sorted(settings.get(f"{self._ch}.RangeParam{end}", 0.0) for end in ("Min", "Max"))
        bar = QRectF(_INSET, self._line + 4, self.width() - 2 * _INSET, 10)
        on = settings.get(f"{self._ch}.Enabled", True)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(theme.colour(Tone.LINE))
            painter.setBrush(theme.tint(Tone.GOOD, 0.2 if on and low < high else 0))
            painter.drawRect(bar)
            foot = QRectF(0, bar.bottom() + 7, self.width(), self._line)
            painter.setPen(theme.colour(Tone.MUTED))
            if not on or not (low < high and math.isfinite(high - low)):
                off = "" if self._of_module else tr("off")
                painter.drawText(foot, _Align.AlignCenter, tr("no range") if on else off)
                return
            painter.drawText(foot, _Align.AlignLeft, format_number(low))
            painter.drawText(foot, _Align.AlignRight, format_number(high))

            def place(value: float) -> float:
                return bar.left() + bar.width() * min(max((value - low) / (high - low), 0), 1)

            self._draw_setpoints(painter, bar, settings, {n: place(v) for n, v in self._levels(settings).items()})
            value = self.live(f"{self._ch}.ParamData")
            if isinstance(value, float):
                x, y = place(value), bar.bottom()
                painter.setPen(QPen(theme.colour(Tone.ACCENT), 2))
                painter.setBrush(theme.colour(Tone.ACCENT))
                painter.drawLine(QPointF(x, bar.top()), QPointF(x, y))
                painter.drawPolygon(QPolygonF([QPointF(x, y), QPointF(x - 4, y + 6), QPointF(x + 4, y + 6)]))
            if self.session.readings and not self._of_module:
                text, tone = self.reading(f"{self._ch}.ParamData")
                painter.setPen(theme.colour(tone))
                painter.setFont(theme.font(0.85, bold=tone is Tone.PLAIN))
                painter.drawText(foot, _Align.AlignCenter, text)

    def _levels(self, settings: Mapping[str, Any]) -> dict[int, float]:
        on = (n for n in logic.SETPOINTS if settings.get(f"{self._ch}.TestPointMode_{n}") in ("above", "below"))
        levels = {n: settings.get(f"{self._ch}.TestPointData_{n}", math.nan) for n in on}
        return {n: level for n, level in levels.items() if math.isfinite(level)}

    def _draw_setpoints(
        self, painter: QPainter, bar: QRectF, settings: Mapping[str, Any], xs: dict[int, float]
    ) -> None:
        """A setpoint that lights the Alarm lamp is red, any other amber. Each has its number."""
        alarms = logic.wiring(settings).get("alarm", set())
        tones = {n: Tone.ALARM if f"{self._ch[2:]}S{n}" in alarms else Tone.WARNING for n in xs}
        for n in sorted(xs, key=lambda n: tones[n] is Tone.ALARM):
            end = bar.right() if settings[f"{self._ch}.TestPointMode_{n}"] == "above" else bar.left()
            zone = QRectF(QPointF(xs[n], bar.top()), QPointF(end, bar.bottom())).normalized()
            painter.fillRect(zone, theme.tint(tones[n], 0.45))
        width = self.fontMetrics().horizontalAdvance("0") + 3
        free = 0.0
        for index, n in enumerate(sorted(xs, key=xs.__getitem__)):
            left = min(max(xs[n] - width / 2, free), self.width() - width * (len(xs) - index))
            free = left + width
            painter.setPen(QPen(theme.colour(tones[n]), 1.5))
            painter.drawLine(QPointF(xs[n], bar.top() - 3), QPointF(xs[n], bar.bottom()))
            painter.drawText(QRectF(left, 0, width, self._line), _Align.AlignCenter, str(n))
