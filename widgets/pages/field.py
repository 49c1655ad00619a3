"""The editor of one setting. Its size never changes: an edit or a problem is marked on it and told elsewhere."""

from functools import cached_property, partial

from PySide6.QtCore import QEvent, QPoint, QSize, Qt, Signal
from PySide6.QtGui import QHelpEvent, QKeyEvent, QPainter, QPaintEvent, QPalette, QResizeEvent
from PySide6.QtWidgets import QCheckBox, QMenu, QSizePolicy, QToolTip, QWidget

from drivers.errors import InputError
from drivers.model.kinds import Choice, Flag, Text
from drivers.model.param import Param
from drivers.model.problem import Problem
from drivers.model.values import Value, same
from translations import tr
from widgets import theme
from widgets.pages.editors import ChoiceEditor, Mark, TextEditor
from widgets.pages.keyboard import move_on_enter
from widgets.state.edits import Edits
from widgets.theme import Tone

SIGNS = {Tone.ALARM: "✖", Tone.WARNING: "▲", Tone.ACCENT: "●"}
"""Of an error, a warning and an edit."""
_NOTHING_YET = object()
"""Unlike any value, and unlike None ("not set"), so that the editor is filled at the next refresh."""
_UNIT_DIGITS = 5
"""The room for a unit that the user types, which is kept even while there is none."""
_GAP = 4


