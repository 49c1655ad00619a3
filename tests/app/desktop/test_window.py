"""The program as the desktop starts it, and the Help menu's part in that."""

import signal
import sys

from app.desktop import association
from tests.app.desktop.screen import PROGRAM, until
from tests.support.rig import ROOT
from tests.support.window import press

OPEN_EVENT = """
import sys
from PySide6.QtGui import QFileOpenEvent
from app.desktop.application import Application
from app.desktop.instance import Instance, Request
from app.preferences import Preferences

application = Application(Preferences())
for name in sys.argv[1:]:
    application.sendEvent(application, QFileOpenEvent(name))
application.run(Request(), Instance())
"""


def test_a_second_start_opens_its_file_in_the_first_window(desktop):
    (desktop.documents / "первый.mk10").write_text('device = "mk10"\n')
    (desktop.documents / "щит 2.naladka").write_text('device = "mds-ao-2ui"\n')
    first = desktop.start(*PROGRAM, "первый.mk10")
    window = desktop.window("первый")
    assert "already running" in desktop.run(*PROGRAM, "щит 2.naladka").stderr
    assert desktop.window("щит 2") == window

    desktop.press(window, "ctrl+F1")
    about = desktop.window("About")
    desktop.output(*PROGRAM, "первый.mk10")
    assert "щит 2" in desktop.windows()[window]  # the open dialog is not disturbed
    desktop.press(about, "Escape")
    desktop.window("первый")

    first.send_signal(signal.SIGTERM)
    assert (first.wait(60), desktop.said) == (0, "")
    assert until(lambda: not list(desktop.home.rglob("lock")))


def test_the_open_file_events_of_macos_open_the_files(desktop):
    for name in ("first", "second"):
        (desktop.documents / f"{name}.mk10").write_text('device = "mk10"\n')
    desktop.start(sys.executable, "-c", OPEN_EVENT, "first.mk10", "second.mk10", PYTHONPATH=str(ROOT))
    desktop.window("second — Naladka")
    assert len(desktop.windows()) == 1


def test_with_no_display_the_window_advises_and_the_commands_work(desktop):
    del desktop.env["DISPLAY"]
    refused = desktop.run(*PROGRAM, "--demo", LANGUAGE="ru")
    assert (refused.returncode, refused.stdout) == (2, "")
    assert refused.stderr.startswith("Нет дисплея")
    assert "ch1" in desktop.output(*PROGRAM, "read", "--port", "sim://mk10")


def test_the_help_menu_switches_the_association(user, desktop, monkeypatch):
    for name in ("XDG_DATA_HOME", "XDG_CONFIG_HOME"):
        monkeypatch.setenv(name, desktop.env[name])
    action = user.window.commands["associate"]
    user.do("associate", press("OK", "A double-click opens .mk10"))
    assert action.isChecked() and association.is_on()
    user.do("associate", press("OK", "does not open"))
    assert not action.isChecked() and not association.is_on()

    association.switch(True)
    user.window.menus["help"].aboutToShow.emit()
    assert action.isChecked()
    association.switch(False)
    user.window.menus["help"].aboutToShow.emit()
    monkeypatch.setenv("PATH", "")
    user.do("associate", press("OK", "shared-mime-info"))
    assert not action.isChecked()


def test_the_help_menu_saves_diagnostics_with_the_traffic(user, tmp_path):
    user.connect_to("mk10")
    user.choose_file(tmp_path / "fault")
    user.do("diagnostics")
    assert "== Traffic on sim://mk10 ==\nrequests " in (tmp_path / "fault.txt").read_text(encoding="utf-8")
