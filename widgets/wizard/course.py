"""The live view of a proof test: current, value, setpoints and flags, and the other channels' alarms."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPainterPath, QPaintEvent, QPen
from PySide6.QtWidgets import QHBoxLayout, QProgressBar, QVBoxLayout, QWidget

from calibration.proof.course import Course
from calibration.proof.watching import Sample
from drivers.devices.mk10.channel import current_for, value_at
from drivers.model.text import format_number
from translations import tr
from widgets import theme
from widgets.notice import Notice
from widgets.theme import Tone

_SECONDS = 60
_LEFT, _RIGHT, _LANE = 52, 74, 11
_TO_THE_LEFT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_TO_THE_RIGHT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter


class _Plot(QWidget):
    """The current's scale is on the left and the value's on the right, so a sound channel's two lines coincide."""

    def __init__(self, course: Course) -> None:
        super().__init__()
        self._course, self._plan = course, course.plan
        trips = (*self._plan.setpoints, *self._plan.sensor_limits)
        self._flags = [*sorted(trip.flag for trip in trips), self._plan.fault_flag]
        self.setMinimumHeight(120 + _LANE * len(self._flags))
        self.setAccessibleName(tr("The current, the value, the setpoints and the flags"))
        self.setFont(theme.font(0.8))

    def _area(self) -> QRectF:
        return QRectF(_LEFT, 4, self.width() - _LEFT - _RIGHT, self.height() - 20 - _LANE * len(self._flags))

    def _y(self, current: float) -> float:
        area = self._area()
        return area.bottom() - area.height() * min(max(current / self._plan.top, 0.0), 1.0)

    def _x(self, age: float) -> float:
        area = self._area()
        return area.right() - area.width() * age / _SECONDS

    def paintEvent(self, event: QPaintEvent) -> None:
        samples = list(self._course.samples)
        samples = [sample for sample in samples if samples[-1].began - sample.began <= _SECONDS]
        own = self._plan.own

        def value(sample: Sample) -> float | None:
            return None if sample.value is None else current_for(sample.value, own)

        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self._draw_scales(painter)
            self._draw_line(painter, samples, value, QPen(theme.colour(Tone.GOOD), 4))
            self._draw_line(painter, samples, lambda sample: sample.current, QPen(theme.colour(Tone.ACCENT), 1.5))
            self._draw_flags(painter, samples)

    def _draw_scales(self, painter: QPainter) -> None:
        area, own = self._area(), self._plan.own
        painter.setPen(theme.colour(Tone.LINE))
        painter.drawRect(area)
        low, high = own["RangeCurrMin"], own["RangeCurrMax"]
        for current in (low, (low + high) / 2, high):
            top = self._y(current) - 10
            painter.setPen(theme.colour(Tone.ACCENT))
            painter.drawText(QRectF(0, top, _LEFT - 4, 20), _TO_THE_LEFT, f"{format_number(current)} {tr('mA')}")
            painter.setPen(theme.colour(Tone.GOOD))
            text = f"{format_number(round(value_at(current, own), 4))} {own['MeasurUnit']}"
            painter.drawText(QRectF(area.right() + 4, top, _RIGHT - 4, 20), _TO_THE_RIGHT, text)
        painter.setPen(QPen(theme.colour(Tone.WARNING), 1, Qt.PenStyle.DashLine))
        for index, trip in enumerate(self._plan.setpoints):
            y, left = self._y(trip.pick_up.check.current or 0.0), area.left() + 4 + 30 * index
            painter.drawLine(QPointF(area.left(), y), QPointF(area.right(), y))
            name = QRectF(left, y - 5, 26, 10)
            painter.fillRect(name, self.palette().base())
            painter.drawText(name.adjusted(0, -5, 0, 5), Qt.AlignmentFlag.AlignCenter, trip.flag)
        painter.setPen(theme.colour(Tone.MUTED))
        below = QRectF(area.left(), self.height() - 14, area.width(), 14)
        painter.drawText(below, _TO_THE_RIGHT, f"−{_SECONDS} {tr('s')}")
        painter.drawText(below, _TO_THE_LEFT, "0")

    def _draw_line(
        self, painter: QPainter, samples: Sequence[Sample], level: Callable[[Sample], float | None], pen: QPen
    ) -> None:
        path, broken = QPainterPath(), True
        for sample in samples:
            current = level(sample)
            if current is not None:
                add = path.moveTo if broken else path.lineTo
                add(self._x(samples[-1].began - sample.began), self._y(current))
            broken = current is None
        painter.strokePath(path, pen)

    def _draw_flags(self, painter: QPainter, samples: Sequence[Sample]) -> None:
        area = self._area()
        for index, flag in enumerate(self._flags):
            top = area.bottom() + 3 + index * _LANE
            is_set = bool(samples) and flag in samples[-1].flags
            painter.setPen(theme.colour(Tone.ALARM if is_set else Tone.MUTED))
            painter.drawText(QRectF(0, top - 5, _LEFT - 4, _LANE + 8), _TO_THE_LEFT, flag)
            painter.fillRect(QRectF(area.left(), top + 4, area.width(), 1), theme.colour(Tone.LINE))
            for before, sample in zip([*samples[:1], *samples], samples, strict=False):
                if flag in sample.flags:
                    left, right = (self._x(samples[-1].began - one.began) for one in (before, sample))
                    painter.fillRect(QRectF(left, top + 1, right - left + 1, _LANE - 4), theme.colour(Tone.ALARM))


class CourseView(QWidget):
    def __init__(self, course: Course) -> None:
        super().__init__()
        self._course = course
        self._current, self._value = theme.label(tone=Tone.ACCENT, bold=True), theme.label(tone=Tone.GOOD, bold=True)
        self._calm = theme.label(tr("Other channels: no alarm"), Tone.MUTED)
        self._bar = QProgressBar()
        self._plot = _Plot(course)
        self.alarms = Notice()
        head = QHBoxLayout()
        head.setSpacing(theme.MARGIN)
        head.addWidget(self._current)
        head.addWidget(self._value, 1)
        head.addWidget(self._calm)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(2)
        layout.addWidget(self.alarms)
        layout.addWidget(self._bar)
        layout.addLayout(head)
        layout.addWidget(self._plot, 1)

    def refresh(self) -> None:
        course, current, value = self._course, "—", "—"
        if course.samples:
            last = course.samples[-1]
            current = f"{format_number(last.current, 3)} {tr('mA')}"
            if last.value is not None:
                value = f"{format_number(last.value, 3)} {course.plan.own['MeasurUnit']}"
        self._current.setText(f"{tr('Sensor current')}: {current}")
        self._value.setText(f"{tr('Measured value')}: {value}")
        lines = course.alarm_lines()
        self.alarms.say("\n".join([*course.lapses[-1:], *lines]))
        self._calm.setVisible(bool(course.samples) and not lines)
        done, total, text = course.progress
        self._bar.setVisible(done < total)
        self._bar.setRange(0, max(total, 1))
        self._bar.setValue(done)
        self._bar.setFormat(text)
        self._plot.update()
