"""The Windows calls against a stand-in. test_installer.py makes the real ones, under Wine."""

import ctypes
import sys
from contextlib import nullcontext
from copy import deepcopy
from pathlib import Path
from unittest.mock import Mock

import pytest

from app.desktop import association, start
from drivers.errors import NaladkaError

CLASSES = "HKCU\\Software\\Classes"
COMMAND = CLASSES + r"\Naladka.Settings\shell\open\command"


class Registry:
    """The part of winreg in use, with its rules. It has no machine-wide root, so nothing can need an administrator."""

    HKEY_CURRENT_USER, REG_SZ, KEY_SET_VALUE, KEY_READ = ("HKCU", 0), 1, 2, 0x20019

    def __init__(self):
        self.keys = {"HKCU\\Software": {}, CLASSES: {}}

    def _children(self, path):
        return [name.rpartition("\\")[2] for name in self.keys if name.rpartition("\\")[0] == path]

    def _values(self, key, name=None, write=False):
        if write and not key[1] & self.KEY_SET_VALUE:
            raise PermissionError
        if key[0] not in self.keys or (name is not None and name not in self.keys[key[0]]):
            raise FileNotFoundError
        return self.keys[key[0]]

    def CreateKey(self, root, path):
        name = root[0]
        for part in path.split("\\"):
            name += "\\" + part
            self.keys.setdefault(name, {})
        return nullcontext((name, self.KEY_SET_VALUE))

    def OpenKey(self, root, path, reserved=0, access=KEY_READ):
        key = (f"{root[0]}\\{path}", access)
        self._values(key)
        return nullcontext(key)

    def DeleteKey(self, root, path):
        if self._children(f"{root[0]}\\{path}"):
            raise PermissionError
        del self.keys[f"{root[0]}\\{path}"]

    def QueryValueEx(self, key, name):
        return self._values(key, name)[name], self.REG_SZ

    def SetValueEx(self, key, name, reserved, kind, value):
        self._values(key, write=True)[name] = value

    def DeleteValue(self, key, name):
        del self._values(key, name, write=True)[name]

    def QueryInfoKey(self, key):
        return len(self._children(key[0])), len(self._values(key)), 0

    def EnumKey(self, key, index):
        return self._children(key[0])[index]


@pytest.fixture
def registry(monkeypatch):
    association.describe(True)  # loads the models while the platform is still the real one
    stand_in = Registry()
    monkeypatch.setitem(sys.modules, "winreg", stand_in)
    monkeypatch.setattr(ctypes, "windll", Mock(), raising=False)
    monkeypatch.setattr(sys, "executable", str(Path("/My Programs/python.exe")))
    monkeypatch.setattr(sys, "platform", "win32")
    sys.modules.pop("app.desktop.windows", None)
    yield stand_in
    sys.modules.pop("app.desktop.windows", None)


def test_on_opens_the_file_without_a_console(registry):
    assert not association.is_on()
    association.switch(True)
    assert association.is_on()
    assert registry.keys[CLASSES + r"\.mk10"][""] == "Naladka.Settings"
    assert registry.keys[COMMAND][""] == f'"{Path("/My Programs/pythonw.exe")}" "-P" "{start.__file__}" "%1"'
    assert Path(registry.keys[CLASSES + r"\Naladka.Settings\DefaultIcon"][""].removesuffix(",0")).is_file()
    ctypes.windll.shell32.SHChangeNotify.assert_called_once_with(0x08000000, 0, None, None)


@pytest.mark.parametrize("earlier", [{}, {CLASSES + r"\.mk10": {"": "Vendor.File", "Content Type": "x/y"}}])
def test_off_leaves_the_registry_as_it_was(registry, earlier):
    registry.keys.update(deepcopy(earlier))
    before = deepcopy(registry.keys)
    for on in (False, True, True, False):
        association.switch(on)
        assert association.is_on() == on
    assert registry.keys == before


def test_off_spares_a_later_owner(registry):
    association.switch(True)
    registry.keys[CLASSES + r"\.mk10"][""] = "Later.File"
    assert not association.is_on()
    association.switch(False)
    assert registry.keys[CLASSES + r"\.mk10"] == {"": "Later.File"}


def test_another_copy_is_not_this_one(registry, monkeypatch):
    association.switch(True)
    monkeypatch.setattr(sys, "frozen", True, raising=False)
    assert not association.is_on()
    association.switch(True)
    assert registry.keys[COMMAND][""] == f'"{Path("/My Programs/naladka-gui.exe")}" "%1"'


def test_the_users_own_choice_is_explained(registry):
    choice = r"HKCU\Software\Microsoft\Windows\CurrentVersion\Explorer\FileExts\.mk10\UserChoice"
    registry.keys[choice] = {"ProgId": "Applications\\notepad.exe"}
    assert "for .mk10 files. Right-click" in association.switch(True)


def test_a_locked_registry_is_our_error(registry):
    registry.CreateKey = Mock(side_effect=PermissionError)
    with pytest.raises(NaladkaError, match="permission is denied"):
        association.switch(True)


@pytest.mark.parametrize(("argument", "code"), [("--version", 0), ("--nonsense", 2)])
def test_with_no_console_a_failure_gets_a_message_box(registry, monkeypatch, argument, code):
    ctypes.windll.kernel32.GetUserDefaultUILanguage.return_value = 0x409
    for name, value in (("argv", ["naladka", argument]), ("stdout", None), ("stderr", None)):
        monkeypatch.setattr(sys, name, value)
    assert start.start() == code
    shown = [call.args[1] for call in ctypes.windll.user32.MessageBoxW.call_args_list]
    assert ["--nonsense" in text for text in shown] == [True] * bool(code)
