import io
import os
import subprocess
import sys
import time

import pytest

from drivers.simulator.rack import simulate, simulated_at
from tests.support.every_model import virtual_time
from tests.support.rig import ROOT

SIM = ("--port", "sim://mk10")


@pytest.fixture
def sim():
    return simulated_at("sim://mk10", 1)


@pytest.fixture
def heard(sim, monkeypatch):
    """The function and register of every request that changes something."""
    requests, respond = [], sim.respond

    def spy(frame):
        if frame[1] in (0x06, 0x10):
            requests.append(frame[1:6].hex(" ") if frame[1] == 6 else frame[1:4].hex(" "))
        return respond(frame)

    monkeypatch.setattr(sim, "respond", spy)
    return requests


def template(tmp_path, text, device="mk10"):
    path = tmp_path / "template.mk10"
    path.write_text(f'format = 1\ndevice = "{device}"\n{text}\n', encoding="utf-8")
    return path


def test_a_clone_keeps_its_own_calibration_and_address(naladka, pty, tmp_path):
    source, target = simulate("mk10@1"), simulate("mk10@2")
    port, file = pty(source, target).name, tmp_path / "source.mk10"
    own = (bytes(target.core.ram[0x0600]), bytes(target.core.ram[0x0F00]))
    assert naladka("set", "--port", port, "ch1.TestPointData_4=1,3", "logic.out4=2sl", "--yes").code == 0
    assert naladka("read", "--port", port, "-o", file).code == 0
    assert naladka("compare", file, "--address", 2).code == 1
    assert naladka("write", file, "--address", 2, "--yes").code == 0
    target.power_cycle()
    assert all(target.core.ram[start] == source.core.ram[start] for start in (0x0A00, 0x0E00))
    assert (target.core.ram[0x0600], target.core.ram[0x0F00]) == own
    same = naladka("compare", file, "--address", 2)
    assert same.code == 0
    assert "left out: 17" in same.out
    network = naladka("compare", file, "--address", 2, "--with-network", "--json")
    assert network.json == [{"key": "rs485.RSAddress", "left": 1, "right": 2}]


def test_one_setpoint_is_block_write_recalculate_store_unblock(naladka, heard, home):
    result = naladka("set", *SIM, "ch1.TestPointData_2=0.9", "--yes")
    assert result.out == "ch1.TestPointData_2: 1 мм → 0.9 мм\n"
    assert heard == ["06 ff 02 00 33", "10 0a 24", "06 ff 01 00 61", "06 ff 06 00 85", "06 ff 02 00 cc"]
    [backup] = home.glob("backups/*/*.mk10")
    assert naladka("show", backup, "--json").json["settings"]["ch1.TestPointData_2"] == 1.0


def test_a_module_found_blocked_is_left_blocked(naladka, sim):
    sim.core.user_block = True
    assert naladka("set", *SIM, "ch1.TestPointData_2=0.9", "--yes").code == 0
    assert sim.core.user_block


def test_an_output_that_would_trip_is_named_and_needs_consent(naladka, heard):
    refused = naladka("set", *SIM, "ch1.TestPointData_4=0.1", "--yes")
    assert (refused.code, heard) == (4, [])
    assert "Output 2 (out2): 1S4" in refused.err
    assert naladka("set", *SIM, "ch1.TestPointData_4=0.1", "--yes", "--allow-alarms").code == 0


@pytest.mark.parametrize(("answer", "code"), [("", 4), ("n\n", 4), ("y\n", 0), ("Да\n", 0)])
def test_it_asks(naladka, heard, monkeypatch, answer, code):
    monkeypatch.setattr(sys, "stdin", io.StringIO(answer))
    assert naladka("set", *SIM, "ch1.TestPointData_2=0.9").code == code
    assert bool(heard) == (code == 0)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('[ch1]\nMeasurName = "12345678"', "too long"),
        ('[ch1]\nMeasurUnit = "м³"', "Windows-1251"),
        ("[ch1]\nTestPointData_1 = nan", "NaN"),
        ("[ch1]\nRangeParamMax = -2.0", "empty"),
        ('[logic]\nout5 = "1S1"', "two outputs"),
        ("[ch1]\nTestPointDta_1 = 1", "line 4"),
    ],
)
def test_bad_input_is_named_and_the_module_is_untouched(naladka, heard, tmp_path, text, cause):
    result = naladka("write", template(tmp_path, text), *SIM, "--yes")
    assert (result.code, heard) == (2, [])
    assert cause in result.err


def test_a_file_of_another_model_is_refused(naladka, heard, tmp_path):
    result = naladka("write", template(tmp_path, "[ch1]\nSLEWRATE = 0", "mds-ao-2ui"), *SIM, "--yes")
    assert (result.code, heard) == (2, [])


def test_a_setpoint_outside_the_range_is_a_warning_and_a_dry_run_writes_nothing(naladka, heard, tmp_path):
    result = naladka("write", template(tmp_path, "[ch1]\nTestPointData_4 = 3"), *SIM, "--dry-run")
    assert (result.code, heard) == (0, [])
    assert "outside the range" in result.err


def test_a_module_that_forbids_changes_is_not_even_blocked(naladka, sim, heard):
    sim.core.ram[0x0F00][1] = 0
    result = naladka("set", *SIM, "ch1.AverageData=2", "--yes")
    assert (result.code, heard) == (4, [])
    assert "RSChangeEnabled" in result.err


