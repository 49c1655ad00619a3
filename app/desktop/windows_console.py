"""Windows ends every program of a console that is closed. The window gets away from it, and a command cleans up."""

import logging
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from app.desktop.command import window_command

log = logging.getLogger(__name__)

_CLOSING_EVENTS = (2, 5, 6)
"""CTRL_CLOSE_EVENT, CTRL_LOGOFF_EVENT and CTRL_SHUTDOWN_EVENT. The others are Ctrl+C and Ctrl+Break."""
_handlers: list[object] = []
"""Windows may still be inside a handler that has been removed, so none is ever freed."""


def reopen_without_console(arguments: Sequence[str]) -> bool:
    """True if the window has been left to a new process.

    Leaving the console would not do: a virtual environment's python.exe stays on it, and takes its child along.
    """
    if sys.platform == "win32":
        import ctypes
        import subprocess

        if ctypes.windll.kernel32.GetConsoleCP():  # zero when there is no console
            try:
                subprocess.Popen([*window_command(), *arguments], creationflags=subprocess.DETACHED_PROCESS)
            except OSError as error:
                log.info("The window keeps its console: %s", error)
            else:
                return True
    return False


@contextmanager
def delaying_close(cancel: Callable[[], None]) -> Iterator[None]:
    """Any event of the console calls ``cancel``. If it is being closed, the end is held off until the block is left.

    Windows calls the handler in a new thread, and ends the program when it returns or after about five seconds.
    """
    if sys.platform != "win32":
        yield
    else:
        import ctypes

        left = threading.Event()

        def on_event(event: int) -> bool:
            cancel()
            if event in _CLOSING_EVENTS:
                log.info("The console is closing: the work is cancelled")
                left.wait()
            return True

        handler = ctypes.WINFUNCTYPE(ctypes.c_int, ctypes.c_uint)(on_event)
        _handlers.append(handler)
        ctypes.windll.kernel32.SetConsoleCtrlHandler(handler, True)
        try:
            yield
        finally:
            left.set()
            ctypes.windll.kernel32.SetConsoleCtrlHandler(handler, False)
