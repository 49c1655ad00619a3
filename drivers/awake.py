"""Keeps the computer from falling asleep during work, and notices when it has slept all the same.

A closed lid or a flat battery overrules any program. NALADKA_KEEP_AWAKE=0 leaves the computer's sleep alone.
"""

import logging
import os
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass

from drivers.programs import system_environment

log = logging.getLogger(__name__)

TICK = 1.0
"""Seconds between two looks at the clock."""
SHORTEST_GAP = 15.0
"""Seconds. A busy computer may be late by less."""


@dataclass(frozen=True)
class TimeGap:
    start: float
    seconds: float


class GapFinder:
    """Asked every TICK, it finds the times when the program did not run.

    It goes by the time of day, since the monotonic clock stops during sleep on Linux and macOS.
    """

    def __init__(self) -> None:
        self._last = time.time()

    def tick(self) -> TimeGap | None:
        before, self._last = self._last, time.time()
        if self._last - before < SHORTEST_GAP:
            return None
        return TimeGap(before, self._last - before)


if sys.platform == "win32":

    @contextmanager
    def _request(reason: str) -> Iterator[None]:
        """The request belongs to the thread that makes it."""
        import ctypes

        # A laptop with Modern Standby goes to sleep when its screen goes off, so the screen stays on too.
        continuous, system_required, display_required = 0x80000000, 0x1, 0x2
        set_state = ctypes.windll.kernel32.SetThreadExecutionState
        if not set_state(ctypes.c_uint(continuous | system_required | display_required)):
            raise OSError("SetThreadExecutionState failed")
        try:
            yield
        finally:
            set_state(ctypes.c_uint(continuous))

else:

    @contextmanager
    def _request(reason: str) -> Iterator[None]:
        """The system's tool holds sleep off while `cat` runs, and `cat` ends with this program, even a killed one."""
        import subprocess

        if sys.platform == "darwin":
            command = ["caffeinate", "-i", "cat"]
        else:
            command = ["systemd-inhibit", "--what=sleep:idle", "--who=Naladka", f"--why={reason}", "cat"]
        with subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            env=system_environment(),
            start_new_session=True,  # out of reach of Ctrl+C: the clean-up that follows must not sleep either
        ) as tool:
            try:
                yield
            finally:
                if code := tool.poll():
                    log.info("Sleep was not prevented: %s ended with code %d", command[0], code)
                tool.kill()


class _Keeper(threading.Thread):
    """Holds the request to the system, and logs each gap in time, until it is stopped."""

    def __init__(self, reason: str) -> None:
        super().__init__(name="awake", daemon=True)
        self._reason = reason
        self._gaps = GapFinder()
        self._done = threading.Event()

    def run(self) -> None:
        with ExitStack() as stack:
            try:
                stack.enter_context(_request(self._reason))
            except OSError as error:
                log.info("Sleep cannot be prevented during %s: %s", self._reason, error)
            finished = False
            while not finished:
                finished = self._done.wait(TICK)
                if gap := self._gaps.tick():
                    log.info("A gap of %.0f s during %s: sleep, or a change of the clock", gap.seconds, self._reason)

    def stop(self) -> None:
        self._done.set()
        if self is not threading.current_thread():
            self.join()  # a gap at the very end is logged before the program exits


class _Hold:
    """One request for all the work in hand: the first holder makes it, and the last withdraws it."""

    def __init__(self) -> None:
        self._lock = threading.RLock()  # the garbage collector may close an abandoned holder at any moment
        self._holders = 0
        self._keeper: _Keeper | None = None

    def take(self, reason: str) -> None:
        with self._lock:
            if not self._holders:
                self._keeper = _Keeper(reason)
                self._keeper.start()
            self._holders += 1

    def give_back(self) -> None:
        with self._lock:
            self._holders -= 1
            if self._keeper and not self._holders:
                self._keeper.stop()


_hold = _Hold()


@contextmanager
def keep_awake(reason: str) -> Iterator[None]:
    """``reason`` is an English phrase for the log and the system's list, such as "a write".

    It may be nested, and entered and left in any threads. If the system refuses, the work goes on.
    """
    if os.environ.get("NALADKA_KEEP_AWAKE") == "0":
        yield
        return
    _hold.take(reason)
    try:
        yield
    finally:
        _hold.give_back()
