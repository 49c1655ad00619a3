"""The live page of a model that has none of its own: every reading, and a way to drive each control."""

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtWidgets import QHBoxLayout, QPushButton, QTableView, QVBoxLayout

from drivers.errors import InputError
from drivers.model.kinds import Choice, Flag
from drivers.model.param import Param, Role
from translations import tr
from widgets import dialogs, theme
from widgets.inputs import ComboBox, LineEdit
from widgets.pages.live import ControlSwitch, PollingNotice, SessionView
from widgets.state.session import Session
from widgets.tables import style_rows
from widgets.theme import Tone

_Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()
_MEASURED_ROWS = 100
"""A column is made as wide as so many rows need."""


class _Readings(QAbstractTableModel):
    """Only the rows in sight are put into words, so thousands of readings cost no more than ten."""

    def __init__(self, view: SessionView) -> None:
        super().__init__(view)
        self._view = view
        self._header = tr("Parameter"), tr("Key"), tr("Value")
        self.keys: list[str] = []

    def rowCount(self, parent: _Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.keys)

    def columnCount(self, parent: _Index = _ROOT) -> int:
        return len(self._header)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> str | None:
        is_title = orientation is Qt.Orientation.Horizontal and role == Qt.ItemDataRole.DisplayRole
        return self._header[section] if is_title else None

    def text(self, row: int, column: int) -> str:
        key = self.keys[row]
        if column == 0:
            names = self._view.session.names
            return names.text(names.device.caption(key))
        return key if column == 1 else self._view.reading(key)[0]

    def data(self, index: _Index, role: int = 0) -> object:
        if role == Qt.ItemDataRole.DisplayRole:
            return self.text(index.row(), index.column())
        if role == Qt.ItemDataRole.ToolTipRole:
            return theme.tip(f"{self.text(index.row(), index.column())}\n{self.keys[index.row()]}")
        if role == Qt.ItemDataRole.ForegroundRole and index.column() == 2:
            tone = self._view.reading(self.keys[index.row()])[1]
            return None if tone is Tone.PLAIN else theme.colour(tone)
        return None


class ReadingsTable(QTableView):
    def __init__(self, view: SessionView) -> None:
        super().__init__()
        self._readings = _Readings(view)
        self.setModel(self._readings)
        style_rows(self, theme.SPACING)
        self.hideColumn(1)  # the key is in the first cell's tool tip
        self.horizontalHeader().setStretchLastSection(True)
        self.horizontalHeader().setResizeContentsPrecision(_MEASURED_ROWS)

    def show_keys(self, keys: list[str]) -> None:
        if keys != self._readings.keys:
            self._readings.beginResetModel()
            self._readings.keys = keys
            self._readings.endResetModel()
            self.setColumnWidth(0, self.sizeHintForColumn(0) + 3 * theme.MARGIN)
        self.viewport().update()

    def rows(self) -> list[list[str]]:
        return [[self._readings.text(row, column) for column in range(3)] for row in range(len(self._readings.keys))]


class ControlBar(SessionView):
    """One control at a time. Nothing is sent until the switch is on and the button is pressed."""

    def __init__(self, session: Session, controls: list[Param]) -> None:
        super().__init__(session)
        self._controls = controls
        self.control = ComboBox((session.device.caption(param.key), param.key) for param in controls)
        self.control.setAccessibleName(tr("Parameter"))
        self.choice = ComboBox()
        self.typed = LineEdit()
        for editor in (self.choice, self.typed):
            editor.setAccessibleName(tr("Value"))
            editor.setMinimumWidth(120)
        self.send = QPushButton(tr("Set now"))
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        self.switch = ControlSwitch(session)
        for widget in (self.switch, self.control, self.choice, self.typed, self.send):
            layout.addWidget(widget)
        layout.addStretch(1)
        self.control.currentIndexChanged.connect(self._offer)
        self.send.clicked.connect(self._send)
        self._offer()

    @property
    def _param(self) -> Param:
        return self._controls[self.control.currentIndex()]

    def _offer(self) -> None:
        kind = self._param.kind
        self.choice.clear()
        if isinstance(kind, Flag):
            for state in (False, True):
                self.choice.addItem(kind.show(state), state)
        elif isinstance(kind, Choice):
            for option in kind.options:
                self.choice.addItem(option.title, option.value)
        self.choice.setVisible(self.choice.count() > 0)
        self.typed.setVisible(self.choice.count() == 0)
        self.typed.clear()
        self.typed.setPlaceholderText(f"{kind.allowed()} {self._param.unit}".strip())

    def _send(self) -> None:
        param = self._param
        try:
            value = param.kind.accept(self.choice.currentData() if self.choice.count() else self.typed.text())
        except InputError as error:
            dialogs.complain(self, error)
        else:
            self.drive({param.key: value})

    def refresh(self) -> None:
        for widget in (self.choice, self.typed, self.send):
            widget.setEnabled(self.session.control_enabled)


class LiveTable(SessionView):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.table = ReadingsTable(self)
        layout = QVBoxLayout(self)
        if note := str(session.device.note):
            layout.addWidget(theme.label(note, Tone.MUTED, wrap=True))
        layout.addWidget(PollingNotice(session))
        if controls := session.device.having(Role.CONTROL):
            layout.addWidget(ControlBar(session, controls))
        layout.addWidget(self.table, 1)

    def refresh(self) -> None:
        readings = self.session.readings
        self.table.show_keys(list(readings.values) if readings else [])
