"""The Windows installer, built under Wine and tried there by a Russian-speaking user.

Slow, so it runs only by its marker: ``python run.py test -m installer -n 0``. NALADKA_TEST_INSTALLER may name a
folder in which the build is kept, to be used again.
"""

import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from app import VERSION
from bundle.build import PACKAGES
from bundle.installer import make_installer
from drivers.devices.catalogue import all_devices
from tests.app.desktop.screen import until
from tests.support.rig import ROOT

pytestmark = [
    pytest.mark.installer,
    pytest.mark.timeout(3600),
    pytest.mark.skipif(sys.platform != "linux", reason="needs Wine"),
]
if sys.platform == "linux":
    from wine.prefix import Prefix, windows_path
    from wine.session import boot, reserved, run_python

CLASSES = r"Software\Classes"
UNINSTALL = r"HKCU\Software\Microsoft\Windows\CurrentVersion\Uninstall\Naladka"


@pytest.fixture(scope="module")
def dist(tmp_path_factory):
    """Built from a copy, so that the project's own dist/ keeps what it has."""
    source = Path(os.environ.get("NALADKA_TEST_INSTALLER") or tmp_path_factory.mktemp("source")).absolute()
    if not list(source.glob("dist/*.zip")):
        for name in (*PACKAGES, "bundle"):
            shutil.copytree(ROOT / name, source / name, dirs_exist_ok=True)
        shutil.copy(ROOT / "pyproject.toml", source)
        with reserved() as prefix:
            # It stops at its last step, since there is no NSIS for Windows here. Debian's does that step below.
            run_python(prefix, ["-m", "bundle.build"], source)
        assert list(source.glob("dist/*.zip"))
    if not (source / "dist/naladka-setup.exe").exists():
        make_installer(source / "dist/naladka")
    return source / "dist"


class Laptop:
    """A Russian Windows on a virtual screen."""

    def __init__(self, prefix, desktop):
        self.screen = desktop
        self.drive_c = prefix.drive_c
        (self.user,) = (path.parents[1] for path in self.drive_c.glob("users/*/AppData/Local"))
        self.program = self.user / "AppData/Local/Programs/Naladka"
        self.data = self.user / "AppData/Local/naladka"
        desktop.env.update(prefix.variables("ru_RU"))
        boot(prefix, desktop.env)

    def run(self, *command):
        words = [windows_path(word) if isinstance(word, Path) else word for word in command]
        return subprocess.run(["wine", *words], env=self.screen.env, input=b"", capture_output=True, timeout=600)

    def naladka(self, *arguments):
        done = self.run(self.program / "naladka.exe", *arguments)
        assert done.returncode == 0, done.stderr.decode()
        return done.stdout.decode()

    def registry(self, key):
        return self.run("reg", "query", key).stdout.decode("cp866")

    def double_click(self, file):
        """Wine's shell looks only at the machine's classes, while Windows merges the user's into them."""
        for key in (file.suffix, "Naladka.Settings"):
            self.run("reg", "copy", rf"HKCU\{CLASSES}\{key}", rf"HKLM\{CLASSES}\{key}", "/s", "/f")
        self.screen.start("wine", "start", windows_path(file))

    def uninstall(self):
        """_?= keeps it from copying itself away, so that it can be waited for."""
        folder = "C:\\" + str(self.program.relative_to(self.drive_c)).replace("/", "\\")
        copy = shutil.copy(self.program / "uninstall.exe", self.user)
        return self.run(Path(copy), "/S", f"_?={folder}").returncode

    def shortcuts(self):
        return [path.name for path in self.user.glob("**/Start Menu/Programs/*.lnk")]


@pytest.fixture
def laptop(dist, desktop, tmp_path, monkeypatch):
    """In a copy of the prefix, so that nothing stays installed."""
    with reserved() as original:
        shutil.copytree(original.home, tmp_path / "wine", symlinks=True, ignore=shutil.ignore_patterns("Python311"))
    monkeypatch.setenv("NALADKA_WINE", str(tmp_path / "wine"))
    prefix = Prefix()
    try:
        yield Laptop(prefix, desktop)
    finally:
        prefix.stop()
        shutil.rmtree(prefix.home)


