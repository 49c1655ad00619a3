"""The fields of a link, and the dialog that asks for one."""

from PySide6.QtWidgets import QDialog, QFormLayout, QHBoxLayout, QToolButton, QVBoxLayout, QWidget

from drivers.devices.catalogue import all_devices
from drivers.errors import InputError
from drivers.model.device import Device
from drivers.model.link import FIELDS, PROTOCOLS, SPEEDS, Link, link_value
from drivers.model.values import Values
from drivers.operations.connecting import resolve_link
from drivers.transport.listing import PortInfo, list_ports
from translations import tr
from widgets import dialogs, theme
from widgets.flows.models import add_model
from widgets.inputs import ComboBox, ValueEdit
from widgets.state.workspace import Workspace
from widgets.theme import Tone


class PortChooser(QWidget):
    """The ports are listed in the background; any name can be typed meanwhile."""

    def __init__(self, workspace: Workspace, port: str = "") -> None:
        super().__init__()
        self._workspace = workspace
        self.combo = ComboBox()
        self.combo.setObjectName("port")
        self.combo.setEditable(True)
        self.combo.setInsertPolicy(ComboBox.InsertPolicy.NoInsert)
        self.combo.setMinimumWidth(300)
        self.combo.setEditText(port or str(workspace.last_link.get("port", "")))
        if line := self.combo.lineEdit():
            line.setPlaceholderText("COM3, /dev/ttyUSB0, tcp://…, socket://…, udp://…")
        again = QToolButton()
        again.setIcon(theme.icon("refresh"))
        again.setToolTip(tr("List the ports again"))
        again.clicked.connect(self._list)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.combo, 1)
        layout.addWidget(again)
        self.setFocusProxy(self.combo)
        self._list()

    def _list(self) -> None:
        self._workspace.background.submit(lambda _: list_ports()).then(self, self._fill, lambda _: None)

    def _fill(self, ports: list[PortInfo]) -> None:
        typed = self.combo.currentText()
        self.combo.clear()
        for port in ports:
            self.combo.addItem(f"{port.name} — {port.description}".removesuffix(" — "), port.name)
        self.combo.addItems([name for name in self._workspace.workers if name and self.combo.findData(name) < 0])
        if typed:
            self.combo.setEditText(typed)

    def port(self) -> str:
        """Raises InputError if there is none."""
        return str(link_value("port", self.combo.currentText().partition(" — ")[0]))


def pause_field(hints: Values) -> ValueEdit:
    field = ValueEdit(FIELDS["pause"], hints.get("pause"), tr("Pause after a reply, s"))
    field.setPlaceholderText("0")
    field.setToolTip(tr("For a module that misses a request which follows its reply at once."))
    return field


def rts_field(hints: Values) -> ComboBox:
    """Its data is None where RTS is not used."""
    field = ComboBox([(tr("not used"), None), (tr("high while sending"), "high"), (tr("low while sending"), "low")])
    field.choose(hints.get("rts") if hints.get("rts") != Link.rts else None)
    field.setToolTip(tr("For an adapter whose direction is switched by RTS. Most switch by themselves."))
    return field


