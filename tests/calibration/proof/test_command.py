"""``naladka prove``, judged by its exit code, its JSON and the relays."""

import io
import json
import signal
from contextlib import contextmanager
from types import SimpleNamespace

import pytest

from calibration.records.folder import list_records
from drivers.files import journal
from drivers.simulator.instruments.sources import SimulatedKeithley
from drivers.simulator.instruments.wires import InputWire
from drivers.simulator.line import Line
from drivers.simulator.mk10.defects import Defects
from drivers.simulator.servers import TcpServer
from tests.calibration.bench import Operator, wait_on_its_clock
from tests.support.every_model import virtual_time
from tests.support.turbine import LINK, PORT, Turbine

PROVE = ("prove", *LINK, "--channel", 1, "--source", f"keithley-2400@{PORT}")
ONE_SETPOINT = {f"ch1.TestPointMode_{n}": "off" for n in (1, 2, 3)}


@pytest.fixture
def turbine(monkeypatch):
    return Turbine(virtual_time(monkeypatch), ONE_SETPOINT)


@pytest.fixture
def answer(monkeypatch):
    return lambda text: monkeypatch.setattr("sys.stdin", io.StringIO(text))


def unfinished(turbine):
    return journal.entries_of(turbine.device)


def test_it_asks_twice_passes_and_releases(naladka, turbine, answer, tmp_path, monkeypatch):
    held = []

    @contextmanager
    def keep_awake(reason):
        held.append(turbine.core.user_block)
        yield
        held.append(turbine.changed_anything and not turbine.core.user_block)

    monkeypatch.setattr("app.cli.prove.keep_awake", keep_awake)
    answer("y\ny\n")
    more = ("--meter", f"owon-xdm@{PORT}", "--tolerance", "0,5", "--engineer", "Test", "-o", tmp_path / "r.html")
    result = naladka(*PROVE, *more)
    assert result.code == 0 and "±0.5 % of the current" in result.out and "XDM" in (tmp_path / "r.html").read_text()
    assert not turbine.core.user_block and not turbine.closed() and not unfinished(turbine)
    assert list_records(None).records[0].details["engineer"] == "Test" and held == [False, True]


def test_with_yes_the_block_stays_until_unblock(naladka, turbine):
    result = naladka(*PROVE, "--yes", "--json")
    data = json.loads(result.out)
    trip = next(check for check in data["checks"] if check["what"] == "pick-up")
    assert (result.code, data["verdict"]) == (0, "passed")
    assert (trip["key"], trip["expected"], trip["low"], trip["high"]) == ("ch1.TestPointData_4", 1.2, 1.158, 1.242)
    assert "command unblock" in result.err and turbine.core.user_block and unfinished(turbine)
    turbine.wait(20)
    assert naladka("command", "unblock", *LINK, "--yes").code == 0
    assert not turbine.core.user_block and not unfinished(turbine) and not turbine.closed()


def test_a_defect_exits_1_and_an_open_loop_2(naladka, turbine, answer):
    turbine.core.defects = Defects(dead_outputs={2})
    answer("y\ny\n")
    assert naladka(*PROVE).code == 1
    turbine.before("01 06 FF 02 00 33", lambda: turbine.sim.set_input("ch1.broken", True))
    result = naladka(*PROVE, "--yes", "--json")
    assert (result.code, json.loads(result.out)["verdict"]) == (2, "incomplete") and "loop is open" in result.err


@pytest.mark.parametrize(("answers", "code", "blocked"), [("", 2, True), ("n\ny\n", 2, False), ("y\nn\n", 0, True)])
def test_only_the_word_that_the_sensor_is_back_releases(naladka, turbine, answer, answers, code, blocked):
    answer(answers)
    result = naladka(*PROVE)
    assert (result.code, turbine.core.user_block, "STILL BLOCKED" in result.err) == (code, blocked, blocked)
    assert not turbine.closed()


def test_ctrl_c_switches_the_source_off_and_the_run_is_incomplete(naladka, turbine, answer, home):
    on = []

    def interrupt():
        on.extend(home.glob("sources/*"))
        signal.raise_signal(signal.SIGINT)

    turbine.before("01 03", interrupt, nth=120)
    answer("y\ny\n")
    result = naladka(*PROVE, "--json")
    assert on and not on[0].exists() and (result.code, json.loads(result.out)["verdict"]) == (2, "incomplete")
    assert not turbine.core.user_block and not turbine.closed()


def test_another_channels_alarm_is_told_during_the_run(naladka, monkeypatch):
    turbine = Turbine(virtual_time(monkeypatch), ONE_SETPOINT | {"ch2.Enabled": True, "logic.out7": "2SL"})
    turbine.before("01 03", lambda: turbine.sim.set_input("ch2.broken", True), nth=120)
    assert "2SL (channel 2, sensor current too low): Output 7" in naladka(*PROVE, "--yes").err


def test_a_standing_trip_has_its_own_question(naladka, turbine, answer):
    turbine.apply(4.5)
    turbine.wait(20)
    answer("n\n")
    result = naladka(*PROVE)
    assert result.code == 4 and "Interrupt these outputs?" in result.err and not turbine.changed_anything


@pytest.mark.parametrize(("flags", "code", "relays"), [((), 4, set()), (("--allow-alarms",), 0, {"out2"})])
def test_a_release_that_would_trip_needs_allow_alarms(naladka, turbine, monkeypatch, flags, code, relays):
    def readline():
        if list_records(None).records:  # the last question
            turbine.apply(4.5)
        return "y\n"

    monkeypatch.setattr("sys.stdin", SimpleNamespace(readline=readline))
    result = naladka(*PROVE, *flags)
    assert (result.code, turbine.closed()) == (code, relays) and "Output 2" in result.err


@pytest.mark.parametrize(
    "more",
    [("--source", "x"), ("--meter", "x"), ("--tolerance", 50), ("-o", "r.doc"), ("-o", "no/r.pdf"), ("--channel", 5)],
)
def test_bad_input_blocks_nothing(naladka, turbine, more):
    assert naladka(*PROVE, *more, "--yes").code == 2 and not turbine.changed_anything


def test_another_model_is_refused(naladka):
    result = naladka("prove", "--port", "sim://mv110-8as", "--device", "mv110-8as", *PROVE[-4:], "--yes")
    assert result.code == 2 and "no proof test" in result.err


@pytest.mark.parametrize("module_on", ["pty", "socket"])
def test_over_a_pseudo_terminal_and_a_socket(naladka, pty, monkeypatch, module_on):
    """The bytes are real. Only the waits for the module's cycles are not."""
    operator = Operator("mk10")
    wait_on_its_clock(monkeypatch, [operator])
    operator.set_up(ONE_SETPOINT | {"ch1.AverageData": 1})
    operator.sim.core.closed.clear()
    source = SimulatedKeithley(InputWire(operator.sim, 1))
    serial, network = (operator.sim, source) if module_on == "pty" else (source, operator.sim)
    with TcpServer(Line([network])) as server:
        ports = {serial: pty(serial).name, network: server.name}
        link = ("--device", "mk10", "--port", ports[operator.sim], "--baud", 115200, "--timeout", 5)
        result = naladka("prove", *link, "--channel", 1, "--source", f"keithley-2400@{ports[source]}", "-y", "--json")
    assert (result.code, json.loads(result.out)["verdict"]) == (0, "passed"), result.err
    assert not source.on and operator.sim.core.user_block and not operator.sim.core.closed
