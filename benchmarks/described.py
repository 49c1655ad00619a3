"""Whether a description of 2,000 parameters stalls the window, beside the МК10, the largest built-in model.

A stall is the longest time for which the event loop does not turn while a module is connected, each of its pages is
shown, a value is edited and readings come.
"""

import os
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

from PySide6.QtWidgets import QApplication

from app.preferences import Preferences
from app.window.shell import Shell
from drivers.devices.catalogue import find_device
from drivers.model.device import Device
from drivers.model.param import Role

MOST_RATIO = 2.0
SHAPES = {
    "one-section": [("main.S{n}", 1000, 1, "setting"), ("main.R{n}", 1000, 1, "live")],
    "channels": [(f"ch{{n}}.P{index}", 250, 8, "setting" if index < 4 else "live") for index in range(8)],
    "settings": [("ch{n}.S", 2000, 1, "setting")],
    "readings": [("main.S", 1, 1, "setting"), ("ch{n}.R", 1999, 1, "live")],
}
"""Each parameter's key, repeat, stride and role."""


def _description(model: str) -> str:
    lines, address = [f'model = "{model}"'], 0
    for key, repeat, stride, role in SHAPES[model]:
        lines += ["[[param]]", f'key = "{key}"', f"address = {address}", f'role = "{role}"']
        lines += [f"repeat = {repeat}", f"stride = {stride}"]
        address += repeat if stride == 1 else 1
    return "\n".join(lines)


def _longest_stall(shell: Shell, device: Device) -> float:
    longest = 0.0

    def step(action: Callable[[], object] = lambda: None) -> None:
        nonlocal longest
        start = time.thread_time()  # of this thread alone, so that a loaded machine does not count
        action()
        QApplication.processEvents()
        longest = max(longest, time.thread_time() - start)
        time.sleep(0.005)

    workspace = shell.workspace
    job = workspace.reach({"port": f"sim://{device.id}"}, device)
    while not job.finished:
        step()
    step(lambda: workspace.adopt(job.result()))
    session = workspace.sessions[-1]
    while not session.readings:
        step()
    view = shell.window.view_of(session)
    for page in [*view.page_ids, "live"]:
        step(partial(view.show_page, page))
    last = [param for param in device.having(Role.SETTING) if param.where][-1]
    step(lambda: view.reveal(last.key))
    step(lambda: session.edits.edit({last.key: last.kind.from_raw(1)}, last.key))
    step(lambda: view.show_page("live"))
    first = session.readings
    while session.readings is first:
        step()
    session.detach()
    return longest


def main() -> int:
    application = QApplication([])
    shell = Shell(Preferences())
    shell.window.resize(1366, 768)
    shell.window.show()
    application.processEvents()
    usual = _longest_stall(shell, find_device("mk10"))
    print("model        parameters  load, ms  longest stall, ms  ratio")
    print(f"{'mk10':<13}{len(find_device('mk10').params):>10}{'':>10}{usual * 1000:>19.0f}")
    missed = False
    with tempfile.TemporaryDirectory() as folder:
        for model in SHAPES:
            path = Path(folder) / f"{model}.toml"
            path.write_text(_description(model), encoding="utf-8")
            start = time.thread_time()
            device = find_device(str(path))
            load = time.thread_time() - start
            stall = _longest_stall(shell, device)
            missed |= stall > MOST_RATIO * usual
            print(f"{model:<13}{len(device.params):>10}{load * 1000:>10.0f}{stall * 1000:>19.0f}{stall / usual:>7.2f}")
    shell.shut_down(False)
    return int(missed)
