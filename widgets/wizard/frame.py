"""What a wizard looks like: the block's banner, the stages, the step, the simulator's panel and the buttons."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QDialog, QHBoxLayout, QLineEdit, QPushButton, QScrollArea, QVBoxLayout, QWidget

from calibration.module_work import BlockState
from calibration.run import Phase, Run
from calibration.steps import Stage
from drivers.simulator.module import SimulatedModule
from translations import Lazy, tr
from widgets import theme
from widgets.notice import Notice
from widgets.state.workspace import Workspace
from widgets.theme import Tone
from widgets.wizard.page import BenchBox, StepPage

_STAGES = {
    Stage.PREPARE: Lazy("Preparation"),
    Stage.CONNECT: Lazy("Wiring"),
    Stage.MEASURE: Lazy("Measuring"),
    Stage.WRITE: Lazy("Writing"),
    Stage.CHECK: Lazy("Checking"),
    Stage.RELEASE: Lazy("Unblocking"),
    Stage.RECORD: Lazy("Outcome"),
}


_BLOCK = {
    BlockState.OFF: "",
    BlockState.ON: Lazy("THE OUTPUTS ARE BLOCKED: THE MACHINE IS UNPROTECTED."),
    BlockState.LIFTED: Lazy("THE BLOCK IS OFF: THE RELAYS OPERATE. Keep the machine stopped, and touch no wiring."),
    BlockState.UNKNOWN: Lazy(
        "THE BLOCK CANNOT BE CONFIRMED. The outputs may be blocked, or may operate: apply no signal."
    ),
}


class WizardFrame(QDialog):
    def __init__(self, parent: QWidget, workspace: Workspace, run: Run, simulated: SimulatedModule | None) -> None:
        super().__init__(parent)
        self.run, self.workspace, self._simulated = run, workspace, simulated
        self.help_topic = run.procedure.help_topic
        self.resize(1140 if self._simulated else 900, min(640, self.screen().availableGeometry().height() - 60))
        self.block, self.message = Notice(), Notice(tone=Tone.WARNING)
        self._stages = {stage: theme.label() for stage in run.procedure.stages}
        self._scroll = QScrollArea(widgetResizable=True)
        if not theme.is_dark():  # there a field has no outline, and is seen only by its darker ground
            self._scroll.setBackgroundRole(QPalette.ColorRole.Base)
        self._scroll.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._side = QVBoxLayout()
        self._bench: BenchBox | None = None
        self.buttons: dict[str, QPushButton] = {}
        self._lay_out()

    def _lay_out(self) -> None:
        outline = QVBoxLayout()
        outline.setContentsMargins(4, theme.MARGIN, theme.MARGIN, 0)
        outline.setSpacing(theme.MARGIN)
        for label in self._stages.values():
            label.setMinimumWidth(140)
            outline.addWidget(label)
        outline.addStretch(1)
        self._side.addStretch(1)
        middle = QHBoxLayout()
        middle.addLayout(outline)
        middle.addWidget(self._scroll, 1)
        middle.addLayout(self._side)
        foot = QHBoxLayout()
        for name, text in (
            ("save", tr("Save the readings…")),
            ("record", tr("Print or save the record…")),
            ("back", tr("Back")),
            ("repeat", tr("Repeat")),
            ("next", ""),
            ("cancel", ""),
        ):
            self.buttons[name] = QPushButton(text, default=name == "next")
            foot.addWidget(self.buttons[name])
        foot.insertStretch(2, 1)
        layout = QVBoxLayout(self)
        layout.addWidget(self.block)
        layout.addLayout(middle, 1)
        layout.addWidget(self.message)
        layout.addLayout(foot)

    def show_step(self) -> None:
        step = self.run.step
        self.setFocus()  # or it would pass through the simulator's editors as the old page goes
        self.page = StepPage(self.run, self.workspace)
        if old := self._scroll.takeWidget():
            old.deleteLater()
        self._scroll.setWidget(self.page)
        if self._bench:
            self._bench.hide()
            self._bench.deleteLater()
        self._bench = None
        if self._simulated and step.bench and (step.bench.knobs or step.bench.meter):
            self._bench = BenchBox(self._simulated, step.bench, self.page)
            self._bench.setFixedWidth(250)
            self._side.insertWidget(0, self._bench)
        for stage, label in self._stages.items():
            label.setText(f"{'▸' if stage is step.stage else '·'} {_STAGES[stage]}")
            label.setFont(theme.font(bold=stage is step.stage))
            theme.set_tone(label, Tone.ACCENT if stage is step.stage else Tone.MUTED)
        self.refresh()
        if self.page.sheet:
            QTimer.singleShot(0, self.page.sheet, self.page.sheet.show_cursor)
        self.focus_editor()

    def focus_editor(self) -> None:
        """What is typed next replaces what stands there."""
        (self.page.first_editor() or self.buttons["next"]).setFocus(Qt.FocusReason.TabFocusReason)
        if isinstance(editor := self.page.first_editor(), QLineEdit):
            editor.selectAll()

    def refresh(self) -> None:
        run, procedure, buttons = self.run, self.run.procedure, self.buttons
        ended = run.phase is Phase.ENDED
        work = procedure.work
        # At the end, the page itself says how the module is left.
        self.block.say(str(_BLOCK[work.block_state]) if work and not ended else "")
        buttons["save"].setVisible(procedure.resumable and bool(procedure.record.rows))
        buttons["record"].setVisible(procedure.issued is not None)
        buttons["back"].setEnabled(run.can_go_back)
        buttons["repeat"].setEnabled(not ended or bool(run.left))
        buttons["next"].setEnabled(run.ready)
        buttons["next"].setText(tr("Close") if ended else run.step.action or tr("Next"))
        buttons["cancel"].setText(tr("Leave blocked") if run.phase is Phase.RELEASING else tr("Cancel"))
        buttons["cancel"].setEnabled(not ended)
        self.page.refresh()

    def say(self, text: str) -> None:
        self.message.say(text)
