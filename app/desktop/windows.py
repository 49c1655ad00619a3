"""File association in the user's own part of the Windows registry."""

import sys

assert sys.platform == "win32"

import ctypes
import winreg
from contextlib import suppress

from app.desktop import ICON
from app.desktop.association import TYPE_NAME
from app.desktop.command import window_command
from drivers.files.settings_file import extensions
from translations import tr

PROGRAM_ID = "Naladka.Settings"
_CLASSES = r"Software\Classes"
_PROGRAM = rf"{_CLASSES}\{PROGRAM_ID}"
_COMMAND = rf"{_PROGRAM}\shell\open\command"
_USER_CHOICE = r"Software\Microsoft\Windows\CurrentVersion\Explorer\FileExts\{}\UserChoice"
_EARLIER = "Naladka.Earlier"
"""The value that keeps an extension's earlier owner, such as the vendor's program, to give it back to."""
_ASSOCIATIONS_CHANGED = 0x08000000


def _get(path: str, name: str = "") -> str:
    with suppress(FileNotFoundError), winreg.OpenKey(winreg.HKEY_CURRENT_USER, path) as key:
        return str(winreg.QueryValueEx(key, name)[0])
    return ""


def _set(path: str, name: str, value: str) -> None:
    with winreg.CreateKey(winreg.HKEY_CURRENT_USER, path) as key:
        winreg.SetValueEx(key, name, 0, winreg.REG_SZ, value)


def _unset(path: str, name: str) -> None:
    with suppress(FileNotFoundError), winreg.OpenKey(winreg.HKEY_CURRENT_USER, path, 0, winreg.KEY_SET_VALUE) as key:
        winreg.DeleteValue(key, name)


def _delete(path: str, only_if_empty: bool = False) -> None:
    with suppress(FileNotFoundError):
        with winreg.OpenKey(winreg.HKEY_CURRENT_USER, path) as key:
            keys, values, _ = winreg.QueryInfoKey(key)
            children = [winreg.EnumKey(key, index) for index in range(keys)]
        if only_if_empty and (keys or values):
            return
        for child in children:
            _delete(rf"{path}\{child}")
        winreg.DeleteKey(winreg.HKEY_CURRENT_USER, path)


def _command() -> str:
    return " ".join(f'"{word}"' for word in (*window_command(), "%1"))


def _tell_explorer() -> None:
    ctypes.windll.shell32.SHChangeNotify(_ASSOCIATIONS_CHANGED, 0, None, None)


def is_on() -> bool:
    return _get(_COMMAND) == _command() and all(_get(rf"{_CLASSES}\{name}") == PROGRAM_ID for name in extensions())


def switch_on() -> str:
    _set(_PROGRAM, "", str(TYPE_NAME))
    _set(rf"{_PROGRAM}\DefaultIcon", "", f"{ICON.with_suffix('.ico')},0")
    _set(rf"{_PROGRAM}\Application", "ApplicationName", "Naladka")
    _set(_COMMAND, "", _command())
    for extension in extensions():
        path = rf"{_CLASSES}\{extension}"
        if (earlier := _get(path)) not in ("", PROGRAM_ID):
            _set(path, _EARLIER, earlier)
        _set(path, "", PROGRAM_ID)
        _set(rf"{path}\OpenWithProgids", PROGRAM_ID, "")
    _tell_explorer()
    # Windows lets only the user change a choice made in "Open with".
    if taken := [name for name in extensions() if _get(_USER_CHOICE.format(name), "ProgId") not in ("", PROGRAM_ID)]:
        return tr(
            "Windows keeps your earlier choice of a program for {extensions} files. Right-click such a file, "
            "choose “Open with”, then Naladka and “Always”.",
            extensions=", ".join(taken),
        )
    return ""


def switch_off() -> None:
    for extension in extensions():
        path = rf"{_CLASSES}\{extension}"
        if _get(path) == PROGRAM_ID:
            _unset(path, "")
            if earlier := _get(path, _EARLIER):
                _set(path, "", earlier)
        _unset(path, _EARLIER)
        _unset(rf"{path}\OpenWithProgids", PROGRAM_ID)
        _delete(rf"{path}\OpenWithProgids", only_if_empty=True)
        _delete(path, only_if_empty=True)
    _delete(_PROGRAM)
    _tell_explorer()
