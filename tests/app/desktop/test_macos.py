"""The macOS calls against a stand-in. They have not been tried on macOS."""

import plistlib
import sys
from pathlib import Path

import pytest

from app.desktop import macos
from drivers.errors import NaladkaError
from drivers.files.settings_file import extensions


def test_the_bundle_claims_every_extension():
    plist = plistlib.loads(plistlib.dumps(macos.document_types()))
    (document,), (declared,) = plist["CFBundleDocumentTypes"], plist["UTExportedTypeDeclarations"]
    assert document["LSItemContentTypes"] == [declared["UTTypeIdentifier"]]
    assert [f".{name}" for name in declared["UTTypeTagSpecification"]["public.filename-extension"]] == extensions()


def test_the_bundle_is_listed_and_struck_off(monkeypatch):
    calls = []
    monkeypatch.setattr(macos, "run_tool", lambda tool, *arguments: calls.append(arguments))
    monkeypatch.setattr(sys, "frozen", True, raising=False)
    monkeypatch.setattr(sys, "executable", "/Applications/Naladka.app/Contents/MacOS/naladka")
    macos.switch_off()
    assert not macos.is_on()
    macos.switch_on()
    assert macos.is_on()
    assert calls == [("-u", Path("/Applications/Naladka.app")), ("-f", Path("/Applications/Naladka.app"))]


def test_outside_a_bundle_it_says_to_build_one():
    assert not macos.is_on()
    with pytest.raises(NaladkaError, match=r"run\.py bundle"):
        macos.switch_on()
