"""Editors for a step's fields. They hand over what was typed; the step checks it."""

from collections.abc import Callable, Sequence

from PySide6.QtWidgets import QCheckBox, QFileDialog, QFormLayout, QGridLayout, QHBoxLayout, QPushButton, QWidget

from calibration.steps import Field, FileName, Several, Suggested, Words
from drivers.model.kinds import Choice, Flag
from translations import tr
from widgets import theme
from widgets.inputs import ComboBox, LineEdit
from widgets.state.workspace import Workspace

_SHORT = 3
"""Options whose titles are no longer than this stand eight in a row; others three."""
_MANY = 10
"""More fields than this stand closer together, to fit a small screen."""


class Form(QWidget):
    def __init__(self, fields: Sequence[Field], given: Callable[[Field], object], workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._getters: dict[str, Callable[[], object]] = {}
        self.editors: dict[str, QWidget] = {}
        layout = QFormLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        if len(fields) > _MANY:
            layout.setVerticalSpacing(2)
        for field in fields:
            row = QHBoxLayout()
            editor = self.editors[field.key] = self._editor(field, given(field))
            editor.setObjectName(field.key)
            editor.setAccessibleName(str(field.label))
            wide = isinstance(field.kind, Words | FileName)
            row.addWidget(editor, int(wide))
            if isinstance(field.kind, FileName):
                row.addWidget(self._browse_button(field.kind.pattern, editor))
            if not wide:
                row.addWidget(theme.label(field.unit), 1)
            if isinstance(field.kind, Flag):
                layout.addRow(row)
            else:
                layout.addRow(theme.label(field.label), row)

    def _editor(self, field: Field, given: object) -> QWidget:
        kind = field.kind
        if isinstance(kind, Flag):
            box = QCheckBox(str(field.label))
            box.setChecked(bool(given))
            self._getters[field.key] = box.isChecked
            return box
        if isinstance(kind, Choice):
            combo = ComboBox((option.title, option.value) for option in kind.options)
            combo.choose(given)
            self._getters[field.key] = combo.currentData
            return combo
        if isinstance(kind, Suggested):
            return self._suggested(field.key, kind, str(given))
        if isinstance(kind, Several):
            return self._several(field.key, kind, str(given).split())
        line = LineEdit(kind.show(given) if isinstance(given, int | float) else str(given))
        if not isinstance(kind, Words | FileName):
            line.setFixedWidth(110)
        self._getters[field.key] = line.text
        return line

    def _suggested(self, key: str, kind: Suggested, given: str) -> QWidget:
        combo = ComboBox((text, text) for text in kind.suggestions)
        combo.setEditable(True)
        combo.setInsertPolicy(ComboBox.InsertPolicy.NoInsert)
        combo.setSizeAdjustPolicy(ComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        combo.setCurrentText(given)
        if line := combo.lineEdit():
            line.setPlaceholderText(str(kind.placeholder))
            line.setCursorPosition(0)
        self._getters[key] = combo.currentText
        return combo

    def _several(self, key: str, kind: Several, ticked: list[str]) -> QWidget:
        holder = QWidget()
        grid = QGridLayout(holder)
        grid.setContentsMargins(0, 0, 0, 0)
        across = 8 if all(len(option.title) <= _SHORT for option in kind.options) else 3
        boxes = {str(o.value): QCheckBox(o.title) for o in kind.options}
        for index, (value, box) in enumerate(boxes.items()):
            box.setObjectName(value)
            box.setChecked(value in ticked)
            grid.addWidget(box, *divmod(index, across))
        self._getters[key] = lambda: " ".join(value for value, box in boxes.items() if box.isChecked())
        return holder

    def _browse_button(self, pattern: str, line: QWidget) -> QPushButton:
        def browse() -> None:
            name, _ = QFileDialog.getOpenFileName(self, "", str(self._workspace.last_folder), f"{pattern};;*")
            if name:
                line.setProperty("text", name)

        button = QPushButton(tr("Browse…"))
        button.clicked.connect(browse)
        return button

    def typed(self) -> dict[str, object]:
        return {key: get() for key, get in self._getters.items()}
