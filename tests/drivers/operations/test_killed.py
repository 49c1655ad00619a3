"""The real program is killed or signalled in the middle of a write, and then puts the module right."""

import os
import subprocess
import sys
import time

import pytest

from drivers.simulator.rack import simulate
from tests.support.rig import ROOT, crc
from tests.support.stopping import KILLED, stop

SETPOINT = "ch1.TestPointData_2"
BLOCK, STORE, MOVE = (crc(f"01 06 {command}") for command in ("FF 02 00 33", "FF 06 00 85", "FF 01 00 93"))
WRITE = crc("01 10 0A 24 00 04 04 CD CC 8C 3F")


@pytest.fixture
def server(pty):
    return pty(simulate("mk10"))


def link(server):
    return "--port", server.name, "--device", "mk10", "--timeout", "1.5" if os.name == "nt" else "0.3"


def interrupt(server, request, name, *pairs):
    """Signal the program once the module has carried out that request, before the reply leaves."""

    def strike(sent, deliver):
        reply = deliver(sent)
        if sent == request:
            server.line.interference = None
            stop(process, name)
            if name == "SIGKILL":
                return []
            time.sleep(0.05)
        return reply

    server.line.interference = strike
    command = [sys.executable, "-m", "app", "set", *link(server), "--yes", f"{SETPOINT}=1.1", *pairs]
    process = subprocess.Popen(command, cwd=ROOT, stderr=subprocess.PIPE, stdout=subprocess.DEVNULL, encoding="utf-8")
    message = process.communicate(timeout=120)[1]
    return process.returncode, message


def memory(server):
    core = server.line.modules[0].core
    return {start: bytes(data) for start, data in core.ram.items()}, dict(core.stored), core.rs485, core.user_block


@pytest.mark.parametrize("request_", [BLOCK, WRITE, STORE], ids=["block", "write", "store"])
def test_after_a_kill_the_next_connection_says_so_and_recover_undoes_it(server, naladka, request_):
    before = memory(server)
    assert interrupt(server, request_, "SIGKILL")[0] == KILLED
    assert server.line.modules[0].core.user_block

    told = naladka("read", *link(server)).err
    assert all(words in told for words in ("was not finished", "unprotected", "The backup is", "naladka recover"))
    assert naladka("recover", *link(server), "--dry-run").code == 0
    assert server.line.modules[0].core.user_block
    assert naladka("recover", *link(server), "--yes").code == 0
    assert memory(server) == before
    assert "not finished" not in naladka("read", *link(server)).err


def test_recover_follows_a_module_that_the_killed_write_has_moved(server, naladka):
    before = memory(server)
    server.line.strict = True
    interrupt(server, MOVE, "SIGKILL", "rs485.RSAddress=9", "rs485.RSSpeed=19200")
    lost = naladka("read", *link(server))
    assert lost.code == 3
    assert "address 9, 19200" in lost.err
    assert naladka("recover", *link(server), "--yes").code == 0
    assert memory(server) == before


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP"])
def test_a_signal_during_a_write_puts_everything_back(server, naladka, name):
    before = memory(server)
    code, message = interrupt(server, WRITE, name)
    if (os.name, name) != ("nt", "SIGHUP"):  # a closed console ends the program as soon as it has cleaned up
        assert code == 4
        assert "cancelled" in message
        assert "earlier settings again" in message
    assert memory(server) == before
    assert "No unfinished work" in naladka("recover", *link(server)).err


def test_a_signal_during_the_commit_lets_the_write_finish(server):
    code, message = interrupt(server, STORE, "SIGINT")
    assert code == 0
    assert "read back and stored" in message
    assert not server.line.modules[0].core.user_block


def test_simulate_injects_the_named_faults(naladka):
    command = [sys.executable, "-m", "app", "simulate", "mk10", "--tcp", "0", "--fault", "echo", "--fault", "corrupt:9"]
    with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as process:
        try:
            read = naladka("read", "--port", process.stdout.readline().strip(), "--device", "mk10", "--json")
        finally:
            process.terminate()
    assert read.json == naladka("read", "--port", "sim://mk10", "--json").json


@pytest.mark.parametrize("fault", ["gremlins", "late:0", "late:x"])
def test_an_unknown_fault_is_bad_input(naladka, fault):
    assert naladka("simulate", "mk10", "--fault", fault).code == 2
