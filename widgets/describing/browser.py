"""Browses the registers of a device that no model fits, and collects the named ones into a description."""

from dataclasses import asdict
from datetime import datetime

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import (
    QAbstractItemView,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QHBoxLayout,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from drivers.errors import InputError, NaladkaError
from drivers.model.device import Device
from drivers.model.kinds import Integer, Number
from drivers.model.link import Link
from drivers.model.text import format_number
from drivers.protocols.modbus.tables import Table
from drivers.tables.addresses import typed_address
from drivers.tables.browsing import Block, pair_as, read_block, signed
from drivers.tables.draft import WIDE_TYPES, Draft, Entry
from drivers.tables.orders import ORDERS
from drivers.transport.endpoint import Endpoint
from translations import tr
from widgets import dialogs, theme
from widgets.describing.saving import save_description
from widgets.inputs import ComboBox, LineEdit, ValueEdit
from widgets.state.workspace import Workspace
from widgets.tables import TextTable

_PAIR_TYPES = ("f32", "i32", "u32")
_MOST_ROWS = 500


class RegisterBrowser(QDialog):
    """If it is accepted, ``device`` is the model that was described."""

    help_topic = "tables"

    def __init__(self, parent: QWidget, workspace: Workspace, link: Link) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Registers: {link}", link=link))
        self.resize(1100, 640)
        self.device: Device | None = None
        self._workspace, self._link = workspace, link
        self._draft = Draft()
        line = {name: value for name, value in asdict(link.format).items() if name != "rts"}
        self._draft.link = {"address": link.address, **line, "protocol": link.protocol}
        self._block, self._shown_table = Block(), Table.HOLDING
        self.which = ComboBox(
            [
                (tr("Holding registers (03)"), Table.HOLDING.value),
                (tr("Input registers (04)"), Table.INPUT.value),
                (tr("Coils (01)"), Table.COIL.value),
                (tr("Discrete inputs (02)"), Table.DISCRETE.value),
            ]
        )
        self.start = LineEdit("0")
        self.count = ValueEdit(Integer(1, _MOST_ROWS), 20, tr("How many"))
        self.table = TextTable([tr("Address"), tr("Value"), "hex", "i16", tr("Name")], 4)
        self.table.setAccessibleName(tr("Values"))
        self.pair = TextTable([tr("Byte order"), *_PAIR_TYPES], 1)
        self.pair.setAccessibleName(tr("This register with the next"))
        self.pair.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectItems)
        self.name, self.unit, self.title = LineEdit(), LineEdit(), LineEdit()
        wide = [f"{kind} {order}" for kind in _PAIR_TYPES for order in ORDERS]
        self.type = ComboBox((text, text) for text in ("u16", "i16", *wide))
        self.scale = ValueEdit(Number(1e-9), 1, tr("Multiplier"))
        self._read_button = QPushButton(theme.icon("refresh"), tr("Read the registers"))
        self._name_button = QPushButton(tr("Name the register"))
        self._forget_button = QPushButton(tr("Remove the name"))
        self.status = theme.label(tr("This window only reads: nothing in the device changes."), wrap=True)
        buttons = dialogs.buttons(self)
        self._save = buttons.addButton(tr("Save the description…"), QDialogButtonBox.ButtonRole.ActionRole)
        self._lay_out(buttons)
        for table in (self.table, self.pair):
            table.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.table.itemSelectionChanged.connect(self._show_selected)
        self.pair.cellClicked.connect(self._take_type)
        self._read_button.clicked.connect(self._read)
        self._name_button.clicked.connect(self._name)
        self._forget_button.clicked.connect(self._forget)
        self._save.clicked.connect(self._save_description)
        self._enter_presses(self._read_button, self.start, self.count)
        self._enter_presses(self._name_button, self.name, self.scale, self.unit)
        self._show_rows()

    @staticmethod
    def _enter_presses(button: QPushButton, *editors: LineEdit) -> None:
        for editor in editors:
            editor.returnPressed.connect(button.click)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Each field has its own button for Enter, so the dialog's default one must not be pressed too."""
        if event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            super().keyPressEvent(event)

    def _lay_out(self, buttons: QDialogButtonBox) -> None:
        top = QHBoxLayout()
        for text, editor in ((tr("Table"), self.which), (tr("From address"), self.start), (tr("How many"), self.count)):
            editor.setAccessibleName(text)
            top.addWidget(theme.label(text))
            top.addWidget(editor)
        top.addWidget(self._read_button)
        top.addStretch(1)
        naming = QHBoxLayout()
        naming.addWidget(self._name_button)
        naming.addWidget(self._forget_button)
        form = QFormLayout()
        form.addRow(tr("Name"), self.name)
        form.addRow(tr("Type"), self.type)
        form.addRow(tr("Multiplier"), self.scale)
        form.addRow(tr("Units"), self.unit)
        form.addRow(naming)
        model = QFormLayout()
        model.addRow(tr("Name of the model"), self.title)
        side = QVBoxLayout()
        side.addWidget(theme.label(tr("This register with the next"), bold=True))
        side.addWidget(self.pair, 1)
        side.addLayout(form)
        side.addStretch(1)
        side.addLayout(model)
        middle = QHBoxLayout()
        middle.addWidget(self.table, 6)
        middle.addLayout(side, 5)
        layout = QVBoxLayout(self)
        layout.addLayout(top)
        layout.addLayout(middle, 1)
        layout.addWidget(self.status)
        layout.addWidget(buttons)

    def _read(self) -> None:
        try:
            table, link = Table(self.which.currentData()), self._link
            start, count = typed_address(self.start.text()), int(self.count.value())
            worker = self._workspace.worker(link.port)
            job = worker.submit(lambda task: read_block(Endpoint(worker.bus, link, task), table, start, count))
            self._block, self._shown_table = dialogs.wait(self, tr("Reading…"), job), table
            self.status.setText(f"{tr('Read at {time}.', time=f'{datetime.now():%H:%M:%S}')} {self._block.notice()}")
        except NaladkaError as error:
            self._block = Block()  # or the earlier values would pass for the answer
            self.status.setText(str(error))
        self._show_rows()

    def _address(self) -> int | None:
        rows = self.table.selectionModel().selectedRows()
        return list(self._block.values)[rows[0].row()] if rows and rows[0].row() < len(self._block.values) else None

    def _entry_at(self, address: int | None) -> Entry | None:
        if address is None:
            return None
        return self._draft.overlapped(Entry("", self._shown_table, address))

    def _cells(self, address: int, value: int | None) -> list[str]:
        shown = [tr("refused"), "", ""]
        if value is not None and self._shown_table.has_bits:
            shown = [str(value), "", ""]
        elif value is not None:
            shown = [str(value), f"0x{value:04X}", str(signed(value))]
        entry = self._entry_at(address)
        return [f"{address} (0x{address:04X})", *shown, entry.label if entry else ""]

    def _show_rows(self) -> None:
        self.table.set_rows([self._cells(*item) for item in self._block.values.items()])
        self._save.setEnabled(bool(self._draft.entries))
        self._show_selected()

    def _show_selected(self) -> None:
        address, values, is_register = self._address(), self._block.values, not self._shown_table.has_bits
        first = second = None
        if address is not None:
            first, second = values[address], values.get(address + 1)
        rows = [[order, "—", "—", "—"] for order in ORDERS]
        if is_register and first is not None and second is not None:
            rows = [[order, *map(format_number, pair_as(first, second, order).values())] for order in ORDERS]
        self.pair.set_rows(rows)
        entry = self._entry_at(address)
        # A refused register would make every read of the described module fail.
        self._name_button.setEnabled(first is not None)
        self._forget_button.setEnabled(entry is not None)
        for editor in (self.type, self.scale, self.unit):
            editor.setEnabled(is_register)
        self._fill_form(entry or Entry("", self._shown_table, 0))

    def _fill_form(self, entry: Entry) -> None:
        self.name.setText(entry.label)
        self.type.choose(f"{entry.type} {entry.more.get('order', '')}".strip())
        self.scale.set_value(entry.more.get("scale", 1))
        self.unit.setText(str(entry.more.get("unit", "")))

    def _take_type(self, row: int, column: int) -> None:
        if column:
            self.type.choose(f"{_PAIR_TYPES[column - 1]} {ORDERS[row]}")

    def _typed_entry(self, address: int) -> Entry:
        if not self.name.text().strip():
            self.name.setFocus()
            raise InputError(tr("Type a name for the register."))
        kind, _, order = self.type.currentData().partition(" ")
        entry = Entry(self.name.text().strip(), self._shown_table, address, kind)
        if kind in WIDE_TYPES:
            if self._block.values.get(address + 1) is None:
                raise InputError(tr("This type takes the next register too, and that has not been read."))
            entry.more["order"] = order
        if self.scale.value() != 1:
            entry.more["scale"] = self.scale.value()
        if self.unit.text().strip():
            entry.more["unit"] = self.unit.text().strip()
        return entry

    def _name(self) -> None:
        address = self._address()
        assert address is not None
        earlier = self._entry_at(address)
        try:
            self._draft.add(self._typed_entry(earlier.address if earlier else address), instead_of=earlier)
        except InputError as error:
            self.status.setText(str(error))
        else:
            self._show_named()

    def _forget(self) -> None:
        if entry := self._entry_at(self._address()):
            self._draft.remove(entry)
            self._show_named()

    def _show_named(self) -> None:
        self.status.setText(tr("Named: {count}. They are saved as readings.", count=len(self._draft.entries)))
        self._show_rows()

    def _save_description(self) -> None:
        with dialogs.reporting(self):
            self.device = save_description(self, self._workspace, self._draft, self.title.text().strip())
            if self.device:
                self.accept()

    def reject(self) -> None:
        if not self._draft.entries or dialogs.ask(self, tr("The names are not saved."), tr("Close without saving")):
            super().reject()
