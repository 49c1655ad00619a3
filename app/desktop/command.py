"""The command that opens this copy of the program's window."""

import sys
from pathlib import Path


def window_command() -> list[str]:
    """It has no console on Windows. A file's name is added to it."""
    program, windows = Path(sys.executable), sys.platform == "win32"
    if getattr(sys, "frozen", False):
        return [str(program.with_name("naladka-gui.exe") if windows else program)]
    script = Path(__file__).resolve().with_name("start.py")
    return [str(program.with_name("pythonw.exe") if windows else program), "-P", str(script)]
