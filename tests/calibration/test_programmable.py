"""The calibration and verification wizards with a programmable source and a meter."""

import json
import math
from contextlib import contextmanager
from functools import partial

import pytest

from app.preferences import Preferences
from calibration import readings_file
from calibration.catalogue import TYPED
from calibration.mk10.accuracy import AccuracyCheck
from calibration.mk10.inputs import InputCalibration
from calibration.mk110.relays import RelayTest
from calibration.run import Phase
from drivers.files import settings_file
from drivers.files.source_reminder import Reminder
from drivers.instruments.opening import open_source
from drivers.simulator.instruments.meters import SimulatedScpiMeter
from drivers.simulator.instruments.sources import SimulatedKeithley
from drivers.simulator.instruments.wires import InputWire
from drivers.simulator.line import Line
from drivers.simulator.rack import simulate
from drivers.simulator.servers import TcpServer
from reports.text import render_text
from tests.calibration.bench import Operator, trim_exactly
from tests.calibration.test_protection import closed, in_service
from tests.calibration.test_ways_out import SCENES, WIZARDS
from tests.support.rig import SAMPLES

SOURCE = "keithley-2400@sim://mk10"
MEASURING = [name for name in WIZARDS if not name.endswith(("Removal", "RelayTest", "ProofTest"))]


@contextmanager
def served(instrument):
    with TcpServer(Line([instrument])) as server:
        yield f"{instrument.model}@{server.name}"


@pytest.mark.parametrize("name", MEASURING)
def test_nothing_is_set_or_typed_by_hand_and_the_record_names_the_instruments(bench, home, name):
    (model, kind), (settings, answers) = WIZARDS[name], SCENES[name]
    operator = bench(model)
    operator.set_up(settings)
    if name.endswith("OutputVerification"):
        trim_exactly(operator.sim)
    names = {"source_name": f"keithley-2400@sim://{model}", "meter_name": f"scpi-meter@sim://{model}"}
    operator.start(kind, **{"channels": "1"} | answers | names)
    while operator.run.phase is not Phase.ENDED:
        step = operator.run.step
        assert not {"reading", "meter", "actual"} & {field.key for field in step.fields}
        assert not (step.wiring and list(home.glob("sources/*"))) and not (step.trim and not step.trim.reached)
        assert not (step.bench and step.bench.signal)
        operator.step()
    issued = operator.run.procedure.issued
    text = render_text(issued.document)
    assert issued.verdict == "passed" and not list(home.glob("sources/*"))
    assert ("MODEL 2400" in text, "34401A" in text) == (kind.uses_source, kind.uses_meter)


def test_an_ohmmeters_overload_is_an_open_contact_but_fails_no_closed_one(bench):
    operator, lead = bench("mk110-4dn-4r"), [0.05]
    meter = SimulatedScpiMeter(lambda _: lead[0] if operator.sim.meters()["out2"].value else math.inf)
    with served(meter) as name:
        operator.start(RelayTest, channels="2", ranges="no", meter_name=name).go_to("closed")
        lead[0] = math.inf
        assert "beyond the meter's range" in operator.refused()
        lead[0] = 0.05
        assert operator.finish().verdict == "passed"
    assert sorted(row.reading for row in operator.record.rows.values()) == [0.05, math.inf]


def test_typed_readings_get_their_signals_from_the_source(bench, tmp_path):
    operator = bench("mv110-8as")
    source = SimulatedKeithley(InputWire(operator.sim, 1))
    with served(source) as name:
        operator.open(TYPED["mds-ai-8ui"]({}), channels="1", ranges="4-20ma", source_name=name).go_to("wiring")
        assert not source.on
        operator.step()
        while "reading" in operator.wizard.page.form.editors:
            operator.answers["reading"] = round(operator.sim.inputs["ch1.signal"], 4)
            operator.step()
        assert operator.finish().verdict == "passed" and not source.on
    readings_file.save(tmp_path / "saved.csv", operator.record)
    assert readings_file.load(tmp_path / "saved.csv", operator.record.standard).instruments == [source.identity]


