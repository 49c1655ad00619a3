"""The part of the archive to show, and the time zone to show it in."""

from collections.abc import Sequence
from datetime import UTC, datetime, timedelta, timezone

from PySide6.QtCore import QDateTime, QSignalBlocker, QTimeZone, Signal
from PySide6.QtWidgets import QDateTimeEdit, QHBoxLayout, QWidget

from drivers.model.archive import Record
from translations import tr
from widgets import theme
from widgets.inputs import ComboBox


class Period(QWidget):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.start, self.end = self._edit(tr("Start of the period")), self._edit(tr("End of the period"))
        self.zones = ComboBox()
        self.zones.setAccessibleName(tr("Time zone"))
        self.zones.setSizeAdjustPolicy(ComboBox.SizeAdjustPolicy.AdjustToContents)
        self.zones.activated.connect(lambda: self._show(*self._limits()))
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        for widget in (theme.label(tr("Period:")), self.start, theme.label("—"), self.end, self.zones):
            row.addWidget(widget)
        row.addStretch(1)

    def _edit(self, name: str) -> QDateTimeEdit:
        edit = QDateTimeEdit(calendarPopup=True, displayFormat="yyyy-MM-dd HH:mm:ss")
        edit.setKeyboardTracking(False)
        edit.setAccessibleName(name)
        edit.dateTimeChanged.connect(self.changed)
        return edit

    @property
    def zone(self) -> timezone:
        return timezone(timedelta(seconds=self.zones.currentData() or 0))

    def cover(self, records: Sequence[Record], of_module: timezone) -> None:
        """All of them. A module's zone is UTC until somebody sets it, and then the computer's is the better guess."""
        here = timezone(datetime.now().astimezone().utcoffset() or timedelta())
        choices = {UTC: "UTC", here: tr("{zone}, as on this computer", zone=here)}
        if of_module != UTC:
            choices[of_module] = tr("{zone}, as in the module", zone=of_module)
        self.zones.clear()
        for zone, text in choices.items():
            self.zones.addItem(text, round(zone.utcoffset(None).total_seconds()))
        self.zones.setCurrentIndex(len(choices) - 1)
        times = [record.time for record in records[:1]] + [record.time for record in records[-1:]]
        self._show(*(times or (0, 0)))

    def _limits(self) -> tuple[int, int]:
        return self.start.dateTime().toSecsSinceEpoch(), self.end.dateTime().toSecsSinceEpoch()

    def _show(self, start: int, end: int) -> None:
        zone = QTimeZone.fromSecondsAheadOfUtc(self.zones.currentData())
        for edit, moment in ((self.start, start), (self.end, end)):
            with QSignalBlocker(edit):
                edit.setTimeZone(zone)
                edit.setDateTime(QDateTime.fromSecsSinceEpoch(moment, zone))
        self.changed.emit()

    def within(self, records: Sequence[Record]) -> list[Record]:
        start, end = self._limits()
        return [record for record in records if start <= record.time <= end]
