"""The plot: curves above, lanes below, one time axis, and a cursor."""

import time
from collections.abc import Sequence
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QLineF, QRectF, Qt, QTimer, Signal
from PySide6.QtGui import QKeyEvent, QPainter, QPen

from translations import tr
from widgets import theme
from widgets.theme import Tone
from widgets.trends import marks, shapes
from widgets.trends.axes import Curve, TimeAxis, TimeBox, ValueAxis
from widgets.trends.trace import Trace

SHORTEST, LONGEST = 2.0, 200 * 86400.0
_MOST_BOLD_POINTS = 4000
"""Lines wider than a pixel are several times slower to paint."""
_Key = Qt.Key


class TrendPlot(pg.GraphicsLayoutWidget):  # type: ignore[misc]
    moved = Signal()
    """The user has paused it, zoomed it or moved the cursor."""

    def __init__(self) -> None:
        super().__init__()
        self.traces: Sequence[Trace] = ()
        self.seconds: float | None = 60.0
        """How much time is shown; None for all that there is."""
        self.paused = False
        self.own_scales = False
        self.with_limits = True
        self.cursor_time: float | None = None
        self.begin = self.end = time.time()
        self.shapes: list[shapes.Shape] = []
        self.lanes: list[marks.Lane] = []
        self._free_values = False
        """The user has zoomed the value axis."""
        self._curves: list[Any] = []
        self._soon = QTimer(self, singleShot=True, interval=0)
        self._soon.timeout.connect(self.redraw)
        self.setAccessibleName(tr("Trends"))
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setViewportUpdateMode(self.ViewportUpdateMode.FullViewportUpdate)
        self.setBackground(theme.tint(Tone.PLAIN, 0))
        self._build()

    def _build(self) -> None:
        self._values, self._flags = TimeBox(), TimeBox()
        self._value_axis, self._time_axis = ValueAxis("left"), TimeAxis("bottom")
        for axis in (self._value_axis, self._time_axis):
            axis.linkToView(self._values)
            axis.setPen(theme.colour(Tone.MUTED))
            axis.setTextPen(theme.colour(Tone.PLAIN))
            axis.setTickFont(theme.font(0.9))
            axis.setStyle(maxTickLevel=1)
            axis.setGrid(50)
            axis.setZValue(-1000)
        self._value_axis.enableAutoSIPrefix(False)
        self._value_axis.setWidth(64)
        self.ci.setContentsMargins(0, 8, 12, 0)
        self.ci.setSpacing(0)
        self.ci.addItem(self._value_axis, 0, 0)
        self.ci.addItem(self._values, 0, 1)
        self.ci.addItem(self._time_axis, 1, 1)
        self.ci.addItem(self._flags, 2, 1)
        self._flags.setMouseEnabled(y=False)
        for box in (self._values, self._flags):
            box.sigRangeChangedManually.connect(lambda mask, box=box: self._dragged(box, mask))
            box.sigResized.connect(lambda _: self._soon.start())
        self.scene().sigMouseClicked.connect(self._clicked)

    def set_paused(self, paused: bool) -> None:
        self.paused = paused
        self._free_values &= paused
        self._changed()

    def set_seconds(self, seconds: float | None) -> None:
        self.seconds, self._free_values = seconds, False
        self._changed()

    def set_cursor(self, moment: float | None) -> None:
        """The view pauses and moves, if that is what it takes to show the cursor."""
        self.cursor_time = moment
        if moment is not None and not self.begin <= moment <= self.end:
            self.seconds = self.end - self.begin
            self.paused, self.end = True, moment + self.seconds / 2
            self._soon.start()
        self.viewport().update()
        self.moved.emit()

    def _changed(self) -> None:
        self._soon.start()
        self.moved.emit()

    def _dragged(self, box: TimeBox, mask: Sequence[object]) -> None:
        if mask[0]:
            begin, self.end = box.viewRange()[0]
            self.seconds, self.paused = min(max(self.end - begin, SHORTEST), LONGEST), True
        else:
            self._free_values = True
        self._changed()

    def _clicked(self, event: Any) -> None:
        area, x = self._values.sceneBoundingRect(), event.scenePos().x()
        inside = event.button() == Qt.MouseButton.LeftButton and area.left() <= x <= area.right()
        self.set_cursor(self.begin + (x - area.left()) / area.width() * (self.end - self.begin) if inside else None)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key, shown = event.key(), self.end - self.begin
        if key in (_Key.Key_Left, _Key.Key_Right):
            step = shown / (20 if event.modifiers() & Qt.KeyboardModifier.ShiftModifier else 300)
            here = self.end - step if self.cursor_time is None else self.cursor_time
            self.set_cursor(here + (step if key == _Key.Key_Right else -step))
        elif key in (_Key.Key_Plus, _Key.Key_Equal, _Key.Key_Minus):
            seconds = min(max(shown * (2 if key == _Key.Key_Minus else 0.5), SHORTEST), LONGEST)
            if self.cursor_time is not None:
                self.paused, self.end = True, self.cursor_time + seconds / 2
            self.set_seconds(seconds)
        elif key in (_Key.Key_PageUp, _Key.Key_PageDown):
            self.seconds, self.end = shown, self.end + shown / (2 if key == _Key.Key_PageDown else -2)
            self.set_paused(True)
        elif key in (_Key.Key_Space, _Key.Key_End):
            self.set_paused(key == _Key.Key_Space and not self.paused)
        elif key == _Key.Key_Home:
            self.paused = False
            self.set_seconds(None)
        elif key == _Key.Key_Escape:
            self.set_cursor(None)
        else:
            event.ignore()

    def _place_in_time(self) -> None:
        now = time.time()
        spans = [span for trace in self.traces if (span := trace.history.span)]
        first, last = min([now, *(span[0] for span in spans)]), max([now, *(span[1] for span in spans)])
        seconds = self.seconds or max((self.end if self.paused else last) - first, 10.0)
        self.end = min(max(self.end, last - LONGEST), last + seconds) if self.paused else last
        self.begin = self.end - seconds
        for box in (self._values, self._flags):
            box.setXRange(self.begin, self.end, padding=0)

    def redraw(self) -> None:
        self._place_in_time()
        analogue = [trace for trace in self.traces if not trace.digital]
        digital = [trace for trace in self.traces if trace.digital]
        room = self.height() * (0.5 if analogue else 0.8)
        self._flags.setFixedHeight(min(len(digital) * (self.fontMetrics().height() + marks.BAR + 1), room))
        view = (self.begin, self.end, max(1, round(self._values.width())))
        self.lanes = [marks.Lane(t, shapes.bars(t, *view, on=False), shapes.bars(t, *view, on=True)) for t in digital]
        self.shapes = [shapes.curve(trace, *view, self.own_scales, self.with_limits) for trace in analogue]
        self._draw_curves()
        self._scale_values()
        self.viewport().update()

    def _draw_curves(self) -> None:
        while len(self._curves) < len(self.shapes):
            self._curves.append(Curve())
            self._values.addItem(self._curves[-1], ignoreBounds=True)
        # A removed item could be destroyed by the garbage collector on a worker's thread, so spare ones are hidden.
        for index, item in enumerate(self._curves):
            item.setVisible(index < len(self.shapes))
        width = 2 if sum(len(shape.times) for shape in self.shapes) <= _MOST_BOLD_POINTS else 1
        for item, shape in zip(self._curves, self.shapes, strict=False):
            item.setData(shape.times, shape.values, connect="finite", pen=pg.mkPen(shape.colour, width=width))

    def _scale_values(self) -> None:
        units = sorted({shape.trace.unit for shape in self.shapes} - {""})
        label = tr("% of its range") if self.own_scales else ", ".join(units)
        if theme.tip(label) != self._value_axis.labelText:
            self._value_axis.setLabel(theme.tip(label), color=theme.colour(Tone.PLAIN).name())
        self._value_axis.setStyle(showValues=bool(self.shapes))
        extents = [extent for shape in self.shapes if (extent := shape.extent())]
        if extents and not self._free_values:
            low, high = min(low for low, _ in extents), max(high for _, high in extents)
            margin = max(0.08 * (high - low), 0.005 * abs(high)) or 1.0
            self._values.setYRange(low - margin, high + margin, padding=0)

    def drawForeground(self, painter: QPainter, rect: QRectF) -> None:
        area, below = self._values.sceneBoundingRect(), self._flags.sceneBoundingRect()
        if self.end == self.begin:
            return
        low, high = self._values.viewRange()[1]
        left, per_second = float(area.left()), float(area.width() / (self.end - self.begin))
        bottom, per_unit = float(area.bottom()), float(area.height() / (high - low))

        def x_of(moment: float) -> float:
            return left + (moment - self.begin) * per_second

        def y_of(value: float) -> float:
            return bottom - (value - float(low)) * per_unit

        painter.setFont(theme.font(0.85))
        marks.paint_limits(painter, area, self.shapes, y_of)
        marks.paint_numbers(painter, area, self.shapes, x_of, y_of)
        if self.lanes:
            marks.paint_lanes(painter, below, self.lanes, len({trace.session for trace in self.traces}) > 1)
        if self.cursor_time is not None and self.begin <= self.cursor_time <= self.end:
            painter.setPen(QPen(theme.colour(Tone.PLAIN), 1))
            painter.drawLine(QLineF(x_of(self.cursor_time), area.top(), x_of(self.cursor_time), below.bottom()))
        if not self.traces:
            painter.setFont(theme.font())
            painter.setPen(theme.colour(Tone.MUTED))
            painter.drawText(area, Qt.AlignmentFlag.AlignCenter, tr("Connect a module and press “Values…”."))
        if self.hasFocus():
            painter.setPen(theme.colour(Tone.ACCENT))
            painter.drawRect(self.sceneRect().adjusted(0, 0, -1, -1))