def test_an_open_loop_leaves_the_point_unmeasured_and_the_source_off(bench, home):
    operator = in_service(bench).start(AccuracyCheck, channels="1", outputs=False, source_name=SOURCE)
    operator.go_to("apply 3 mA").prepare()
    operator.sim.set_input("ch1.broken", True)
    assert "loop is open" in operator.refused() and not list(home.glob("sources/*"))
    assert "Press Repeat" in operator.refused()
    operator.press("cancel")
    assert operator.finish().verdict == "incomplete" and not closed(operator)


def test_a_lost_source_is_said_to_be_possibly_on_to_the_end(bench):
    operator = in_service(bench)
    source = SimulatedKeithley(InputWire(operator.sim, 1))
    with served(source) as name:
        operator.start(AccuracyCheck, channels="1", outputs=False, source_name=name).go_to("apply 3 mA").prepare()
    assert "MAY STILL BE ON" in operator.refused()
    operator.press("cancel")
    assert "MAY STILL BE ON" in operator.run.step.warning
    assert operator.finish().verdict == "incomplete" and "MAY STILL BE ON" in operator.run.step.warning


def test_the_stored_note_of_a_source_left_on_is_shown_and_keeps_its_form(bench, home):
    sample = (SAMPLES / "source-reminder-1.json").read_bytes()
    with open_source(SOURCE, 5) as source:
        source.set(1)
        (path,) = home.glob("sources/*.json")
        assert json.loads(path.read_bytes()) | {"since": ""} == json.loads(sample) | {"since": ""}
    path.write_bytes(sample)
    assert "2026-03-02 14:05:09" in Reminder(json.loads(sample)["source"]).notice()
    operator = in_service(bench).start(AccuracyCheck, channels="1", source_name=SOURCE).go_to("Block the outputs")
    operator.press("next")
    assert "2026-03-02 14:05:09" in operator.message


def test_the_plants_names_are_in_the_consent_the_release_the_record_and_the_backup(bench):
    operator, notes = in_service(bench), {"ch1": "Axial shift", "out2": "Turbine trip"}
    operator.sim.set_input("ch1.current", 4.5)
    operator.clock.advance(10)
    operator.connect()
    procedure = InputCalibration(operator.session.module, {})
    procedure.work.notes = notes
    operator.open(procedure, operator.session, interrupt=True, RangeParamMax=2.5).go_to("Block the outputs")
    assert "Output 2 «Turbine trip»" in operator.text
    operator.go_to("for the check")
    assert settings_file.load(procedure.work.begin().backup).notes == notes
    operator.go_to("Return the module").reconnect_sensors()
    operator.watch(1)
    assert "Output 2 «Turbine trip»" in operator.wizard.page.status.text()
    assert "Channel 1 «Axial shift»" in render_text(procedure.issued.document)


def test_a_wizard_keeps_the_computer_awake_and_remembers_its_instruments(user, monkeypatch):
    awake, chosen = [], "keithley-2400@COM7"

    @contextmanager
    def keep_awake(reason):
        awake.append(reason)
        yield
        awake.pop()

    def choose(name, wizard):
        operator = Operator("mv110-8as")
        operator.wizard = wizard
        operator.wait()
        assert awake == ["a wizard"] and wizard.page.form.typed()["source_name"] == name
        operator.fill(source_name="keithley-2400@sim://mv110-8as")
        assert "is simulated" in operator.refused()
        operator.fill(source_name=chosen)
        operator.press("next")
        wizard.close()
        operator.wait()

    monkeypatch.setattr("widgets.wizard.launch.keep_awake", keep_awake)
    with TcpServer(Line([simulate("mv110-8as")])) as server:
        user.connect_to("mv110-8as", server.name)
        user.window.menus["calibration"].aboutToShow.emit()
        user.do("AccuracyCheck", partial(choose, ""))
        user.do("AccuracyCheck", partial(choose, chosen))
    user.window.preferences.save()
    assert not awake and Preferences.load().instruments == {"source": chosen}


def test_an_output_module_as_the_source_gives_the_record_a_reservation(bench):
    operator = bench("mk10")
    operator.start(InputCalibration, channels="1", source_name="mds-ao-2ui@sim://mk10")
    while operator.run.phase is not Phase.ENDED:
        operator.step()
    assert any("Its own error" in line for line in operator.run.procedure.issued.reservations)
