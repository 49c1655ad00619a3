"""The logic editor: the grid and the order form's formulas are two views of the same settings."""

from collections.abc import Sequence

from PySide6.QtWidgets import QGridLayout, QVBoxLayout, QWidget

from drivers.devices.mk10 import logic
from translations import tr
from widgets import theme
from widgets.devices.mk10.matrix import MatrixView
from widgets.pages.field import Field
from widgets.pages.live import Lamp, SessionView
from widgets.pages.reflow import Reflow
from widgets.pages.section_menu import SectionButton
from widgets.state.session import Session
from widgets.theme import Tone

_LONG = (logic.FAULT_OUTPUT, *logic.LAMPS)
"""These gather flags from every channel, so their formulas get the page's whole width."""


class LogicPage(SessionView):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.grid = MatrixView(session)
        self.lamps = {name: Lamp(name.removeprefix("out").capitalize(), Tone.ALARM) for name in logic.TARGETS}
        digit = self.fontMetrics().horizontalAdvance("0")
        side = QWidget()
        side.setMinimumWidth(22 * digit)
        column = QVBoxLayout(side)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(SectionButton(session, "logic"))
        column.addLayout(self._formulas([target for target in logic.TARGETS if target not in _LONG], 5 * digit))
        column.addStretch(1)
        hint = tr("Click a cell or type a formula, such as ErrLD + 1FE. A flag can drive one output, and both lamps.")
        layout = QVBoxLayout(self)
        layout.addWidget(Reflow([self.grid, side], 2, (2, 1)), 1)
        layout.addLayout(self._formulas(_LONG, 8 * digit))
        layout.addWidget(theme.label(hint, Tone.MUTED, wrap=True, scale=0.9))

    def _formulas(self, targets: Sequence[str], lamp_width: int) -> QGridLayout:
        form = QGridLayout()
        form.setVerticalSpacing(3)
        form.setColumnStretch(1, 1)
        for row, target in enumerate(targets):
            self.lamps[target].setFixedWidth(lamp_width)
            form.addWidget(self.lamps[target], row, 0)
            form.addWidget(Field(self.session.edits, self.session.device.by_key[f"logic.{target}"]), row, 1)
        return form

    def refresh(self) -> None:
        self.grid.matrix.refresh()
        for target, lamp in self.lamps.items():
            lamp.set_lit(self.live(f"outputs.{target}"))
