"""The plot as a picture for a report: of a fixed size, with its time and its legend."""

from PySide6.QtCore import QBuffer, QPoint, QPointF, QRectF, Qt
from PySide6.QtGui import QImage, QPainter

from drivers.monitoring.traffic_text import moment
from widgets import theme
from widgets.theme import Tone
from widgets.trends.marks import chip
from widgets.trends.plot import TrendPlot

WIDTH, PLOT_HEIGHT = 1400, 700
_COLUMNS = 2


def png(shown: TrendPlot) -> bytes:
    plot = TrendPlot()
    plot.traces, plot.own_scales, plot.with_limits = shown.traces, shown.own_scales, shown.with_limits
    plot.paused, plot.end, plot.seconds = True, shown.end, shown.end - shown.begin
    plot.cursor_time = shown.cursor_time
    plot.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
    plot.setFrameShape(plot.Shape.NoFrame)
    plot.resize(WIDTH, PLOT_HEIGHT)
    plot.show()
    for _ in range(2):  # the first settles the layout
        plot.redraw()
        plot.ci.layout.activate()
    line = plot.fontMetrics().height() + theme.SPACING
    image = QImage(WIDTH, PLOT_HEIGHT + line * (2 + -(-len(plot.traces) // _COLUMNS)), QImage.Format.Format_RGB32)
    image.fill(theme.tint(Tone.PLAIN, 0))
    with QPainter(image) as painter:
        painter.drawPixmap(QPoint(0, line), plot.grab())

        def write(left: float, top: float, text: str) -> None:
            painter.setPen(theme.colour(Tone.PLAIN))
            painter.drawText(QRectF(left, top, WIDTH / _COLUMNS - 100, line), Qt.AlignmentFlag.AlignVCenter, text)

        write(64, 4, f"{moment(plot.begin, True)[:-4]} — {moment(plot.end, True)[:-4]}")
        for index, trace in enumerate(plot.traces):
            left, top = 74 + index % _COLUMNS * WIDTH / _COLUMNS, PLOT_HEIGHT + line * (1.5 + index // _COLUMNS)
            chip(painter, QPointF(left, top + line / 2), trace)
            write(left + line, top, f"{trace.title}, {trace.unit}".removesuffix(", "))
    plot.hide()
    plot.deleteLater()
    buffer = QBuffer()
    image.save(buffer, "PNG")  # type: ignore[call-overload]
    return bytes(buffer.data().data())
