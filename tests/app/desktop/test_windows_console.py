"""With a real console of Windows, or of Wine."""

import os
import subprocess
import sys

import pytest

from tests.app.desktop.screen import until
from tests.support.rig import ROOT

pytestmark = pytest.mark.skipif(os.name != "nt", reason="only Windows ends a window with its console")

WINDOW = """
import ctypes, os, sys
with open(sys.argv[1] + ".new", "w", encoding="utf-8") as file:
    print(os.path.basename(sys.executable), ctypes.windll.kernel32.GetConsoleCP(), *sys.argv[2:], file=file)
os.rename(sys.argv[1] + ".new", sys.argv[1])
"""
START = """
import sys
from app.desktop import command, windows_console
from app.main import main

program = command.window_command()[0]
windows_console.window_command = lambda: [program, "-c", *sys.argv[1:3]]
sys.exit(main(sys.argv[3:]))
"""


def test_a_window_started_from_a_console_is_left_to_a_program_with_none(tmp_path):
    record = tmp_path / "record"
    command = [sys.executable, "-c", START, WINDOW, record, "--demo", "щит 1.mk10"]
    flags = subprocess.CREATE_NO_WINDOW  # a new console that is not shown
    done = subprocess.run(command, cwd=ROOT, input=b"", capture_output=True, creationflags=flags, timeout=120)
    assert (done.returncode, done.stderr) == (0, b"")
    assert until(record.exists)
    assert record.read_text(encoding="utf-8") == "pythonw.exe 0 --demo щит 1.mk10\n"
