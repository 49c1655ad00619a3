import ctypes
import socket
import sys

import pytest

from app.desktop import display
from drivers.errors import NaladkaError
from tests.support.rig import ROOT

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")


@pytest.fixture(autouse=True)
def no_display(monkeypatch, qapp):
    for name in ("QT_QPA_PLATFORM", "DISPLAY", "WAYLAND_DISPLAY"):
        monkeypatch.delenv(name, raising=False)


def complaint():
    try:
        display.check_display()
    except NaladkaError as error:
        return str(error)
    return None


def lose(monkeypatch, *parts_of_names):
    load = ctypes.CDLL

    def failing(name):
        if any(part in name for part in parts_of_names):
            raise OSError(f"{name}: cannot open shared object file")
        return load(name)

    monkeypatch.setattr(ctypes, "CDLL", failing)


def test_no_display_points_to_the_commands():
    assert "The commands need no display" in complaint()


@pytest.mark.parametrize("platform", ["offscreen", "minimal:enable_fonts", "nonsense;offscreen"])
def test_a_platform_that_needs_no_display_passes(monkeypatch, platform):
    monkeypatch.setenv("QT_QPA_PLATFORM", platform)
    assert complaint() is None


def test_an_unknown_platform_is_named(monkeypatch):
    monkeypatch.setenv("QT_QPA_PLATFORM", "nonsense")
    assert "“nonsense”" in complaint()


def test_an_x_server_must_answer(monkeypatch, desktop):
    monkeypatch.setenv("WAYLAND_DISPLAY", str(desktop.home / "gone"))
    monkeypatch.setenv("DISPLAY", desktop.env["DISPLAY"])
    assert complaint() is None
    monkeypatch.setenv("DISPLAY", "not a display")
    assert "no display" in complaint()


def test_a_wayland_server_must_answer(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_RUNTIME_DIR", ".")
    monkeypatch.setenv("WAYLAND_DISPLAY", "wayland-7")
    monkeypatch.setattr(ctypes, "CDLL", lambda name: None)
    with socket.socket(socket.AF_UNIX) as server:
        server.bind("wayland-7")
        server.listen()
        assert complaint() is None
    assert "no display" in complaint()


def test_all_that_the_x11_plugin_lacks_comes_in_one_command(monkeypatch, desktop):
    monkeypatch.setenv("DISPLAY", desktop.env["DISPLAY"])
    lose(monkeypatch, "libqxcb", "xcb-cursor", "xkbcommon-x11")
    assert complaint().endswith("sudo apt install libxcb-cursor0 libxkbcommon-x11-0")


@pytest.mark.parametrize(("lost", "text"), [(["libEGL"], "sudo apt install libegl1"), ([], "install Naladka again")])
def test_qt_that_does_not_import(monkeypatch, lost, text):
    monkeypatch.setitem(sys.modules, "PySide6.QtWidgets", None)
    lose(monkeypatch, *lost)
    assert text in complaint()


def test_ci_installs_every_library():
    listed = set((ROOT / ".ci" / "run").read_text().split())
    assert set((display.BASE_LIBRARIES | display.X11_LIBRARIES | display.WAYLAND_LIBRARIES).values()) <= listed
