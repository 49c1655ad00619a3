"""``naladka prove``, judged by its exit code, its JSON and the relays."""

import io
import json
import signal
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace

import pytest

from calibration.records.folder import list_records
from drivers.files import journal, source_reminder
from drivers.instruments.errors import InstrumentError
from drivers.instruments.keithley import Keithley2400
from drivers.operations import recovery
from drivers.simulator.instruments.sources import SimulatedKeithley
from drivers.simulator.instruments.wires import InputWire
from drivers.simulator.line import Line
from drivers.simulator.mk10.defects import Defects
from drivers.simulator.servers import TcpServer
from tests.calibration.bench import Operator, wait_on_its_clock
from tests.support.every_model import virtual_time
from tests.support.turbine import BLOCK, LINK, PORT, Turbine

SAMPLES = Path(__file__).parents[2] / "samples"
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
    result = naladka("command", "unblock", *LINK, "--yes")
    assert result.code == 0 and "naladka recover" not in result.err and "LEFT ON" not in result.err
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


def when_tripped(turbine, action):
    """Once, at the first request after the source has set the trip's flag."""

    def mishap(request, deliver):
        if turbine.sim.inputs["ch1.current"] > 4.3 and len(turbine.received) > 30:
            turbine.mishap = None
            action()
        return deliver(request)

    turbine.mishap = mishap


@pytest.mark.parametrize("how", ["restart", "switched off"])
def test_a_lost_block_is_told_at_once_in_the_notes_and_in_the_record(naladka, turbine, how):
    def switch_off():
        turbine.wait(3)
        turbine.core.user_block = False

    when_tripped(turbine, turbine.sim.power_cycle if how == "restart" else switch_off)
    result = naladka(*PROVE, "--yes", "--json")
    (note,) = json.loads(result.out)["notes"]
    assert "THE BLOCK WAS LOST" in note and "Output 2" in note and "Output 1," not in note
    assert result.err.index(note) < result.err.index("The record is saved")
    assert "With reservations: the block was lost." in result.err and turbine.core.user_block
    assert note in list_records(None).records[0].reservations


def test_a_block_lost_during_the_last_question_is_told(naladka, turbine, monkeypatch):
    def readline():
        if not list_records(None).records:
            return "y\n"
        turbine.sim.power_cycle()
        turbine.wait(5)
        return "n\n"

    monkeypatch.setattr("sys.stdin", SimpleNamespace(readline=readline))
    assert "THE BLOCK WAS LOST" in naladka(*PROVE).err and turbine.core.user_block


@pytest.mark.parametrize("restarts", [True, False])
def test_in_a_silence_the_source_goes_to_rest_and_the_block_is_read_first(naladka, monkeypatch, restarts):
    turbine = Turbine(
        virtual_time(monkeypatch), ONE_SETPOINT | {"system.LogicOffStartUp": 1.0, "system.TestPointSenseOk": 0.5}
    )
    lost = []

    def silence(request, deliver):
        lost.append((request[:6].hex(" "), turbine.sim.inputs["ch1.current"]))
        if len(lost) == 7:
            turbine.mishap = None
        if restarts and len(lost) == 4:
            turbine.sim.power_cycle()
        turbine.wait(1)
        return []

    when_tripped(turbine, lambda: setattr(turbine, "mishap", silence))
    result = naladka(*PROVE, "--yes", "--json")
    assert set(lost[3:]) == {("01 03 00 2c 00 01", 2.454)}
    assert (result.code, "BLOCK WAS LOST" in result.err, len(turbine.times(BLOCK))) == (0, restarts, 1 + restarts)
    assert not turbine.core.closed


def test_a_module_that_stays_silent_is_not_said_to_be_blocked(naladka, turbine):
    when_tripped(turbine, lambda: setattr(turbine, "mishap", lambda request, deliver: []))
    result = naladka(*PROVE, "--yes")
    assert result.code == 2 and "the block could not be confirmed" in result.out
    assert "MAY STILL BE BLOCKED" in result.err and "ARE STILL BLOCKED" not in result.err


@pytest.mark.parametrize("command", [("recover",), ("command", "unblock")])
def test_a_source_left_on_is_named_before_the_release(naladka, turbine, answer, home, command):
    notes = {}
    when_tripped(turbine, lambda: notes.update({path: path.read_bytes() for path in home.glob("sources/*")}))
    naladka(*PROVE, "--yes")
    ((path, content),) = notes.items()
    path.write_bytes(content)  # as a killed run leaves it
    turbine.wait(20)
    warning = f"THE SOURCE keithley-2400@{PORT} WAS LEFT ON, FEEDING CHANNEL 1"
    assert warning in recovery.describe(unfinished(turbine))  # the window's prompt
    assert not source_reminder.left_on(
        turbine.device, turbine.module.read_identity() | {"Number": 9}, turbine.module.link
    )
    answer("n\n")
    assert warning in naladka(*command, *LINK).err and turbine.core.user_block
    assert naladka(*command, *LINK, "--yes").code == 0 and not turbine.core.user_block
    assert path.exists() and warning not in naladka("command", "unblock", *LINK, "--yes").err


def test_the_stored_note_with_its_channel_opens(turbine, home):
    (home / "sources").mkdir(parents=True)
    for name in ("source-reminder-1.json", "source-reminder-1-feeds.json"):
        (home / "sources" / name).write_bytes((SAMPLES / name).read_bytes())
    (home / "sources" / "damaged.json").write_text('{"feeds": [')
    (line,) = source_reminder.left_on(turbine.device, {"Number": 1234, "Year": 2021}, turbine.module.link)
    assert "keithley-2400@COM4 WAS LEFT ON, FEEDING CHANNEL 2" in line


def test_a_source_that_stays_on_is_what_the_verdict_names(naladka, turbine, monkeypatch):
    def switch_off(source):
        if source.level is not None:
            raise InstrumentError("It stays on.")

    monkeypatch.setattr(Keithley2400, "_switch_off", switch_off)
    result = naladka(*PROVE, "--yes")
    assert result.code == 2 and "INCOMPLETE. Channel 1: the source could not be switched off." in result.err
    assert result.err.count("THE SOURCE MAY STILL BE ON") == 1


def test_reservations_are_told_before_the_block(naladka, monkeypatch, answer):
    turbine = Turbine(virtual_time(monkeypatch), ONE_SETPOINT | {"logic.out2": ""})
    answer("")
    said = naladka(*PROVE[:-1], f"mds-ao-2ui@{PORT}").err.partition("From the next step on")[0]
    assert "±0.02 mA, exceeds the tolerance" in said and "no relay: 1S4" in said and not turbine.closed()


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
