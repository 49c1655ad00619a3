"""The wizards inside the real window."""

import pytest

from calibration.mk10.outputs import OutputCalibration
from calibration.mv110.accuracy import AccuracyCheck
from calibration.report import record_document
from calibration.run import Phase, Run
from drivers.files import settings_file
from reports.text import render_text
from tests.calibration.bench import Operator
from tests.support.rig import Rig
from tests.support.window import press

ALWAYS = [
    "",
    "Verification by typed readings",
    "",
    "History of this unit…",
    "All records…",
    "Saved reference instruments…",
]


def worked(user, **answers):
    def answer(wizard):
        operator = Operator(user.session.device.id)
        operator.wizard, operator.answers, operator.sensors = wizard, answers, dict(operator.sim.inputs)
        wizard.timer.stop()
        operator.wait()
        operator.finish()
        operator.press("record")
        operator.press("next")

    return answer


def save_record(dialog):
    press("Save as…")(dialog)
    dialog.reject()


def test_the_menu_follows_the_chosen_module(user):
    def titles():
        user.window.menus["calibration"].aboutToShow.emit()
        return [action.text() for action in user.window.menus["calibration"].actions() if action.isVisible()]

    assert titles() == ALWAYS
    user.connect_to("mk10")
    assert titles()[:3] == ["Calibrate the inputs…", "Calibrate the current outputs…", "Verify the channels…"]
    assert titles()[3:5] == ["Prove the setpoints…", "Prove channel 1 with the simulated source"]
    user.connect_to("mk110-4dn-4r")
    assert titles() == ["Test the relays…", *ALWAYS]
    user.do("verify-mds-aio-4", lambda wizard: wizard.close())


def test_a_correction_reaches_the_editor_the_file_and_a_printed_record(user, tmp_path):
    session = user.connect_to("mv110-8as")
    user.sim.gain[0] = 1.01
    user.choose_file(tmp_path / "record.pdf")
    user.window.menus["calibration"].aboutToShow.emit()
    user.do("RangeCorrection", worked(user, engineer="Test"), save_record)
    assert (tmp_path / "record.pdf").read_bytes().startswith(b"%PDF") and user.workspace.author.engineer == "Test"
    assert not session.edits.pending() and session.edits.modified
    settings_file.save(tmp_path / "unit.naladka", session.as_file())
    saved = settings_file.load(tmp_path / "unit.naladka").settings
    assert saved["ch1.Nominal.H"] == 100 and 98 < saved["ch1.Ain.H"] < 99.5


def test_after_a_kill_the_command_line_says_so_and_recovers(naladka, pty):
    rig = Rig("mk10")
    run = Run(OutputCalibration(rig.module, {}))
    run.repeat()
    while not run.step.trim:
        run.next({"meter": run.step.fields[0].kind.point.value} if "As found" in run.step.title else {})
    assert run.phase is Phase.WORKING and rig.module.read(["ch1.DacDirectData"])["ch1.DacDirectData"]
    link = ("--port", pty(rig.sim).name, "--device", "mk10")
    assert "may still be held at a fixed value" in naladka("read", *link).err
    assert naladka("recover", *link, "--yes").code == 0
    assert not rig.module.read(["ch1.DacDirectData"])["ch1.DacDirectData"]


@pytest.mark.parametrize(("port", "warned"), [("/dev/pts/4", True), ("socket://127.0.0.1:4001", True), ("COM3", False)])
def test_a_record_made_over_a_local_port_says_that_it_may_be_simulated(port, warned):
    procedure = AccuracyCheck(Rig("mv110-8as", port=port).module, {})
    procedure.prepare()
    assert ("may be a simulator" in render_text(record_document(procedure.record))) == warned
