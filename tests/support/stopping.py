"""The ways in which a user or the system stops a running command."""

import ctypes
import os
import signal
import threading

_CONSOLE_EVENTS = {"SIGINT": 0, "SIGTERM": 1, "SIGHUP": 2}
"""What stands for each signal on Windows: Ctrl+C, Ctrl+Break, and closing the console."""
KILLED = 1 if os.name == "nt" else -signal.SIGKILL
"""The exit code of a killed program."""


def stop(process, name):
    """``name`` is that of a signal. Returns once the program has been told."""
    if name == "SIGKILL":
        process.kill()
    elif os.name == "nt":
        _send_console_event(process, _CONSOLE_EVENTS[name])
    else:
        process.send_signal(getattr(signal, name))


def _send_console_event(process, event):
    """As a console does it: by a new thread in the program. After a close, it ends the program when that thread ends.

    Windows would also end it after five seconds, which a loaded computer could not keep to.
    """
    kernel, pointer = ctypes.WinDLL("kernel32"), ctypes.c_void_p
    kernel.CreateRemoteThread.restype = pointer
    routine = ctypes.WinDLL("kernelbase").CtrlRoutine  # at the same address in every process
    thread = pointer(kernel.CreateRemoteThread(pointer(process._handle), None, None, routine, pointer(event), 0, None))
    assert thread.value

    kernel.WaitForSingleObject(thread, 1000)  # time for the handler to be reached; that of a close then waits

    def finish():
        kernel.WaitForSingleObject(thread, 120_000)
        kernel.CloseHandle(thread)
        if event == _CONSOLE_EVENTS["SIGHUP"]:
            process.kill()

    threading.Thread(target=finish, daemon=True).start()
