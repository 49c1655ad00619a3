"""The page of the plant's own words: the tag, the names of channels and outputs, and any other note."""

from PySide6.QtGui import QKeyEvent, QPalette
from PySide6.QtWidgets import QFormLayout, QGridLayout, QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from drivers.model.notes import Part, spelling
from translations import tr
from widgets import theme
from widgets.inputs import LineEdit
from widgets.pages.keyboard import move_on_enter
from widgets.state.edits import Edits
from widgets.state.session import Session
from widgets.theme import Tone

_COLUMNS = 2
"""Of the parts that have only a name."""


class NoteEdit(LineEdit):
    """One note. Emptying it removes the note."""

    def __init__(self, edits: Edits, name: str, label: str) -> None:
        super().__init__()
        self._edits, self._name = edits, name
        self._shown = ""
        self.setObjectName(f"notes.{name}")
        self.setAccessibleName(label)
        self.editingFinished.connect(self._take_text)
        edits.flushing.connect(self._take_text)
        edits.changed.connect(self._refresh)
        self._refresh()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        super().keyPressEvent(event)
        move_on_enter(self, event)

    def _take_text(self) -> None:
        if self.text() != self._shown:
            self._edits.edit_note(self._name, self.text().strip())
            self.setText(self._shown)

    def _refresh(self) -> None:
        notes = self._edits.notes
        name = spelling(notes, self._name)
        text, saved = notes.get(name, ""), self._edits.kept_notes.get(name, "")
        if (line := " ".join(text.splitlines())) != self._shown:  # otherwise what is being typed stays
            self._shown = line
            self.setText(line)
            self.setCursorPosition(0)
        edited = text != saved
        self.setFont(theme.font(bold=edited))
        self.setToolTip(theme.tip(tr("Not saved yet") if edited else f"[notes] {name}"))
        plain = theme.tint(Tone.ACCENT, 0)
        theme.fill(self, theme.tint(Tone.ACCENT) if edited else plain, QPalette.ColorRole.Base)


class NotesPage(QWidget):
    help_topic = "editing"

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._edits = session, session.edits
        self._others: dict[str, NoteEdit] = {}
        self._other_rows = QFormLayout()
        self.new_name = LineEdit(placeholderText=tr("Name of a new note"))
        self.new_name.setAccessibleName(tr("Name of a new note"))
        self.new_name.returnPressed.connect(self._add_typed)
        add = QPushButton(tr("Add a note"))
        add.clicked.connect(self._add_typed)
        adding = QHBoxLayout()
        adding.addWidget(self.new_name, 1)
        adding.addWidget(add)
        adding.addStretch(2)

        hint = tr("Notes are saved in the file and never sent to the module. Warnings, trends and reports use them.")
        parts = session.device.parts
        layout = QVBoxLayout(self)
        layout.addWidget(theme.label(hint, Tone.MUTED, wrap=True))
        layout.addLayout(self._pairs({topic.id: str(topic.label) for topic in session.device.topics}))
        layout.addLayout(self._table([part for part in parts if part.topics]))
        layout.addLayout(self._pairs({part.id: str(part.label) for part in parts if not part.topics}))
        layout.addLayout(self._other_rows)
        layout.addLayout(adding)
        layout.addStretch(1)
        self._edits.changed.connect(self._show_others)
        self._show_others()

    def _pairs(self, labels: dict[str, str]) -> QGridLayout:
        grid = QGridLayout()
        grid.setContentsMargins(0, theme.SPACING, 0, 0)
        grid.setVerticalSpacing(3)
        for index, (name, label) in enumerate(labels.items()):
            row, column = divmod(index, _COLUMNS)
            grid.addWidget(theme.label(label), row, 2 * column)
            grid.addWidget(NoteEdit(self._edits, name, label), row, 2 * column + 1)
        return grid

    def _table(self, parts: list[Part]) -> QGridLayout:
        grid, labels = QGridLayout(), self._session.names.offered()
        grid.setContentsMargins(0, theme.SPACING, 0, 0)
        grid.setVerticalSpacing(3)
        if parts:
            for column, heading in enumerate((tr("Name at the plant"), *(t.label for t in parts[0].topics)), 1):
                grid.addWidget(theme.label(heading, Tone.ACCENT, bold=True), 0, column)
                grid.setColumnStretch(column, 1)
        for row, part in enumerate(parts, 1):
            grid.addWidget(theme.label(part.label), row, 0)
            for column, name in enumerate((part.id, *map(part.note_name, part.topics)), 1):
                grid.addWidget(NoteEdit(self._edits, name, labels[name]), row, column)
        return grid

    def _add_row(self, name: str) -> None:
        self._others[name] = NoteEdit(self._edits, name, name)
        self._other_rows.addRow(theme.label(name), self._others[name])

    def _show_others(self) -> None:
        """The row of a note that is gone stays, empty, for Undo to fill."""
        for name in self._session.names.others():
            if name not in self._others:
                self._add_row(name)

    def _add_typed(self) -> None:
        typed = " ".join(self.new_name.text().split())
        if not typed:
            self.new_name.setFocus()
            return
        rows = self._session.names.offered() | dict.fromkeys(self._others, "")
        name = spelling(rows, typed)
        if name not in rows:
            self._add_row(name)
        self.new_name.clear()
        if editor := self.findChild(NoteEdit, f"notes.{name}"):
            editor.setFocus()