class Field(QWidget):
    """A field that stands for something other than one setting overrides ``value_in``, ``store`` and ``problems``."""

    leads_to = Signal(str)
    """The user wants to go to the editor of that key."""

    def __init__(self, edits: Edits, param: Param, unit_width: int | None = None) -> None:
        """``unit_width`` is the room beside the editor, so that a column is even. By default it suits the unit."""
        super().__init__()
        self.edits = edits
        self.param = param
        self.remark = ""
        """The earlier value and the problems, one to a line."""
        self._shown: object = _NOTHING_YET
        self._refusal = ""
        self._unit = ""
        self._digit = self.fontMetrics().horizontalAdvance("0")
        self._unit_width = self._room_for_unit() if unit_width is None else unit_width
        self.editor = self._make_editor()
        self.editor.setParent(self)
        self.editor.setObjectName(param.key)
        self.editor.setAccessibleName(self.caption())
        self.editor.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.editor.customContextMenuRequested.connect(self._show_menu)
        self.setFocusProxy(self.editor)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.setMinimumWidth(6 * self._digit)
        self.setFixedHeight(self.fontMetrics().height() + 8)
        edits.changed.connect(self.refresh)
        edits.flushing.connect(self._take_text)
        self.refresh()

    def caption(self) -> str:
        return f"{self.edits.device.section_title(self.param.section)}: {self.param.label}"

    def value_in(self, settings: dict[str, Value]) -> Value | None:
        return settings.get(self.param.key)

    def store(self, value: Value) -> None:
        self.edits.edit({self.param.key: value})

    def problems(self) -> list[Problem]:
        return [problem for problem in self.edits.problems if problem.keys[0] == self.param.key]

    def is_idle(self) -> bool:
        """Another setting makes this one of no effect. Tab passes it by, but a click still reaches it."""
        if self.param.needs is None:
            return False
        key, enabling = self.param.needs
        return key in self.edits.values and self.edits.values[key] not in enabling

    def meaning(self) -> str:
        """The value in full, where the editor cannot show that."""
        return self._text() if isinstance(self.editor, TextEditor) and self.editor.is_clipped() else ""

    def explanation(self) -> list[str]:
        """Lines for the tool tip and for the line under the page."""
        lines = [*self.remark.splitlines(), self.meaning(), str(self.param.help)]
        if isinstance(self.editor, TextEditor) and self.param.kind.allowed():
            lines.append(f"[{self.param.kind.allowed()}]")
        return [line for line in lines if line]

    @cached_property
    def mark(self) -> Mark:
        """Most fields never have one, and a page of over a hundred must open at once."""
        mark = Mark(self.editor, self._editor_text)
        mark.setGeometry(self.editor.geometry())
        mark.show()
        return mark

    def _has_mark(self) -> bool:
        return "mark" in vars(self)  # where a cached property keeps its value

    def _room_for_unit(self) -> int:
        if self.param.unit_key:
            return _UNIT_DIGITS * self._digit
        if unit := str(self.param.unit):
            return self.fontMetrics().horizontalAdvance(unit) + _GAP + 1
        return 0

    def _make_editor(self) -> QWidget:
        kind = self.param.kind
        if isinstance(kind, Flag):
            box = QCheckBox()
            box.clicked.connect(self._set)
            return box
        if isinstance(kind, Choice):
            combo = ChoiceEditor(kind)
            combo.activated.connect(lambda index: self._set(kind.options[index].value))
            return combo
        line = TextEditor()
        line.editingFinished.connect(self._take_text)
        if isinstance(kind, Text) and kind.suggestions:
            line.offer([str(text) for text in kind.suggestions])
        return line

    def sizeHint(self) -> QSize:
        return QSize(16 * self._digit, self.height())

    def resizeEvent(self, event: QResizeEvent) -> None:
        """The unit gives way to the value."""
        width = self.width() - self._unit_width
        if width < 7 * self._digit:
            width = self.width()
        self.editor.setGeometry(0, 0, width, self.height())
        if self._has_mark():
            self.mark.setGeometry(self.editor.geometry())

    def paintEvent(self, event: QPaintEvent) -> None:
        room = self.rect().adjusted(self.editor.width() + _GAP, 0, 0, 0)
        if self._unit and room.width() > 0:
            with QPainter(self) as painter:
                painter.setPen(theme.colour(Tone.MUTED))
                text = self.fontMetrics().elidedText(self._unit, Qt.TextElideMode.ElideRight, room.width())
                painter.drawText(room, Qt.AlignmentFlag.AlignVCenter, text)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        # Also after refused text: were the focus to stay, all that is typed next would land one row too high.
        if not move_on_enter(self, event):
            super().keyPressEvent(event)

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.ToolTip and isinstance(event, QHelpEvent):
            title = f"{self.caption()}, {self._unit}" if self._unit else self.caption()
            QToolTip.showText(event.globalPos(), theme.tip("\n".join([title, *self.explanation()])), self)
            return True
        return super().event(event)

    def _take_text(self) -> None:
        if not isinstance(self.editor, TextEditor):
            return
        if self.editor.text() == self._text():
            if self._refusal:
                self._refuse("")
            return
        try:
            value = self.param.kind.accept(self.editor.text())
        except InputError as error:
            self._refuse(str(error))
        else:
            self._set(value)

    def _refuse(self, reason: str) -> None:
        self.edits.set_rejected(self.param.key, reason)
        self.refresh()

    def _set(self, value: Value) -> None:
        self.edits.set_rejected(self.param.key, "")
        self._shown = _NOTHING_YET
        self.store(value)
        self.refresh()

    def _text(self) -> str:
        value = self.value_in(self.edits.values)
        return "" if value is None else self.param.kind.show(value)

    def _editor_text(self) -> str:
        return self.editor.text() if isinstance(self.editor, TextEditor) else self._text()

    def _reference(self) -> Value | None:
        return self.value_in(self.edits.references)

    def refresh(self) -> None:
        edits, key = self.edits, self.param.key
        value = self.value_in(edits.values)
        if not same(value, self._shown):
            edits.set_rejected(key, "")
        refusal = edits.rejected.get(key, "")
        if not same(value, self._shown) or (self._refusal and not refusal):
            self._show(value)
        self._shown, self._refusal = value, refusal
        if (unit := edits.device.unit(key, edits.values)) != self._unit:
            self._unit = unit
            self.update()
        tone = self._show_remark(value)
        idle = self.is_idle()
        self.editor.setFocusPolicy(Qt.FocusPolicy.ClickFocus if idle else Qt.FocusPolicy.StrongFocus)
        role = QPalette.ColorRole.Button if isinstance(self.editor, ChoiceEditor) else QPalette.ColorRole.Base
        plain = self.palette().color(QPalette.ColorRole.Window if idle else role)
        theme.fill(self.editor, theme.tint(tone) if self.remark else plain, role)

    def _show(self, value: Value | None) -> None:
        if isinstance(self.editor, QCheckBox):
            self.editor.setChecked(bool(value))
            self.editor.setText(self._text() or tr("not set"))
        elif isinstance(self.editor, ChoiceEditor):
            self.editor.setPlaceholderText(self._text() or tr("not set"))
            self.editor.setCurrentIndex(-1 if value is None else self.editor.findData(value))
        elif isinstance(self.editor, TextEditor):
            self.editor.setPlaceholderText(tr("not set") if value is None else "")
            self.editor.setText(self._text())
            self.editor.setCursorPosition(0)

    def _show_remark(self, value: Value | None) -> Tone:
        edits, reference = self.edits, self._reference()
        lines: list[tuple[Tone, str]] = []
        if self._refusal:
            lines.append((Tone.ALARM, self._refusal))
        for problem in self.problems():
            message = edits.names.message(problem.keys[0], problem.message)
            lines.append((Tone.ALARM if problem.error else Tone.WARNING, message))
        old = ""
        if reference is not None and not same(reference, value):
            old = self.param.kind.show(reference) or "—"
            was = tr("was: {value}", value=old) if edits.held is None else tr("module: {value}", value=old)
            lines.insert(0, (Tone.ACCENT, was))
        self.remark = "\n".join(f"{SIGNS[tone]} {text}" for tone, text in lines)
        worst = next((tone for tone in SIGNS if tone in dict(lines)), Tone.ACCENT)
        if lines or self._has_mark():
            self.mark.set(SIGNS[worst] if lines else "", worst, old.removeprefix("—"))
            self.editor.setAccessibleDescription(self.remark)
        return worst

    def fill_menu(self, menu: QMenu) -> None:
        for text, value in ((tr("Reset to default"), self.param.default), (tr("Revert"), self._reference())):
            if value is not None:
                shown = (self.param.kind.show(value) or "—").replace("&", "&&")
                menu.addAction(f"{text}: {shown}", partial(self._set, value))
        if isinstance(self.editor, TextEditor):
            menu.addSeparator()
            menu.addAction(tr("Copy"), self.editor.copy)
            menu.addAction(tr("Paste"), self.editor.paste)

    def _show_menu(self, position: QPoint) -> None:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.fill_menu(menu)
        menu.popup(self.editor.mapToGlobal(position))
