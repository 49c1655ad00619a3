"""What the user has edited and what the module last reported, with undo."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from drivers.files.settings_file import SettingsFile
from drivers.model.difference import compare
from drivers.model.notes import Notes, spelling
from drivers.model.param import Role
from drivers.model.problem import Problem
from drivers.model.unit import other_unit
from drivers.model.validation import validate
from drivers.model.values import Value, Values, same
from translations import tr
from widgets.state.labels import Labels


@dataclass(frozen=True)
class _State:
    """What Undo brings back as a whole, so that one unit's values never come back under another's identity."""

    own: Values
    identity: Values
    typed: Mapping[str, int]
    """The keys that were edited by hand, each with the turn of the unit that it was typed for."""
    notes: Notes


class _Step(QUndoCommand):
    def __init__(self, edits: "Edits", text: str, before: _State, after: _State) -> None:
        super().__init__(text)
        self._edits, self._before, self._after = edits, before, after

    def redo(self) -> None:
        self._edits.restore(self._after)

    def undo(self) -> None:
        self._edits.restore(self._before)


def _differ(one: Mapping[str, Value], other: Mapping[str, Value]) -> bool:
    return one.keys() != other.keys() or any(not same(value, other[key]) for key, value in one.items())


class Edits(QObject):
    changed = Signal()
    flushing = Signal()
    """Fields hand over what is being typed in them."""
    rejected_changed = Signal()

    def __init__(self, file: SettingsFile, parent: QObject) -> None:
        super().__init__(parent)
        self.device = file.device
        self.held: Values | None = None
        """The module's settings, or None while they are not known."""
        self.last_held: tuple[Values, datetime] | None = None
        """The last that were known, and when they were read."""
        self.rejected: dict[str, str] = {}
        """Why a field's text was not taken, by key."""
        self.undo_stack = QUndoStack(self)
        self._state = self._kept = _State(dict(file.settings), dict(file.identity), {}, dict(file.notes))
        self._turn = 0

    @property
    def own(self) -> Values:
        """The user's settings. A template has only some keys."""
        return self._state.own

    @property
    def identity(self) -> Values:
        """Of the unit that the user's settings came from."""
        return self._state.identity

    @property
    def kept(self) -> Values:
        """The user's settings as they were last safe in a file or in the module."""
        return self._kept.own

    @property
    def notes(self) -> Notes:
        return self._state.notes

    @property
    def names(self) -> Labels:
        return Labels(self.device, self.notes)

    @property
    def kept_notes(self) -> Notes:
        """The notes as they were last safe in a file."""
        return self._kept.notes

    @property
    def typed(self) -> frozenset[str]:
        """The keys that were edited by hand, as opposed to loaded; calibration and network ones, for this unit."""
        params = self.device.by_key
        return frozenset(
            key for key, turn in self._state.typed.items() if turn == self._turn or params[key].role is Role.SETTING
        )

    def next_unit(self) -> None:
        """Another unit may be connected now, for which no calibration or address has been typed."""
        self._turn += 1

    @cached_property
    def values(self) -> Values:
        """What the pages show: the user's settings over the module's."""
        return (self.held or {}) | self.own

    @cached_property
    def problems(self) -> list[Problem]:
        return validate(self.device, self.values, self.held)

    def notify(self) -> None:
        for cached in ("values", "problems"):
            vars(self).pop(cached, None)
        self.changed.emit()

    def restore(self, state: _State) -> None:
        self._state = state
        self.notify()

    def set_rejected(self, key: str, reason: str) -> None:
        """An empty reason means that the field holds no refused text."""
        if reason == self.rejected.get(key, ""):
            return
        if reason:
            self.rejected[key] = reason
        else:
            del self.rejected[key]
        self.rejected_changed.emit()

    def edit(self, changes: Mapping[str, Value], text: str = "") -> None:
        """``text`` names the step for Undo. Without it, the step is named after the first setting."""
        self._change(changes, text, {**self._state.typed, **dict.fromkeys(changes, self._turn)})

    def take(self, changes: Mapping[str, Value]) -> None:
        """Values picked from other settings. Write sends the calibration and network ones only when asked to."""
        typed = {key: turn for key, turn in self._state.typed.items() if key not in changes}
        typed |= {key: self._turn for key in changes if self.device.by_key[key].role is Role.SETTING}
        self._change(changes, tr("taking values from a comparison") if len(changes) > 1 else "", typed)

    def _change(self, changes: Mapping[str, Value], text: str, typed: Mapping[str, int]) -> None:
        own = self.own | dict(changes)
        if _differ(own, self.own):
            text = text or self.names.label(next(iter(changes)))
            self.undo_stack.push(_Step(self, text, self._state, replace(self._state, own=own, typed=typed)))

    def edit_note(self, name: str, text: str) -> None:
        """An empty text removes the note."""
        name = spelling(self.notes, name)
        notes = self.notes | {name: text}
        if not text:
            del notes[name]
        if notes != self.notes:
            step = tr("the note “{name}”", name=self.names.offered().get(name, name))
            self.undo_stack.push(_Step(self, step, self._state, replace(self._state, notes=notes)))

    def load(
        self,
        settings: Mapping[str, Value],
        text: str,
        identity: Values | None = None,
        drop: Collection[str] = (),
        notes: Notes | None = None,
    ) -> None:
        """Take values from a file or the module, and ``drop`` some keys, as one step that can be undone."""
        self.rejected.clear()
        state = _State(
            {key: value for key, value in self.own.items() if key not in drop} | dict(settings),
            self.identity if identity is None else dict(identity),
            {key: turn for key, turn in self._state.typed.items() if key not in settings},
            self.notes if notes is None else dict(notes),
        )
        differs = _differ(state.own, self.own) or other_unit(self.device, state.identity, self.identity)
        if (self.own and differs) or state.notes != self.notes:
            self.undo_stack.push(_Step(self, text, self._state, state))
        else:
            self.restore(state)

    def reload(self, file: SettingsFile, text: str) -> None:
        """Become that file, with nothing left of the earlier settings."""
        self.load(file.settings, text, file.identity, drop=self.own, notes=file.notes)
        self.mark_kept()

    def set_held(self, held: Values | None) -> None:
        """Call it with what has just been read."""
        self.held = held
        if held is not None:
            self.last_held = (held, datetime.now())
        self.notify()

    @property
    def references(self) -> Values:
        """What an edit is shown against: the module's values, else those last opened or saved."""
        return self.kept if self.held is None else self.held

    def pending(self, roles: Collection[Role] = tuple(Role)) -> list[str]:
        """The keys that differ from the module."""
        return [item.key for item in compare(self.device, self.held or {}, self.own, roles).differences]

    def unkept(self) -> set[str]:
        """The keys whose values would be lost on closing."""
        return {key for key, value in self.own.items() if not same(value, self.kept.get(key))}

    @property
    def settings_modified(self) -> bool:
        return bool(self.unkept()) or other_unit(self.device, self.identity, self._kept.identity)

    @property
    def modified(self) -> bool:
        return self.settings_modified or self.notes != self.kept_notes

    def mark_kept(self, values: Values | None = None) -> None:
        """The present settings, or only these values, are safe in a file or in the module."""
        if values is None:
            self._kept = self._state
        else:
            self._kept = replace(self._state, own=self.kept | values, notes=self.kept_notes)
        self.notify()
