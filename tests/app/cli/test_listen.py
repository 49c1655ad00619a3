import json
import os
import select
import signal
import subprocess
import sys
from contextlib import contextmanager, suppress

import pytest

from tests.support.rig import ROOT, crc

REQUEST, REFUSAL, VENDOR = crc("01 03 0A 00 00 34"), crc("01 83 07"), b"\xfa\xce\xb0\x0c"


@contextmanager
def listening(*flags):
    """The program listens on a pseudo-terminal, whose far end is given too."""
    if os.name == "nt":
        pytest.skip("Windows has no pseudo-terminals")
    far, near = os.openpty()
    command = [sys.executable, "-m", "app", "listen", "--port", os.ttyname(near), *flags]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "encoding": "utf-8"}
    with subprocess.Popen(command, cwd=ROOT, env=os.environ | {"PYTHONUTF8": "1"}, **pipes) as process:
        try:
            assert "9600 8N1" in process.stderr.readline()
            yield process, far
        finally:
            process.kill()
            for end in (far, near):
                with suppress(OSError):
                    os.close(end)


def test_it_decodes_saves_and_stops_on_ctrl_c_without_sending_a_byte(tmp_path):
    with listening("-o", tmp_path / "line.txt", "--device", "mk10@1") as (process, far):
        os.write(far, REQUEST + VENDOR + REFUSAL)
        shown = [process.stdout.readline() for _ in range(3)]
        process.send_signal(signal.SIGINT)
        assert process.wait() == 0
        assert not select.select([far], [], [], 0)[0]
        assert "Requests: 1" in process.stderr.read()
    assert "modbus-rtu @1: read ch1.Enabled … ch1.TestPointHist" in shown[0]
    assert [line.split("\t")[1:] for line in (tmp_path / "line.txt").read_text("utf-8-sig").splitlines()[1:]] == [
        ["!", "not decoded", "FA CE B0 0C"],
        ["!", "modbus-rtu @1: exception 07: writing not allowed", REFUSAL.hex(" ").upper()],
    ]


def test_json_is_not_translated_and_a_removed_adapter_exits_3():
    with listening("--json", "--lang", "ru") as (process, far):
        os.write(far, REFUSAL + VENDOR)
        frames = [json.loads(process.stdout.readline()) for _ in range(2)]
        os.close(far)
        assert process.wait() == 3
    assert [list(frame.values())[1:] for frame in frames] == [
        ["modbus-rtu", 1, "reply", REFUSAL.hex(" ").upper(), "exception 07: writing not allowed"],
        [None, None, "raw", "FA CE B0 0C", "not decoded"],
    ]


@pytest.mark.parametrize(
    ("flags", "code", "words"),
    [
        (("--port", "tcp://127.0.0.1:1"), 2, "cannot be overheard"),
        (("--port", "sim://mk10", "--device", "mk99"), 2, "Unknown model"),
        (("--port", "sim://mk10", "--protocol", "i2c"), 2, "is not one of"),
        (("--port", "sim://mk10", "--duration", "0,05"), 0, "Requests: 0"),
    ],
)
def test_what_it_says_of_its_flags(naladka, flags, code, words):
    done = naladka("listen", *flags)
    assert (done.code, done.out) == (code, "")
    assert words in done.err
