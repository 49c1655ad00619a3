"""One text file for whoever helps with a fault: versions, ports, traffic and the log. Its frame is not translated."""

import platform
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import asdict
from datetime import datetime
from functools import partial
from pathlib import Path

from app import VERSION
from app.log import log_path
from drivers.storage import data_folder, save_bytes
from drivers.transport.listing import list_ports
from drivers.transport.traffic import Traffic
from reports.text import printable
from translations import language

LIBRARIES = ("PySide6-Essentials", "pyserial", "pymodbus", "pyqtgraph", "numpy", "python-can")


def suggested_name() -> Path:
    return Path(f"naladka-diagnostics-{datetime.now():%Y%m%d-%H%M%S}.txt")


def _versions() -> Iterator[str]:
    from importlib import metadata

    yield f"Naladka {VERSION}{' (bundle)' if getattr(sys, 'frozen', False) else ''}"
    yield f"Python {platform.python_version()}"
    yield f"System {platform.platform()}"
    for library in LIBRARIES:
        try:
            yield f"{library} {metadata.version(library)}"
        except metadata.PackageNotFoundError:
            yield f"{library} is not installed"
    yield f"Language {language()}"
    yield f"Data folder {data_folder()}"
    yield f"Saved {datetime.now().astimezone().isoformat(' ', 'seconds')}"


def _ports() -> list[str]:
    return [f"{port.name}  {port.description}  {port.usb_serial}".rstrip() for port in list_ports()]


def _traffic(traffic: Traffic) -> Iterator[str]:
    yield ", ".join(f"{name} {count}" for name, count in asdict(traffic.counters).items())
    for frame in traffic.since():
        time = datetime.fromtimestamp(frame.time).isoformat(" ", "milliseconds")
        marks = ("->" if frame.sent else "<-") + ("!" if frame.problem else " ")
        yield f"{time} {marks} {frame.data.hex(' ').upper()}  {frame.meaning}"


def _log() -> Iterator[str]:
    for path in (Path(f"{log_path()}.1"), log_path()):
        with suppress(FileNotFoundError):
            yield from path.read_text(encoding="utf-8", errors="replace").splitlines()


def _section(title: str, gather: Callable[[], Iterable[str]]) -> str:
    try:
        lines = list(gather())
    except Exception as error:  # the file is wanted most when something is broken
        lines = [f"Not available: {error!r}"]
    return "\n".join([f"== {title} ==", *(lines or ["None"])])


def save_diagnostics(path: Path, traffic: Mapping[str, Traffic]) -> None:
    """``traffic`` is by port name. Listing the ports can take seconds."""
    sections = [
        _section("Versions", _versions),
        _section("Ports", _ports),
        *(_section(f"Traffic on {port}", partial(_traffic, record)) for port, record in traffic.items()),
        _section("Log", _log),
    ]
    save_bytes(path, (printable("\n\n".join(sections)) + "\n").encode("utf-8", "backslashreplace"))
