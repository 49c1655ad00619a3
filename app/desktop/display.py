"""Finds out whether a window can open. Qt itself aborts the process when it cannot.

``python -m app.desktop.display`` checks only Qt's libraries, which is all that the tests need.
"""

import ctypes
import os
import sys
from collections.abc import Mapping
from contextlib import suppress
from importlib import import_module
from pathlib import Path

from drivers.errors import NaladkaError
from translations import set_language, tr

BASE_LIBRARIES = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libX11.so.6": "libx11-6",
    "libdbus-1.so.3": "libdbus-1-3",
    "libfontconfig.so.1": "libfontconfig1",
    "libfreetype.so.6": "libfreetype6",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libxkbcommon.so.0": "libxkbcommon0",
    "libzstd.so.1": "libzstd1",
}
"""What Qt takes from a Linux system, each with its Debian package."""
X11_LIBRARIES = {
    "libX11-xcb.so.1": "libx11-xcb1",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-render-util.so.0": "libxcb-render-util0",
    "libxcb-render.so.0": "libxcb-render0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-shm.so.0": "libxcb-shm0",
    "libxcb-sync.so.1": "libxcb-sync1",
    "libxcb-util.so.1": "libxcb-util1",
    "libxcb-xfixes.so.0": "libxcb-xfixes0",
    "libxcb-xkb.so.1": "libxcb-xkb1",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
}
WAYLAND_LIBRARIES = {"libwayland-client.so.0": "libwayland-client0", "libwayland-cursor.so.0": "libwayland-cursor0"}
_PLATFORM_LIBRARIES = {"xcb": X11_LIBRARIES, "wayland": WAYLAND_LIBRARIES}


def check_display() -> None:
    """Raises an error that says what to install or do. It loads only what the window is about to load."""
    platforms = _platforms() if sys.platform == "linux" else []
    _check_qt(platforms)
    problems = []
    for platform in platforms:
        try:
            return _check_platform(platform)
        except NaladkaError as problem:
            problems.append(problem)
    if sys.platform == "linux":
        raise problems[-1] if problems else _no_display()
    return None


def _platforms() -> list[str]:
    """The Qt platforms to be tried, in Qt's order."""
    if chosen := os.environ.get("QT_QPA_PLATFORM"):
        return [entry.partition(":")[0].lower() for entry in chosen.split(";") if entry]
    return [name for name, variable in (("wayland", "WAYLAND_DISPLAY"), ("xcb", "DISPLAY")) if os.environ.get(variable)]


def _check_qt(platforms: list[str]) -> None:
    try:
        import_module("PySide6.QtWidgets")
    except ImportError as error:
        own = _PLATFORM_LIBRARIES.get(platforms[-1], {}) if platforms else {}
        raise _not_loaded(error, {**BASE_LIBRARIES, **own} if sys.platform == "linux" else {}) from error


def _check_platform(name: str) -> None:
    from PySide6.QtCore import QCoreApplication

    folders = [Path(folder, "platforms") for folder in QCoreApplication.libraryPaths()]
    family = "wayland" if name.startswith("wayland") else name
    plugins = [path for folder in folders for path in folder.glob("*.so") if path.name.startswith(f"libq{family}")]
    if not plugins:
        raise NaladkaError(tr("Qt has no platform “{name}”. Unset QT_QPA_PLATFORM.", name=name))
    try:
        ctypes.CDLL(str(min(plugins, key=lambda path: len(path.name))))
    except OSError as error:
        raise _not_loaded(error, _PLATFORM_LIBRARIES.get(family, {})) from error
    if (family == "xcb" and not _x11_answers()) or (family == "wayland" and not _wayland_answers()):
        raise _no_display()


def _x11_answers() -> bool:
    xcb = ctypes.CDLL("libxcb.so.1")
    xcb.xcb_connect.restype = ctypes.c_void_p
    # The connection stays open: a server that loses its last client restarts, and would miss Qt's.
    return not xcb.xcb_connection_has_error(ctypes.c_void_p(xcb.xcb_connect(None, None)))


def _wayland_answers() -> bool:
    import socket

    path = Path(os.environ.get("XDG_RUNTIME_DIR", ""), os.environ.get("WAYLAND_DISPLAY", "wayland-0"))
    if sys.platform == "linux":
        with suppress(OSError), socket.socket(socket.AF_UNIX) as connection:
            connection.connect(str(path))
            return True
    return False


def _no_display() -> NaladkaError:
    return NaladkaError(
        tr(
            "There is no display to open the window on. Start Naladka from a desktop session, or connect with "
            "“ssh -X”. The commands need no display: see naladka --help."
        )
    )


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def _not_loaded(error: Exception, libraries: Mapping[str, str]) -> NaladkaError:
    """The loader names only the first missing library; the user gets them all in one command."""
    if missing := [library for library in libraries if not _loads(library)]:
        return NaladkaError(
            tr(
                "Qt needs system libraries that are missing: {libraries}. Install the packages that hold them. "
                "On Debian, Ubuntu or Astra Linux run:\n  sudo apt install {packages}",
                libraries=", ".join(missing),
                packages=" ".join(libraries[library] for library in missing),
            )
        )
    return NaladkaError(
        tr(
            "Qt did not load: {cause}. If a system library is named here, install or update it. Otherwise install "
            "Naladka again (delete its .venv folder first).",
            cause=error,
        )
    )


if __name__ == "__main__":
    from app.preferences import system_language

    set_language(system_language())
    try:
        _check_qt([])
    except NaladkaError as failure:
        sys.exit(str(failure))
