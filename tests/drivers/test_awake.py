import ctypes
import logging
import os
import sys
import threading
import time
from contextlib import ExitStack, contextmanager, nullcontext

import pytest

from drivers import awake
from drivers.awake import GapFinder, TimeGap, keep_awake
from drivers.errors import InputError
from drivers.monitoring.stream_file import StreamFile
from tests.app.desktop.screen import until
from tests.support.rig import FakeClock, Rig


@pytest.fixture(autouse=True)
def switched_on(monkeypatch, caplog):
    monkeypatch.delenv("NALADKA_KEEP_AWAKE")
    caplog.set_level(logging.INFO, awake.__name__)


@pytest.fixture
def requests(monkeypatch):
    """The reasons of the requests that the system holds now."""
    held = []

    @contextmanager
    def request(reason):
        held.append(reason)
        yield
        held.remove(reason)

    monkeypatch.setattr(awake, "_request", request)
    return held


@pytest.fixture
def clock(monkeypatch):
    monkeypatch.setattr(time, "time", fake := FakeClock())
    return fake


def test_one_request_lasts_from_the_first_holder_to_the_last_in_any_thread(requests):
    recording = ExitStack()
    with keep_awake("a wizard"):
        with keep_awake("a write"):
            thread = threading.Thread(target=recording.enter_context, args=(keep_awake("a recording"),))
            thread.start()
            thread.join()
        assert until(lambda: requests) == ["a wizard"]
    assert requests == ["a wizard"]
    recording.close()
    assert requests == []


def test_failed_work_withdraws_the_request(requests):
    with pytest.raises(OSError, match="the port"), keep_awake("a write"):
        raise OSError("the port")
    assert requests == []


def test_the_user_can_switch_it_off(requests, monkeypatch):
    monkeypatch.setenv("NALADKA_KEEP_AWAKE", "0")
    with keep_awake("a write"):
        assert requests == []


def test_a_recording_holds_it_until_it_is_closed(requests, tmp_path):
    with pytest.raises(InputError):
        StreamFile(tmp_path / "absent" / "a.csv")
    assert requests == []
    file = StreamFile(tmp_path / "a.csv")
    assert until(lambda: requests) == ["a recording"]
    for _ in range(2):
        file.close()
        assert requests == []


def test_only_a_long_step_of_the_clock_is_a_gap(clock):
    finder, gaps = GapFinder(), []
    for step in (1, 5, -3600, 600, 1):
        clock.advance(step)
        gaps.append(finder.tick())
    assert gaps == [None, None, None, TimeGap(1006 - 3600, 600), None]


def test_a_gap_during_the_work_is_logged(requests, clock, caplog):
    with keep_awake("a write"):
        clock.advance(600)
    assert "A gap of 600 s during a write" in caplog.text


@pytest.mark.skipif(os.name == "nt", reason="Windows needs no tool")
class TestWithTheSystemsTool:
    @pytest.mark.parametrize(
        ("platform", "tool", "flags"),
        [
            ("linux", "systemd-inhibit", "--what=sleep:idle --who=Naladka --why=a write"),
            ("darwin", "caffeinate", "-i"),
        ],
    )
    def test_it_runs_for_as_long_as_the_work(self, tmp_path, monkeypatch, platform, tool, flags):
        record = tmp_path / "record"
        (tmp_path / tool).write_text(f'#!/bin/sh\necho $$ "$@" >"{record}.new"\nmv "{record}.new" "{record}"\nexec cat')
        (tmp_path / tool).chmod(0o755)
        monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)
        monkeypatch.setattr(sys, "platform", platform)
        with keep_awake("a write"):
            assert until(record.exists)
            number, _, arguments = record.read_text().strip().partition(" ")
            assert arguments == f"{flags} cat"
            os.kill(int(number), 0)
        with pytest.raises(ProcessLookupError):
            os.kill(int(number), 0)

    def test_without_it_the_work_goes_on(self, tmp_path, monkeypatch, caplog):
        monkeypatch.setenv("PATH", str(tmp_path))
        with keep_awake("a write"):
            assert until(lambda: "Sleep cannot be prevented during a write" in caplog.text)


@pytest.mark.skipif(os.name != "nt", reason="a call of Windows")
def test_windows_holds_the_request_until_it_is_withdrawn():
    def state():
        """Setting a state is the only way to learn the one before."""
        set_state = ctypes.windll.kernel32.SetThreadExecutionState
        before = ctypes.c_uint(set_state(ctypes.c_uint(0x80000000)))
        set_state(before)
        return before.value

    with awake._request("a write"):
        assert state() == 0x80000003
    assert state() == 0x80000000


def test_a_write_keeps_the_computer_awake_from_its_block_to_its_release(monkeypatch):
    rig, holders = Rig("mk10"), []
    monkeypatch.delenv("NALADKA_KEEP_AWAKE", raising=False)
    monkeypatch.setattr(awake, "_request", lambda reason: nullcontext())

    def note(request, deliver):
        if request[1] in (0x06, 0x10):
            holders.append(awake._hold._holders)
        return deliver(request)

    rig.line.interference = note
    rig.write({"ch1.TestPointData_2": 0.9})
    assert holders == [1] * 5 and not awake._hold._holders
