"""File association, judged by the desktop's own tools."""

import shutil

import pytest

from app.desktop import association, linux
from drivers.errors import NaladkaError
from tests.app.desktop.screen import until

OTHERS = "[Added Associations]\ntext/html=web.desktop;\n\n[Default Applications]\ntext/html=web.desktop\n"


@pytest.fixture
def user(desktop, monkeypatch):
    for name in ("HOME", "XDG_DATA_HOME", "XDG_CONFIG_HOME"):
        monkeypatch.setenv(name, desktop.env[name])
    (desktop.documents / "щит 1.mk10").write_text('device = "mk10"\n')
    return desktop


@pytest.fixture
def opened(user, monkeypatch):
    """Puts a stand-in for the program at an awkward path. Returns the names that it was asked to open."""
    program, record = user.documents / "it's 100% $pecial", user.home / "opened"
    program.write_text(f'#!/bin/sh\nbasename "$1" >> "{record}"\n')
    program.chmod(0o755)
    record.touch()
    monkeypatch.setattr(linux, "window_command", lambda: [str(program)])
    return lambda: record.read_text(encoding="utf-8").splitlines()


def file_type(user):
    return user.output("gio", "info", "-a", "standard::content-type", "щит 1.mk10").split()[-1]


def test_on_and_off_keep_the_users_other_choices(user):
    choices = user.home / ".config/mimeapps.list"
    choices.parent.mkdir()
    choices.write_text(OTHERS)
    association.switch(False)
    for _ in range(2):
        assert ".mk10" in association.switch(True)
    assert association.is_on()
    assert file_type(user) == "application/x-naladka"
    assert user.output("xdg-mime", "query", "default", "application/x-naladka") == "naladka.desktop"
    if shutil.which("desktop-file-validate"):
        assert user.output("desktop-file-validate", user.home / ".local/share/applications/naladka.desktop") == ""

    association.switch(False)
    assert not association.is_on()
    assert file_type(user) == "text/plain"
    assert choices.read_text() == OTHERS
    assert list(user.home.rglob("*naladka*")) == []


@pytest.mark.skipif(not shutil.which("mimetype"), reason="with no desktop environment xdg-open needs mimetype")
def test_xdg_open_reaches_a_program_at_an_awkward_path(user, opened):
    association.switch(True)
    assert user.output("xdg-mime", "query", "filetype", "щит 1.mk10") == "application/x-naladka"
    user.output("xdg-open", "щит 1.mk10")
    assert until(opened) == ["щит 1.mk10"]


def test_a_file_manager_copes_with_an_awkward_home(user, opened, monkeypatch):
    user.env["XDG_DATA_HOME"] = str(user.documents / 'a "b" $c')
    monkeypatch.setenv("XDG_DATA_HOME", user.env["XDG_DATA_HOME"])
    association.switch(True)
    user.output("gio", "open", "щит 1.mk10")
    assert until(opened) == ["щит 1.mk10"]


def test_a_moved_program_shows_as_off(user, monkeypatch):
    association.switch(True)
    monkeypatch.setattr(linux, "window_command", lambda: ["/elsewhere/naladka"])
    assert not association.is_on()


def test_a_missing_tool_is_named_and_nothing_is_left(user, monkeypatch):
    monkeypatch.setenv("PATH", "")
    with pytest.raises(NaladkaError, match="shared-mime-info"):
        association.switch(True)
    assert list(user.home.rglob("*naladka*")) == []
