"""Archive records for a table view. Cells are made on demand, as there may be 80,000 rows."""

import csv
import io
from collections.abc import Sequence
from datetime import UTC, datetime, timezone

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QObject, QPersistentModelIndex, Qt

from drivers.devices.mk210.records import INPUT_MASK
from drivers.devices.mk210.shapes import SHAPES
from drivers.files.csv_text import delimiter_for
from drivers.model.archive import Record
from drivers.model.device import Device
from translations import language, tr

Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()


def caption(device: Device, record: Record) -> str:
    if record.name == INPUT_MASK:
        return tr("Closed inputs")
    param = device.by_key.get(record.name)
    if param is None:
        return tr("Parameter {uid}", uid=f"{record.uid:08X}")
    return str(param.label) if param.section == "system" else device.caption(param.key)


def _value(device: Device, record: Record) -> str:
    if record.name == INPUT_MASK:
        return ", ".join(f"DI{n}" for n in SHAPES[device.id].inputs if record.value >> n - 1 & 1) or "—"
    return str(record.value)


def _unit(device: Device, record: Record) -> str:
    return device.unit(record.name, {}) if record.name in device.by_key else ""


def _shown(device: Device, record: Record) -> str:
    text = f"{_value(device, record)} {_unit(device, record)}".rstrip()
    return text if record.valid else "▲ " + tr("{value} (not valid)", value=text)


def spreadsheet(device: Device, records: Sequence[Record], zone: timezone) -> bytes:
    """CSV that Excel opens by a double click, set to the program's language: it needs the BOM, and its own dates."""
    dates = "%d.%m.%Y %H:%M:%S" if language() == "ru" else "%Y-%m-%d %H:%M:%S"
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter_for(language()))
    writer.writerow([tr("Time, {zone}", zone=zone), tr("Parameter"), tr("Value"), tr("Unit"), tr("Remark")])
    for record in records:
        time = datetime.fromtimestamp(record.time, zone).strftime(dates)
        remark = "" if record.valid else tr("not valid")
        writer.writerow([time, caption(device, record), _value(device, record), _unit(device, record), remark])
    return text.getvalue().encode("utf-8-sig")


class RecordTable(QAbstractTableModel):
    def __init__(self, device: Device, parent: QObject) -> None:
        super().__init__(parent)
        self._device = device
        self._zone = UTC
        self.records: Sequence[Record] = ()

    def show(self, records: Sequence[Record], zone: timezone) -> None:
        self.beginResetModel()
        self.records, self._zone = records, zone
        self.endResetModel()

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.records)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 4

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Qt.ItemDataRole.DisplayRole) -> object:
        if orientation == Qt.Orientation.Horizontal and role == Qt.ItemDataRole.DisplayRole:
            return (tr("Time, {zone}", zone=self._zone), "UID", tr("Parameter"), tr("Value"))[section]
        return None

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> object:
        if role != Qt.ItemDataRole.DisplayRole:
            return None
        record = self.records[index.row()]
        time = f"{datetime.fromtimestamp(record.time, self._zone):%Y-%m-%d %H:%M:%S}"
        return (time, f"{record.uid:08X}", caption(self._device, record), _shown(self._device, record))[index.column()]
