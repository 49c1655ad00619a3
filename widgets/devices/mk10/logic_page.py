"""The logic editor: the grid and the order form's formulas are two views of the same settings."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QHBoxLayout, QVBoxLayout, QWidget

from drivers.devices.mk10 import logic
from drivers.devices.mk10.rules import setpoint_wiring
from translations import tr
from widgets import theme
from widgets.devices.mk10.matrix import MatrixView
from widgets.pages.field import Field
from widgets.pages.live import Lamp, SessionView
from widgets.pages.scrolling import scrolled
from widgets.pages.section_menu import SectionButton
from widgets.state.session import Session
from widgets.theme import Tone


class LogicPage(SessionView):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.grid = MatrixView(session)
        self.lamps = {name: Lamp(name.removeprefix("out").capitalize(), Tone.ALARM) for name in logic.TARGETS}
        self.remarks = theme.label("", Tone.WARNING, wrap=True)
        formulas = QWidget()
        form = QGridLayout(formulas)
        form.setContentsMargins(0, 0, 0, 0)
        form.setVerticalSpacing(3)
        form.setColumnStretch(1, 1)
        form.addWidget(SectionButton(session, "logic"), 0, 0, 1, 2)
        for row, (target, lamp) in enumerate(self.lamps.items(), 1):
            form.addWidget(lamp, row, 0, Qt.AlignmentFlag.AlignTop)
            form.addWidget(Field(session.edits, session.device.by_key[f"logic.{target}"]), row, 1)
        hint = tr("Click a cell or type a formula, such as ErrLD + 1FE. A flag can drive one output, and both lamps.")
        form.addWidget(self.remarks, form.rowCount(), 0, 1, 2)
        form.addWidget(theme.label(hint, Tone.MUTED, wrap=True, scale=0.9), form.rowCount(), 0, 1, 2)
        form.setRowStretch(form.rowCount(), 1)
        side = scrolled(formulas)
        side.setMinimumWidth(200)
        body = QHBoxLayout()
        body.addWidget(self.grid, 7)
        body.addWidget(side, 3)
        QVBoxLayout(self).addLayout(body)

    def refresh(self) -> None:
        self.grid.matrix.refresh()
        for target, lamp in self.lamps.items():
            lamp.set_lit(self.live(f"outputs.{target}"))
        # What concerns a formula stands under that formula.
        problems = setpoint_wiring(self.session.edits.values)
        self.remarks.setText("\n".join(f"▲ {p.message}" for p in problems if not p.keys[0].startswith("logic.")))
