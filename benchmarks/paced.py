"""A simulated module on a pseudo-terminal whose bytes take their real time, in a process of its own."""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def paced_port(*arguments: str) -> Iterator[str]:
    command = [sys.executable, "-m", "app", "simulate", *arguments, "--paced"]
    root = Path(__file__).parents[1]
    with subprocess.Popen(command, cwd=root, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as process:
        try:
            assert process.stdout
            yield process.stdout.readline().strip() or sys.exit("This benchmark needs a pseudo-terminal.")
        finally:
            process.terminate()
