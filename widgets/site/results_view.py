"""The modules of a site with what came of each, and below them every difference and remark."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSplitter

from drivers.site.folder import Member
from drivers.site.results import Result, State
from translations import tr
from widgets import theme
from widgets.site.notes import Notes
from widgets.tables import TextTable
from widgets.theme import Tone

_RESULT = 4


def _look(result: Result | None) -> tuple[str, Tone]:
    if result is None:
        return "timer-sand", Tone.MUTED
    if result.plan:
        return "pencil-outline", Tone.ACCENT
    if result.nothing_compared:
        return "minus-circle-outline", Tone.MUTED
    if result.state is State.UNPROTECTED:
        return "shield-off-outline", Tone.ALARM
    looks = {0: ("check-circle-outline", Tone.GOOD), 1: ("not-equal-variant", Tone.WARNING)}
    return looks.get(result.exit_code, ("alert-outline", Tone.ALARM))


class ResultsView(QSplitter):
    def __init__(self, file_heading: str, module_heading: str) -> None:
        super().__init__(Qt.Orientation.Vertical)
        self.setChildrenCollapsible(False)
        self._paths: list[Path] = []
        self.modules = TextTable([tr("File"), tr("Module"), tr("Port"), tr("Address"), tr("Result")], 2)
        self.modules.setAccessibleName(tr("Modules"))
        self.differences = TextTable([tr("File"), tr("Parameter"), tr("Key"), module_heading, file_heading], 1)
        self.differences.setAccessibleName(tr("Comparison"))
        self.notes = Notes()
        for widget in (self.modules, self.differences, self.notes):
            self.addWidget(widget)
        self.setSizes([300, 300, 160])

    def show_results(self, members: Sequence[Member], results: Mapping[Path, Result], tickable: bool = False) -> None:
        """A member without a result is still waiting. With ``tickable``, each planned write has a tick."""
        rows = {m.path: [m.title, m.link.port, str(m.link.address)] for m in members}
        rows |= {path: ["—"] * 3 for path in results if path not in rows}
        self._paths = list(rows)
        self.modules.set_rows(
            [[p.name, *cells, results[p].verdict if p in results else tr("Waiting…")] for p, cells in rows.items()]
        )
        for row, path in enumerate(rows):
            first, last, result = self.modules.item(row, 0), self.modules.item(row, _RESULT), results.get(path)
            assert first and last
            if last.icon().isNull():
                last.setIcon(theme.icon(*_look(result)))
            ticked = tickable and result and result.plan
            first.setData(Qt.ItemDataRole.CheckStateRole, Qt.CheckState.Checked if ticked else None)
        self.modules.resizeColumnToContents(0)
        done = [results[path] for path in rows if path in results]
        differences = [(r.path.name, name, key, held, own) for r in done for name, key, own, held in r.rows()]
        self.differences.set_rows(differences)
        self.differences.setVisible(bool(differences))
        self.notes.set_lines([f"{result.path.name}: {note}" for result in done for note in result.notes])

    def ticked(self) -> list[Path]:
        items = ((path, self.modules.item(row, 0)) for row, path in enumerate(self._paths))
        return [path for path, item in items if item and item.checkState() is Qt.CheckState.Checked]
