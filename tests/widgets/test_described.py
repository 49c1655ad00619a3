"""A user's own model in the window."""

from app.window.drafts import Drafts
from drivers.devices.catalogue import all_devices, find_device
from drivers.files.settings_file import SettingsFile
from tests.support.describing import BOILER, TH2, saved
from tests.support.window import press, type_into
from widgets.flows.link_form import ConnectDialog
from widgets.pages.field import Field
from widgets.pages.live_table import ControlBar
from widgets.pages.sheets import sheets_of
from widgets.trends.trace import plottable


def test_a_description_is_added_and_chosen_in_the_connect_dialog(user):
    user.choose_file(TH2)

    def fill_in(dialog):
        dialog.add.click()
        type_into(dialog.port.combo, "sim://th2")
        press("Connect")(dialog)

    user.do("connect", fill_in)
    assert user.session.device is find_device("th2")


def test_a_bad_description_is_explained(user, tmp_path):
    user.choose_file(saved(tmp_path, "key = 'a.B'; adress = 1"))
    user.do("add-model", press("OK", "line 5"))


def test_a_file_connects_with_its_own_description(user, tmp_path):
    user.choose_file(saved(tmp_path, "key = 'a.B'; address = 1"))
    user.do("add-model")
    own = find_device(saved(tmp_path, "key = 'a.B'; address = 2"))
    assert ConnectDialog(user.window, user.workspace, {}, own).device is own is not find_device("x")


def test_a_control_is_sent_only_with_the_switch_on(user):
    user.connect_to(str(BOILER))
    bar = user.view.show_page("live").findChild(ControlBar)
    bar.control.choose("system.Pump")
    bar.choice.choose(True)
    assert not bar.send.isEnabled()
    bar.switch.click()
    bar.send.click()
    user.until(lambda: user.sim.meters()["system.Pump"].value)


def test_its_readings_can_be_followed_in_trends(user):
    session = user.connect_to(str(BOILER))
    assert {"zone1.Value", "system.Door"} <= {param.key for param in plottable(session)}


def test_thousands_of_settings_are_shown_a_sheet_at_a_time(user, tmp_path):
    session = user.connect_to(saved(tmp_path, "key = 'ch{n}.B'; address = 0; repeat = 2000; stride = 1"))
    user.edit("ch1999.B", "7")
    user.edit("ch2.B", "8")
    assert len(user.view.findChildren(Field)) <= 96
    sheets = sheets_of(session.device, session.device.pages[0])
    assert [param for sheet in sheets for param in sheet.params] == list(session.device.params)
    user.do("write", press("Write"), press("OK", "Written and read back"))
    assert user.sim.get(session.device.by_key["ch1999.B"]) == 7


def test_no_page_of_a_built_in_model_is_split():
    assert not [page.id for device in all_devices() for page in device.pages if sheets_of(device, page)]


def test_a_draft_outlives_the_description(user, tmp_path, home):
    device = find_device(saved(tmp_path, "key = 'a.B'; address = 1"))
    user.workspace.add(SettingsFile(device, {"a.B": 1})).edits.edit({"a.B": 2}, "")
    user.until(lambda: list(home.glob("drafts/*.draft")))
    (tmp_path / "x.toml").unlink()
    user.do(lambda: Drafts(user.workspace).offer(user.window), press("Restore the edits"))
    assert [(session.device, session.edits.own) for session in user.workspace.sessions] == [(device, {"a.B": 2})] * 2
