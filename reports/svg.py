"""Draws a plot in black and white, in the part of SVG that Qt can render too."""

import math
from collections.abc import Iterator, Sequence
from html import escape

import translations
from reports.document import Plot

WIDTH, HEIGHT = 640, 250
_LEFT, _RIGHT, _TOP, _BOTTOM = 60, 625, 28, 208
_MARKERS = (
    '<circle cx="{x}" cy="{y}" r="3.5" fill="white" stroke="black"/>',
    '<circle cx="{x}" cy="{y}" r="3.5" fill="black"/>',
    '<path d="M{x} {y} m-4 3.5 h8 l-4 -8 z" fill="white" stroke="black"/>',
    '<path d="M{x} {y} m-3.5 -3.5 h7 v7 h-7 z" fill="black"/>',
    '<path d="M{x} {y} m-4 -4 l8 8 m0 -8 l-8 8" stroke="black"/>',
    '<path d="M{x} {y} m0 -5 l5 5 l-5 5 l-5 -5 z" fill="gray"/>',
)


def _ticks(values: Sequence[float]) -> list[float]:
    low, high = min(values, default=0), max(values, default=1)
    if high - low < 1e-9 * max(1, abs(high)):
        low, high = low - max(1, abs(low)), high + max(1, abs(high))
    power = 10 ** math.floor(math.log10((high - low) / 5))
    step = next(power * factor for factor in (1, 2, 5, 10) if (high - low) / (power * factor) <= 6)
    return [round(i * step, 12) for i in range(math.floor(low / step), math.ceil(high / step) + 1)]


def _text(x: float, y: float, text: str, anchor: str = "middle", more: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}" {more}>{escape(text)}</text>'


def _number(tick: float, language: str) -> str:
    text = repr(tick).removesuffix(".0")
    return text.replace(".", ",") if language == "ru" else text


def _shapes(plot: Plot, language: str) -> Iterator[str]:
    finite = [[(x, y) for x, y in series.points if abs(x) + abs(y) < 1e100] for series in plot.series]
    xs, ys = (_ticks([point[axis] for points in finite for point in points]) for axis in (0, 1))

    def place(x: float, y: float) -> tuple[float, float]:
        across, up = (x - xs[0]) / (xs[-1] - xs[0]), (y - ys[0]) / (ys[-1] - ys[0])
        return round(_LEFT + across * (_RIGHT - _LEFT), 1), round(_BOTTOM - up * (_BOTTOM - _TOP), 1)

    for tick in xs:
        x = place(tick, 0)[0]
        yield f'<path d="M{x} {_TOP} V{_BOTTOM}" stroke="#ccc"/>' + _text(x, _BOTTOM + 15, _number(tick, language))
    for tick in ys:
        y = place(0, tick)[1]
        yield f'<path d="M{_LEFT} {y} H{_RIGHT}" stroke="#ccc"/>'
        yield _text(_LEFT - 6, y + 4, _number(tick, language), "end")
    yield _text((_LEFT + _RIGHT) / 2, HEIGHT - 8, plot.x_label)
    yield _text(-(_TOP + _BOTTOM) / 2, 12, plot.y_label, more='transform="rotate(-90)"')
    named: set[str] = set()
    legend, marked = float(_LEFT), 0
    for series, points in zip(plot.series, finite, strict=True):
        stroke = 'fill="none" stroke="black"' + ' stroke-dasharray="6 4"' * series.limit
        marker = "" if series.limit else _MARKERS[marked % len(_MARKERS)]
        marked += not series.limit
        placed = [place(*point) for point in points]
        yield f'<polyline points="{" ".join(f"{x},{y}" for x, y in placed)}" {stroke}/>'
        yield from (marker.format(x=x, y=y) for x, y in placed)
        if series.name not in named:
            named.add(series.name)
            yield f'<path d="M{legend} 12 h22" {stroke}/>' + marker.format(x=legend + 11, y=12)
            yield _text(legend + 27, 16, series.name, "start")
            legend += 40 + 7 * len(series.name)


def render_svg(plot: Plot, language: str = "") -> str:
    shapes = "".join(_shapes(plot, language or translations.language()))
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{HEIGHT}" viewBox="0 0 {WIDTH} {HEIGHT}" '
        f'font-family="sans-serif" font-size="11">{shapes}</svg>'
    )
