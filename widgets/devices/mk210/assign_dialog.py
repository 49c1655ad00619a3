"""Gives a batch of new modules their IP addresses as their service buttons are pressed."""

from ipaddress import IPv4Address

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QDialog, QFormLayout, QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from drivers.devices.mk210.kinds import IpAddress
from drivers.errors import Cancelled, NaladkaError
from drivers.model.kinds import Integer
from drivers.operations.assigning.batch import CAUTION, Assignment, Batch, State
from drivers.operations.assigning.plan import MOST_MODULES, NO_GATEWAY, USUAL_MASK, Plan
from translations import tr
from widgets import dialogs, theme
from widgets.inputs import ValueEdit
from widgets.site.notes import Notes
from widgets.state.jobs import Job, Worker
from widgets.state.workspace import Workspace
from widgets.tables import TextTable
from widgets.theme import Tone


class AssignDialog(QDialog):
    help_topic = "mk210"

    def __init__(self, parent: QWidget, workspace: Workspace) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("IP addresses by the service button"))
        self.resize(860, 600)
        # A worker of its own: the wait for a press has no end, and must hold up nothing else.
        self._worker = Worker("", workspace.gui_thread)
        self._job: Job[None] | None = None
        self._batches: list[Batch] = []
        self.interface = ValueEdit(IpAddress(), None, tr("This computer's address"))
        self.first = ValueEdit(IpAddress(), None, tr("First address to give"))
        self.mask_field = ValueEdit(IpAddress(), USUAL_MASK, tr("Subnet mask"))
        self.gateway = ValueEdit(IpAddress(), NO_GATEWAY, tr("Gateway"))
        self.count = ValueEdit(Integer(1, MOST_MODULES), 1, tr("Number of modules"))
        self._form = QWidget()
        self.start = QPushButton()
        self.status = theme.label(wrap=True)
        self.table = TextTable([tr("MAC address"), tr("IP address"), tr("Module"), tr("Result")], 3)
        self.table.setAccessibleName(tr("Modules"))
        self.notes = Notes()
        self._timer = QTimer(self, interval=100)
        self._timer.timeout.connect(self._show_assignments)
        self.start.clicked.connect(self._start_or_stop)
        self._lay_out()
        self._show_running(False)

    def _lay_out(self) -> None:
        form = QFormLayout(self._form)
        form.setContentsMargins(0, 0, 0, 0)
        for field in (self.interface, self.first, self.mask_field, self.gateway, self.count):
            field.setMaximumWidth(200)
            form.addRow(field.accessibleName(), field)
        run = QHBoxLayout()
        run.addWidget(self.start)
        run.addWidget(self.status, 1)
        layout = QVBoxLayout(self)
        layout.addWidget(theme.label(f"▲ {CAUTION}", Tone.WARNING, wrap=True))
        layout.addWidget(self._form)
        layout.addLayout(run)
        layout.addWidget(self.table, 3)
        layout.addWidget(self.notes, 1)
        layout.addWidget(dialogs.buttons(self))
        self.start.setDefault(True)

    @property
    def running(self) -> bool:
        return self._timer.isActive()

    @property
    def _assignments(self) -> list[Assignment]:
        return [assignment for batch in self._batches for assignment in batch.assignments]

    def _show_running(self, running: bool) -> None:
        self._form.setEnabled(not running)
        self.start.setText(tr("Stop waiting") if running else tr("Wait for the buttons"))

    def _plan(self) -> Plan:
        fields = (self.interface, self.first, self.mask_field, self.gateway)
        interface, first, mask, gateway = (IPv4Address(str(field.value())) for field in fields)
        return Plan(interface, first, mask, gateway, int(self.count.value()))

    def _start_or_stop(self) -> None:
        if self._job and self.running:
            self._job.cancel()
            return
        try:
            batch = Batch(self._plan())
        except NaladkaError as error:
            self.status.setText(f"▲ {error}")
            theme.set_tone(self.status, Tone.ALARM)
            return
        self._batches.append(batch)
        self._job = self._worker.submit(batch.run)
        self._timer.start()
        self._job.then(self, self._finish, self._finish)
        self.start.setFocus()
        self._show_running(True)
        self.status.setText(tr("Press the service button of each module briefly, one module after another."))
        theme.set_tone(self.status, Tone.PLAIN)

    def _show_assignments(self) -> None:
        assignments = self._assignments
        self.table.set_rows([(each.mac, str(each.ip), each.name or "—", each.verdict) for each in assignments])
        self.notes.set_lines([f"{each.ip}: {each.remark}" for each in assignments if each.remark])

    def _finish(self, error: Exception | None) -> None:
        self._timer.stop()
        self._show_running(False)
        self._show_assignments()
        batch = self._batches[-1]
        batch.close()
        self.status.setText(batch.summary())
        if batch.assignments:  # the next batch goes on from here
            self.first.set_value(str(batch.assignments[-1].ip + 1))
        if error and not isinstance(error, Cancelled):
            dialogs.complain(self, error)

    def done(self, result: int) -> None:
        if self.running and any(each.state is State.OFFERED for each in self._assignments):
            question = tr("A module has been offered an address and has not been read there yet. Close all the same?")
            if not dialogs.ask(self, question, tr("Stop waiting")):
                return
        self._worker.shut_down()
        for batch in self._batches:
            batch.close()
        super().done(result)
