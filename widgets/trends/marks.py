"""What is painted over the curves: setpoints, the traces' numbers and the lanes of flags."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPen

from widgets import theme
from widgets.theme import Tone
from widgets.trends.shapes import Shape
from widgets.trends.trace import Trace

BAR = 6
Scale = Callable[[float], float]


class Lane(NamedTuple):
    trace: Trace
    off: list[tuple[int, int]]
    on: list[tuple[int, int]]


def chip(painter: QPainter, centre: QPointF, trace: Trace) -> QRectF:
    """The trace's number on its colour."""
    height = painter.fontMetrics().height()
    box = QRectF(0, 0, max(height, painter.fontMetrics().horizontalAdvance(str(trace.number)) + 4), height)
    box.moveCenter(centre)
    painter.fillRect(box, trace.colour)
    painter.setPen(theme.tint(Tone.PLAIN, 0))
    painter.drawText(box, Qt.AlignmentFlag.AlignCenter, str(trace.number))
    return box


def _caption(painter: QPainter, box: QRectF, text: str, trace: Trace) -> None:
    backing = theme.tint(Tone.PLAIN, 0)
    backing.setAlpha(215)
    painter.fillRect(box, backing)
    painter.setPen(trace.colour)
    painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)


def _text_box(painter: QPainter, text: str, left: float, middle: float) -> QRectF:
    metrics = painter.fontMetrics()
    return QRectF(left, middle - metrics.height() / 2, metrics.horizontalAdvance(text) + 6, metrics.height())


def paint_limits(painter: QPainter, area: QRectF, shapes: Sequence[Shape], y_of: Scale) -> None:
    """A caption that would cover another moves along its line, and is left out past the middle."""
    lines = [(shape.trace, param, y_of(level)) for shape in shapes for param, level in shape.limits]
    lines = [line for line in lines if area.top() <= line[2] <= area.bottom()]
    for trace, _, y in lines:
        painter.setPen(QPen(trace.colour, 0, Qt.PenStyle.DashLine))
        painter.drawLine(QLineF(area.left(), y, area.right(), y))
    taken: list[QRectF] = []
    for trace, param, y in lines:
        text = f"{trace.number}: {param.label}"
        box = _text_box(painter, text, area.left() + 4, y)
        while box.right() < area.center().x() and (other := next(filter(box.intersects, taken), None)):
            box.moveLeft(other.right() + 4)
        if not taken or box.right() < area.center().x():
            taken.append(box)
            _caption(painter, box, text, trace)


def paint_numbers(painter: QPainter, area: QRectF, shapes: Sequence[Shape], x_of: Scale, y_of: Scale) -> None:
    """Each near the newer end of its line, moved back along it to where it covers no other."""
    taken: list[QPointF] = []
    step = painter.fontMetrics().height() + 6
    for shape in shapes:
        sound = np.flatnonzero(np.isfinite(shape.values))
        if not len(sound):
            continue
        xs = x_of(shape.times[sound])  # type: ignore[arg-type]
        for back in range(1, len(shapes) + 2):
            index = sound[min(int(np.searchsorted(xs, area.right() - back * step)), len(sound) - 1)]
            y = min(max(y_of(float(shape.values[index])), area.top() + step / 2), area.bottom() - step / 2)
            place = QPointF(min(x_of(float(shape.times[index])), area.right() - back * step), y)
            if all(abs(place.x() - other.x()) >= step - 2 or abs(y - other.y()) >= step - 6 for other in taken):
                break
        taken.append(place)
        chip(painter, place, shape.trace)


def paint_lanes(painter: QPainter, area: QRectF, lanes: Sequence[Lane], named: bool) -> None:
    """On is a bar, off a thin line, a gap nothing. ``named`` adds the module to each caption."""
    height, text_height = area.height() / len(lanes), painter.fontMetrics().height()
    bar = max(2.0, min(BAR, height - 3))
    for index, (trace, off, on) in enumerate(lanes):
        bottom, colour = area.top() + (index + 1) * height - 2, trace.colour
        for stretches, thickness in ((off, 1.0), (on, bar)):
            for first, width in stretches:
                painter.fillRect(QRectF(area.left() + first, bottom - thickness, width, thickness), colour)
        # Crowded lanes have their numbers in a staircase, and no captions: those would hide pulses.
        column = index % min(3, math.ceil(text_height / max(height, 1)))
        chip(painter, QPointF(area.left() - 12 - column * (text_height + 4), bottom - height / 2 + 2), trace)
        if height >= text_height + bar:
            painter.setPen(colour)
            place = QPointF(area.left() + 2, bottom - bar - painter.fontMetrics().descent())
            painter.drawText(place, trace.title if named else trace.caption)