def test_it_is_small_and_carries_the_licences(dist):
    assert (dist / "naladka-setup.exe").stat().st_size < 50_000_000
    with zipfile.ZipFile(next(dist.glob("*.zip"))) as portable:
        assert {"naladka/naladka.exe", "naladka/naladka-gui.exe"} <= set(portable.namelist())
        assert b"LESSER GENERAL PUBLIC LICENSE" in portable.read("naladka/licences/LGPL-3.txt")
        assert b"PYTHON SOFTWARE FOUNDATION" in portable.read("naladka/licences/Python.txt")
        assert b"PySide6_Essentials 6." in portable.read("naladka/licences/README.txt")


def test_windows_7_is_refused(dist, laptop):
    laptop.run("reg", "add", r"HKCU\Software\Wine", "/v", "Version", "/d", "win7", "/f")
    assert laptop.run(dist / "naladka-setup.exe", "/S").returncode == 2
    assert not laptop.program.exists()


def test_install_double_click_print_upgrade_and_uninstall(dist, laptop):
    setup, screen = dist / "naladka-setup.exe", laptop.screen
    laptop.run("reg", "add", rf"HKCU\{CLASSES}\.mk10", "/ve", "/d", "Vendor.File", "/f")
    assert laptop.run(setup, "/S").returncode == 0
    assert laptop.shortcuts() == ["Naladka.lnk"]
    assert VERSION in laptop.registry(UNINSTALL)
    assert "открываются в Naladka" in laptop.naladka("associate")

    for device in all_devices():
        assert laptop.naladka("read", "--port", f"sim://{device.id}", "--device", device.id)
    file = screen.documents / "щит 1.mk10"
    laptop.naladka("read", "--port", "sim://mk10", "-o", file)
    assert "1 мм → 0,9 мм" in laptop.naladka("set", "--port", "sim://mk10", "ch1.TestPointData_2=0,9", "--yes")
    (backup,) = laptop.data.glob("backups/*/*.mk10")

    laptop.double_click(file)
    window = screen.window("щит 1")
    screen.press(window, "ctrl+t")  # the trends load pyqtgraph and numpy
    screen.press(window, "ctrl+p")
    preview = screen.window("Отчёт о настройке")
    # Wine has no printer, so the pages go to a PDF.
    screen.press(preview, "shift+Tab", "space")
    report = screen.documents / "report.pdf"
    screen.press(screen.window("Сохранить как"), "ctrl+a", *"report", "Return")
    assert until(report.exists), screen.windows()
    printed = screen.output("pdftotext", report, "-")
    assert "Отчёт о настройке: МК10" in printed
    assert "RangeParamMin" in printed
    screen.press(preview, "Escape")

    outdated = laptop.program / "_internal/of-an-earlier-version.dll"
    own = laptop.program / "мой файл.mk10"
    outdated.touch()
    own.touch()
    assert (laptop.run(setup, "/S").returncode, laptop.uninstall()) == (2, 2)  # the program is running
    assert outdated.exists()
    screen.press(window, "ctrl+q")
    assert until(lambda: laptop.run(setup, "/S").returncode == 0)
    assert not outdated.exists()

    screen.start("wine", "start", windows_path(laptop.program / "naladka.exe"), windows_path(file))  # in a new console
    window = screen.window("щит 1")
    assert "naladka-gui.exe" in screen.output("xprop", "-id", window, "WM_CLASS")
    screen.press(window, "ctrl+q")
    assert until(lambda: laptop.uninstall() == 0), screen.windows()
    assert not [log for log in laptop.data.glob("*.log") if b"Traceback" in log.read_bytes()]
    assert list(laptop.program.iterdir()) == [own]
    assert backup.exists()
    assert laptop.shortcuts() == []
    assert VERSION not in laptop.registry(UNINSTALL)
    assert "Vendor.File" in laptop.registry(rf"HKCU\{CLASSES}\.mk10")
