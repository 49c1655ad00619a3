"""What an empty window offers."""

from collections.abc import Mapping

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QCommandLinkButton, QGridLayout, QVBoxLayout, QWidget

from translations import tr
from widgets import theme


class StartPage(QWidget):
    def __init__(self, commands: Mapping[str, QAction]) -> None:
        super().__init__()
        offers = (
            ("connect", tr("You know the module's port and address.")),
            ("scan", tr("Find every module on a line, by reads alone.")),
            ("open", tr("Edit, compare or print settings without a module.")),
            ("demo", tr("A simulated rack to rehearse on. Nothing real is touched.")),
        )
        grid = QGridLayout()
        grid.setSpacing(theme.MARGIN)
        for index, (name, description) in enumerate(offers):
            action = commands[name]
            button = QCommandLinkButton(action.text(), description)
            button.setIcon(action.icon())
            button.setIconSize(QSize(32, 32))
            button.setFixedSize(340, 92)
            button.clicked.connect(action.trigger)
            grid.addWidget(button, index // 2, index % 2)
        layout = QVBoxLayout(self)
        layout.setAlignment(Qt.AlignmentFlag.AlignCenter)
        layout.addWidget(theme.label("Naladka", theme.Tone.ACCENT, bold=True, scale=2.4))
        layout.addWidget(theme.label(tr("Set up, calibrate and check the modules of a cabinet."), theme.Tone.MUTED))
        layout.addSpacing(2 * theme.MARGIN)
        layout.addLayout(grid)
