"""Taking values across a comparison."""

from drivers.devices.catalogue import find_device
from drivers.files import settings_file
from drivers.files.settings_file import SettingsFile
from tests.support.window import button


def saved(path, changes, identity=(), model="mk10"):
    device = find_device(model)
    settings_file.save(path, SettingsFile(device, device.defaults() | changes, dict(identity)))
    return path


def test_a_modules_value_goes_into_the_editor_and_nothing_into_the_module(user):
    edits = user.connect_to("mk10").edits
    held, stored = dict(edits.held), {address: bytes(data) for address, data in user.sim.core.stored.items()}
    edits.edit({"ch1.AverageData": 7, "ch1.AdcInMax": 5})

    def take(dialog):
        assert dialog.to_right.isHidden() and dialog.table.isColumnHidden(1)
        dialog.table.selectRow(1)
        button(dialog, "Take into “Editor”").click()
        assert [row[0][0] for row in dialog.table.rows()] == ["C", "="]
        assert "Differences: 1." in dialog.summary.text() and not dialog.to_left.isEnabled()
        dialog.reject()

    user.do("compare", take)
    assert (edits.pending(), edits.held) == (["ch1.AverageData"], held)
    assert {address: bytes(data) for address, data in user.sim.core.stored.items()} == stored
    user.do("undo")
    assert edits.values["ch1.AdcInMax"] == 5


def test_each_of_two_files_takes_from_the_other_in_an_editor_and_not_on_the_disk(user, tmp_path):
    one = saved(tmp_path / "a.mk10", {"ch1.AverageData": 2, "ch2.AverageData": 2})
    other = saved(tmp_path / "b.mk10", {"ch1.AverageData": 3, "ch2.AverageData": 3})
    before = one.read_bytes(), other.read_bytes()
    user.choose_file(one, other)

    def take(dialog):
        dialog.to_right.click()
        dialog.undo.click()
        assert dialog.table.rows()[0][2:] == ["2", "3"] and not dialog.undo.isEnabled()
        dialog.to_left.click()
        dialog.table.selectRow(1)
        dialog.to_right.click()
        dialog.reject()

    user.do("compare-files", take)
    assert {s.path.name: s.edits.unkept() for s in user.workspace.sessions} == {
        "a.mk10": {"ch1.AverageData"},
        "b.mk10": {"ch2.AverageData"},
    }
    for session in user.workspace.sessions:
        assert [session.edits.values[f"ch{n}.AverageData"] for n in (1, 2)] == [3, 2]
    assert (one.read_bytes(), other.read_bytes()) == before


def take_all(user, one, other, told):
    def take(dialog):
        dialog.table.selectAll()
        dialog.to_left.click()
        assert told in dialog.outcome.text()
        dialog.reject()

    user.choose_file(one, other)
    user.do("compare-files", take)
    return user.workspace.sessions[0].edits


def test_another_units_calibration_stays_and_its_address_is_not_written_unasked(user, tmp_path):
    one = saved(tmp_path / "a.mk10", {}, {"Number": 1})
    other = saved(tmp_path / "b.mk10", {"ch1.AverageData": 3, "ch1.AdcInMax": 900, "rs485.RSAddress": 9}, {"Number": 2})
    edits = take_all(user, one, other, "Not taken: 1. Calibration belongs to the unit")
    assert (edits.unkept(), edits.typed) == ({"ch1.AverageData", "rs485.RSAddress"}, {"ch1.AverageData"})
    assert edits.undo_stack.count() == 1


def test_a_corrected_range_is_a_calibration_too(user, tmp_path):
    corrected = {"ch1.Ain.H": 100.25, "ch1.Nominal.L": 0.0, "ch1.Nominal.H": 100.0, "ch2.Ain.H": 16.0}
    one, other = (saved(tmp_path / f"{n}.naladka", own, model="mv110-8as") for n, own in enumerate(({}, corrected)))
    assert take_all(user, one, other, "Not taken: 1.").unkept() == {"ch2.Ain.H"}
