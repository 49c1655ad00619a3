"""Runs the named benchmarks, or all: ``python run.py bench [NAME...]``."""

import os
import platform
import subprocess
import sys
import tempfile
from pathlib import Path

FOLDER = Path(__file__).parent
NAMES = ("reading", "blocking", "proving", "scan", "site", "trends", "startup", "described")


def run(name: str) -> int:
    """In a process and a data folder of its own, so that none sees another's memory or the user's backups."""
    print(f"\n== {name} ==", flush=True)
    with tempfile.TemporaryDirectory() as home:
        command = [sys.executable, "-c", f"from benchmarks.{name} import main; raise SystemExit(main())"]
        return subprocess.call(command, cwd=FOLDER.parent, env={**os.environ, "NALADKA_HOME": home})


def main(names: list[str]) -> int:
    if not set(names) <= set(NAMES):
        print(f"The benchmarks are: {', '.join(NAMES)}.", file=sys.stderr)
        return 2
    print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    failed = [name for name in names or NAMES if run(name)]
    if failed:
        print(f"\nFailed: {', '.join(failed)}", file=sys.stderr)
    return int(bool(failed))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
