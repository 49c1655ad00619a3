"""Starts the program by this file's path, from any folder: run.py, a double-click and the bundle come in here."""

import io
import sys
from pathlib import Path

_ERROR_ICON = 0x10


def start() -> int:
    """Run the program. With no console, as after a double-click on Windows, a failure gets a message box."""
    from app.main import main

    if sys.stderr is not None:
        return main()
    sys.stdout = sys.stderr = said = io.StringIO()
    code = main()
    if sys.platform == "win32" and code:
        import ctypes

        ctypes.windll.user32.MessageBoxW(None, said.getvalue()[-2000:], "Naladka", _ERROR_ICON)
    return code


if __name__ == "__main__":
    if not getattr(sys, "frozen", False):
        sys.path.insert(0, str(Path(__file__).resolve().parents[2]))
    sys.exit(start())
