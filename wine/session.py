"""One user of the prefix at a time, with Wine running from its first program to its last."""

import sys

assert sys.platform == "linux"

import fcntl
import subprocess
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from wine.com_ports import serve_com_ports
from wine.prefix import PYTHON, ROOT, Prefix


@contextmanager
def reserved() -> Iterator[Prefix]:
    """The prefix, up to date. Nothing is left running in it afterwards."""
    prefix = Prefix()
    prefix.home.mkdir(parents=True, exist_ok=True)
    with (prefix.home / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        try:
            prefix.make_current()
            yield prefix
        finally:
            prefix.stop()


def boot(prefix: Prefix, env: dict[str, str]) -> None:
    """Start Wine afresh. Its screen and its language are those of ``env``."""
    prefix.stop()
    prefix.quietly("wineserver", "--persistent", env=env)
    prefix.quietly("wine", "cmd", "/c", "exit", env=env)
    # As it starts, Wine links this computer's own serial ports. No test may reach them.
    for link in prefix.devices.glob("com*"):
        link.unlink()


def run_python(prefix: Prefix, arguments: list[str], folder: Path = ROOT) -> int:
    """Run the Windows Python with no screen, and pass on what it prints."""
    env = prefix.environment()
    boot(prefix, env)
    with serve_com_ports(prefix.devices) as port:
        env["NALADKA_TEST_COM_PORTS"] = str(port)
        # Under Wine 8, Python starts only if its standard streams are pipes.
        pipe = subprocess.PIPE
        command = ["wine", PYTHON, *arguments]
        with subprocess.Popen(command, cwd=folder, env=env, stdin=pipe, stdout=pipe, stderr=subprocess.STDOUT) as child:
            assert child.stdin
            child.stdin.close()
            relay = threading.Thread(target=_relay, args=(child,))
            relay.start()
            try:
                return child.wait()
            finally:
                prefix.stop()  # a program that was left running would hold the pipe open
                relay.join()


def _relay(child: "subprocess.Popen[bytes]") -> None:
    for line in child.stdout or ():
        print(line.decode(errors="replace").rstrip("\r\n"), flush=True)
