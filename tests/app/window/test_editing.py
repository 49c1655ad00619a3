import pytest
from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QWidget

from app.preferences import Preferences
from drivers.devices.catalogue import MODELS, find_device
from drivers.devices.mk10 import logic
from drivers.files import settings_file
from drivers.files.settings_file import SettingsFile
from tests.support.rig import SAMPLES
from tests.support.window import User, button, consent, press, text_of
from translations import set_language
from widgets.devices.mk10.matrix import ROWS
from widgets.help import HelpWindow


@pytest.fixture
def file(tmp_path):
    device = find_device("mk10")
    settings = device.defaults() | {"ch1.RangeParamMax": 4.0, "ch2.MeasurName": "<b>ОРР", "ch1.AdcInMax": 1}
    path = tmp_path / "шкаф 1.mk10"
    settings_file.save(path, SettingsFile(device, settings))
    return path


def click_cell(page, code, target):
    index = page.grid.model().index([flag.code for flag in ROWS].index(code), logic.TARGETS.index(target))
    page.grid.scrollTo(index)
    QTest.mouseClick(page.grid.viewport(), Qt.MouseButton.LeftButton, pos=page.grid.visualRect(index).center())
    return index


def test_defaults_are_not_shown_as_if_read(user):
    user.window.file_menu.new.aboutToShow.emit()
    user.window.file_menu.new.actions()[0].trigger()
    assert "not read from a module" in text_of(user.view)
    assert not user.window.commands["write"].isEnabled()


def test_undo_redo_and_copying_a_channel_without_its_calibration(user, file):
    user.window.open_paths([file])
    edits = user.session.edits
    editor = user.edit("ch1.TestPointHist", "0,25").editor
    user.view.findChild(QWidget, "ch1").copy_to(["ch3"])
    assert [edits.values[f"ch3.{name}"] for name in ("TestPointHist", "RangeParamMax", "AdcInMax")] == [0.25, 4.0, 0]
    user.do("undo")
    user.do("undo")
    assert (editor.text(), edits.modified) == ("0", False)
    user.do("redo")
    assert editor.text() == "0.25"


def test_a_wrong_value_is_explained_at_its_field_and_stops_a_write(user):
    user.connect_to("mk10")
    field = user.edit("ch1.AverageData", "11")
    assert "outside the range 1…10" in field.remark
    user.do("write", press("OK", "Channel 1: Averaging depth"))
    user.edit("ch1.AverageData", "1")
    assert not field.remark


def test_text_still_being_typed_is_saved(user, file):
    user.window.open_paths([file])
    user.view.reveal("ch1.MeasurName").setText("ОСР")
    user.do("save")
    assert settings_file.load(file).settings["ch1.MeasurName"] == "ОСР"


def test_the_wheel_does_not_change_a_value_without_focus(user, file):
    user.window.open_paths([file])
    combo = user.view.reveal("ch1.TestPointMode_1")
    combo.clearFocus()
    none = (Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier, Qt.ScrollPhase.NoScrollPhase, False)
    QApplication.sendEvent(combo, QWheelEvent(QPointF(5, 5), QPointF(5, 5), QPoint(), QPoint(0, -120), *none))
    assert not user.session.edits.modified


def test_the_grid_and_the_formulas_stay_in_step(user):
    user.connect_to("mk10")
    page = user.view.show_page("logic")
    QApplication.processEvents()
    index = click_cell(page, "1S2", "out5")
    assert [page.findChild(QWidget, f"logic.{name}").text() for name in ("out1", "out5", "war")] == [
        "1S1",
        "1S2",
        "1S1 + 1S2",
    ]
    assert "which is off" in user.edit("logic.out5", "2s1").remark
    assert index.data() == ""
    assert "1S2 is on but drives no output" in " ".join(user.view.problems.lines())
    assert "two outputs" in user.edit("logic.out6", "1S1").remark
    user.do("write", press("OK", "two outputs"))


def test_a_dropped_file_is_loaded_by_section_and_without_its_calibration(user, file):
    session = user.connect_to("mk10")
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(file))])
    drop = QDropEvent(
        QPointF(), Qt.DropAction.CopyAction, data, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
    )

    def leave_out_channel_2(dialog):
        dialog.findChild(QWidget, "ch2").click()
        button(dialog, "Open").click()

    user.do(lambda: user.window.dropEvent(drop), leave_out_channel_2)
    pending = session.edits.pending()
    assert "ch1.RangeParamMax" in pending
    assert not {"ch2.MeasurName", "ch1.AdcInMax"} & set(pending)
    assert user.window.preferences.recent == [str(file)]

    def network_is_left_out(dialog):
        assert not any("rs485" in row[1] for row in dialog.table.rows())
        dialog.network.click()
        assert "locks you out" in dialog.warnings.text()
        dialog.reject()

    session.edits.edit({f"ch{n}.Enabled": False for n in (2, 3, 4)}, "")
    user.do("write", network_is_left_out)


