"""The View menu: the simulator's panel, the language and the theme."""

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtGui import QActionGroup
from PySide6.QtWidgets import QDockWidget

from app.window.frame import Frame
from app.window.menu import Actions
from drivers.model.link import is_simulated
from translations import LANGUAGES, tr
from widgets.pages.scrolling import scrolled

if TYPE_CHECKING:
    from drivers.simulator.module import SimulatedModule


class ViewMenu(Actions):
    def __init__(self, window: Frame) -> None:
        super().__init__(window)
        menu = window.menus["view"]
        self._simulated: SimulatedModule | None = None
        self.bench = QDockWidget(tr("Simulator"), window)
        self.bench.setFeatures(QDockWidget.DockWidgetFeature.NoDockWidgetFeatures)
        self.bench.hide()
        window.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.bench)
        self._show_bench = self.add(
            menu, "bench", tr("Simulator"), self.refresh, enabled=lambda _: bool(self._simulated)
        )
        self._show_bench.setCheckable(True)
        self._show_bench.setChecked(True)
        self.add(menu, "demo", tr("Try the demo"), self._demo, icon="play-circle-outline")
        self.add(
            menu,
            "pane",
            tr("Switch between the modules and the page"),
            self._switch_pane,
            shortcut="F6",
            enabled=lambda session: bool(session or self.workspace.site_folder),
        )
        menu.addSeparator()
        system = {"": tr("As the system")}
        # Both words, so that it can be found from either language.
        self._add_choice("language", "Язык / Language", system | LANGUAGES)
        self._add_choice("theme", tr("Theme"), system | {"light": tr("Light"), "dark": tr("Dark")})
        self.refresh()

    def _add_choice(self, preference: str, title: str, options: dict[str, str]) -> None:
        submenu, group = self.window.menus["view"].addMenu(title), QActionGroup(self)
        for value, text in options.items():
            action = self.add(submenu, f"{preference}:{value}", text, partial(self._choose, preference, value))
            action.setCheckable(True)
            action.setChecked(getattr(self.window.preferences, preference) == value)
            group.addAction(action)

    def _choose(self, preference: str, value: str) -> None:
        setattr(self.window.preferences, preference, value)
        self.window.preferences.save()
        self.window.rebuild_wanted.emit()

    def _switch_pane(self) -> None:
        tree = self.window.tree
        if not tree.hasFocus():
            tree.setFocus()
        elif self.workspace.current:
            self.window.view_of(self.session).tabs.setFocus()
        else:
            self.window.overview.table.setFocus()

    def _demo(self) -> None:
        from app.window.demo import open_demo

        open_demo(self.workspace)

    def _current_simulator(self) -> "SimulatedModule | None":
        session = self.workspace.current
        if not (session and session.module and is_simulated(session.module.link.port)):
            return None
        from drivers.simulator.rack import simulated_at

        return simulated_at(session.module.link.port, session.module.link.address)

    def refresh(self) -> None:
        simulated = self._current_simulator()
        if simulated is not self._simulated:
            self._simulated = simulated
            if old := self.bench.widget():
                old.deleteLater()
            if simulated:
                from widgets.bench import BenchPanel

                panel = BenchPanel(simulated)
                area = scrolled(panel)
                width = max(panel.minimumSizeHint().width(), panel.fontMetrics().horizontalAdvance("0") * 31)
                area.setFixedWidth(width + area.verticalScrollBar().sizeHint().width())
                self.bench.setWidget(area)
        self.bench.setVisible(simulated is not None and self._show_bench.isChecked())
        super().refresh()
