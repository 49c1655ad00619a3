"""One module's place on a bus. Protocols send through it; it carries the task that may cancel them."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import TypeVar

from drivers.errors import Busy
from drivers.model.link import Link
from drivers.task import Task
from drivers.transport.bus import ATTEMPTS, Bus
from drivers.transport.exchange import Exchange

T = TypeVar("T")

BUSY_PATIENCE = 2.5
"""Seconds for which a busy module is asked again. Writing its flash memory can take a second."""
_BUSY_PAUSE = 0.2


@dataclass
class Endpoint:
    bus: Bus
    link: Link
    """Replaced when the module moves, so read it anew for each request."""
    task: Task = field(default_factory=Task)
    attempts: int = ATTEMPTS

    @contextmanager
    def trying(self, attempts: int) -> Iterator[None]:
        """Around reads that get another number of tries."""
        before, self.attempts = self.attempts, attempts
        try:
            yield
        finally:
            self.attempts = before

    def transact(self, exchange: Exchange) -> bytes:
        """A busy module has not carried the request out, so even a write is sent to it again."""
        deadline = time.perf_counter() + BUSY_PATIENCE
        while True:
            try:
                return self.bus.transact(exchange, self.link, self.attempts, self.task)
            except Busy:
                if time.perf_counter() > deadline:
                    raise
            self.task.sleep(_BUSY_PAUSE)

    def read_surely(self, read: Callable[[], T]) -> T:
        """Do some reads. A stray reply shows only after it has misled us, so if one turns up, do them again."""
        was_wary = self.bus.wary(self.link)
        result = read()
        if self.bus.disturbed:
            self.bus.check_alone(self.link)
        if self.bus.wary(self.link) and not was_wary:
            return read()
        return result
