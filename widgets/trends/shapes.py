"""Turns a stretch of history into what is drawn: a curve with gaps, or the bars of a lane."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from PySide6.QtGui import QColor

from drivers.model.param import Param
from widgets.trends.trace import Trace

Floats = NDArray[np.float64]
POINTS_PER_PIXEL = 3


@dataclass
class Shape:
    trace: Trace
    colour: QColor
    times: Floats
    values: Floats
    limits: list[tuple[Param, float]]

    def extent(self) -> tuple[float, float] | None:
        """The lowest and the highest of its values and its setpoints."""
        sound = self.values[np.isfinite(self.values)]
        ends = [level for _, level in self.limits] + ([float(sound.min()), float(sound.max())] if len(sound) else [])
        return (min(ends), max(ends)) if ends else None


def _points(trace: Trace, start: float, end: float, pixels: int) -> tuple[Floats, Floats]:
    times, values = trace.history.points(start, end, POINTS_PER_PIXEL * pixels)
    return np.frombuffer(times), np.frombuffer(values)


def curve(trace: Trace, start: float, end: float, pixels: int, own_scale: bool, with_limits: bool) -> Shape:
    """With ``own_scale`` the values are per cent of their own extent."""
    times, values = _points(trace, start, end, pixels)
    sound = np.concatenate(([False], np.isfinite(values), [False]))
    # A line needs two points, and a sample between two gaps must show too.
    lone = np.flatnonzero(sound[1:-1] & ~sound[:-2] & ~sound[2:])
    times = np.insert(times, lone + 1, times[lone] + 2 * (end - start) / pixels)
    limits = [(param, level) for param, level in trace.limits() if with_limits and math.isfinite(level)]
    shape = Shape(trace, trace.colour, times, np.insert(values, lone + 1, values[lone]), limits)
    if own_scale and (extent := shape.extent()):
        low, high = extent if extent[0] < extent[1] else (extent[0] - 1, extent[0] + 1)
        shape.values = (shape.values - low) * 100 / (high - low)
        shape.limits = [(param, (level - low) * 100 / (high - low)) for param, level in limits]
    return shape


def bars(trace: Trace, start: float, end: float, pixels: int, on: bool) -> list[tuple[int, int]]:
    """The first pixel and the width of each stretch in which a flag was on, or off. None is narrower than a pixel."""
    times, values = _points(trace, start, end, pixels)
    columns = (times - start) * pixels / (end - start)
    held = np.flatnonzero(values == on)
    firsts = np.floor(columns[held])
    lasts = np.maximum(np.floor(columns[np.minimum(held + 1, len(times) - 1)]), firsts + 1)
    depth = np.zeros(pixels + 1, np.int64)
    np.add.at(depth, np.clip(firsts, 0, pixels).astype(np.int64), 1)
    np.add.at(depth, np.clip(lasts, 0, pixels).astype(np.int64), -1)
    edges = np.flatnonzero(np.diff(np.cumsum(depth)[:pixels] > 0, prepend=False, append=False)).tolist()
    return [(first, last - first) for first, last in zip(edges[::2], edges[1::2], strict=True)]
