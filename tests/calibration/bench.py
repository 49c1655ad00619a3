"""Someone at the bench, who works the real wizard and the simulator's panel inside it."""

import time
from types import SimpleNamespace

from PySide6.QtCore import QCoreApplication, QEvent
from PySide6.QtWidgets import QApplication, QCheckBox, QComboBox, QPushButton, QWidget

from calibration.instruments import SAMPLE_PERIOD, WINDOW
from calibration.proof import automatic, by_hand, watching
from calibration.run import Phase
from drivers import task
from drivers.devices import guarding
from drivers.devices.catalogue import find_device
from drivers.files import journal
from drivers.operations import blocking
from drivers.operations.connecting import attach, resolve_link
from drivers.operations.planning import plan_write
from drivers.operations.writing import carry_out
from drivers.simulator import faults, rack
from drivers.simulator.line import Line
from drivers.simulator.port import SimulatedPort
from drivers.transport.bus import Bus
from tests.support.rig import FakeClock
from tests.support.window import text_of
from widgets.state.workspace import Workspace
from widgets.wizard.dialog import Wizard


def wait_on_its_clock(monkeypatch, operators):
    """The waits of the block and of the proof test move the last operator's clock, and so cost nothing."""
    timer = SimpleNamespace(
        monotonic=lambda: operators[-1].clock.now, sleep=lambda seconds: operators[-1].clock.advance(seconds)
    )
    for module in (blocking, guarding, task, automatic, by_hand, watching):
        monkeypatch.setattr(module, "time", timer)
    monkeypatch.setattr(guarding, "PATIENCE", 0.1)


def until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline, "the condition never came true"
        QApplication.processEvents()
        time.sleep(0.0002)


class Operator:
    """``answers`` are what it fills in wherever a field of that key appears. ``probe`` is a second, sound link."""

    def __init__(self, model, **hints):
        self.device = find_device(model)
        self.hints = {"port": f"sim://{model}", "timeout": 0.005, **hints}
        self.line = rack.line_named(self.hints["port"])
        self.sim = self.line.modules[0]
        self.clock = self.sim.clock = FakeClock()
        self.clock.now = time.monotonic()
        bus = Bus("probe", lambda line_format: SimulatedPort("probe", line_format, Line([self.sim])))
        self.probe = attach(bus, self.device, resolve_link(self.device, self.hints))
        self.parent, self.workspace = QWidget(), Workspace()
        self.session = self.wizard = None
        self.meter_readings = 0
        self.insists = False
        """Whether it gives a queried reading again."""

    def set_up(self, values):
        carry_out(self.probe, plan_write(self.probe, values, trusted=True), allow_alarms=True)
        self.clock.advance(20)

    def connect(self):
        job = self.workspace.reach(self.hints, self.device)
        until(lambda: job.finished)
        self.session = self.workspace.adopt(job.result())

    def start(self, kind, file=None, **answers):
        if self.session is None:
            self.connect()
        return self.open(kind(self.session.module, {}, file), self.session, **answers)

    def open(self, procedure, session=None, **answers):
        usual = {"sure": True, "rewired": True, "weaken": True, "inspection": "pass", "trial": "pass"}
        usual |= {"source_name": "", "meter_name": ""}
        self.answers, self.sensors = usual | answers, dict(self.sim.inputs)
        self.wizard = Wizard(self.parent, self.workspace, procedure, session)
        self.wizard.timer.stop()
        self.wizard.show()
        self.wait()
        return self

    @property
    def run(self):
        return self.wizard.run

    @property
    def record(self):
        return self.run.procedure.record

    @property
    def text(self):
        return text_of(self.wizard)

    @property
    def message(self):
        return self.wizard.message.text()

    def wait(self):
        until(lambda: not self.wizard.busy and not self.wizard.polling)
        QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)

    def press(self, name):
        button = self.wizard.buttons.get(name) or self.wizard.findChild(QPushButton, name)
        assert button.isEnabled(), f"{name} is disabled"
        button.click()
        self.wait()

    def fill(self, **answers):
        for key, value in answers.items():
            editor = self.wizard.page.form.editors[key]
            if isinstance(editor, QCheckBox):
                editor.setChecked(value)
            elif isinstance(editor, QComboBox):
                editor.setCurrentText(value) if editor.isEditable() else editor.choose(value)
            elif boxes := editor.findChildren(QCheckBox):
                for box in boxes:
                    box.setChecked(box.objectName() in value.split())
            else:
                editor.setText(str(value))

    def watch(self, samples=WINDOW):
        for _ in range(samples):
            self.clock.advance(SAMPLE_PERIOD)
            self.wizard.timer.timeout.emit()
            self.wait()

    def prepare(self):
        """Do what the step asks for, short of going on."""
        step = self.run.step
        if self.wizard.findChild(QPushButton, "apply"):
            self.press("apply")
            if step.gauge is None or "Measured value" in str(step.gauge.label):
                self.clock.advance(6)  # the module's own averaging
        elif step.gauge and self.run.procedure.instruments.source_name:
            self.clock.advance(6)
        if step.gauge:
            self.watch()
        if step.trim:
            self.meter_readings = 0
            while not step.trim.reached:
                self.meter_readings += 1
                assert self.meter_readings < 6, self.message
                self.press("copy")
                self.press("next")
        elif self.wizard.findChild(QPushButton, "copy"):
            self.press("copy")
        if self.run.phase is Phase.RELEASING:
            self.reconnect_sensors()
        self.fill(**{key: value for key, value in self.answers.items() if key in self.wizard.page.form.editors})

    def reconnect_sensors(self):
        for key, value in self.sensors.items():
            self.sim.set_input(key, value)
        self.clock.advance(20)

    def step(self):
        before = self.run.step
        self.prepare()
        self.press("next")
        if self.insists and "is far from" in self.message:
            self.press("next")
        assert self.run.step is not before and not self.message, self.text

    def retake(self, line):
        self.wizard.page.sheet.grid.cellClicked.emit(line, 0)
        self.wait()

    def refused(self):
        """Press Next, which must not go on. Returns why."""
        before = self.run.step
        self.press("next")
        assert self.run.step is before
        return self.message

    def capture(self, knob, signal):
        """Apply a signal of one's own, which must be refused. Returns why."""
        self.sim.set_input(knob, signal)
        self.watch()
        return self.refused()

    def go_to(self, words):
        while words.lower() not in self.run.step.title.lower():
            assert self.run.phase is not Phase.ENDED, self.text
            self.step()
        return self

    def finish(self):
        while self.run.phase is not Phase.ENDED:
            self.step()
        return self.record

    def cut(self):
        self.line.interference = faults.drop_request

    def mend(self):
        self.line.interference = None

    def journal(self):
        return journal.entries_of(self.device)

    def leave(self):
        self.mend()
        self.workspace.shut_down()
        for owned in (self.parent, self.workspace):
            owned.deleteLater()
        QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


def trim_exactly(mds):
    """The simulated MDS starts outside its limits."""
    for channel in mds.channels:
        channel.gain, channel.offset = 1.0, 0.0


def assert_adjusted(record):
    """Outside the limit before, and inside it after."""
    rows = record.rows.values()
    assert any(not row.point.admits(row.before) for row in rows if row.before is not None)
    assert all(row.passed for row in rows) and record.verdict == "passed"
