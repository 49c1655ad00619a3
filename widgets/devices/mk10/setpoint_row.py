"""A setpoint's mode, value and output on one row. The output is a view of the logic's formulas."""

import re
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QMenu

from drivers.devices.mk10 import logic
from drivers.errors import InputError
from drivers.model.kinds import Kind
from drivers.model.problem import Problem
from drivers.model.text import fold
from drivers.model.values import Value, Values
from translations import Lazy, tr
from widgets.extras import JoinedRow
from widgets.pages.editors import ChoiceEditor, TextEditor
from widgets.pages.field import Field
from widgets.state.edits import Edits
from widgets.state.session import Session

_SHORT = {target: target.removeprefix("out") for target in logic.OUTPUTS} | {"war": "W", "alarm": "A"}
_TYPED = {short.lower(): target for target, short in _SHORT.items()} | {lamp: lamp for lamp in logic.LAMPS}
_TYPED |= {"ц": "war", "ф": "alarm"}  # the keys W and A in the Russian layout
_MODE_SIGNS: dict[Value, str] = {"off": "–", "above": ">", "below": "<"}


def _targets(text: str) -> list[str]:
    words = re.findall(r"\d+|war|alarm|[^\s,+]", fold(text))
    if any(word not in _TYPED for word in words):
        raise InputError(tr("“{text}” is not an output. Type 1…12, and W or A for a lamp, such as 2 A.", text=text))
    named = {_TYPED[word] for word in words}
    return [target for target in logic.TARGETS if target in named]


def _short(targets: list[str]) -> str:
    return " ".join(_SHORT[target] for target in targets)


def _outputs(targets: list[str]) -> list[str]:
    return [target for target in targets if target in logic.OUTPUTS]


class _Targets(Kind):
    """What a flag drives, such as "2 A": output 2 and the Alarm lamp."""

    def coerce(self, given: object) -> Value:
        return _short(_targets(str(given)))

    def problem(self, value: Value) -> str | None:
        if len(_outputs(_targets(str(value)))) > 1:
            return tr("A setpoint can drive only one output.")
        return None


class OutputField(Field):
    """It moves one flag between the formulas and leaves the rest of each as it is.

    It only shows, and leads to the logic page, while the flag is on several outputs or a template lacks some formulas.
    A formula begun here for such a template would wipe the output's other flags in the module.
    """

    editor: TextEditor

    def __init__(self, edits: Edits, ch: str, n: int) -> None:
        self._flag = f"{ch.removeprefix('ch')}S{n}"
        self._mode = f"{ch}.TestPointMode_{n}"
        param = replace(
            edits.device.by_key[f"{ch}.OutPoint_{n}"],
            label=Lazy("Output of setpoint {n}", n=n),
            kind=_Targets(),
            help=Lazy("An output 1…12; add W for the War lamp or A for the Alarm lamp."),
            needs=(self._mode, ("above", "below")),
        )
        super().__init__(edits, param)
        self.editor.installEventFilter(self)

    def _driven(self, settings: Values) -> list[str]:
        # Settings hold a formula as ``logic.formula`` spells it. Parsing all of them for each field would be slow.
        return [target for target in logic.TARGETS if self._flag in str(settings.get(f"logic.{target}")).split(" + ")]

    def _is_whole(self, settings: Values) -> bool:
        return all(f"logic.{target}" in settings for target in logic.TARGETS)

    def _only_shows(self) -> bool:
        values = self.edits.values
        return not self._is_whole(values) or len(_outputs(self._driven(values))) > 1

    def value_in(self, settings: Values) -> Value | None:
        driven = self._driven(settings)
        return _short(driven) if driven or self._is_whole(settings) else None

    def store(self, value: Value) -> None:
        if self._only_shows():
            return
        wanted, changes = _targets(str(value)), {}
        for target, flags in logic.wiring(self.edits.values).items():
            if (self._flag in flags) != (target in wanted):
                changes[f"logic.{target}"] = logic.formula(flags ^ {self._flag})
        self.edits.edit(changes, self.edits.names.text(self.caption()))

    def problems(self) -> list[Problem]:
        if problem := self.param.kind.problem(_short(self._driven(self.edits.values))):
            return [Problem((self.param.key,), problem, error=True)]
        return []

    def is_idle(self) -> bool:
        return super().is_idle() and not self._driven(self.edits.values)

    def meaning(self) -> str:
        text = ", ".join(self.edits.names.title(target, {}) for target in self._driven(self.edits.values))
        lines = [f"{text}."] if text else []
        if self._only_shows():
            lines.append(tr("This can be changed only on the Logic page: double-click or press Space."))
        return " ".join(lines)

    def refresh(self) -> None:
        super().refresh()
        self.editor.setReadOnly(self._only_shows())
        if self._is_whole(self.edits.values):
            self.editor.setPlaceholderText("→")

    def _go_to_logic(self) -> None:
        driven = self._driven(self.edits.values) or logic.TARGETS
        self.leads_to.emit(f"logic.{driven[0]}")

    def fill_menu(self, menu: QMenu) -> None:
        menu.addAction(tr("Show on the Logic page"), self._go_to_logic)
        if not self._only_shows():
            super().fill_menu(menu)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        space = (
            isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress and event.key() == Qt.Key.Key_Space
        )
        if (space or event.type() == QEvent.Type.MouseButtonDblClick) and self._only_shows():
            self._go_to_logic()
            return True
        return False


def _fields(n: int, session: Session, ch: str) -> list[Field]:
    edits, params = session.edits, session.device.by_key
    mode = Field(edits, params[f"{ch}.TestPointMode_{n}"])
    assert isinstance(mode.editor, ChoiceEditor)
    mode.editor.signs = _MODE_SIGNS
    level = Field(edits, params[f"{ch}.TestPointData_{n}"])
    output = OutputField(edits, ch, n)
    digit = mode.fontMetrics().horizontalAdvance("0")
    for field, least, most in ((mode, 2.4, 9), (level, 5.6, 60), (output, 4.4, 8)):
        field.setMinimumWidth(round(least * digit))
        field.setMaximumWidth(most * digit)
    return [mode, level, output]


SETPOINT_ROWS = tuple(
    JoinedRow(Lazy("Setpoint {n} → output", n=n), (f"TestPointMode_{n}", f"TestPointData_{n}"), partial(_fields, n))
    for n in logic.SETPOINTS
)
