"""The editor of one setting, with the module's value and any problem shown beneath it."""

from functools import cached_property, partial

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QCheckBox, QComboBox, QCompleter, QGridLayout, QLabel, QMenu, QSizePolicy, QWidget

from drivers.errors import InputError
from drivers.model.kinds import Choice, Flag, Text
from drivers.model.param import Param
from drivers.model.values import Value, same
from translations import tr
from widgets import theme
from widgets.inputs import ComboBox, LineEdit
from widgets.state.edits import Edits
from widgets.theme import Tone

_NOTHING_YET = object()
"""Unlike any value, and unlike None ("not set"), so that the editor is filled at the next refresh."""


class Field(QWidget):
    """``unit_width`` keeps room for a unit even where there is none, so that a column of editors is even."""

    def __init__(self, edits: Edits, param: Param, unit_width: int = 0) -> None:
        super().__init__()
        self.edits = edits
        self.param = param
        self._shown: object = _NOTHING_YET
        self._refusal = ""
        self.editor = self._make_editor()
        self.editor.setObjectName(param.key)
        self.editor.setAccessibleName(edits.device.caption(param.key))
        self.editor.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.editor.setMinimumWidth(76 if isinstance(self.editor, ComboBox) else 48)
        self.editor.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.editor.customContextMenuRequested.connect(self._show_menu)
        self.setFocusProxy(self.editor)
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setHorizontalSpacing(4)
        self._grid.setVerticalSpacing(1)
        self._grid.setColumnStretch(0, 1)
        self._grid.addWidget(self.editor, 0, 0)
        if unit_width:
            self.unit.setMinimumWidth(unit_width)
        edits.changed.connect(self.refresh)
        edits.flushing.connect(self._take_text)
        self.refresh()

    # Most fields never have a unit or a note, and a page of over a hundred must open at once.

    @cached_property
    def unit(self) -> QLabel:
        label = theme.label("", Tone.MUTED)
        self._grid.addWidget(label, 0, 1)
        return label

    @cached_property
    def note(self) -> QLabel:
        label = theme.label(wrap=True, scale=0.9)
        label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._grid.addWidget(label, 1, 0, 1, 2)
        label.hide()
        return label

    def _has_made(self, label: str) -> bool:
        return label in vars(self)  # where a cached property keeps its value

    def _make_editor(self) -> QWidget:
        kind = self.param.kind
        if isinstance(kind, Flag):
            box = QCheckBox()
            box.clicked.connect(self._set)
            return box
        if isinstance(kind, Choice):
            combo = ComboBox((option.title, option.value) for option in kind.options)
            combo.activated.connect(lambda index: self._set(kind.options[index].value))
            return combo
        line = LineEdit()
        line.editingFinished.connect(self._take_text)
        if isinstance(kind, Text) and kind.suggestions:
            completer = QCompleter([str(text) for text in kind.suggestions], line)
            completer.setCompletionMode(QCompleter.CompletionMode.UnfilteredPopupCompletion)
            line.setCompleter(completer)
        return line

    def _take_text(self) -> None:
        if not isinstance(self.editor, LineEdit) or self.editor.text() == self._text():
            if self.edits.rejected.pop(self.param.key, None):
                self.refresh()
            return
        try:
            value = self.param.kind.accept(self.editor.text())
        except InputError as error:
            self.edits.rejected[self.param.key] = str(error)
            self.refresh()
        else:
            self._set(value)

    def _set(self, value: Value) -> None:
        self.edits.rejected.pop(self.param.key, None)
        self._shown = _NOTHING_YET
        self.edits.edit({self.param.key: value}, self.param.key)
        self.refresh()

    def _text(self) -> str:
        value = self.edits.values.get(self.param.key)
        return "" if value is None else self.param.kind.show(value)

    def refresh(self) -> None:
        edits, key = self.edits, self.param.key
        value = edits.values.get(key)
        if not same(value, self._shown):
            edits.rejected.pop(key, None)
        refusal = edits.rejected.get(key, "")
        if not same(value, self._shown) or (self._refusal and not refusal):
            self._show(value)
        self._shown, self._refusal = value, refusal
        unit = edits.device.unit(key, edits.values)
        if unit or self._has_made("unit"):
            self.unit.setText(unit)
            self.unit.setHidden(not unit and not self.unit.minimumWidth())
        text, tone = self._remark(value)
        if text or self._has_made("note"):
            self.note.setText(text)
            self.note.setHidden(not text)
            theme.set_tone(self.note, tone)
        role = QPalette.ColorRole.Button if isinstance(self.editor, QComboBox) else QPalette.ColorRole.Base
        plain = self.palette().color(QPalette.ColorRole.Window if self._is_idle() else role)
        theme.fill(self.editor, theme.tint(tone) if text else plain, role)

    def _is_idle(self) -> bool:
        """Another setting makes this one of no effect."""
        if self.param.needs is None:
            return False
        key, enabling = self.param.needs
        return key in self.edits.values and self.edits.values[key] not in enabling

    def _show(self, value: Value | None) -> None:
        if isinstance(self.editor, QCheckBox):
            self.editor.setChecked(bool(value))
            self.editor.setText(self._text() or tr("not set"))
        elif isinstance(self.editor, ComboBox):
            self.editor.setPlaceholderText(self._text() or tr("not set"))
            self.editor.setCurrentIndex(-1 if value is None else self.editor.findData(value))
        elif isinstance(self.editor, LineEdit):
            self.editor.setPlaceholderText(tr("not set") if value is None else "")
            self.editor.setText(self._text())
            self.editor.setCursorPosition(0)

    def _remark(self, value: Value | None) -> tuple[str, Tone]:
        edits, key = self.edits, self.param.key
        if self._refusal:
            return f"✖ {self._refusal}", Tone.ALARM
        problems = [problem for problem in edits.problems if problem.keys[0] == key]
        lines = [f"{'✖' if problem.error else '▲'} {problem.message}" for problem in problems]
        reference = edits.reference(key)
        if reference is not None and not same(reference, value):
            shown = self.param.kind.show(reference) or "—"
            was = tr("was: {value}", value=shown) if edits.held is None else tr("module: {value}", value=shown)
            lines.insert(0, f"● {was}")
        if any(problem.error for problem in problems):
            return "\n".join(lines), Tone.ALARM
        return "\n".join(lines), Tone.WARNING if problems else Tone.ACCENT

    def _show_menu(self, position: QPoint) -> None:
        edits, param = self.edits, self.param
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        for text, value in ((tr("Reset to default"), param.default), (tr("Revert"), edits.reference(param.key))):
            if value is not None:
                shown = (param.kind.show(value) or "—").replace("&", "&&")
                menu.addAction(f"{text}: {shown}", partial(self._set, value))
        if isinstance(self.editor, LineEdit):
            menu.addSeparator()
            menu.addAction(tr("Copy"), self.editor.copy)
            menu.addAction(tr("Paste"), self.editor.paste)
        menu.popup(self.editor.mapToGlobal(position))
