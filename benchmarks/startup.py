"""Time from starting Python to a painted window with a settings file open, beside an empty PySide6 window.

Both are fresh processes, run in turn, and judged by the same probe: the first moment at which the window has the
expected title and Qt has painted it and has nothing left to do. Each time is the fastest of its
rounds, since other work on the computer can only add to it.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from drivers.devices.catalogue import family_heads
from drivers.files import settings_file
from translations import LANGUAGES

ROUNDS = 15
MOST_RATIO = 4.0
MOST_MEGABYTES = 200
TITLE = "cabinet"

_PROBE = f"""
import os, sys
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

def look():
    shown = [w for w in QApplication.topLevelWidgets() if w.isVisible() and {TITLE!r} in w.windowTitle()]
    if not shown or not shown[0].windowHandle().isExposed():
        return QTimer.singleShot(1, look)
    for _ in range(3):
        QApplication.processEvents()
    shown[0].repaint()
    megabytes = 0
    if sys.platform == "linux":  # getrusage would count the parent's memory from before the exec
        megabytes = int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0]) * 1024 / 1e6
    print(megabytes, flush=True)
    os._exit(0)

def probed(*_, loop=QApplication.exec):
    QTimer.singleShot(0, look)
    return loop()

QApplication.exec = probed
"""
_EMPTY = f"""{_PROBE}
from PySide6.QtWidgets import QMainWindow
application = QApplication([])
window = QMainWindow(windowTitle={TITLE!r})
window.show()
application.exec()
"""
_PROGRAM = f"""
from app.main import main
{_PROBE}
main()
"""


def _start(code: str, *arguments: str) -> tuple[float, float]:
    """Seconds and peak megabytes."""
    with tempfile.TemporaryDirectory() as home:
        command = [sys.executable, "-c", code, *arguments]
        environment = {**os.environ, "NALADKA_HOME": home, "PYTHONDONTWRITEBYTECODE": ""}
        if sys.platform == "linux" and not {"DISPLAY", "WAYLAND_DISPLAY"} & environment.keys():
            environment.setdefault("QT_QPA_PLATFORM", "offscreen")
        began = time.perf_counter()
        with subprocess.Popen(command, cwd=Path(__file__).parents[1], env=environment, stdout=subprocess.PIPE) as child:
            assert child.stdout
            megabytes = float(child.stdout.readline())
            return time.perf_counter() - began, megabytes


def _measure(file: Path, language: str) -> tuple[float, float, float]:
    """The empty window's seconds, the program's, and its megabytes."""
    rounds = [(_start(_EMPTY)[0], *_start(_PROGRAM, "--lang", language, str(file))) for _ in range(ROUNDS)]
    empty, seconds, megabytes = zip(*rounds, strict=True)
    return min(empty), min(seconds), max(megabytes)


def main() -> None:
    print(f"Window up with a file open. Targets: {MOST_RATIO:g} x an empty window, under {MOST_MEGABYTES} MB.")
    print(f"{'model':<14}{'language':<10}{'empty, ms':>10}{'ours, ms':>10}{'ratio':>8}{'MB':>6}")
    devices = family_heads()
    cases = [(devices[0], language) for language in LANGUAGES] + [(device, "ru") for device in devices[1:]]
    with tempfile.TemporaryDirectory() as folder:
        for device, language in cases:
            file = Path(folder, TITLE + device.extension)
            settings_file.save(file, settings_file.SettingsFile(device, device.defaults()))
            empty, seconds, megabytes = _measure(file, language)
            verdict = "" if seconds / empty <= MOST_RATIO and megabytes < MOST_MEGABYTES else "  over the target"
            figures = f"{empty * 1000:>10.0f}{seconds * 1000:>10.0f}{seconds / empty:>8.2f}{round(megabytes) or '-':>6}"
            print(f"{device.id:<14}{language:<10}{figures}{verdict}", flush=True)


if __name__ == "__main__":
    main()
