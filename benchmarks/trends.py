"""The real window with 32 modules polled and 16 trends shown: its longest stall, and its memory.

The modules, eight on each of four loopback ports, are simulated in other processes, as real ones share no
interpreter with the window. Their lines are not paced, so each gives its full two samples a second: more work for
the window than any real line makes. The trends (twelve noisy curves and four flags) are given a past of 8 hours at
that rate, and then of 80 hours, all of it in view and with a recording running. In each case the window then runs
for 20 s while the cursor is moved ten times a second, and the view is zoomed and reset.

A stall is the time between two ticks of a 1 ms timer on the GUI thread. Beside the longest stands the longest
without the time that the thread waited for a free processor (Linux tells it): where the two differ much, the machine
was busy with something else. Memory is the process's peak resident size (not measured on Windows), taken once the
ports' bounded logs of frames have filled. Each curve has a spike of one sample an hour from its start, which must be
among the points that are drawn. Loading pyqtgraph, once, when the trends are first opened, is not counted.
"""

import math
import os
import random
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack
from itertools import cycle, islice, pairwise
from pathlib import Path

from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from app.preferences import Preferences
from app.window.shell import Shell
from drivers.devices.catalogue import family_heads
from drivers.model.kinds import Flag, Kind, Real
from drivers.monitoring.stream_file import StreamFile
from drivers.transport.traffic import KEPT_FRAMES
from widgets.state.poller import INTERVAL
from widgets.state.session import Session
from widgets.trends.panel import TrendsPanel
from widgets.trends.plot import TrendPlot
from widgets.trends.trace import Trace, plottable

PORTS, MODULES_A_PORT = 4, 8
CURVES, LANES = 12, 4
HOURS, SECONDS = 8, 20
MOST_STALL, MOST_GROWTH = 0.050, 1.05
SPIKE = 25.0
_SCHEDULER = Path("/proc/thread-self/schedstat")
_KEYS = (*[Qt.Key.Key_Left] * 16, Qt.Key.Key_Plus, Qt.Key.Key_PageUp, Qt.Key.Key_Escape, Qt.Key.Key_Home)


def _connect(shell: Shell, stack: ExitStack) -> list[Session]:
    devices = [device for device in family_heads() if device.factory.protocol == "modbus-rtu"]
    rack = list(enumerate(islice(cycle(devices), MODULES_A_PORT), 1))
    command = [sys.executable, "-m", "app", "simulate", "--tcp", "0", *(f"{d.id}@{address}" for address, d in rack)]
    jobs = []
    for _ in range(PORTS):
        line = stack.enter_context(
            subprocess.Popen(
                command, cwd=Path(__file__).parents[1], text=True, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
            )
        )
        stack.callback(line.terminate)
        assert line.stdout
        port = line.stdout.readline().strip()
        jobs += [shell.workspace.reach({"port": port, "address": address}, device) for address, device in rack]
    while not all(job.finished for job in jobs):
        _spin(0.05)
    sessions = [shell.workspace.adopt(job.result(), select=False) for job in jobs]
    while any(worker.bus.traffic.counters.requests < KEPT_FRAMES / 2 for worker in shell.workspace.workers.values()):
        _spin(0.05)
    return sessions


def _spin(seconds: float) -> None:
    loop = QEventLoop()
    QTimer.singleShot(round(seconds * 1000), loop.quit)
    loop.exec()


def _firsts(sessions: list[Session], kind: type[Kind], count: int) -> list[tuple[Session, str]]:
    keys = ((s, next((p.key for p in plottable(s) if isinstance(p.kind, kind)), "")) for s in sessions)
    return [pair for pair in keys if pair[1]][:count]


def _give_past(traces: list[Trace], hours: int) -> None:
    noise, count = random.Random(1).random, round(hours * 3600 / INTERVAL)
    start = time.time() - count * INTERVAL
    for trace in traces:
        for n in range(count):
            wave = math.sin(n / 900 + trace.number)
            value = float(wave > 0.5) if trace.digital else trace.number + wave + noise()
            trace.history.add(start + n * INTERVAL, SPIKE if n * INTERVAL == 3600 and not trace.digital else value)


def _tick() -> tuple[float, float]:
    """The time, and the time less all that this thread has spent waiting for a processor."""
    now = time.perf_counter()
    return now, now - (int(_SCHEDULER.read_text().split()[1]) / 1e9 if _SCHEDULER.exists() else 0)


def _stalls(plot: TrendPlot) -> list[float]:
    ticks: list[tuple[float, float]] = []
    keys = cycle(_KEYS)
    ticker = QTimer(interval=1, timerType=Qt.TimerType.PreciseTimer)
    ticker.timeout.connect(lambda: ticks.append(_tick()))
    user = QTimer(interval=100)
    user.timeout.connect(lambda: QTest.keyClick(plot, next(keys)))
    for timer in (ticker, user):
        timer.start()
    _spin(SECONDS)
    for timer in (ticker, user):
        timer.stop()
    return [max(after[i] - before[i] for before, after in pairwise(ticks)) for i in (0, 1)]


def _megabytes() -> float:
    if sys.platform == "win32":
        return math.nan
    else:  # noqa: RET505 - mypy skips a platform's branch, not what follows it
        import resource

        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def _measure(shell: Shell, sessions: list[Session], hours: int, folder: Path) -> tuple[float, float]:
    monitoring = shell.window.monitoring
    monitor, panel = monitoring.monitor(), monitoring.show("trends")
    assert isinstance(panel, TrendsPanel)
    monitor.choose([])
    monitor.choose(_firsts(sessions, Real, CURVES) + _firsts(sessions, Flag, LANES))
    _give_past(monitor.traces, hours)
    panel.plot.set_seconds(None)
    _spin(2)
    spikes = sum(SPIKE in shape.values for shape in panel.plot.shapes)
    monitor.recorder.start(StreamFile(folder / f"{hours}.csv"), monitor.traces, "en")
    samples: list[None] = []
    for session in sessions:
        session.sampled.connect(lambda: samples.append(None))
    stall, own = _stalls(panel.plot)
    monitor.recorder.stop()
    megabytes = _megabytes()
    rate = len(samples) / SECONDS
    print(f"{hours:>5}{rate:>11.0f}{stall * 1000:>11.0f}{own * 1000:>12.0f}{megabytes:>6.0f}{spikes:>5} of {CURVES}")
    return stall, megabytes


def main() -> None:
    if sys.platform == "linux" and not {"DISPLAY", "WAYLAND_DISPLAY"} & os.environ.keys():
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    application = QApplication([])
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        os.environ["NALADKA_HOME"] = str(folder)
        shell = Shell(Preferences())
        stack.callback(shell.shut_down)
        shell.window.resize(1366, 740)
        shell.window.show()
        shell.window.monitoring.show("trends")
        sessions = _connect(shell, stack)
        print(f"{len(sessions)} modules polled, {CURVES + LANES} trends shown ({application.platformName()}).")
        print(f"{'hours':>5}{'samples/s':>11}{'stall, ms':>11}{'less waits':>12}{'MB':>6}{'spikes':>11}")
        (stall, memory), (later_stall, later_memory) = (
            _measure(shell, sessions, h, folder) for h in (HOURS, 10 * HOURS)
        )
    print(f"Longest stall: {max(stall, later_stall) * 1000:.0f} ms (target: under {MOST_STALL * 1000:.0f}).")
    print(f"Memory at ten times the length: {later_memory / memory:.2f} x (target: at most {MOST_GROWTH}).")


if __name__ == "__main__":
    main()
