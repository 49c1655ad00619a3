"""The Calibration menu: the chosen module's procedures, the verifications that need no module, and the records."""

from collections.abc import Callable
from functools import partial

from PySide6.QtGui import QCursor
from PySide6.QtWidgets import QMenu, QToolButton

from app.window.frame import Frame
from app.window.menu import Actions, when_online, when_open
from drivers.model.link import is_simulated
from translations import tr


class CalibrationMenu(Actions):
    """It is filled when it opens, so that the procedures are not loaded at every start."""

    def __init__(self, window: Frame) -> None:
        super().__init__(window)
        self._menu = window.menus["calibration"]
        self._names: list[str] = []
        self._separator = self._menu.addSeparator()
        self._typed = self._menu.addMenu(tr("Verification by typed readings"))
        self._menu.addSeparator()
        self.add(self._menu, "unit-history", f"{tr('History of this unit')}…", self._history, enabled=when_open)
        self.add(self._menu, "records", f"{tr('All records')}…", self._records)
        self.add(self._menu, "references", f"{tr('Saved reference instruments')}…", self._references)
        self._menu.aboutToShow.connect(self._fill)
        # Only for the toolbar, where it drops this menu down.
        self.add(QMenu(window), "calibrate", tr("Calibration"), self._drop_down, icon="tune-vertical")

    def _fill(self) -> None:
        from calibration.catalogue import STANDARDS, TYPED, procedures_of
        from widgets.wizard import launch

        while self._names:
            self.discard(self._names.pop())
        window, session = self.window, self.workspace.current
        remembered = window.preferences.instruments
        for model, make in TYPED.items():
            self._names.append(f"verify-{model}")
            run = partial(launch.run_without_module, window, self.workspace, remembered, make)
            self.add(self._typed, self._names[-1], f"{STANDARDS[model].title}…", run)
        if session is None:
            return
        for kind in procedures_of(session.device.id):
            run = partial(launch.run_on, window, self.workspace, remembered, session, kind)
            self._offer(kind.__name__, f"{kind.title}…", run)
            if kind.demonstration and is_simulated(session.link.get("port", "")):
                self._offer(f"{kind.__name__}-at-once", str(kind.demonstration), partial(run, at_once=True))

    def _offer(self, name: str, text: str, run: Callable[[], object]) -> None:
        self._names.append(name)
        self._menu.insertAction(self._separator, self.add(self._menu, name, text, run, enabled=when_online))

    def _history(self) -> None:
        from widgets.records.history import show_history

        show_history(self.window, self.workspace, self.session)

    def _records(self) -> None:
        from widgets.records.history import show_all

        show_all(self.window, self.workspace)

    def _references(self) -> None:
        from widgets.records.references import edit_references

        edit_references(self.window)

    def _drop_down(self) -> None:
        buttons = [b for b in self.window.commands["calibrate"].associatedObjects() if isinstance(b, QToolButton)]
        self._menu.popup(buttons[0].mapToGlobal(buttons[0].rect().bottomLeft()) if buttons else QCursor.pos())
