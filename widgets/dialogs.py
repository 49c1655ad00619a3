"""Messages, questions, and waiting for a job. Their text is always plain."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

from PySide6.QtCore import QEventLoop, QSize, Qt, QTimer
from PySide6.QtGui import QIcon, QKeySequence, QShortcut
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QMessageBox, QProgressBar, QVBoxLayout, QWidget

from drivers.errors import Cancelled, NaladkaError
from translations import tr
from widgets import theme
from widgets.state.jobs import Job

T = TypeVar("T")
_log = logging.getLogger(__name__)
_QUIET_WAIT_MS = 200
_FRAME = QSize(16, 40)
"""Room for a window's title bar and borders."""


def _box(parent: QWidget | None, icon: QMessageBox.Icon, text: object, title: object = "") -> QMessageBox:
    box = QMessageBox(icon, str(title) or "Naladka", "", parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    box.setText(str(text))
    return box


def _drop_stock_icons(*boxes: QDialogButtonBox) -> None:
    """The style's own pictures on OK and Cancel do not match our icons."""
    for box in boxes:
        for button in box.buttons():
            if box.standardButton(button) != QDialogButtonBox.StandardButton.NoButton:
                button.setIcon(QIcon())


def _help_for(dialog: QDialog) -> None:
    from widgets.help import show_help, topic_at

    show_help(dialog, topic_at(dialog))


def run(dialog: QDialog) -> bool:
    """Show a modal dialog, in which F1 opens its ``help_topic``.

    It stays readable until control returns to the event loop, and is then deleted.
    """
    _drop_stock_icons(*dialog.findChildren(QDialogButtonBox))
    if dialog.testAttribute(Qt.WidgetAttribute.WA_Resized):
        dialog.resize(dialog.size().boundedTo(dialog.screen().availableSize() - _FRAME))
    QShortcut(QKeySequence("F1"), dialog, lambda: _help_for(dialog))
    accepted = dialog.exec() == QDialog.DialogCode.Accepted
    dialog.deleteLater()
    return accepted


def inform(parent: QWidget | None, text: object, title: object = "") -> None:
    run(_box(parent, QMessageBox.Icon.Information, text, title))


def warn(parent: QWidget | None, text: object, title: object = "") -> None:
    run(_box(parent, QMessageBox.Icon.Warning, text, title))


def complain(parent: QWidget | None, error: object) -> None:
    """Show an error. One that is not ours goes to the application's hook, which logs it."""
    if isinstance(error, Exception) and not isinstance(error, NaladkaError):
        raise error
    if not isinstance(error, Cancelled):
        _log.warning("Error shown: %s", error)
        run(_box(parent, QMessageBox.Icon.Critical, error))


def choose(parent: QWidget | None, text: object, answers: Sequence[str], title: object = "") -> int | None:
    """The index of the answer, or None for Cancel. Cancel is the default: a stray Enter does no harm."""
    box = _box(parent, QMessageBox.Icon.Warning, text, title)
    buttons = [box.addButton(answer, QMessageBox.ButtonRole.AcceptRole) for answer in answers]
    box.setDefaultButton(box.addButton(QMessageBox.StandardButton.Cancel))
    run(box)
    return next((index for index, button in enumerate(buttons) if button is box.clickedButton()), None)


def ask(parent: QWidget | None, text: object, answer: str, title: object = "") -> bool:
    return choose(parent, text, [answer], title) == 0


@contextmanager
def reporting(parent: QWidget | None) -> Iterator[None]:
    """Shows any of our errors as a message."""
    try:
        yield
    except NaladkaError as error:
        complain(parent, error)


def buttons(dialog: QDialog, accept: str = "") -> QDialogButtonBox:
    """``accept`` and Cancel, or without it only Close."""
    box = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel if accept else QDialogButtonBox.StandardButton.Close)
    if accept:
        box.addButton(QDialogButtonBox.StandardButton.Ok).setText(accept)
    _drop_stock_icons(box)
    box.accepted.connect(dialog.accept)
    box.rejected.connect(dialog.reject)
    return box


class ProgressDialog(QDialog):
    """Cancel asks the job to stop; the dialog stays until the job has put things back."""

    def __init__(self, parent: QWidget | None, title: str, job: Job[Any], warning: str = "") -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setMinimumWidth(420)
        self._job = job
        self._text = theme.label(title, wrap=True)
        self._bar = QProgressBar()
        self._buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self._buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        if warning:
            layout.addWidget(theme.label(warning, theme.Tone.ALARM, wrap=True, bold=True))
        for widget in (self._text, self._bar, self._buttons):
            layout.addWidget(widget)
        timer = QTimer(self, interval=80)
        timer.timeout.connect(self._refresh)
        timer.start()
        self._refresh()

    def _refresh(self) -> None:
        done, total, text = self._job.progress
        self._bar.setRange(0, total)
        self._bar.setValue(done)
        self._text.setText(text or (tr("Cancelling…") if self._job.task.cancelled else self.windowTitle()))

    def reject(self) -> None:
        self._job.cancel()
        self._buttons.setEnabled(False)


def wait(parent: QWidget | None, title: str, job: Job[T], warning: str = "") -> T:
    """The job's result or its error, with a progress dialog if it is slow or has a ``warning`` to show."""
    if not warning and not job.finished:
        loop = QEventLoop()
        job.when_finished(loop.quit)
        QTimer.singleShot(_QUIET_WAIT_MS, loop, loop.quit)
        loop.exec(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
    if not job.finished:
        dialog = ProgressDialog(parent, title, job, warning)
        job.then(dialog, lambda _: dialog.accept(), lambda _: dialog.accept())
        if not run(dialog):  # the application is quitting
            job.cancel()
            raise Cancelled(tr("Cancelled."))
    return job.result()
