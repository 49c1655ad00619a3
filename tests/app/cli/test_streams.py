"""The real program with its output in real pipes and files."""

import json
import os
import socket
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest

from drivers.simulator.line import Line
from drivers.simulator.rack import simulate
from drivers.simulator.servers import TcpServer
from tests.support.rig import ROOT, crc

PROGRAM = (sys.executable, "-m", "app")
SET = ("set", "--device", "mk10", "--timeout", "5", "ch1.TestPointData_2=0.9")
WATCH = ("watch", "--port", "sim://mk10", "--interval", "0.01")


@pytest.fixture(autouse=True)
def as_for_a_user(monkeypatch):
    for name in ("PYTHONUNBUFFERED", "PYTHONIOENCODING", "PYTHONUTF8"):
        monkeypatch.delenv(name, raising=False)


@pytest.fixture
def closed():
    """A pipe whose reader has gone."""
    reading, writing = os.pipe()
    os.close(reading)
    yield writing
    os.close(writing)


@pytest.fixture
def server():
    with TcpServer(Line([simulate("mk10")])) as started:
        yield started


def run(*arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE, typed=b""):
    return subprocess.run([*PROGRAM, *arguments], cwd=ROOT, input=typed, stdout=stdout, stderr=stderr, timeout=120)


@contextmanager
def started(*arguments):
    with subprocess.Popen([*PROGRAM, *arguments], cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        try:
            yield process
        finally:
            process.kill()


def assert_written(server):
    core = server.line.modules[0].core
    assert core.stored[0x0A00][0x24:0x28] == bytes.fromhex("66 66 66 3F")
    assert not core.user_block


def test_a_write_is_carried_out_though_nobody_reads_its_preview(server, closed):
    done = run(*SET, "--port", server.name, "--yes", stdout=closed)
    assert done.returncode == 0
    assert b"read back and stored" in done.stderr
    assert_written(server)


def test_a_question_is_answered_though_both_streams_are_closed(server, closed):
    assert run(*SET, "--port", server.name, stdout=closed, stderr=closed, typed=b"y\n").returncode == 0
    assert_written(server)


@pytest.mark.parametrize("flags", [(), ("--json",)])
def test_compare_still_tells_of_differences_and_saves_its_report(tmp_path, closed, flags):
    for name, value in (("a", 1), ("b", 2)):
        (tmp_path / f"{name}.mk10").write_text(f'device = "mk10"\n[ch1]\nTestPointData_2 = {value}\n')
    done = run("compare", tmp_path / "a.mk10", tmp_path / "b.mk10", "-o", tmp_path / "c.txt", *flags, stdout=closed)
    assert (done.returncode, done.stderr) == (1, b"")
    assert "TestPointData_2" in (tmp_path / "c.txt").read_text(encoding="utf-8")


@pytest.mark.parametrize(("arguments", "code"), [(["--help"], 0), (["--nonsense"], 2), (["show", "absent.mk10"], 2)])
def test_the_exit_code_is_the_same_with_closed_streams(closed, arguments, code):
    assert run(*arguments, stdout=closed, stderr=closed).returncode == code


def test_watch_ends_quietly_when_its_reader_has_had_enough():
    with started(*WATCH) as process:
        assert process.stdout.readline()
        process.stdout.close()
        assert (process.wait(120), process.stderr.read()) == (0, b"")


def test_listen_ends_when_its_reader_has_had_enough():
    with socket.create_server(("127.0.0.1", 0)) as gateway:
        gateway.settimeout(120)
        port = f"socket://127.0.0.1:{gateway.getsockname()[1]}"
        with started("listen", "--port", port) as process, gateway.accept()[0] as line:
            assert b"Listening" in process.stderr.readline()
            process.stdout.close()
            line.sendall(crc("01 03 0A 00 00 34") + crc("01 83 07"))
            assert process.wait(120) == 0
            assert b"Requests: 1" in process.stderr.read()


def test_a_recording_of_a_set_length_is_finished(tmp_path, closed):
    assert run(*WATCH, "--count", "5", "-o", tmp_path / "a.csv", stdout=closed).returncode == 0
    assert len((tmp_path / "a.csv").read_bytes().splitlines()) == 1 + 5


@pytest.mark.skipif(os.name == "nt" or not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_results_lost_to_a_full_disk_are_an_error():
    with Path("/dev/full").open("wb") as full:
        done = run("read", "--port", "sim://mk10", stdout=full)
    assert (done.returncode, done.stderr) == (2, b"Cannot write to standard output: No space left on device.\n")


@pytest.fixture
def code_page(monkeypatch):
    """Windows has one of its own. Elsewhere the system's encoding is made ASCII."""
    if os.name != "nt":
        for name, value in (("LC_ALL", "C"), ("PYTHONCOERCECLOCALE", "0"), ("PYTHONUTF8", "0")):
            monkeypatch.setenv(name, value)


def test_redirected_text_is_utf8_whatever_the_code_page(code_page):
    done = run(*SET, "--port", "sim://mk10", "--dry-run", "--lang", "ru")
    assert "1 мм → 0,9 мм" in done.stdout.decode("utf-8")
    assert "ничего не записано" in done.stderr.decode("utf-8")


def test_json_reads_the_same_in_utf8_and_in_the_code_page(code_page):
    printed = run("read", "--port", "sim://mk10", "--json").stdout
    assert printed.isascii()
    assert "ОСР" in json.dumps(json.loads(printed), ensure_ascii=False)


def test_an_encoding_that_the_user_has_chosen_is_kept(monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "cp866")
    assert "использование" in run("--help", "--lang", "ru").stdout.decode("cp866")
