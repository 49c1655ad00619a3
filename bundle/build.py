"""Builds the self-contained bundle for this system, an archive of it and on Windows an installer, in dist/.

``python run.py bundle``
"""

import platform
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

from app import VERSION
from bundle import licences
from bundle.installer import make_installer

ROOT = Path(__file__).parent.parent
_PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
PACKAGES = [pattern.rstrip("*") for pattern in _PROJECT["tool"]["setuptools"]["packages"]["find"]["include"]]
REQUIREMENTS = [*_PROJECT["project"]["dependencies"], *_PROJECT["project"]["optional-dependencies"]["can"]]
DIST = ROOT / "dist"
FOLDER = DIST / ("Naladka.app" if sys.platform == "darwin" else "naladka")


def main() -> int:
    spec = Path(__file__).with_name("naladka.spec")
    options = ["--noconfirm", "--clean", "--log-level=ERROR", f"--distpath={DIST}", f"--workpath={ROOT / 'build'}"]
    print("Building the bundle. This takes a few minutes.", file=sys.stderr, flush=True)
    if code := subprocess.call([sys.executable, "-m", "PyInstaller", *options, str(spec)], cwd=ROOT):
        return code
    inside = FOLDER / "Contents/Resources" if sys.platform == "darwin" else FOLDER
    licences.gather(inside / "licences", licences.libraries(REQUIREMENTS))
    name = f"naladka-{VERSION}-{platform.system()}-{platform.machine()}".lower()
    # A zip file would lose the links and the permissions that Linux and macOS need.
    print(shutil.make_archive(str(DIST / name), "zip" if sys.platform == "win32" else "gztar", DIST, FOLDER.name))
    if sys.platform == "win32":
        print(make_installer(FOLDER))
    return 0


if __name__ == "__main__":
    sys.exit(main())
