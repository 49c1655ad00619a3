"""What is painted over the curves: setpoints, the traces' numbers and the lanes of flags."""

import math
from bisect import bisect_left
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


def chip(painter: QPainter, centre: QPointF, trace: Trace) -> None:
    """The trace's number on its colour."""
    height = painter.fontMetrics().height()
    box = QRectF(0, 0, max(height, painter.fontMetrics().horizontalAdvance(str(trace.number)) + 4), height)
    box.moveCenter(centre)
    painter.fillRect(box, trace.colour)
    painter.setPen(theme.tint(Tone.PLAIN, 0))
    painter.drawText(box, Qt.AlignmentFlag.AlignCenter, str(trace.number))


def paint_limits(painter: QPainter, area: QRectF, shapes: Sequence[Shape], y_of: Scale) -> None:
    """A caption that would cover another moves along its line, and is left out past the middle."""
    top, bottom, left, right = area.top(), area.bottom(), area.left(), area.right()
    lines = [
        (shape, param, y) for shape in shapes for param, level in shape.limits if top <= (y := y_of(level)) <= bottom
    ]
    for shape, _, y in lines:
        painter.setPen(QPen(shape.colour, 0, Qt.PenStyle.DashLine))
        painter.drawLine(QLineF(left, y, right, y))
    metrics, backing = painter.fontMetrics(), theme.tint(Tone.PLAIN, 0)
    backing.setAlpha(200)
    height = metrics.height()
    ends: list[tuple[float, float]] = []
    for shape, param, y in lines:
        start = max((end for other, end in ends if abs(other - y) < height), default=left) + 4
        text = f"{shape.trace.number}: {param.label}"
        width = metrics.horizontalAdvance(text) + 6
        if start + width < (left + right) / 2:
            ends.append((y, start + width))
            box = QRectF(start, y - height / 2, width, height)
            painter.fillRect(box, backing)
            painter.setPen(shape.colour)
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)


def paint_numbers(painter: QPainter, area: QRectF, shapes: Sequence[Shape], x_of: Scale, y_of: Scale) -> None:
    """Each near the newer end of its line, moved back along it to where it covers no other."""
    taken: list[tuple[float, float]] = []
    step = painter.fontMetrics().height() + 6
    right, highest, lowest = area.right(), area.top() + step / 2, area.bottom() - step / 2
    for shape in shapes:
        sound = np.flatnonzero(np.isfinite(shape.values))
        if not len(sound):
            continue
        first, last = (x_of(float(shape.times[index])) for index in (sound[0], sound[-1]))
        if last < area.left() or first > right:
            continue
        for back in range(1, len(shapes) + 1):
            x = max(min(last, right) - back * step, area.left())
            index = sound[min(bisect_left(sound, x, key=lambda i: x_of(float(shape.times[i]))), len(sound) - 1)]
            y = min(max(y_of(float(shape.values[index])), highest), lowest)
            if all(abs(x - other_x) >= step - 2 or abs(y - other_y) >= step - 6 for other_x, other_y in taken):
                break
        taken.append((x, y))
        chip(painter, QPointF(x, y), shape.trace)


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
