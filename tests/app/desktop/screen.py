"""A real X server and a user with empty folders, to try the program from outside."""

import os
import signal
import subprocess
import sys
import time
from contextlib import suppress

from app.desktop import start

PROGRAM = (sys.executable, "-P", start.__file__)
_NOT_INHERITED = ("XDG_", "QT_", "LC_", "LANG", "WAYLAND", "DBUS", "NALADKA", "PYTHON", "DESKTOP", "KDE", "GNOME")


def until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (value := condition()) and time.monotonic() < deadline:
        time.sleep(0.05)
    return value


class Desktop:
    def __init__(self, folder):
        self.home = folder / "user"
        self.documents = self.home / "Мои документы"
        self.documents.mkdir(parents=True)
        self._output = folder / "output.txt"
        self._output.touch()
        self._started = []
        self.env = {name: value for name, value in os.environ.items() if not name.startswith(_NOT_INHERITED)}
        self.env.update(
            HOME=str(self.home),
            XDG_DATA_HOME=str(self.home / ".local/share"),
            XDG_CONFIG_HOME=str(self.home / ".config"),
            XDG_CACHE_HOME=str(self.home / ".cache"),
            XDG_RUNTIME_DIR=str(self.home),
            DBUS_SESSION_BUS_ADDRESS="disabled:",
            LANG="C.UTF-8",
            BROWSER="false",
            CUPS_SERVER=str(self.home / "no-printers"),
        )

    def __enter__(self):
        command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1366x768x24", "-nolisten", "tcp", "-noreset"]
        self._server = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True)
        self.env["DISPLAY"] = f":{int(self._server.stdout.readline())}"
        return self

    def __exit__(self, *_):
        for process in self._started:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()
        self._server.terminate()
        self._server.communicate()

    def run(self, *command, **env):
        return subprocess.run(
            command, env={**self.env, **env}, cwd=self.documents, capture_output=True, encoding="utf-8", timeout=120
        )

    def output(self, *command, **env):
        done = self.run(*command, **env)
        assert done.returncode == 0, done.stderr
        return done.stdout.strip()

    def start(self, *command, **env):
        with self._output.open("ab") as output:
            process = subprocess.Popen(
                command,
                env={**self.env, **env},
                cwd=self.documents,
                stdout=output,
                stderr=output,
                start_new_session=True,
            )
        self._started.append(process)
        return process

    @property
    def said(self):
        """Everything that the started programs have printed."""
        return self._output.read_text(encoding="utf-8", errors="replace")

    def windows(self):
        """The title of each visible window, by its number."""
        numbers = self.run("xdotool", "search", "--onlyvisible", "--class", "Naladka").stdout.split()
        return {number: self.run("xdotool", "getwindowname", number).stdout.strip() for number in numbers}

    def window(self, part_of_title):
        found = until(lambda: next((n for n, title in self.windows().items() if part_of_title in title), None))
        assert found, f"no window “{part_of_title}” among {self.windows()}\n{self.said}"
        return found

    def press(self, window, *keys):
        self.output("xdotool", "windowfocus", "--sync", window, "sleep", "0.2", "key", *keys)
