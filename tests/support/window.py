"""Drives the real window as a user would."""

import time

from PySide6.QtCore import QCoreApplication, QEvent, QObject, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QComboBox, QFileDialog, QLabel, QLineEdit, QWidget

from app.preferences import Preferences
from app.window.shell import Shell
from drivers.devices.catalogue import find_device
from drivers.simulator.rack import simulated_at
from widgets.dialogs import ProgressDialog


def text_of(widget):
    return "\n".join(label.text() for label in widget.findChildren(QLabel) if label.isVisibleTo(widget))


def button(widget, text):
    found = [b for b in widget.findChildren(QAbstractButton) if b.text().replace("&", "") == text]
    assert found, f"no button {text!r} in: {text_of(widget)}"
    return found[0]


def press(text, expecting=""):
    """An answer to a dialog: check that it says something, and press a button."""

    def answer(dialog):
        assert expecting in text_of(dialog)
        assert button(dialog, text).isEnabled()
        button(dialog, text).click()

    return answer


def consent(text, expecting=""):
    """Like ``press``, for a dialog whose button stays disabled until every box of its stakes is ticked."""

    def answer(dialog):
        for name in ("allow_alarms", "allow_interruption", "allow_weakening"):
            box = dialog.findChild(QAbstractButton, name)
            if box.isVisibleTo(dialog):
                assert not button(dialog, text).isEnabled()
                box.click()
        press(text, expecting)(dialog)

    return answer


def type_into(editor, text):
    """Type over a line's text and press Enter, or pick a list's item."""
    if isinstance(editor, QComboBox) and not editor.isEditable():
        assert editor.findText(text) >= 0
        editor.setCurrentText(text)
        editor.activated.emit(editor.currentIndex())
        return
    line = editor if isinstance(editor, QLineEdit) else editor.lineEdit()
    line.selectAll()
    line.insert(text)
    line.editingFinished.emit() if line.window().isModal() else QTest.keyClick(line, Qt.Key.Key_Return)


class User(QObject):
    """Answers modal dialogs, in order, with the functions given to ``do``. Any other dialog fails the test."""

    def __init__(self, monkeypatch, preferences=None):
        super().__init__()
        self._monkeypatch = monkeypatch
        self._answers = []
        self._answering = []
        self._errors = []
        self.shell = Shell(preferences or Preferences())
        self.workspace = self.shell.workspace
        self.window.show()
        self._timer = QTimer(self, interval=10)
        self._timer.timeout.connect(lambda: QTimer.singleShot(0, self, self._look))
        self._timer.start()

    @property
    def window(self):
        return self.shell.window

    @property
    def session(self):
        return self.workspace.current

    @property
    def view(self):
        return self.window.view_of(self.session)

    @property
    def sim(self):
        return simulated_at(self.session.link["port"], self.session.link["address"])

    def _look(self):
        dialog = QApplication.activeModalWidget()
        if not self._timer.isActive():  # this user has left, and the dialog is the next one's
            return
        if dialog is None or isinstance(dialog, ProgressDialog) or dialog in self._answering:
            return
        self._answering.append(dialog)
        try:
            assert self._answers, f"unexpected dialog: {dialog.windowTitle()}: {text_of(dialog)}"
            self._answers.pop(0)(dialog)
        except BaseException as error:
            self._errors.append(error)
            dialog.done(0)
        finally:
            self._answering.remove(dialog)

    def until(self, condition, timeout=30):
        deadline = time.monotonic() + timeout
        while not self._errors and not condition():
            assert time.monotonic() < deadline, "the condition never came true"
            QApplication.processEvents()
            time.sleep(0.003)
        if self._errors:
            raise self._errors.pop(0)

    def do(self, action, *answers):
        """Trigger a command by its name, or call a function, and give the answers to its dialogs."""
        self._answers = list(answers)
        if isinstance(action, str):
            assert self.window.commands[action].isEnabled(), f"{action} is disabled"
            action = self.window.commands[action].trigger
        result = action()
        self.until(lambda: not self._answers)
        return result

    def choose_file(self, *paths):
        """What the file dialogs will give, one path for each."""
        names = [str(path) for path in paths]
        self._monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *a, **k: (names.pop(0), ""))
        self._monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *a, **k: (names.pop(0), ""))
        self._monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *a, **k: ([names.pop(0)], ""))
        self._monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *a, **k: names.pop(0))

    def connect_to(self, model, port=None, **hints):
        """Connect without the dialog, by default to ``sim://MODEL``, and wait for readings."""
        job = self.workspace.reach({"port": port or f"sim://{model}", **hints}, find_device(model))
        self.until(lambda: job.finished)
        session = self.workspace.adopt(job.result())
        self.until(lambda: session.readings)
        return session

    def edit(self, key, text):
        editor = self.view.reveal(key)
        type_into(editor, text)
        return editor.parentWidget()

    def find(self, name):
        return self.window.findChild(QWidget, name)

    def leave(self, keep_drafts=False):
        self._timer.stop()
        self.shell.shut_down(keep_drafts)
        self.window.hide()
        for owned in (self.window, self.shell, self.workspace):
            owned.deleteLater()
            QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
