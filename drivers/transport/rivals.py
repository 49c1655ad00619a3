"""Programs that take a serial port on Linux without locking it. Elsewhere a port has one owner, and none is found."""

import os
from contextlib import suppress
from pathlib import Path

from translations import tr

PROCESSES = Path("/proc")


def _processes() -> list[tuple[Path, str]]:
    """The folder and the name of each but our own."""
    found = []
    for folder in PROCESSES.glob("[0-9]*"):
        with suppress(OSError):  # it has ended meanwhile
            if folder.name != str(os.getpid()):
                found.append((folder, (folder / "comm").read_text(errors="replace").strip()))
    return found


def _has_open(process: Path, device: str) -> bool:
    files = set()
    with suppress(OSError):  # the files of another user's process cannot be seen
        for descriptor in (process / "fd").iterdir():
            with suppress(OSError):
                files.add(str(descriptor.readlink()))
    # Whoever has made a pseudo-terminal is its far end, and no rival.
    is_far_end = device.startswith("/dev/pts/") and any(file.endswith("/ptmx") for file in files)
    return device in files and not is_far_end


def readers_of(port: str) -> str:
    """A sentence on who else may be reading the port; empty if nobody is suspected."""
    device, processes = os.path.realpath(port), _processes()
    if names := sorted({name for folder, name in processes if _has_open(folder, device)}):
        return tr("Another program has the port open too: {names}. Close it.", names=", ".join(names))
    if any(name == "ModemManager" for _, name in processes):
        return tr("ModemManager is running and may be reading the port: sudo systemctl stop ModemManager.")
    return ""


def bytes_taken() -> str:
    return tr("Another program, such as ModemManager, reads the port and takes the replies. Stop it.")


def brltty_is_running() -> bool:
    return any(name == "brltty" for _, name in _processes())


def brltty_advice() -> str:
    return tr(
        "If the adapter is plugged in, brltty may have taken it for a Braille display. "
        "Unless you use one, remove brltty and plug the adapter in again."
    )