def test_one_section_is_written_and_read_by_itself(user):
    session = user.connect_to("mk10")
    user.edit("ch1.AverageData", "3")
    user.edit("ch2.AverageData", "4")

    def choose(section, position):
        title = user.view.findChild(QWidget, section)
        title.fill_menu()
        return title.menu().actions()[position].trigger

    user.do(choose("ch1", 1), consent("Write"), press("OK", "Values changed: 1"))
    assert session.edits.pending() == ["ch2.AverageData"]
    user.do(choose("ch2", 0), press("Read"))
    assert session.edits.pending() == []


def test_a_question_comes_before_edits_are_lost(user, file):
    user.window.open_paths([file])
    user.edit("ch1.AverageData", "3")
    assert not user.do(user.window.close, press("Cancel", "not saved"))
    assert user.do(user.window.close, press("Save"))
    assert settings_file.load(file).settings["ch1.AverageData"] == 3


def test_two_files_side_by_side(user, file, tmp_path):
    other = tmp_path / "other.mk10"
    other.write_text('device = "mk10"\n[ch2]\nMeasurName = "x"\n', encoding="utf-8")
    user.choose_file(file, other)

    def look(dialog):
        assert [row[1:] for row in dialog.table.rows()] == [["ch2.MeasurName", "<b>ОРР", "x"]]
        button(dialog, "Print…").click()
        dialog.reject()

    user.do("compare-files", look, press("Close"))


def test_unsaved_edits_survive_a_crash(qtbot, monkeypatch, file, home):
    first = User(monkeypatch)
    first.window.open_paths([file])
    first.edit("ch1.AverageData", "7")
    first.until(lambda: list(home.glob("drafts/*.draft")))
    first.leave(keep_drafts=True)
    second = User(monkeypatch)
    try:
        second.do(second.shell.greet, press("Restore the edits"))
        assert (second.session.path, second.session.edits.modified) == (file, True)
        assert second.session.edits.values["ch1.AverageData"] == 7
    finally:
        second.leave()
    assert not list(home.glob("drafts/*.draft"))


@pytest.mark.parametrize("content", [b"{", b"[]", b'{"recent": 5}', b'{"link": {"baud": "x"}}', b"\xff\xfe\x00"])
def test_damaged_preferences_are_set_aside(home, content):
    home.mkdir()
    (home / "preferences.json").write_bytes(content)
    preferences = Preferences.load()
    assert preferences == Preferences()
    assert preferences.set_aside.read_bytes() == content


def test_preferences_of_format_1_open_whole(home):
    home.mkdir()
    (home / "preferences.json").write_bytes((SAMPLES / "preferences-1.json").read_bytes())
    assert Preferences.load() == Preferences(
        "ru", "dark", {"port": "COM3", "address": 14}, "mk10", ["a.mk10"], "ТЭЦ", "Наладчик"
    )


def test_a_draft_of_format_1_opens_whole(user, home):
    (home / "drafts").mkdir(parents=True)
    (home / "drafts" / "a.draft").write_bytes((SAMPLES / "edits-1.draft").read_bytes())
    user.do(user.shell.greet, press("Restore the edits"))
    assert user.session.edits.values == {"ch1.TestPointData_1": -1.5}
    assert user.session.edits.modified


def test_the_language_changes_without_losing_anything(user):
    session = user.connect_to("mk10")
    user.edit("ch1.TestPointData_2", "0.9")
    user.do("language:ru")
    user.until(lambda: user.window.commands["write"].iconText() == "Записать")
    assert user.view.reveal("ch1.TestPointData_2").text() == "0,9"
    user.do("write", press("Отмена"))
    assert session.online
    assert Preferences.load().language == "ru"


@pytest.mark.parametrize("model", MODELS)
def test_every_page_fits_a_small_laptop_in_russian_and_has_help(qtbot, monkeypatch, model):
    set_language("ru")
    user = User(monkeypatch, Preferences(language="ru"))
    try:
        user.connect_to(model)
        for name in user.view.page_ids:
            assert not user.view.show_page(name).grab().isNull()
            assert user.window.minimumSizeHint().width() <= 910  # 1366 at 150 %
            assert user.window.minimumSizeHint().height() <= 470
        assert [p.key for p in user.session.device.stored if p.where and not user.view.reveal(p.key)] == []
        user.view.show_page("live")
        user.do("help")
        assert user.window.findChild(HelpWindow).topic != "start"
    finally:
        user.leave()


def test_errors_and_the_preview_name_settings_by_their_labels(user):
    user.connect_to("mk10")
    user.edit("ch1.RangeCurrMax", "0.5")
    user.do("write", press("OK", "Channel 1: Sensor range, upper end. The range is empty: «Sensor range, upper end»"))
    user.edit("ch1.RangeCurrMax", "20")

    def look(dialog):
        assert "«Channel 1: Sensor range, upper end» changes" in dialog.warnings.text()
        assert "ch1." not in text_of(dialog) and dialog.table.isColumnHidden(1)
        dialog.reject()

    user.do("write", look)
