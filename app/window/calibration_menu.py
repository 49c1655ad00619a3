"""The Calibration menu."""

from typing import TYPE_CHECKING

from app.window.menu import Actions

if TYPE_CHECKING:
    from app.window.main_window import MainWindow


class CalibrationMenu(Actions):
    def __init__(self, window: "MainWindow") -> None:
        super().__init__(window)
