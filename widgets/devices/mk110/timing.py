"""The timing diagram of an output's function, drawn from the edited settings."""

from typing import Any

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QHBoxLayout, QVBoxLayout, QWidget

from drivers.devices.mk110.logic import PAIRED, Function, Setup, inputs_of, pair_of
from drivers.devices.mk110.params import NUMBERS
from drivers.devices.mk110.timing import Diagram, Pulses, diagram
from drivers.model.text import format_number
from translations import tr
from widgets import theme
from widgets.inputs import ComboBox
from widgets.pages.live import SessionView
from widgets.state.session import Session
from widgets.theme import Tone

_Align = Qt.AlignmentFlag
_NAMES = ("Log", "O.dl", "Tim", "Thpd")


class _Canvas(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.diagram: Diagram | None = None
        self.lanes: list[str] = []
        self.message = ""
        self.setMinimumHeight(8 * self.fontMetrics().height())

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setPen(theme.colour(Tone.LINE))
            painter.setBrush(self.palette().base())
            painter.drawRect(self.rect().adjusted(0, 0, -1, -1))
            painter.setPen(theme.colour(Tone.MUTED))
            if self.diagram is None:
                painter.drawText(self.rect(), _Align.AlignCenter, self.message)
                return
            line = self.fontMetrics().height()
            left = max(map(self.fontMetrics().horizontalAdvance, self.lanes)) + 2 * theme.MARGIN
            area = QRectF(self.rect()).adjusted(left, theme.SPACING, -theme.MARGIN, -line - theme.SPACING)
            pitch, scale = area.height() / len(self.lanes), area.width() / self.diagram.length
            for name, start, end in self.diagram.marks:
                span = QRectF(area.left() + start * scale, area.top(), (end - start) * scale, area.height())
                self._draw_mark(
                    painter, span, tr("{name} = {time} s", name=name, time=format_number(round(end - start, 1)))
                )
            for i, pulses in enumerate([*self.diagram.inputs, self.diagram.output]):
                lane = QRectF(area.left(), area.top() + pitch * (i + 0.2), area.width(), pitch * 0.6)
                tone = Tone.ACCENT if pulses is self.diagram.output else Tone.PLAIN
                painter.setPen(QPen(theme.colour(tone), 2))
                caption = QRectF(0, lane.center().y() - line / 2, left - theme.MARGIN, line)
                painter.drawText(caption, _Align.AlignRight, self.lanes[i])
                self._draw_trace(painter, lane, pulses, scale)

    def _draw_mark(self, painter: QPainter, span: QRectF, text: str) -> None:
        painter.fillRect(span, theme.tint(Tone.WARNING, 0.14))
        painter.setPen(QPen(theme.colour(Tone.WARNING), 1, Qt.PenStyle.DashLine))
        for x in (span.left(), span.right()):
            painter.drawLine(QPointF(x, span.top()), QPointF(x, span.bottom()))
        foot = QRectF(span.center().x() - 100, span.bottom() + 2, 200, self.fontMetrics().height())
        painter.drawText(foot, _Align.AlignCenter, text)

    def _draw_trace(self, painter: QPainter, lane: QRectF, pulses: Pulses, scale: float) -> None:
        points = [lane.bottomLeft()]
        for start, end in pulses:
            first, last = lane.left() + start * scale, lane.left() + end * scale
            corners = ((first, lane.bottom()), (first, lane.top()), (last, lane.top()), (last, lane.bottom()))
            points += [QPointF(*corner) for corner in corners]
        points.append(lane.bottomRight())
        # A signal that is on at either end of the diagram has no edge there.
        first_point = 2 if pulses and pulses[0][0] == 0 else 0
        last_point = -2 if pulses and pulses[-1][1] * scale >= lane.width() - 0.5 else None
        painter.drawPolyline(points[first_point:last_point])


class TimingView(SessionView):
    """It turns to the output that was edited last."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.chooser = ComboBox((session.device.section_title(f"out{n}"), n) for n in NUMBERS)
        self.chooser.setAccessibleName(tr("Timing diagram"))
        self.canvas = _Canvas()
        self.canvas.setMaximumHeight(260)
        self._seen = {n: self._values(n) for n in NUMBERS}
        self.chooser.choose(next((n for n, values in self._seen.items() if values[0]), 1))
        self.chooser.currentIndexChanged.connect(self._draw)
        head = QHBoxLayout()
        head.addWidget(theme.label(tr("Timing diagram"), Tone.ACCENT, bold=True))
        head.addWidget(self.chooser)
        head.addStretch(1)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addLayout(head)
        layout.addWidget(self.canvas, 1)
        layout.addStretch(0)

    def _values(self, n: int) -> tuple[Any, ...]:
        return tuple(self.session.edits.values.get(f"out{n}.{name}") for name in _NAMES)

    def refresh(self) -> None:
        before, self._seen = self._seen, {n: self._values(n) for n in NUMBERS}
        if len(edited := [n for n in NUMBERS if before[n] != self._seen[n]]) == 1:
            self.chooser.choose(edited[0])
        self._draw()

    def _draw(self) -> None:
        n, canvas, params = self.chooser.currentData(), self.canvas, self.session.device.by_key
        values = self._values(n)
        canvas.diagram = None
        if values[0] == Function.NETWORK:
            canvas.message = tr("This output takes commands over RS-485. Choose a function to see its diagram.")
        elif any(v is None or params[f"out{n}.{name}"].kind.problem(v) for name, v in zip(_NAMES, values, strict=True)):
            canvas.message = tr("The diagram needs all the settings of this output, within their ranges.")
        else:
            canvas.diagram = diagram(Setup(*values))
            outputs = pair_of(n) if values[0] in PAIRED else (n,)
            canvas.lanes = [*(f"DI{i}" for i in inputs_of(n, values[0])), ", ".join(f"DO{i}" for i in outputs)]
        canvas.update()
