"""``naladka site check`` of 32 modules on one port, and of 320 on ten.

Method: each port is a pseudo-terminal served by a process of its own, paced at the real bit rate, with eight modules
of each of the four serial models at their factory speeds. The site's files are made beforehand from the same
simulators, unpaced. The check is run as a user runs it; its time is from start to exit, and its memory is the
process's peak resident size. With the ports in parallel, ten times the modules should take about the same time.
The simulators share the machine's cores with the check, which counts against it. Needs pseudo-terminals: not Windows.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack, closing
from dataclasses import replace
from pathlib import Path

from benchmarks.paced import paced_port
from benchmarks.scan import NALADKA
from drivers.devices.catalogue import find_device
from drivers.files import settings_file
from drivers.files.settings_file import SettingsFile
from drivers.operations.connecting import connect
from drivers.operations.ports import bus_on
from drivers.operations.reading import snapshot
from drivers.simulator.rack import port_name

MODELS = ("mk10", "mds-ao-2ui", "mk110-4dn-4r", "mv110-8as")
PLACES = [(model, 16 * row + offset) for row in range(8) for model, offset in zip(MODELS, (1, 2, 4, 8), strict=True)]
SPECS = [f"{model}@{address}" for model, address in PLACES]


assert sys.platform != "win32", "This benchmark needs pseudo-terminals."


def _files() -> list[SettingsFile]:
    port = port_name(SPECS)
    with closing(bus_on(port)) as bus:
        return [snapshot(connect(bus, {"port": port, "address": a}, find_device(model))) for model, a in PLACES]


def _check(files: list[SettingsFile], ports: int) -> tuple[float, float, float]:
    """Seconds, seconds of processor time, and megabytes."""
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        for number in range(ports):
            port = stack.enter_context(paced_port(*SPECS, "--strict"))
            for file in files:
                path = Path(folder, f"{number}-{file.link['address']}{file.device.extension}")
                settings_file.save(path, replace(file, link=file.link | {"port": port}))
        start = time.monotonic()
        command = [*NALADKA, "site", "check", folder, "--json"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as check:
            assert check.stdout
            states = [entry["state"] for entry in json.load(check.stdout)]
            usage = os.wait4(check.pid, 0)[2]
        seconds = time.monotonic() - start
    if states != ["same"] * ports * len(files):
        raise SystemExit(f"Only {states.count('same')} of {ports * len(files)} modules checked as the same.")
    return seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024 ** (2 if sys.platform == "darwin" else 1)


def main() -> None:
    files = _files()
    print("modules  ports  time, s  processor, s  memory, MB")
    figures = []
    for ports in (1, 10):
        seconds, processor, memory = _check(files, ports)
        figures.append((seconds, processor, memory))
        print(f"{ports * len(files):>7}  {ports:>5}  {seconds:>7.1f}  {processor:>12.1f}  {memory:>10.0f}", flush=True)
    ratios = [large / small for small, large in zip(*figures, strict=True)]
    print("10 x the modules: time x {:.2f}, processor x {:.1f}, memory x {:.2f}".format(*ratios))


if __name__ == "__main__":
    main()
