"""Builds the self-contained bundle for this system, and an archive of it, in dist/: ``python run.py bundle``."""

import platform
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

from app import VERSION

ROOT = Path(__file__).parent.parent
_PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
PACKAGES = [pattern.rstrip("*") for pattern in _PROJECT["tool"]["setuptools"]["packages"]["find"]["include"]]
DIST = ROOT / "dist"
FOLDER = DIST / ("Naladka.app" if sys.platform == "darwin" else "naladka")


def main() -> int:
    spec = Path(__file__).with_name("naladka.spec")
    options = ["--noconfirm", "--clean", "--log-level=ERROR", f"--distpath={DIST}", f"--workpath={ROOT / 'build'}"]
    print("Building the bundle. This takes a few minutes.", file=sys.stderr, flush=True)
    if code := subprocess.call([sys.executable, "-m", "PyInstaller", *options, str(spec)], cwd=ROOT):
        return code
    name = f"naladka-{VERSION}-{platform.system()}-{platform.machine()}".lower()
    # A zip file would lose the links and the permissions that Linux and macOS need.
    print(shutil.make_archive(str(DIST / name), "zip" if sys.platform == "win32" else "gztar", DIST, FOLDER.name))
    return 0


if __name__ == "__main__":
    sys.exit(main())
