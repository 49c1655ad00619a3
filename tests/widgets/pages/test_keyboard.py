"""The pages of settings, worked by keys alone."""

import pytest
from PySide6.QtCore import QEvent, QPoint, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QWidget

from drivers.devices.catalogue import MODELS, find_device
from drivers.files.settings_file import SettingsFile
from widgets.pages.field import Field
from widgets.pages.settings_page import SettingsPage

Key, SHIFT = Qt.Key, Qt.KeyboardModifier.ShiftModifier


class Keyboard:
    """Each key goes where a real one would: to an open list, else to the focus."""

    def __init__(self, user):
        self.user, self.pressed = user, 0
        user.window.activateWindow()
        user.until(user.window.isActiveWindow)

    @property
    def at(self):
        return self.user.window.focusWidget()

    def press(self, key, modifier=Qt.KeyboardModifier.NoModifier):
        QTest.keyClick(QApplication.activePopupWidget() or self.at, key, modifier)
        self._count()

    def type(self, text):
        """A line break is Enter, a tab is Tab."""
        for character in text:
            if character in "\n\t":
                self.press(Key.Key_Return if character == "\n" else Key.Key_Tab)
            else:
                event = QKeyEvent(
                    QEvent.Type.KeyPress, ord(character.upper()), Qt.KeyboardModifier.NoModifier, character
                )
                QApplication.sendEvent(QApplication.activePopupWidget() or self.at, event)
                self._count()

    def _count(self):
        self.pressed += 1
        QApplication.processEvents()


def start(user, model="mk10", changes=()):
    device = find_device(model)
    user.workspace.add(SettingsFile(device, device.defaults() | dict(changes)))
    return Keyboard(user)


def in_sight(widget):
    return widget.visibleRegion().boundingRect() == widget.rect()


def test_a_whole_channel_with_its_setpoints_and_outputs_is_set_up_by_keys_alone(user):
    keys = start(user)
    before = dict(user.session.edits.values)
    user.view.reveal("ch1.Enabled")
    keys.type("\nOSR\nmm\n-2\n2\n")
    keys.press(Key.Key_F3)
    keys.type("\n\n")
    keys.type("b\n-1\n1w\n" + "a\n1\n1w\n" + "b\t-1.2\t2a\t" + "a\t1.2\t2a\t")
    keys.type("0.02\n1\n4\n20\n3.6\n21\n")
    changed = {key: value for key, value in user.session.edits.values.items() if value != before[key]}
    channel = {
        "MeasurName": "OSR", "MeasurUnit": "mm", "RangeParamMin": -2, "RangeParamMax": 2, "FormatOut": 1,
        "TestPointMode_1": "below", "TestPointData_1": -1, "TestPointMode_2": "above", "TestPointData_2": 1,
        "TestPointMode_3": "below", "TestPointData_3": -1.2, "TestPointMode_4": "above", "TestPointData_4": 1.2,
        "TestPointHist": 0.02, "TestPointTime": 1,
        "RangeCurrMin": 4, "RangeCurrMax": 20, "CurrValidMin": 3.6, "CurrValidMax": 21,
    }  # fmt: skip
    logic = {"out1": "1S1 + 1S2", "war": "1S1 + 1S2", "out2": "1S3 + 1S4", "alarm": "1S3 + 1S4"}
    assert changed == {f"ch1.{name}": value for name, value in channel.items()} | {
        f"logic.{name}": value for name, value in logic.items()
    }
    assert keys.pressed == 69  # 25 of them move the focus


@pytest.mark.parametrize("model", MODELS)
def test_enter_goes_through_one_section_after_another_and_keeps_the_focus_in_sight(user, model):
    user.window.resize(910, 480)
    keys = start(user, model)
    for described in user.session.device.pages:
        page = user.view.show_page(described.id)
        if not isinstance(page, SettingsPage):
            continue
        user.view.tabs.tabBar().setFocus()
        keys.press(Key.Key_Tab)
        visited = []
        while page.isAncestorOf(keys.at):
            assert in_sight(keys.at), keys.at.objectName()
            assert keys.at not in visited
            visited.append(keys.at)
            keys.press(Key.Key_Return)
        sections = [section for table in described.tables for section in table]
        met = [editor.objectName().partition(".")[0] for editor in visited]
        assert met == sorted(met, key=sections.index)
        assert [field.editor in visited for field in page.findChildren(Field)] == [
            not field.is_idle() for field in page.findChildren(Field)
        ]
        visited[-1].setFocus()
        keys.press(Key.Key_Return, SHIFT)
        assert keys.at is visited[-2]
        keys.press(Key.Key_Tab)
        keys.press(Key.Key_Tab)
        assert keys.at is user.view.problems
    assert not user.session.edits.modified


