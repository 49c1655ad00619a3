"""Reads a module's live values on its port's worker, and its settings again whenever they may have changed."""

import time
from collections.abc import Callable
from typing import Protocol

from drivers.devices.guarding import condition_in
from drivers.devices.module import Module
from drivers.errors import Cancelled, NaladkaError, WrongModel
from drivers.files.settings_file import SettingsFile
from drivers.model.values import Readings
from drivers.operations.connecting import is_model
from drivers.operations.reading import snapshot
from drivers.task import Task
from translations import tr
from widgets.state.jobs import GuiThread

INTERVAL = 0.5
DEAD_INTERVAL = 2.0
"""A silent module is asked less often, so that it does not hold up its neighbours."""
MISSES_UNTIL_LOST = 2
STALE_AFTER = 3.0
"""Seconds after which the readings of a module that is alone on its port are out of date."""


class PollListener(Protocol):
    """Its methods are called on the GUI thread."""

    def take_sample(self, readings: Readings) -> None: ...

    def take_miss(self, error: Exception, lost: bool) -> None:
        """``lost``: there will be no readings for now."""

    def take_return(self, read: SettingsFile, blocked: bool | None) -> None:
        """What answers after a lost link, and whether the user's block is on in it."""

    def take_held(self, read: SettingsFile) -> None: ...


class Poller:
    def __init__(self, module: Module, gui_thread: GuiThread, listener: PollListener) -> None:
        self.due = 0.0
        self.interval = INTERVAL
        self.stopped = False
        """Set on the GUI thread. What is still on its way is dropped, since the listener may have another module."""
        self._module = module
        self._gui_thread = gui_thread
        self._listener = listener
        self._misses = 0
        self._was_blocked: bool | None = None
        self._settings_are_stale = False

    def poll(self, task: Task) -> None:
        started = time.monotonic()
        try:
            with self._module.working(task):
                self._read()
        except Cancelled:
            return
        except NaladkaError as error:
            self._misses += 1
            self._report_miss(error, lost=self._misses >= MISSES_UNTIL_LOST)
        except Exception as error:  # a fault of ours, which says nothing of the link
            self._report_miss(error, lost=True)
        else:
            self._misses = 0
            self.due = started + self.interval

    def _read(self) -> None:
        module, listener = self._module, self._listener
        if self._misses >= MISSES_UNTIL_LOST:
            # Meanwhile the module may have been restarted, or replaced by another.
            self._with_one_attempt(self._find_again)
            returned, blocked = snapshot(module), module.blocked()
            self._tell(lambda: listener.take_return(returned, blocked))
            self._misses, self._was_blocked, self._settings_are_stale = 0, None, False
        self._with_one_attempt(self._sample)
        if self._settings_are_stale:
            read = snapshot(module)
            self._tell(lambda: listener.take_held(read))
            self._settings_are_stale = False

    def _find_again(self) -> None:
        self._module.relocate()
        if not is_model(self._module):
            raise WrongModel(tr("Another model now answers on {link}.", link=self._module.link))

    def _sample(self) -> None:
        readings = self._module.read_live()
        blocked = condition_in(self._module, readings).blocked
        # A restart can be too quick to lose the link. It shows as the block that follows a start.
        if self._was_blocked is not None and blocked != self._was_blocked:
            self._settings_are_stale = True
        self._was_blocked = blocked
        self._tell(lambda: self._listener.take_sample(readings))

    def _with_one_attempt(self, step: Callable[[], None]) -> None:
        """The next poll is the retry."""
        with self._module.endpoint.trying(1):
            step()

    def _report_miss(self, error: Exception, lost: bool) -> None:
        self.due = time.monotonic() + (DEAD_INTERVAL if lost else 0.0)
        self._tell(lambda: self._listener.take_miss(error, lost))

    def _tell(self, call: Callable[[], None]) -> None:
        def unless_stopped() -> None:
            if not self.stopped:
                call()

        self._gui_thread.post(unless_stopped)
