"""pyqtgraph's parts, made to speak the user's language and to zoom along time."""

import math
from datetime import datetime
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QRectF

from drivers.model.text import format_number

_DAY = 86400


class TimeBox(pg.ViewBox):  # type: ignore[misc]
    """The wheel and a drag act on time; over the value axis they act on that axis."""

    def __init__(self) -> None:
        super().__init__(enableMenu=False, defaultPadding=0)
        self.disableAutoRange()

    def wheelEvent(self, event: Any, axis: int | None = None) -> None:
        super().wheelEvent(event, axis or 0)

    def mouseDragEvent(self, event: Any, axis: int | None = None) -> None:
        super().mouseDragEvent(event, axis or 0)

    def keyPressEvent(self, event: Any) -> None:
        event.ignore()


class Curve(pg.PlotCurveItem):  # type: ignore[misc]
    def boundingRect(self) -> QRectF:
        """It is only ever given what is in view, so its points need not be searched for their bounds."""
        box = self.getViewBox()
        return QRectF(box.viewRect()) if isinstance(box, TimeBox) else QRectF()


class TimeAxis(pg.DateAxisItem):  # type: ignore[misc]
    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        form = "%d.%m" if spacing >= _DAY else "%H:%M" if spacing >= 60 else "%H:%M:%S"
        return [datetime.fromtimestamp(value).strftime(form) if spacing >= 1 else "" for value in values]


class ValueAxis(pg.AxisItem):  # type: ignore[misc]
    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        decimals = max(0, math.ceil(-math.log10(spacing) - 1e-9))
        return [format_number(value, decimals) for value in values]