def test_locking_oneself_out_is_warned_of_and_never_strands_the_block(naladka, sim):
    result = naladka("set", *SIM, "rs485.RSEnabled=off", "--yes")
    assert (result.code, sim.core.user_block, sim.core.stored[0x0F00][0]) == (0, False, 0)
    assert "locks you out" in result.err


def test_a_module_that_stops_taking_changes_at_once_is_still_unblocked(naladka, sim, monkeypatch):
    command = sim.core.command
    monkeypatch.setattr(sim.core, "command", lambda register, code, _: command(register, code, sim.core.ram[0x0F00][1]))
    result = naladka("set", *SIM, "rs485.RSChangeEnabled=off", "--yes")
    assert (result.code, sim.core.user_block) == (0, False)
    assert "Written and read back" in result.err
    assert "lost at its next reset" in result.err


def test_a_held_current_output_can_be_released(naladka, sim):
    assert naladka("set", *SIM, "ch2.DacDirectData=2000", "--yes").code == 0
    assert sim.meters()["ch2.output"].value > 10
    assert naladka("command", "release-dac", *SIM, "--yes").code == 0
    assert sim.meters()["ch2.output"].value == 0


def test_a_new_top_current_asks_for_calibration(naladka):
    assert "new calibration" in naladka("set", *SIM, "ch2.CurrOutMax=21", "--dry-run").err


def test_an_odd_value_in_the_module_is_kept_and_does_not_stop_other_changes(naladka, sim, tmp_path):
    sim.core.ram[0x0B00][0x1A] = 40
    assert naladka("read", *SIM, "-o", tmp_path / "a.mk10").code == 0
    assert naladka("show", tmp_path / "a.mk10", "--json").json["settings"]["ch2.AverageData"] == 41
    assert naladka("set", *SIM, "ch1.AverageData=2", "--yes").code == 0


def test_a_silent_port_says_that_rs485_is_off_after_a_cold_start(naladka, pty):
    result = naladka("read", "--port", pty().name, "--device", "mk10", "--timeout", 0.02)
    assert result.code == 3
    assert "cold start" in result.err


@pytest.mark.parametrize(
    ("name", "commands"),
    [
        ("reset", ["00 00 55"]),
        ("store-and-reset", ["07 00 21"]),
        ("block", ["02 00 33"]),
        ("store-ch3", ["02 00 33", "06 00 83", "06 00 87", "02 00 cc"]),
        ("store", ["02 00 33", *(f"06 00 {code:02x}" for code in range(0x81, 0x8C)), "02 00 cc"]),
        ("recalculate-ch4", ["02 00 33", "01 00 64", "02 00 cc"]),
        ("reinit-rs485", ["02 00 33", "01 00 93", "02 00 cc"]),
        ("reinit-can", ["02 00 33", "01 00 98", "02 00 cc"]),
    ],
)
def test_the_commands_of_table_22(naladka, heard, name, commands):
    assert naladka("command", name, *SIM, "--yes").code == 0
    assert heard == [f"06 ff {command}" for command in commands]


def test_a_module_that_is_deaf_after_each_store_is_waited_for(naladka, sim, monkeypatch):
    virtual_time(monkeypatch)
    respond, stores = sim.respond, []

    def busy(frame):
        if stores and time.monotonic() < stores[-1][0] + 0.3:
            return b""
        if frame[1:4] == b"\x06\xff\x06":
            stores.append((time.monotonic(), frame[5]))
        return respond(frame)

    monkeypatch.setattr(sim, "respond", busy)
    done = naladka("set", *SIM, "ch1.TestPointHist=0.1", "system.LogicOffStartUp=4", "--yes")
    assert done.code == 0, done.err
    assert [code for _, code in stores] == [0x89, 0x85]
    assert not sim.core.user_block


def test_a_single_write_is_granted_only_where_it_is_enabled(naladka, sim):
    refused = naladka("command", "single-write", *SIM, "--yes")
    assert refused.code == 4
    assert "RSOneWriteCommand" in refused.err
    assert naladka("set", *SIM, "rs485.RSOneWriteCommand=true", "--yes").code == 0
    assert naladka("command", "single-write", *SIM, "--yes").code == 0
    assert sim.core.one_write


def test_diagnostics(naladka):
    link = (*SIM, "--device", "mk10", "--timeout", 0.02, "--yes")
    assert "echoes correctly" in naladka("command", "echo", *link).out
    assert "without error: 1\n" in naladka("command", "clear-counters", *link).out
    assert naladka("command", "listen-only", *link).code == 0
    assert naladka("command", "counters", *link).code == 3
    assert naladka("command", "end-listen-only", *link).code == 0


def test_selftest_only_reads(naladka, heard):
    result = naladka("selftest", *SIM)
    assert (result.code, heard) == (0, [])
    assert "00 00 A0 41" in result.out


def test_real_processes_with_no_display(tmp_path):
    environment = {k: v for k, v in os.environ.items() if k not in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")}
    program = [sys.executable, "-m", "app"]
    with subprocess.Popen(
        [*program, "simulate", "mk10@7", "--tcp", "0"], cwd=ROOT, stdout=subprocess.PIPE, text=True
    ) as server:
        try:
            port = server.stdout.readline().strip()
            for arguments in (
                ["read", "--port", port, "--address", "7", "--timeout", "5", "-o", tmp_path / "a.mk10"],
                ["--lang", "ru", "report", tmp_path / "a.mk10", "-o", tmp_path / "a.pdf"],
            ):
                subprocess.run([*program, *arguments], cwd=ROOT, env=environment, check=True)
        finally:
            server.terminate()
    assert (tmp_path / "a.pdf").read_bytes().startswith(b"%PDF")
