"""The dialog that chooses which values of which modules are followed."""

from collections.abc import Collection, Mapping

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QHeaderView, QPushButton, QTreeWidget, QTreeWidgetItem, QVBoxLayout, QWidget

from drivers.model.text import fold
from translations import tr
from widgets import dialogs, theme
from widgets.inputs import LineEdit
from widgets.state.session import Session
from widgets.theme import Tone
from widgets.trends.monitor import MOST_TRACES
from widgets.trends.trace import plottable

_State = Qt.CheckState


class Picker(QDialog):
    help_topic = "trends"

    def __init__(
        self,
        parent: QWidget,
        names: Mapping[Session, str],
        chosen: Collection[tuple[Session, str]],
        current: Session | None,
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Values to follow"))
        self.resize(640, 560)
        self.items: dict[tuple[Session, str], QTreeWidgetItem] = {}
        self.search = LineEdit()
        self.search.setPlaceholderText(tr("Find a value"))
        self.search.setAccessibleName(tr("Find a value"))
        self.search.setClearButtonEnabled(True)
        self._tree = QTreeWidget()
        self._tree.setHeaderLabels([tr("Parameter"), tr("Key")])
        self._tree.setUniformRowHeights(True)
        self._tree.header().setStretchLastSection(False)
        self._tree.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self._tree.hideColumn(1)  # the search still finds a key
        for session, name in names.items():
            self._add(session, name, chosen, session is current)
        self._count = theme.label()
        buttons = dialogs.buttons(self, tr("Show them"))
        self._accept = buttons.button(buttons.StandardButton.Ok)
        clear = QPushButton(tr("Untick all"), autoDefault=False)
        buttons.addButton(clear, buttons.ButtonRole.ResetRole)
        layout = QVBoxLayout(self)
        for widget in (self.search, self._tree, self._count, buttons):
            layout.addWidget(widget)
        clear.clicked.connect(self._clear)
        self.search.textChanged.connect(self._filter)
        self._tree.itemChanged.connect(self._recount)
        self._recount()

    def _add(self, session: Session, name: str, chosen: Collection[tuple[Session, str]], current: bool) -> None:
        top = QTreeWidgetItem(self._tree, [f"{name} ({session.state_text()})"])
        top.setFont(0, theme.font(bold=True))
        top.setExpanded(current)
        sections: dict[str, QTreeWidgetItem] = {}
        names = session.names
        for param in plottable(session):
            if param.section not in sections:
                sections[param.section] = QTreeWidgetItem(top, [names.title(param.section, session.edits.values)])
            item = self.items[session, param.key] = QTreeWidgetItem(
                sections[param.section], [names.text(param.label), param.key]
            )
            item.setCheckState(0, _State.Checked if (session, param.key) in chosen else _State.Unchecked)
            if (session, param.key) in chosen:
                top.setExpanded(True)
                sections[param.section].setExpanded(True)

    def chosen(self) -> list[tuple[Session, str]]:
        return [pair for pair, item in self.items.items() if item.checkState(0) == _State.Checked]

    def _clear(self) -> None:
        for pair in self.chosen():
            self.items[pair].setCheckState(0, _State.Unchecked)

    def _recount(self) -> None:
        count = len(self.chosen())
        self._count.setText(tr("Chosen: {count} (at most {limit})", count=count, limit=MOST_TRACES))
        theme.set_tone(self._count, Tone.MUTED if count <= MOST_TRACES else Tone.ALARM)
        self._accept.setEnabled(count <= MOST_TRACES)

    def _filter(self, text: str) -> None:
        words = fold(text).split()

        def sift(item: QTreeWidgetItem, path: str) -> bool:
            path = f"{path} {fold(item.text(0))} {fold(item.text(1))}"
            children = [sift(child, path) for i in range(item.childCount()) if (child := item.child(i))]
            shown = any(children) if children else all(word in path for word in words)
            item.setHidden(not shown)
            return shown

        sift(self._tree.invisibleRootItem(), "")
        if words:
            self._tree.expandAll()
