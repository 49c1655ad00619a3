"""The Edit menu: undo, redo, find, and the list of problems."""

from PySide6.QtGui import QKeySequence

from app.window.frame import Frame
from app.window.menu import Actions, when_open
from translations import tr

_Key = QKeySequence.StandardKey


class EditMenu(Actions):
    def __init__(self, window: Frame) -> None:
        super().__init__(window)
        menu = window.menus["edit"]
        self.add(menu, "undo", tr("Undo"), self._undo, icon="undo", shortcut=_Key.Undo)
        self.add(menu, "redo", tr("Redo"), self._redo, icon="redo", shortcut=_Key.Redo)
        menu.addSeparator()
        self.add(
            menu, "find", tr("Find a parameter"), self._find, icon="magnify", shortcut=_Key.Find, enabled=when_open
        )
        self.add(menu, "problems", tr("Go to the list of problems"), self._go_to_list, shortcut="F2", enabled=when_open)
        self.add(menu, "suggestion", tr("Take the suggestion"), self._take_suggestion, shortcut="F3", enabled=when_open)
        self.refresh()

    def refresh(self) -> None:
        super().refresh()
        stack = self.session.edits.undo_stack if self.workspace.current else None
        self.window.commands["undo"].setEnabled(stack is not None and stack.canUndo())
        self.window.commands["redo"].setEnabled(stack is not None and stack.canRedo())

    def _undo(self) -> None:
        self.session.edits.flushing.emit()
        stack = self.session.edits.undo_stack
        self.workspace.notified.emit(tr("Undone: {step}", step=stack.undoText()))
        stack.undo()

    def _redo(self) -> None:
        stack = self.session.edits.undo_stack
        self.workspace.notified.emit(tr("Redone: {step}", step=stack.redoText()))
        stack.redo()

    def _find(self) -> None:
        self.window.view_of(self.session).search.setFocus()

    def _go_to_list(self) -> None:
        self.window.view_of(self.session).go_to_problems()

    def _take_suggestion(self) -> None:
        self.window.view_of(self.session).take_suggestion()
