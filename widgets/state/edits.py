"""What the user has edited and what the module last reported, with undo."""

from collections.abc import Collection, Mapping
from functools import cached_property

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from drivers.model.device import Device
from drivers.model.difference import compare
from drivers.model.param import Role
from drivers.model.problem import Problem
from drivers.model.validation import validate
from drivers.model.values import Value, Values, same


class _Step(QUndoCommand):
    def __init__(self, edits: "Edits", text: str, own: Values, typed: frozenset[str]) -> None:
        super().__init__(text)
        self._edits = edits
        self._before = (edits.own, edits.typed)
        self._after = (own, typed)

    def redo(self) -> None:
        self._edits.own, self._edits.typed = self._after
        self._edits.notify()

    def undo(self) -> None:
        self._edits.own, self._edits.typed = self._before
        self._edits.notify()


class Edits(QObject):
    changed = Signal()
    flushing = Signal()
    """Fields hand over what is being typed in them."""

    def __init__(self, device: Device, settings: Values, parent: QObject) -> None:
        super().__init__(parent)
        self.device = device
        self.own = dict(settings)
        """The user's settings. A template has only some keys."""
        self.held: Values | None = None
        """The module's, or None while they are not known."""
        self.typed: frozenset[str] = frozenset()
        """The keys that were edited by hand, as opposed to loaded."""
        self.rejected: dict[str, str] = {}
        """Why a field's text was not taken, by key."""
        self.undo_stack = QUndoStack(self)
        self._kept = self.own

    @cached_property
    def values(self) -> Values:
        """What the pages show: the user's settings over the module's."""
        return (self.held or {}) | self.own

    @cached_property
    def problems(self) -> list[Problem]:
        return validate(self.device, self.values, self.held)

    def notify(self) -> None:
        for name in ("values", "problems"):
            vars(self).pop(name, None)
        self.changed.emit()

    def edit(self, changes: Mapping[str, Value], text: str) -> None:
        if any(not same(self.own.get(key), value) for key, value in changes.items()):
            self.undo_stack.push(_Step(self, text, self.own | dict(changes), self.typed | set(changes)))

    def load(self, settings: Mapping[str, Value], text: str) -> None:
        """Take values from a file or the module, as one step that can be undone."""
        self.rejected.clear()
        if not self.own:
            self.own = dict(settings)
        elif any(not same(self.own.get(key), value) for key, value in settings.items()):
            self.undo_stack.push(_Step(self, text, self.own | dict(settings), self.typed - set(settings)))
        self.notify()

    def set_held(self, held: Values | None) -> None:
        self.held = held
        self.notify()

    def reference(self, key: str) -> Value | None:
        """What an edit is shown against: the module's value, else the one last opened or saved."""
        return (self._kept if self.held is None else self.held).get(key)

    def pending(self, roles: Collection[Role] = tuple(Role)) -> list[str]:
        """The keys that differ from the module."""
        return [item.key for item in compare(self.device, self.held or {}, self.own, roles).differences]

    @property
    def modified(self) -> bool:
        return any(not same(value, self._kept.get(key)) for key, value in self.own.items())

    def mark_kept(self) -> None:
        """The present settings are safe in a file or in the module."""
        self._kept = self.own
        self.notify()