class ConnectDialog(QDialog):
    """What is left at "factory" comes from the model's factory settings."""

    def __init__(self, parent: QWidget, workspace: Workspace, hints: Values, device: Device | None) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Connect to a module"))
        self.hints: Values = {}
        factory = tr("factory")
        self.port = PortChooser(workspace, str(hints.get("port", "")))
        self._workspace = workspace
        self._devices: dict[str, Device] = {}
        self.model = ComboBox([(tr("identify it"), "")])
        # A file's own description stands in for any other of that name.
        for known in [*all_devices(), *filter(None, [device])]:
            self._offer(known)
        self.model.choose(device.id if device else workspace.last_device)
        self.model.setEnabled(device is None)
        self.add = QToolButton()
        self.add.setText(tr("Add…"))
        self.add.setToolTip(tr("Add a model from a description…"))
        self.add.setEnabled(device is None)
        self.add.clicked.connect(self._add_model)
        self._typed = {
            "address": ValueEdit(FIELDS["address"], hints.get("address"), tr("Address")),
            "timeout": ValueEdit(FIELDS["timeout"], hints.get("timeout"), tr("Time-out, s")),
            "pause": pause_field(hints),
        }
        self._typed["address"].setPlaceholderText(factory)
        self._typed["timeout"].setPlaceholderText(FIELDS["timeout"].show(0.5))
        speeds = sorted({*SPEEDS, int(hints.get("baud", SPEEDS[0]))})
        choices: dict[str, list[tuple[object, object]]] = {
            "baud": [(speed, speed) for speed in speeds],
            "protocol": [(name, name) for name in PROTOCOLS],
            "parity": [(tr("none"), "none"), (tr("even"), "even"), (tr("odd"), "odd")],
            "stop_bits": [(1, 1), (2, 2)],
            "data_bits": [(7, 7), (8, 8)],
            "address_bits": [(8, 8), (11, 11)],
        }
        self._chosen = {name: ComboBox([(factory, None), *items]) for name, items in choices.items()}
        for name, combo in self._chosen.items():
            combo.choose(hints.get(name))
        self._chosen["rts"] = rts_field(hints)
        self._advice = theme.label("", Tone.MUTED, wrap=True)
        self.error = theme.label("", Tone.ALARM, wrap=True)
        self.model.currentIndexChanged.connect(self._advise)
        self._lay_out()
        self._advise()

    def _offer(self, device: Device) -> None:
        if device.id in self._devices:
            self.model.setItemText(self.model.findData(device.id), device.listed_title)
        else:
            self.model.addItem(device.listed_title, device.id)
        self._devices[device.id] = device

    def _add_model(self) -> None:
        if device := add_model(self, self._workspace):
            self._offer(device)
            self.model.choose(device.id)
            self._advise()

    def _lay_out(self) -> None:
        form = QFormLayout()
        form.addRow(tr("Port"), self.port)
        models = QHBoxLayout()
        models.addWidget(self.model, 1)
        models.addWidget(self.add)
        form.addRow(tr("Model"), models)
        fields: dict[str, QWidget] = {**self._typed, **self._chosen}
        for name, text in (
            ("address", tr("Address")),
            ("baud", tr("Speed, bit/s")),
            ("protocol", tr("Protocol")),
            ("parity", tr("Parity")),
            ("stop_bits", tr("Stop bits")),
            ("data_bits", tr("Data bits")),
            ("address_bits", tr("OWEN address length")),
            ("timeout", tr("Time-out, s")),
            ("pause", tr("Pause after a reply, s")),
            ("rts", "RTS"),
        ):
            fields[name].setObjectName(name)
            form.addRow(text, fields[name])
        layout = QVBoxLayout(self)
        layout.addLayout(form)
        for widget in (self._advice, self.error, dialogs.buttons(self, tr("Connect"))):
            layout.addWidget(widget)

    @property
    def device(self) -> Device | None:
        return self._devices.get(self.model.currentData())

    def _advise(self) -> None:
        text = tr("Connecting only reads: nothing in the module changes.")
        if device := self.device:
            link = device.factory
            text += "\n" + tr("Factory settings: address {address}, {line}.", address=link.address, line=link.format)
            if device.from_table_alone:
                text += "\n" + tr("There was no manual for this model. Check its ranges and choices against yours.")
            if device.named_only:
                text += "\n" + tr("This model does not tell its name. Make sure that it is the one at this address.")
            text += f"\n{device.note}"
        self._advice.setText(text.strip())

    def accept(self) -> None:
        try:
            self.hints = {"port": self.port.port()}
            self.hints |= {name: edit.value() for name, edit in self._typed.items() if edit.text().strip()}
            self.hints |= {name: c.currentData() for name, c in self._chosen.items() if c.currentData() is not None}
            if device := self.device:
                resolve_link(device, self.hints)
        except InputError as error:
            self.error.setText(str(error))
        else:
            super().accept()
