"""The Site menu."""

from pathlib import Path
from typing import TYPE_CHECKING

from app.window.menu import Actions
from translations import tr

if TYPE_CHECKING:
    from app.window.main_window import MainWindow


class SiteMenu(Actions):
    def __init__(self, window: "MainWindow") -> None:
        super().__init__(window)
        self.add(window.menus["site"], "scan", tr("Scan a line…"), lambda: None, icon="radar", short=tr("Scan"))

    def open_folder(self, folder: Path) -> None:
        raise NotImplementedError
