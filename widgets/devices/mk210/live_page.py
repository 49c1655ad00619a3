"""The live page: inputs beside the outputs, the clock and the battery."""

from PySide6.QtWidgets import QHBoxLayout, QVBoxLayout, QWidget

from widgets.devices.mk210.health import Health
from widgets.devices.mk210.inputs import Inputs
from widgets.devices.mk210.outputs import Outputs
from widgets.pages.live import PollingNotice
from widgets.state.session import Session


class LivePage(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.inputs, self.outputs, self.health = Inputs(session), Outputs(session), Health(session)
        columns = QHBoxLayout()
        for views in ((self.inputs,), (self.outputs, self.health)):
            column = QVBoxLayout()
            for view in views:
                column.addWidget(view)
            column.addStretch(1)
            columns.addLayout(column, 1)
        layout = QVBoxLayout(self)
        layout.addWidget(PollingNotice(session))
        layout.addLayout(columns, 1)