def test_ctrl_tab_leads_into_a_page_that_was_not_built_yet(user):
    keys = start(user)
    user.view.reveal("ch1.Enabled")
    keys.press(Key.Key_Tab, Qt.KeyboardModifier.ControlModifier)
    visited = []
    for _ in range(17):
        keys.press(Key.Key_Tab)
        visited.append(keys.at.objectName())
    assert [name for name in visited if name.startswith("logic.")][:14] == [
        f"logic.{name}" for name in (*(f"out{n}" for n in range(1, 13)), "war", "alarm")
    ]


@pytest.mark.parametrize(("model", "size"), [("mk10", (1366, 728)), ("mk10", (910, 480)), ("mv110-8as", (1366, 728))])
def test_nothing_moves_whatever_is_edited_or_warned_of(user, model, size):
    user.window.resize(*size)
    start(user, model)
    page, session = user.view.show_page("channels"), user.session

    def places():
        for _ in range(3):
            QApplication.processEvents()
        editors = [field.editor for field in page.findChildren(Field)]
        return [(widget.mapTo(user.window, QPoint()), widget.size()) for widget in (*editors, user.view.problems)]

    before = places()
    for field in page.findChildren(Field)[:30]:
        if hasattr(field.editor, "setCursorPosition"):
            field.editor.setText("мм/с" if "Unit" in field.param.key else "-123456.5")
    session.edits.flushing.emit()
    session.notice = "Another unit is connected now."
    session.state_changed.emit()
    assert session.edits.rejected and session.edits.problems and user.view.banner.isVisible()
    assert places() == before


def test_the_list_leads_to_a_field_on_another_page_by_keys_and_by_mouse(user):
    keys = start(user, changes={f"ch{n}.Enabled": False for n in (1, 2, 3, 4)})
    problems = user.view.problems
    assert problems.lines() == []
    assert user.edit("ch4.CurrOutMax", "1").mark.sign == "✖"
    assert user.edit("system.LogicOffStartUp", "1").mark.sign == "▲"
    assert user.edit("can.CANBasicTime", "2").mark.sign == "●"
    assert problems.lines()[0] == (
        "✖ Channel 4: Output range, upper end. The range is empty: «Output range, upper end» must be greater than "
        "«Output range, lower end»."
    )
    user.view.show_page("notes")
    keys.press(Key.Key_F2)
    keys.press(Key.Key_Down)
    keys.press(Key.Key_Return)
    assert keys.at.objectName() == "system.LogicOffStartUp"
    place = problems.visualItemRect(problems.item(0)).center()
    QTest.mouseClick(problems.viewport(), Qt.MouseButton.LeftButton, pos=place)
    QApplication.processEvents()
    assert keys.at.objectName() == "ch4.CurrOutMax" and in_sight(keys.at)


def test_refused_text_is_listed_until_it_is_corrected(user):
    keys = start(user, changes={f"ch{n}.Enabled": False for n in (1, 2, 3, 4)})
    user.view.reveal("ch2.AverageData")
    keys.type("11\n")
    assert user.view.problems.lines() == ["✖ Channel 2: Averaging depth. 11 is outside the range 1…10."]
    keys.press(Key.Key_Return, SHIFT)
    keys.type("1\n")
    assert user.view.problems.lines() == []


def test_a_format_is_suggested_and_changes_only_when_it_is_taken(user):
    start(user, changes={"ch2.MeasurUnit": "mm"})
    edits, view = user.session.edits, user.view
    user.edit("ch2.RangeParamMax", "5")
    user.until(view.suggestion.isVisible)
    line = "→ Channel 2: Display format. The display shows 4.630 mm as “5”. Suggested: #.###"
    assert line in view.problems.lines() and edits.values["ch2.FormatOut"] == 3
    view.suggestion.click()
    assert edits.values["ch2.FormatOut"] == 0
    user.until(view.suggestion.isHidden)
    user.do("undo")
    assert edits.values["ch2.FormatOut"] == 3


def test_undo_names_a_step_by_the_editors_label(user):
    start(user)
    user.edit("ch2.TestPointData_2", "1")
    user.do("undo")
    assert user.window.statusBar().currentMessage() == "Undone: Channel 2: Setpoint 2"
    user.view.show_page("notes").findChild(QWidget, "notes.out2").setText("Trip")
    user.do(user.session.edits.flushing.emit)
    user.edit("logic.out2", "1FE")
    stack = user.session.edits.undo_stack
    assert [stack.text(0), stack.text(1)] == ["the note “Output 2”", "Logic: Output 2 «Trip»"]
