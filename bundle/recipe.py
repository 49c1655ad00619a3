"""What goes into the bundle. PyInstaller runs this through naladka.spec."""

import re
import sys
from pathlib import Path

from PyInstaller.building.api import COLLECT, EXE, PYZ
from PyInstaller.building.build_main import Analysis
from PyInstaller.building.osx import BUNDLE
from PyInstaller.utils.hooks import collect_data_files, collect_submodules, copy_metadata

from app import VERSION
from app.desktop import ICON, macos, start
from bundle import licences
from bundle.build import FOLDER, PACKAGES, REQUIREMENTS, ROOT
from translations import LANGUAGES

_LOADED_BY_NAME = ("serial.urlhandler", "can.interfaces")
_UNUSED = (
    "tkinter",
    "setuptools",
    "pkg_resources",
    "pytest",
    "hypothesis",
    "mypy",
    "PIL",
    "matplotlib",
    "scipy",
    "polib",
)
_QT_MODULES = ("Core", "Gui", "Widgets", "Svg", "PrintSupport", "OpenGL", "OpenGLWidgets", "Test")
"""pyqtgraph imports the last three."""
_QT_PLUGINS = ("qwindows", "qoffscreen", "qminimal", "qmodernwindowsstyle", "qsvgicon", "qsvg", "qico")


def _own_modules() -> list[str]:
    """All of them: the catalogues import models, simulators, commands and pages by name."""
    files = (path.relative_to(ROOT) for package in PACKAGES for path in (ROOT / package).rglob("*.py"))
    return [".".join(path.with_suffix("").parts) for path in files if not path.stem.startswith("__")]


def _data() -> list[tuple[str, str]]:
    files: list[Path] = [*(ROOT / "resources").glob("*/**/*.*"), *(ROOT / "translations").glob("*/*.po")]
    data = [(str(path), str(path.parent.relative_to(ROOT))) for path in files if path.suffix != ".pyc"]
    data += collect_data_files("fonticon_mdi6")  # the icons' font
    for library in licences.libraries(REQUIREMENTS):  # their versions, for the diagnostics
        data += copy_metadata(library.name)
    return data


def _needed_on_windows(name: str) -> bool:
    """PyInstaller takes every plugin of Qt and all that those load, which would double the installer."""
    path = Path(name)
    if path.parts[0] != "PySide6":
        return True
    if "plugins" in path.parts:
        return path.stem in _QT_PLUGINS
    if path.suffix == ".qm":
        return path.stem.removeprefix("qtbase_") in LANGUAGES
    if module := re.fullmatch(r"Qt6?(\w+)\.(dll|pyd)", path.name):
        return module[1] in _QT_MODULES
    return path.name != "opengl32sw.dll"  # OpenGL without a graphics card; nothing here draws with OpenGL


def assemble() -> None:
    analysis = Analysis(
        [start.__file__],
        pathex=[str(ROOT)],
        hiddenimports=[*_own_modules(), *(name for package in _LOADED_BY_NAME for name in collect_submodules(package))],
        datas=_data(),
        excludes=list(_UNUSED),
    )
    if sys.platform == "win32":
        analysis.binaries = [entry for entry in analysis.binaries if _needed_on_windows(entry[0])]
        analysis.datas = [entry for entry in analysis.datas if _needed_on_windows(entry[0])]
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
