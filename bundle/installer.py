"""Packs a Windows bundle into naladka-setup.exe with NSIS."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from app import VERSION
from app.desktop import ICON

SCRIPT = Path(__file__).with_name("installer.nsi")


def _compiler() -> str:
    """NSIS's own installer does not put it on the path."""
    homes = [Path(os.environ[name], "NSIS") for name in ("PROGRAMFILES(X86)", "PROGRAMFILES") if name in os.environ]
    if found := shutil.which("makensis") or shutil.which("makensis", path=os.pathsep.join(map(str, homes))):
        return found
    sys.exit("The installer was not made: it needs NSIS 3. Install that, and build the bundle again.")


def make_installer(folder: Path) -> Path:
    """The installer is put beside the folder."""
    setup = folder.with_name("naladka-setup.exe")
    setup.unlink(missing_ok=True)  # an earlier one must not pass for this build's
    names = {"VERSION": VERSION, "FOLDER": folder, "SETUP": setup, "ICON": ICON.with_suffix(".ico")}
    options = [f"-D{name}={value}" for name, value in names.items()]
    if sys.platform != "win32":
        # A 64-bit Wine runs no 32-bit installer, while NSIS for Windows makes no other kind.
        options.append("-XTarget amd64-unicode")
    if subprocess.call([_compiler(), "-V2", "-WX", "-INPUTCHARSET", "UTF8", *options, str(SCRIPT)]):
        sys.exit("NSIS could not make the installer; the cause is above.")
    return setup
