"""The live page: the inputs and outputs that the model has, the clock and the battery."""

from PySide6.QtWidgets import QVBoxLayout, QWidget

from drivers.devices.mk210.shapes import SHAPES
from widgets.devices.mk210.card import CardView
from widgets.devices.mk210.health import Health
from widgets.devices.mk210.inputs import Inputs
from widgets.devices.mk210.outputs import Outputs
from widgets.pages.live import PollingNotice
from widgets.pages.reflow import Reflow
from widgets.state.session import Session


def _column(*views: CardView | None) -> QWidget:
    holder = QWidget()
    column = QVBoxLayout(holder)
    column.setContentsMargins(0, 0, 0, 0)
    for view in filter(None, views):
        column.addWidget(view)
    column.addStretch(1)
    return holder


class LivePage(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        shape = SHAPES[session.device.id]
        self.inputs = Inputs(session) if shape.inputs else None
        self.outputs = Outputs(session) if shape.outputs else None
        self.health = Health(session)
        if self.inputs and self.outputs:
            columns = Reflow([_column(self.inputs), _column(self.outputs, self.health)], 2)
        else:
            columns = Reflow([_column(self.inputs, self.outputs), _column(self.health)], 2, (2, 1))
        layout = QVBoxLayout(self)
        layout.addWidget(PollingNotice(session))
        layout.addWidget(columns, 1)
