"""The program installed outside the project, tried by a new Russian-speaking user.

Slow, so each runs only by its marker: ``python run.py test -m wheel -n 0``, and likewise ``git`` and ``bundle``.
"""

import os
import shutil
import subprocess
import sys
import zipfile

import pytest

from app.cli.parser import COMMANDS
from bundle.build import FOLDER, PACKAGES
from drivers.devices.catalogue import all_devices
from tests.app.desktop.screen import until
from tests.support.rig import ROOT

pytestmark = [pytest.mark.timeout(1200), pytest.mark.skipif(sys.platform != "linux", reason="needs a virtual screen")]


def call(*command):
    subprocess.run(command, check=True, env={**os.environ, "PYTHONPATH": ""})


def install(folder, source):
    call(sys.executable, "-m", "venv", folder / "environment")
    call(folder / "environment/bin/python", "-m", "pip", "install", "--quiet", source)
    return folder / "environment/bin/naladka"


def from_wheel(folder):
    """Built from a copy, so that nothing left by an earlier build gets in."""
    source = folder / "source"
    for name in PACKAGES:
        shutil.copytree(ROOT / name, source / name, ignore=shutil.ignore_patterns("__pycache__"))
    expected = {path.relative_to(source).as_posix() for path in source.rglob("*") if path.is_file()}
    for path in (ROOT / "pyproject.toml", *ROOT.glob("README*")):
        shutil.copy(path, source)
    call(sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", "--wheel-dir", folder, source)
    shutil.rmtree(source)
    (wheel,) = folder.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        assert {name for name in archive.namelist() if ".dist-info/" not in name} == expected
    return install(folder, wheel)


def from_git(folder):
    return install(folder, f"git+{ROOT.as_uri()}")


def from_bundle(folder):
    assert FOLDER.exists(), "run `python run.py bundle` first"
    return shutil.copytree(FOLDER, folder / "с флешки", symlinks=True) / "naladka"


@pytest.fixture(
    scope="module",
    params=[
        pytest.param(from_wheel, marks=pytest.mark.wheel),
        pytest.param(from_git, marks=pytest.mark.git),
        pytest.param(from_bundle, marks=pytest.mark.bundle),
    ],
)
def program(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("installed")
    yield request.param(folder)
    shutil.rmtree(folder)


@pytest.fixture
def engineer(desktop):
    desktop.env["LANGUAGE"] = "ru"
    yield desktop
    assert "Traceback" not in desktop.said + "".join(log.read_text("utf-8") for log in desktop.home.rglob("*.log"))


def test_a_double_clicked_file_opens_in_russian_and_prints(program, engineer):
    engineer.output(program, "read", "--port", "sim://mk10", "-o", "щит 1.mk10")
    engineer.output(program, "read", "--port", "sim://mv110-8as", "-o", "щит 2.naladka")
    assert "открываются в Naladka" in engineer.output(program, "associate", "on")
    engineer.start("xdg-open", "щит 1.mk10")
    window = engineer.window("щит 1")

    engineer.press(window, "ctrl+p")
    preview = engineer.window("Отчёт о настройке")
    engineer.press(preview, "ctrl+p")
    engineer.press(engineer.window("Печать"), "Return")  # Qt's own dialog; with no printer it makes a PDF

    def printed():
        return "".join(engineer.run("pdftotext", path, "-").stdout for path in engineer.home.rglob("*.pdf"))

    assert until(lambda: "Отчёт о настройке: МК10" in printed()), engineer.windows()
    assert "RangeParamMin" in printed()
    engineer.press(preview, "Escape")

    engineer.output("xdg-open", "щит 2.naladka")
    assert engineer.window("щит 2") == window


def test_the_demo_runs_with_its_icon_help_and_every_model(program, engineer):
    started = engineer.start(program, "--demo")
    window = engineer.window("МК10 @1")
    assert "Icon (" in engineer.output("xprop", "-id", window, "_NET_WM_ICON")
    engineer.press(window, "F1")
    engineer.press(engineer.window("Справка"), "Escape")
    engineer.press(window, "ctrl+t")  # the trends load pyqtgraph
    for device in all_devices():
        file = engineer.documents / f"file-{device.id}{device.extension}"
        engineer.output(program, "read", "--port", f"sim://{device.id}", "--device", device.id, "-o", file)
        # Two names at once open with no question about loading into the current module.
        engineer.output(program, file, file)
        engineer.window(file.stem)
    started.terminate()
    assert started.wait(60) == 0


def test_every_command_is_there(program, engineer):
    del engineer.env["DISPLAY"]
    for name in COMMANDS:
        assert engineer.output(program, *name.split(), "--help").lower().startswith("использование")
    engineer.output(program, "read", "--port", "sim://mk10", "-o", "a.mk10")
    engineer.output(program, "report", "a.mk10", "-o", "a.pdf")
    assert "Отчёт о настройке" in engineer.output("pdftotext", "a.pdf", "-")
    engineer.output(program, "diagnostics", "-o", "a.txt")
    assert "PySide6-Essentials 6." in (engineer.documents / "a.txt").read_text(encoding="utf-8")
