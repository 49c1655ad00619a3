"""What goes into the bundle. PyInstaller runs this through naladka.spec."""

import sys
from pathlib import Path

from PyInstaller.building.api import COLLECT, EXE, PYZ
from PyInstaller.building.build_main import Analysis
from PyInstaller.building.osx import BUNDLE
from PyInstaller.utils.hooks import collect_data_files, collect_submodules, copy_metadata

from app import VERSION
from app.desktop import ICON, macos, start
from bundle.build import FOLDER, PACKAGES, ROOT

_LOADED_BY_NAME = ("serial.urlhandler", "can.interfaces")
_UNUSED = ("tkinter", "setuptools", "pytest", "hypothesis", "mypy", "PIL", "matplotlib", "scipy", "polib")


def _own_modules() -> list[str]:
    """All of them: the catalogues import models, simulators, commands and pages by name."""
    files = (path.relative_to(ROOT) for package in PACKAGES for path in (ROOT / package).rglob("*.py"))
    return [".".join(path.with_suffix("").parts) for path in files if not path.stem.startswith("__")]


def _data() -> list[tuple[str, str]]:
    files: list[Path] = [*(ROOT / "resources").glob("*/**/*.*"), *(ROOT / "translations").glob("*/*.po")]
    data = [(str(path), str(path.parent.relative_to(ROOT))) for path in files if path.suffix != ".pyc"]
    data += collect_data_files("qtawesome", include_py_files=True, includes=["__init__.py", "fonts/*icons6-*"])
    for package in ("naladka", "python-can"):  # the libraries' licences, and their versions for the diagnostics
        data += copy_metadata(package, recursive=True)
    return data


def assemble() -> None:
    analysis = Analysis(
        [start.__file__],
        pathex=[str(ROOT)],
        hiddenimports=[*_own_modules(), *(name for package in _LOADED_BY_NAME for name in collect_submodules(package))],
        datas=_data(),
        excludes=list(_UNUSED),
    )
    code = PYZ(analysis.pure)
    icon = {"win32": str(ICON.with_suffix(".ico")), "darwin": str(ICON.with_suffix(".icns"))}.get(sys.platform)
    # A Windows program either has a console or has none, so the command line and the window are two programs.
    consoles = {"naladka": True, "naladka-gui": False} if sys.platform == "win32" else {"naladka": icon is None}
    programs = [
        EXE(code, analysis.scripts, exclude_binaries=True, name=name, console=console, icon=icon, upx=False)
        for name, console in consoles.items()
    ]
    folder = COLLECT(*programs, analysis.binaries, analysis.datas, name="naladka", upx=False)
    if sys.platform == "darwin":
        plist = {**macos.document_types(), "CFBundleLocalizations": ["en", "ru"]}
        BUNDLE(
            folder, name=FOLDER.name, icon=icon, bundle_identifier=macos.BUNDLE_ID, version=VERSION, info_plist=plist
        )
