"""The Calibration menu: the chosen module's procedures, and the verifications that need no module."""

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtGui import QCursor
from PySide6.QtWidgets import QMenu, QToolButton

from app.window.menu import Actions, when_online
from calibration.catalogue import STANDARDS, TYPED, procedures_of
from calibration.procedure import OnModule
from translations import tr

if TYPE_CHECKING:
    from app.window.main_window import MainWindow


class CalibrationMenu(Actions):
    def __init__(self, window: "MainWindow") -> None:
        super().__init__(window)
        self._menu = window.menus["calibration"]
        self._own: list[str] = []
        self._model = ""
        self._separator = self._menu.addSeparator()
        typed = self._menu.addMenu(tr("Verification by typed readings"))
        for model in TYPED:
            self.add(typed, f"verify-{model}", f"{STANDARDS[model].title}…", partial(self._verify, model))
        # Only for the toolbar, where it drops this menu down.
        self.add(QMenu(window), "calibrate", tr("Calibration"), self._drop_down, icon="tune-vertical")
        self.refresh()

    def refresh(self) -> None:
        model = self.workspace.current.device.id if self.workspace.current else ""
        if model != self._model:
            self._model = model
            while self._own:
                self.discard(self._own.pop())
            for kind in procedures_of(model):
                self._own.append(kind.__name__)
                action = self.add(
                    self._menu, kind.__name__, f"{kind.title}…", partial(self._run, kind), enabled=when_online
                )
                self._menu.insertAction(self._separator, action)
        super().refresh()

    def _drop_down(self) -> None:
        buttons = [b for b in self.window.commands["calibrate"].associatedObjects() if isinstance(b, QToolButton)]
        self._menu.popup(buttons[0].mapToGlobal(buttons[0].rect().bottomLeft()) if buttons else QCursor.pos())

    def _run(self, kind: type[OnModule]) -> None:
        from widgets.wizard.launch import run_on

        run_on(self.window, self.workspace, self.session, kind)

    def _verify(self, model: str) -> None:
        from widgets.wizard.launch import show_wizard, usual_details

        show_wizard(self.window, self.workspace, TYPED[model](usual_details(self.workspace)))
