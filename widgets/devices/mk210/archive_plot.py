"""One archived parameter against time. Import this only when there is something to draw."""

from collections.abc import Sequence
from datetime import timezone

import numpy as np
import pyqtgraph as pg
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QVBoxLayout, QWidget

from drivers.devices.mk210.records import INPUT_MASK
from drivers.model.archive import Record
from widgets import theme
from widgets.theme import Tone

_GAP_PERIODS = 3
"""A pause of more archiving periods than this is drawn as a gap."""
_MOST_POINTS_MARKED = 200


class ArchivePlot(QWidget):
    def __init__(self, inputs: range) -> None:
        super().__init__()
        self._inputs = inputs
        self._time = pg.DateAxisItem()
        self.view = pg.PlotWidget(
            background=self.palette().color(QPalette.ColorRole.Base), axisItems={"bottom": self._time}, enableMenu=False
        )
        self.view.showGrid(x=True, y=True, alpha=0.15)
        self.view.setMouseEnabled(y=False)
        self.view.getViewBox().setAutoVisible(y=True)
        for side in ("left", "bottom"):
            self.view.getAxis(side).setPen(theme.colour(Tone.MUTED))
            self.view.getAxis(side).setTextPen(theme.colour(Tone.PLAIN))
        self.setMinimumSize(220, 200)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.view)

    def draw(self, records: Sequence[Record], zone: timezone) -> None:
        self.view.clear()
        self._time.utcOffset = -zone.utcoffset(None).total_seconds()
        times = np.array([record.time for record in records], float)
        values = np.array([record.value if record.valid else np.nan for record in records], float)
        joined = np.zeros(len(records), bool)
        if len(steps := np.diff(times)):
            joined[:-1] = steps <= _GAP_PERIODS * np.median(steps)
        joined &= np.isfinite(values) & np.isfinite(np.roll(values, -1))
        colour = theme.colour(Tone.ACCENT)
        lanes = bool(records) and records[0].name == INPUT_MASK
        self.view.getAxis("left").setTicks([[(0.3 - n, f"DI{n}") for n in self._inputs]] if lanes else None)
        if lanes:
            for n in self._inputs:
                levels = np.nan_to_num(values) // 2 ** (n - 1) % 2 * 0.6 - n
                x, y, connect = np.repeat(times, 2)[1:], np.repeat(levels, 2)[:-1], np.repeat(joined, 2)[:-1]
                self.view.plot(x, y, connect=connect, pen=colour, fillLevel=-n, brush=theme.tint(Tone.ACCENT, 0.3))
        else:
            symbol = "o" if len(records) <= _MOST_POINTS_MARKED else None
            marks = {"symbol": symbol, "symbolSize": 4, "symbolPen": None, "symbolBrush": colour}
            self.view.plot(times, values, connect=joined, pen=colour, **marks)
        self.view.enableAutoRange()
