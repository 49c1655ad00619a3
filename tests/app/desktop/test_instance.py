import json
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.desktop.instance import Instance, Request, decode
from drivers.errors import NaladkaError
from tests.app.desktop.screen import until
from tests.support.rig import ROOT, SAMPLES


@pytest.fixture
def first(qapp):
    instance = Instance()
    assert instance.claim(Request())
    yield instance
    instance.close()


@pytest.fixture
def later():
    with ThreadPoolExecutor() as pool:
        yield lambda request: pool.submit(lambda: Instance().claim(request))


def letters(home):
    return list(home.glob("running/*/*.json"))


def test_later_starts_hand_over_even_before_the_window_is_up(first, later, qtbot, home):
    taken = []
    early = later(Request((Path("щит 1.mk10"),)))
    assert until(lambda: letters(home))
    first.listen(taken.append)
    late = later(Request(demo=True))
    qtbot.waitUntil(lambda: early.done() and late.done(), timeout=20_000)
    assert (early.result(), late.result()) == (False, False)
    assert taken == [Request((Path.cwd() / "щит 1.mk10",)), Request(demo=True)]


def test_a_start_takes_over_from_a_window_that_is_closing(first, later, home):
    waiting = later(Request())
    assert until(lambda: letters(home))
    first.close()
    assert (waiting.result(), letters(home)) == (True, [])


def test_a_hung_window_is_named_and_gets_no_late_request(first, home):
    with pytest.raises(NaladkaError, match="does not respond"):
        Instance().claim(Request(), patience=0.05)
    assert letters(home) == []


def test_a_crash_leaves_no_lock_in_the_way(qapp, home):
    crash = "from app.desktop.instance import *; import os; i = Instance(); i.claim(Request()); os._exit(9)"
    assert subprocess.call([sys.executable, "-c", crash], cwd=ROOT) == 9
    assert list(home.glob("running/*/lock"))
    assert Instance().claim(Request())


def test_a_live_lock_is_never_stale(first, home, monkeypatch):
    monkeypatch.setattr("app.desktop.instance._STALE_LOCK_MS", 1)
    with pytest.raises(NaladkaError):
        Instance().claim(Request(), patience=0.1)


@pytest.mark.parametrize("folder", ["another", "file/unusable"])
def test_another_or_an_unusable_data_folder_opens_its_own_window(first, monkeypatch, tmp_path, folder):
    (tmp_path / "file").touch()
    monkeypatch.setenv("NALADKA_HOME", str(tmp_path / folder))
    assert Instance().claim(Request())


def test_the_sample_request_counts_only_while_fresh(monkeypatch):
    sample = (SAMPLES / "open-request-1.json").read_bytes()
    monkeypatch.setattr(time, "time", lambda: 1_700_000_001)
    assert decode(sample) == Request((Path("/cabinet/щит 1.mk10"),))
    monkeypatch.setattr(time, "time", lambda: 1_700_003_600)
    assert decode(sample) is None


VALUES = st.recursive(st.none() | st.integers() | st.floats() | st.text(), st.lists, max_leaves=4)
FIELDS = st.fixed_dictionaries({"time": VALUES | st.builds(time.time), "files": VALUES, "demo": VALUES})


@given(st.binary() | FIELDS.map(lambda content: json.dumps(content).encode()))
def test_any_bytes_are_a_request_or_nothing(data):
    assert isinstance(decode(data), Request | None)
