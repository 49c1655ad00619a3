"""Whether a double-click on a settings file opens it here. Nothing needs administrator rights."""

import sys
from importlib import import_module
from typing import Protocol, cast

from drivers.errors import NaladkaError
from drivers.files.settings_file import extensions
from drivers.programs import system_environment
from drivers.storage import cause
from translations import Lazy, tr

TYPE_NAME = Lazy("Naladka module settings")
_SYSTEMS = {"win32": "windows", "darwin": "macos"}


class System(Protocol):
    def is_on(self) -> bool:
        """Whether the files open in this copy of the program, rather than in none or in one that has moved."""

    def switch_on(self) -> str:
        """Returns what the user has still to do, if anything."""

    def switch_off(self) -> None: ...


def _system() -> System:
    return cast(System, import_module(f"app.desktop.{_SYSTEMS.get(sys.platform, 'linux')}"))


def is_on() -> bool:
    try:
        return _system().is_on()
    except OSError:
        return False


def describe(on: bool) -> str:
    names = ", ".join(extensions())
    if on:
        return tr("A double-click opens {extensions} files in Naladka.", extensions=names)
    return tr("A double-click does not open {extensions} files in Naladka.", extensions=names)


def switch(on: bool) -> str:
    """Returns what to tell the user."""
    try:
        if on:
            return _system().switch_on() or describe(True)
        _system().switch_off()
    except OSError as error:
        raise NaladkaError(tr("Cannot change the file association: {cause}.", cause=cause(error))) from error
    return describe(False)


def run_tool(*command: object) -> None:
    """Run one of the system's own programs, with the system's libraries rather than a bundle's."""
    import subprocess

    done = subprocess.run(list(map(str, command)), env=system_environment(), capture_output=True, check=False)
    if done.returncode:
        raise OSError(f"{command[0]}: {done.stderr.decode(errors='replace').strip() or done.returncode}")
