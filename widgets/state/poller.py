"""Reads a module's live values on its port's worker."""

import time
from collections.abc import Callable
from functools import partial

from drivers.devices.module import Module
from drivers.errors import Cancelled, WrongModel
from drivers.model.values import Readings, Values
from drivers.operations.connecting import is_model
from drivers.task import Task
from translations import tr
from widgets.state.jobs import GuiThread

INTERVAL = 0.5
DEAD_INTERVAL = 2.0
"""A silent module is asked less often, so that it does not hold up its neighbours."""
MISSES_UNTIL_LOST = 2


class Poller:
    """The three functions are called on the GUI thread. ``returned`` gets the identity after a lost link."""

    def __init__(
        self,
        module: Module,
        gui_thread: GuiThread,
        sampled: Callable[[Readings], None],
        missed: Callable[[Exception, bool], None],
        returned: Callable[[Values], None],
    ) -> None:
        self.due = 0.0
        self.interval = INTERVAL
        self._module = module
        self._gui_thread = gui_thread
        self._sampled, self._missed, self._returned = sampled, missed, returned
        self._misses = 0

    def poll(self, task: Task) -> None:
        module, started = self._module, time.monotonic()
        attempts, module.endpoint.attempts = module.endpoint.attempts, 1
        try:
            with module.working(task):
                if self._misses >= MISSES_UNTIL_LOST:
                    module.relocate()
                    if not is_model(module):
                        raise WrongModel(tr("Another model now answers on {link}.", link=module.link))
                    self._gui_thread.post(partial(self._returned, module.read_identity()))
                readings = module.read_live()
        except Cancelled:
            return
        except Exception as error:
            self._misses += 1
            lost = self._misses >= MISSES_UNTIL_LOST
            self.due = time.monotonic() + (DEAD_INTERVAL if lost else 0.0)
            self._gui_thread.post(partial(self._missed, error, lost))
        else:
            self._misses = 0
            self.due = started + self.interval
            self._gui_thread.post(partial(self._sampled, readings))
        finally:
            module.endpoint.attempts = attempts
