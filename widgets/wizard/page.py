"""One step on the screen."""

from functools import partial

from PySide6.QtWidgets import QGroupBox, QLineEdit, QPushButton, QVBoxLayout, QWidget

from calibration.run import Run
from calibration.steps import Bench, Level
from drivers.model.text import format_number
from drivers.simulator.module import SimulatedModule
from reports.document import Fields, Heading, Paragraph, Table
from translations import tr
from widgets import theme
from widgets.bench import BenchPanel
from widgets.notice import Notice
from widgets.state.workspace import Workspace
from widgets.theme import Tone
from widgets.wizard.course import CourseView
from widgets.wizard.drawing import WiringDrawing
from widgets.wizard.form import Form
from widgets.wizard.gauge import GaugeView
from widgets.wizard.grid import SheetView, whole_table
from widgets.wizard.trim import TrimView

TONES = {Level.DANGER: Tone.ALARM, Level.WAIT: Tone.WARNING, Level.CLEAR: Tone.GOOD}


class StepPage(QWidget):
    def __init__(self, run: Run, workspace: Workspace) -> None:
        super().__init__()
        self._run = run
        self.step = step = run.step
        self.form = Form(step.fields, run.typed, workspace)
        self.gauge = GaugeView(step.gauge, with_trace=not step.sheet) if step.gauge else None
        self.trim = TrimView(step.trim) if step.trim else None
        self.sheet = SheetView(step.sheet) if step.sheet else None
        self.course = CourseView(step.course) if step.course else None
        self.status = Notice()
        layout = QVBoxLayout(self)
        layout.setContentsMargins(*[2 * theme.SPACING] * 4)
        layout.setSpacing(theme.SPACING if step.course else theme.MARGIN)
        tone = TONES[step.verdict] if step.verdict else None
        layout.addWidget(theme.label(step.title, tone, wrap=True, bold=True, scale=1.3))
        if step.text:
            layout.addWidget(theme.label(step.text, wrap=True))
        if step.warning:
            layout.addWidget(Notice(step.warning))
        if step.all_clear:
            layout.addWidget(Notice(step.all_clear, Tone.GOOD))
        if step.wiring:
            layout.addWidget(WiringDrawing(step.wiring, run.procedure.standard.title))
        for part in (self.gauge, self.trim, self.status if step.status else None, self.form):
            if part:
                layout.addWidget(part, 3 if part is self.gauge and not self.sheet else 0)
        if self.course:
            layout.addWidget(self.course, 1 if self.sheet else 8)
        for block in step.summary:
            if isinstance(block, Table):
                layout.addWidget(whole_table(block))
            elif isinstance(block, Fields):
                layout.addWidget(theme.label("\n".join(f"{name}: {text}" for name, text in block.rows), wrap=True))
            elif isinstance(block, Heading | Paragraph):
                layout.addWidget(theme.label(block.text, wrap=True, bold=isinstance(block, Heading) or block.strong))
        if self.sheet:
            layout.addWidget(self.sheet, 1)
        else:
            layout.addStretch(1)

    def refresh(self) -> None:
        status = self._run.status
        if self.step.status:
            self.status.say(status.text if status else "", TONES[status.level] if status else None)
        for field in self.step.fields:
            if field.in_danger:
                self._offer(field.key, status is not None and status.level is Level.DANGER, self.status.text())
        for view in (self.gauge, self.trim, self.course):
            if view:
                view.refresh()

    def _offer(self, key: str, shown: bool, subject: str) -> None:
        """A tick stands only for the words that it was given under."""
        box = self.form.editors[key]
        box.setVisible(shown)
        if box.property("subject") != subject:
            box.setProperty("subject", subject)
            box.setProperty("checked", False)

    def first_editor(self) -> QWidget | None:
        return self.trim.meter if self.trim else next(iter(self.form.editors.values()), None)


class BenchBox(QGroupBox):
    """The simulator's panel in the place of the reference source and the meter."""

    def __init__(self, module: SimulatedModule, bench: Bench, page: StepPage) -> None:
        super().__init__(tr("Simulated instruments"))
        self._module, self._bench = module, bench
        self._panel = BenchPanel(module, {*bench.knobs, bench.meter})
        layout = QVBoxLayout(self)
        layout.setContentsMargins(2, 2, 2, theme.SPACING)
        layout.addWidget(self._panel)
        if bench.signal is not None:
            button = QPushButton(tr("Set the source to {signal}", signal=format_number(bench.signal)))
            button.setObjectName("apply")
            button.clicked.connect(partial(self._apply, bench.signal))
            layout.addWidget(button)
        if bench.meter and isinstance(editor := page.first_editor(), QLineEdit):
            button = QPushButton(tr("Copy the reading"))
            button.setObjectName("copy")
            button.clicked.connect(partial(self._copy, editor))
            layout.addWidget(button)

    def _apply(self, signal: float) -> None:
        self._module.set_input(self._bench.knobs[0], signal)
        self._panel.refresh()

    def _copy(self, editor: QLineEdit) -> None:
        value = self._module.meters()[self._bench.meter].value
        editor.setText(self._bench.display(value) if self._bench.display else format_number(value, 3))
        editor.setFocus()
