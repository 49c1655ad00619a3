"""File association by the freedesktop.org rules: a MIME type, an icon and a desktop entry in the user's folders."""

import os
import re
import shlex
import shutil
from contextlib import suppress
from html import escape
from pathlib import Path

from app.desktop import ICON
from app.desktop.association import TYPE_NAME, run_tool
from app.desktop.command import window_command
from drivers.errors import NaladkaError
from drivers.files.settings_file import extensions
from drivers.storage import save_bytes
from translations import tr

MIME_TYPE = "application/x-naladka"
ENTRY = "naladka.desktop"
_PACKAGE = "mime/packages/naladka.xml"
_ICONS = ("icons/hicolor/scalable/apps/naladka.svg", "icons/hicolor/scalable/mimetypes/application-x-naladka.svg")
_LAUNCHER = "applications/naladka.sh"
"""xdg-open cannot read quotes in a desktop entry, so the program's path, which may have spaces, goes into a script."""
_DEFAULTS = b"[Default Applications]"


def _folder(variable: str, default: str) -> Path:
    return Path(os.environ.get(variable) or Path.home() / default)


def _data() -> Path:
    return _folder("XDG_DATA_HOME", ".local/share")


def _launcher() -> bytes:
    return os.fsencode(f'#!/bin/sh\nexec {shlex.join(window_command())} "$@"\n')


def _exec_word(path: Path) -> str:
    word = str(path).replace("%", "%%")
    if re.fullmatch(r"[\w/.+-]+", word):
        return word
    return '"' + re.sub(r'(["`$\\])', r"\\\1", word).replace("\\", "\\\\") + '"'


def _entry() -> bytes:
    lines = [
        "[Desktop Entry]",
        "Type=Application",
        "Name=Naladka",
        f"Comment={tr('Configure I/O and protection modules')}",
        f"Exec={_exec_word(_data() / _LAUNCHER)} %F",
        "Icon=naladka",
        "Terminal=false",
        "Categories=Development;Electronics;",
        f"MimeType={MIME_TYPE};",
        "StartupWMClass=Naladka",
    ]
    return os.fsencode("\n".join(lines) + "\n")


def _mime_package() -> bytes:
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        '<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">',
        f'  <mime-type type="{MIME_TYPE}">',
        f"    <comment>{escape(str(TYPE_NAME))}</comment>",
        '    <sub-class-of type="text/plain"/>',
        *(f'    <glob pattern="*{extension}"/>' for extension in extensions()),
        "  </mime-type>",
        "</mime-info>",
    ]
    return ("\n".join(lines) + "\n").encode()


def _set_default(on: bool) -> None:
    """Changes our line of the user's list and no other. (xdg-mime can add such a line but not remove it.)"""
    path = _folder("XDG_CONFIG_HOME", ".config") / "mimeapps.list"
    before = path.read_bytes().splitlines() if path.exists() else []
    ours = f"{MIME_TYPE}={ENTRY}".encode()
    lines = [line for line in before if line.rstrip(b";") != ours]
    if on:
        lines = [line for line in lines if not line.startswith(f"{MIME_TYPE}=".encode())]
        if _DEFAULTS not in lines:
            lines.append(_DEFAULTS)
        lines.insert(lines.index(_DEFAULTS) + 1, ours)
    if lines != before:
        save_bytes(path, b"\n".join(lines) + b"\n", make_folder=True)


def _refresh() -> None:
    for tool, folder in (("update-mime-database", "mime"), ("update-desktop-database", "applications")):
        if shutil.which(tool):
            run_tool(tool, _data() / folder)
    with suppress(FileNotFoundError):
        os.utime(_data() / "icons/hicolor")  # outdates an icon cache


def is_on() -> bool:
    return (_data() / "applications" / ENTRY).exists() and (_data() / _LAUNCHER).read_bytes() == _launcher()


def switch_on() -> str:
    if not shutil.which("update-mime-database"):
        raise NaladkaError(tr("File association needs the package shared-mime-info. Install it and try again."))
    files = {
        **dict.fromkeys(_ICONS, ICON.read_bytes()),
        _PACKAGE: _mime_package(),
        _LAUNCHER: _launcher(),
        f"applications/{ENTRY}": _entry(),
    }
    for name, content in files.items():
        save_bytes(_data() / name, content, make_folder=True)
    (_data() / _LAUNCHER).chmod(0o755)
    _set_default(True)
    _refresh()
    return ""


def switch_off() -> None:
    _set_default(False)
    registered = (_data() / _PACKAGE).exists()
    for name in (f"applications/{ENTRY}", _LAUNCHER, _PACKAGE, *_ICONS):
        (_data() / name).unlink(missing_ok=True)
    if registered:
        _refresh()
