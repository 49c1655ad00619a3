"""A small drawing of an instrument on two of a module's terminals."""

from PySide6.QtCore import QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from calibration.steps import Bare, Wiring
from translations import tr
from widgets import theme
from widgets.theme import Tone

_WIDTH, _HEIGHT = 540, 160
_UPPER, _LOWER = 48, 132
_INSTRUMENT, _TERMINALS = 160, 410
_CENTRED = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter


class WiringDrawing(QWidget):
    def __init__(self, wiring: Wiring, module: str) -> None:
        super().__init__()
        self.wiring, self._module = wiring, module
        self.setFixedHeight(_HEIGHT)
        self.setMinimumWidth(_WIDTH * 2 // 3)
        self.setAccessibleName(f"{tr('Wiring')}: {wiring.instrument}, {wiring.plus}, {wiring.minus}")

    def sizeHint(self) -> QSize:
        return QSize(_WIDTH, _HEIGHT)

    def paintEvent(self, event: QPaintEvent) -> None:
        wiring, middle = self.wiring, (_UPPER + _LOWER) / 2
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            scale = min(1.0, self.width() / _WIDTH)
            painter.scale(scale, scale)
            painter.setPen(QPen(theme.colour(Tone.MUTED), 1.2))
            painter.setBrush(theme.tint(Tone.ACCENT, 0.08))
            body = QRectF(_TERMINALS - 20, 2, _WIDTH - _TERMINALS + 18, _HEIGHT - 4)
            painter.drawRoundedRect(body, 6, 6)
            painter.setPen(QPen(theme.colour(Tone.PLAIN), 1.8))
            painter.setBrush(self.palette().base())
            corners = ((_TERMINALS, _UPPER), (_INSTRUMENT, _UPPER), (_INSTRUMENT, _LOWER), (_TERMINALS, _LOWER))
            if wiring.bare is not Bare.OPEN:
                painter.drawPolyline([QPointF(*corner) for corner in corners])
            if wiring.bare is None:
                painter.drawEllipse(QPointF(_INSTRUMENT, middle), 24, 24)
            painter.drawText(QRectF(0, _UPPER, _INSTRUMENT - 30, _LOWER - _UPPER), _CENTRED, str(wiring.instrument))
            self._draw_loads(painter, middle)
            painter.setFont(theme.font(bold=True))
            if wiring.bare is None:
                painter.drawText(QRectF(_INSTRUMENT - 24, middle - 24, 48, 48), _CENTRED, str(wiring.symbol))
            painter.drawText(QRectF(body.left(), 6, body.width(), 22), _CENTRED, self._module)
            for y, name, sign in ((_UPPER, wiring.plus, "+"), (_LOWER, wiring.minus, "−")):
                painter.drawEllipse(QPointF(_TERMINALS, y), 6, 6)
                painter.drawText(QRectF(_TERMINALS + 14, y - 12, 110, 24), _LEFT, str(name))
                if wiring.polar:
                    painter.drawText(QRectF(_INSTRUMENT + 6, y - 20 * (y == _UPPER), 20, 20), _LEFT, sign)
            if wiring.source:
                x = (_INSTRUMENT + _TERMINALS) / 2
                painter.drawPolyline([QPointF(x - 8, _UPPER - 5), QPointF(x, _UPPER), QPointF(x - 8, _UPPER + 5)])

    def _draw_loads(self, painter: QPainter, middle: float) -> None:
        x = (_INSTRUMENT + _TERMINALS) / 2
        if series := str(self.wiring.series):
            painter.drawRect(QRectF(x - 22, _UPPER - 8, 44, 16))
            painter.drawText(QRectF(x - 70, _UPPER - 32, 140, 20), _CENTRED, series)
        if across := str(self.wiring.across):
            painter.drawLine(QPointF(x, _UPPER), QPointF(x, _LOWER))
            painter.drawRect(QRectF(x - 8, middle - 22, 16, 44))
            painter.drawText(QRectF(x + 14, middle - 12, 90, 24), _LEFT, across)
            for y in (_UPPER, _LOWER):
                painter.drawEllipse(QPointF(x, y), 1.5, 1.5)
