"""Asks where to listen, and frees that port first."""

from dataclasses import replace
from datetime import datetime
from pathlib import Path

from PySide6.QtWidgets import QDialog, QFormLayout, QVBoxLayout, QWidget

from drivers.devices.catalogue import all_devices, find_device
from drivers.errors import InputError
from drivers.model.device import Device
from drivers.model.link import SPEEDS, LineFormat
from drivers.monitoring.listening.listener import check_audible
from translations import tr
from widgets import dialogs, theme
from widgets.flows.connection import may_disconnect
from widgets.flows.files import ask_save_path
from widgets.flows.link_form import PortChooser, rts_field
from widgets.inputs import ComboBox, check_box
from widgets.state.workspace import Workspace
from widgets.theme import Tone
from widgets.traffic.listening import Listening

_FORMATS = ("8N1", "8N2", "8E1", "8O1", "8E2", "8O2", "7E1", "7O1", "7N2")
_PARITIES = {"N": "none", "E": "even", "O": "odd"}


class ListenDialog(QDialog):
    help_topic = "traffic"

    def __init__(self, parent: QWidget, workspace: Workspace, port: str, line: LineFormat) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Listen to another master"))
        self._workspace = workspace
        self.path: Path | None = None
        self.port = PortChooser(workspace, port)
        self.speed = ComboBox((speed, speed) for speed in sorted({*SPEEDS, line.baud}))
        self.speed.choose(line.baud)
        self.form = ComboBox((name, name) for name in _FORMATS)
        self.form.choose(str(line).split()[1])
        self.rts = rts_field({"rts": line.rts})
        self.model = ComboBox([(tr("those of the open modules"), ""), *((d.listed_title, d.id) for d in all_devices())])
        self.to_file = check_box(tr("Write every frame to a file as it comes"))
        self.error = theme.label("", Tone.ALARM, wrap=True)
        form = QFormLayout()
        form.addRow(tr("Port"), self.port)
        form.addRow(tr("Speed, bit/s"), self.speed)
        form.addRow(tr("Bits, parity, stop bits"), self.form)
        form.addRow("RTS", self.rts)
        form.addRow(tr("Names of registers"), self.model)
        layout = QVBoxLayout(self)
        layout.addLayout(form)
        advice = theme.label(
            tr("Not a byte is sent. The protocols are recognised by themselves."), Tone.MUTED, wrap=True
        )
        for widget in (self.to_file, advice, self.error, dialogs.buttons(self, tr("Listen"))):
            layout.addWidget(widget)

    def line(self) -> LineFormat:
        bits, parity, stop_bits = self.form.currentData()
        rts = self.rts.currentData() or LineFormat.rts
        return LineFormat(self.speed.currentData(), _PARITIES[parity], int(stop_bits), int(bits), rts)

    def accept(self) -> None:
        try:
            check_audible(self.port.port())
        except InputError as error:
            self.error.setText(str(error))
            return
        if self.to_file.isChecked():
            name = f"line_{datetime.now():%Y-%m-%d_%H-%M-%S}"
            self.path = ask_save_path(self, self._workspace, name, {".txt": tr("Text")})
            if self.path is None:
                return
        super().accept()


def start_listening(parent: QWidget, workspace: Workspace, before: Listening | None) -> Listening | None:
    """``before`` is the last time's, whose settings are offered again."""
    hints = workspace.current.link if workspace.current and "port" in workspace.current.link else workspace.last_link
    line = replace(LineFormat(), **{name: hints[name] for name in vars(LineFormat()) if name in hints})  # type: ignore[arg-type]
    dialog = ListenDialog(
        parent, workspace, *((before.port, before.line) if before else (str(hints.get("port", "")), line))
    )
    if not dialogs.run(dialog):
        return None
    port, line, model, path = dialog.port.port(), dialog.line(), dialog.model.currentData(), dialog.path
    if not _free(parent, workspace, port):
        return None
    models: dict[int | None, Device] = {
        int(s.link["address"]): s.device
        for s in workspace.sessions
        if s.link.get("port") == port and "address" in s.link
    }
    return Listening(workspace, port, line, {None: find_device(model)} if model else models, path)


def _free(parent: QWidget, workspace: Workspace, port: str) -> bool:
    """Polling would send, so the modules on the port are disconnected and stay so."""
    worker = workspace.worker(port)
    if worker.busy:
        dialogs.wait(parent, tr("Waiting for the port…"), worker.submit(lambda _: None))
    if polled := [session for session in workspace.sessions if session.worker is worker]:
        names = ", ".join(session.name for session in polled)
        question = tr("To listen without sending, these modules must be disconnected: {names}.", names=names)
        if not (dialogs.ask(parent, question, tr("Disconnect")) and all(may_disconnect(parent, s) for s in polled)):
            return False
        for session in polled:
            session.detach()
    return True
