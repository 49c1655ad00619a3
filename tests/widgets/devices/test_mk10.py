"""A setpoint's output, on the page of channels."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from drivers.devices.catalogue import find_device
from drivers.files.settings_file import SettingsFile
from tests.support.window import press

OUTPUT = "ch1.OutPoint_1"
WIRED = {"logic.out1": "1S1 + 1S2", "logic.out3": "2FE", "logic.war": "1S1 + 3S1"}


def start(user, changes, whole=True):
    device = find_device("mk10")
    return user.workspace.add(SettingsFile(device, device.defaults() | changes if whole else changes)).edits


def formulas(edits):
    return {key: value for key, value in edits.values.items() if key.startswith("logic.") and value}


@pytest.mark.parametrize("typed", ["3 A", "3a", "Alarm + 3", "3А", "3ф"])
def test_only_the_setpoints_own_flag_moves_and_one_undo_brings_it_back(user, typed):
    edits = start(user, WIRED)
    assert user.view.reveal(OUTPUT).text() == "1 W"
    field = user.edit(OUTPUT, typed)
    assert formulas(edits) == {"logic.out1": "1S2", "logic.out3": "1S1 + 2FE", "logic.war": "3S1", "logic.alarm": "1S1"}
    assert field.editor.text() == "3 A" and field.remark == "● was: 1 W"
    assert edits.undo_stack.undoText() == "Channel 1: Output of setpoint 1"
    user.do("undo")
    assert (formulas(edits), field.editor.text()) == (WIRED, "1 W")


@pytest.mark.parametrize(("typed", "reason"), [("13", "not an output"), ("0", "not an output"), ("2 3", "only one")])
def test_a_wrong_output_changes_nothing_and_stops_a_save(user, typed, reason):
    edits = start(user, WIRED)
    assert reason in user.edit(OUTPUT, typed).remark
    assert formulas(edits) == WIRED
    user.do("save", press("OK", reason))


def test_a_flag_on_two_outputs_is_shown_as_it_is_and_leads_to_the_logic_page(user):
    edits = start(user, WIRED | {"logic.out7": "1S1"})
    editor = user.view.reveal(OUTPUT)
    assert (editor.text(), editor.parentWidget().mark.sign) == ("1 7 W", "✖")
    assert any("two outputs, «Output 1» and «Output 7»" in line for line in user.view.problems.lines())
    QTest.keyClicks(editor, "2")
    edits.flushing.emit()
    assert not edits.modified and not edits.rejected
    QTest.keyClick(editor, Qt.Key.Key_Space)
    assert user.window.focusWidget().objectName() == "logic.out1"


def test_a_template_gets_no_formula_that_would_wipe_an_outputs_other_flags(user):
    edits = start(user, {"ch1.TestPointMode_1": "above"}, whole=False)
    editor = user.view.reveal(OUTPUT)
    QTest.keyClicks(editor, "2")
    edits.flushing.emit()
    assert (editor.placeholderText(), edits.modified) == ("not set", False)
