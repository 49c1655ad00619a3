import csv
import json
import subprocess
import sys
from itertools import islice

import pytest

from drivers.simulator.line import Line
from drivers.simulator.rack import line_named, simulate
from drivers.simulator.servers import TcpServer
from tests.support.rig import ROOT, crc

WATCH = ("watch", "--port", "sim://mk10", "--device", "mk10", "--timeout", "0.01", "--interval", "0")
POLL = crc("01 03 00 00 00 30")


def silent_at(*polls):
    """The module misses these polls, counted from 1, each with its three attempts."""
    script = [answered for n in range(1, 10) for answered in ([False] * 3 if n in polls else [True])]
    rest = max(polls) + 2 * len(polls)

    def interfere(data, deliver):
        nonlocal rest
        if data == POLL and rest:
            rest -= 1
            if not script.pop(0):
                return []
        return deliver(data)

    line_named("sim://mk10").interference = interfere


def rows(path, delimiter=","):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file, delimiter=delimiter))


def test_a_lost_link_is_a_gap_in_the_json_and_the_file(naladka, tmp_path):
    silent_at(2)
    done = naladka(*WATCH, "--count", 3, "--json", "-o", tmp_path / "out.csv")
    first, lost, last = map(json.loads, done.out.splitlines())
    assert done.code == 0
    assert list(first) == ["time", "values", "faults"]
    assert lost["values"] == dict.fromkeys(first["values"])
    assert lost["faults"] == dict.fromkeys(first["values"], "no-answer")
    assert last["values"]["ch1.Current"] == pytest.approx(3.2, abs=0.1)
    recorded = rows(tmp_path / "out.csv")
    assert [row["ch1.Current"] for row in recorded] == [
        str(first["values"]["ch1.Current"]),
        "",
        str(last["values"]["ch1.Current"]),
    ]
    assert recorded[1]["faults"] == "no-answer"
    assert "No answer" in done.err and "answers again" in done.err


def test_a_link_still_dead_at_the_end_exits_3_and_keeps_the_file(naladka, tmp_path):
    silent_at(2)
    done = naladka(*WATCH, "--count", 2, "-o", tmp_path / "out.csv")
    assert done.code == 3
    assert done.out.splitlines()[1].endswith("no answer")
    assert len(rows(tmp_path / "out.csv")) == 2


def test_no_sample_at_all_exits_3_and_leaves_an_earlier_file_alone(naladka, tmp_path):
    silent_at(1)
    (tmp_path / "out.csv").write_text("earlier")
    assert naladka(*WATCH, "--count", 2, "-o", tmp_path / "out.csv").code == 3
    assert (tmp_path / "out.csv").read_text() == "earlier"


def test_russian_has_semicolons_and_decimal_commas_and_a_fault_is_a_word(naladka, tmp_path):
    assert naladka(*WATCH, "--count", 1, "--lang", "ru", "-o", tmp_path / "out.csv").code == 0
    (row,) = rows(tmp_path / "out.csv", ";")
    assert float(row["ch1.Current"].replace(",", ".")) == pytest.approx(3.2, abs=0.1)
    assert "." not in row["ch1.Current"]
    assert row["ch2.ParamData"] == ""
    assert "ch2.ParamData: channel-off" in row["faults"]


def test_a_folder_that_is_not_there_is_named(naladka, tmp_path):
    done = naladka(*WATCH, "--count", 1, "-o", tmp_path / "absent" / "out.csv")
    assert done.code == 2
    assert "no such file or folder" in done.err


def test_killing_it_loses_no_sample_that_was_shown_and_numpy_is_not_loaded(pty, tmp_path):
    port = pty(simulate("mk10")).name
    flags = ("--port", port, "--device", "mk10", "--interval", "0.02", "-o", tmp_path / "out.csv")
    with (tmp_path / "imports").open("w") as imports:
        command = [sys.executable, "-X", "importtime", "-m", "app", "watch", *flags]
        with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, stderr=imports) as process:
            shown = [process.stdout.readline() for _ in range(5)]
            process.kill()
    assert all(shown)
    assert len(rows(tmp_path / "out.csv")) >= 5
    assert "numpy" not in (tmp_path / "imports").read_text()


def test_it_says_what_a_watchdog_will_do_once_it_stops(naladka):
    link = ("--port", "sim://mk210-312", "--device", "mk210-312")
    assert naladka("set", *link, "system.safe_timeout=30", "--yes").code == 0
    assert "safe state 30 s after" in naladka("watch", *link, "--count", 1).err


def test_a_gateway_that_goes_away_and_returns_is_a_gap():
    line = Line([simulate("mk10")])
    with TcpServer(line) as first:
        command = [sys.executable, "-m", "app", "watch", "--port", first.name, "--interval", "0.02", "--json"]
        with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
            faults = (json.loads(text)["faults"].get("ch1.Current") for text in process.stdout)
            try:
                assert next(faults) is None
                first.stop()
                assert "port-lost" in islice(faults, 500)
                with TcpServer(line, int(first.name.rpartition(":")[2])):
                    assert None in islice(faults, 100)
            finally:
                process.kill()
