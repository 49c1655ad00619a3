"""Which unit a session is of, as modules are swapped, restarted and reached under other names."""

import struct
from dataclasses import replace

import pytest
from PySide6.QtWidgets import QWidget

from app.log import log_path
from drivers.devices.catalogue import find_device
from drivers.files import settings_file
from drivers.operations.reading import snapshot
from drivers.simulator import faults
from drivers.simulator.rack import line_named, simulate
from reports.text import render_text
from tests.support.rig import Rig
from tests.support.window import button, consent, press, text_of, type_into
from widgets.state import poller
from widgets.state.session import LinkState

PAIR = "sim://mk10,mds-ao-2ui?strict"
ADC, DEPTH = "ch1.AdcInMax", "ch1.AverageData"
NOMINAL = {"ch1.Nominal.L": 0.0, "ch1.Nominal.H": 100.0}


@pytest.fixture(autouse=True)
def quick_polls(monkeypatch):
    monkeypatch.setattr(poller, "INTERVAL", 0.05)
    monkeypatch.setattr(poller, "DEAD_INTERVAL", 0.05)


def mk10(number, year=2021):
    sim = simulate("mk10")
    sim.core.identity = struct.pack("<HH", number, year) + sim.core.identity[4:]
    return sim


def holding(model, values):
    rig = Rig(model)
    rig.write(values)
    return rig.sim


def swap(user, sim):
    session = user.session
    line = line_named(session.link["port"])
    line.interference = faults.drop_request
    user.until(lambda: session.state is LinkState.LOST)
    line.modules[:] = [sim]
    line.interference = None
    user.until(lambda: session.online)


def connect(port, model):
    def answer(dialog):
        dialog.model.setCurrentIndex(dialog.model.findData(model))
        type_into(dialog.findChild(QWidget, "port"), port)
        button(dialog, "Connect").click()

    return answer


def report(user, *answers):
    texts = []

    def look(dialog):
        texts.append(" ".join(render_text(dialog.document).split()))
        dialog.reject()

    user.do("report", *answers, look)
    return texts[0]


@pytest.fixture
def file(tmp_path):
    """Of no. 1234, with a setting and a calibration that no simulated unit has."""
    read = snapshot(Rig("mk10").module)
    path = tmp_path / "1234.mk10"
    settings_file.save(
        path, replace(read, settings=read.settings | {DEPTH: 7, ADC: 3000, "ch2.AdcInMax": 3001}, link={})
    )
    return path


def on_7777(user, file):
    line_named("sim://mk10").modules[:] = [mk10(7777)]
    user.window.open_paths([file])
    user.do("connect", connect("sim://mk10", "mk10"))
    return user.session


def test_another_model_at_the_same_address_leaves_a_blocked_mk10_its_session(user):
    first = user.connect_to("mk10", PAIR)
    user.do("command:block", press("Yes, do it"), press("OK"))
    user.until(user.window.banner.isVisible)
    user.do("connect-another", connect(PAIR, "mds-ao-2ui"))
    user.until(lambda: user.session.readings)
    assert [s.state_text() for s in user.workspace.sessions] == ["outputs blocked", "connected"]
    assert first.module.device.id == "mk10"
    assert user.window.banner.isVisible()


def open_site(user, folder, models):
    folder.mkdir()
    for name, model in models.items():
        (folder / f"{name}.naladka").write_text(f'device = "{model}"\n[link]\nport = "{PAIR}"\naddress = 1\n')
    user.window.open_paths([folder])
    user.until(lambda: all(session.readings or session.notice for session in user.workspace.sessions))
    return user.workspace.sessions


def test_a_site_connects_both_of_such_a_pair(user, tmp_path):
    sessions = open_site(user, tmp_path / "site", {"a": "mk10", "b": "mds-ao-2ui"})
    assert [session.state_text() for session in sessions] == ["connected"] * 2


def test_of_two_files_for_one_module_the_unconnected_one_says_why(user, tmp_path):
    first, _ = open_site(user, tmp_path / "site", {"a": "mk10", "b": "mk10"})
    assert "now connected as b" in text_of(user.window.view_of(first))


def test_a_report_says_where_its_values_came_from(user, file):
    user.window.open_paths([file])
    assert "taken from the file 1234.mk10" in report(user)
    user.edit(DEPTH, "3")
    text = report(user)
    assert text.startswith("DRAFT. Setup report")
    assert "based on the file 1234.mk10, not written" in text


def test_after_a_write_to_another_unit_the_report_is_of_that_unit(user, file):
    session = on_7777(user, file)
    assert report(user, press("Go on")).startswith("DRAFT.")
    user.do("write", consent("Write"), press("OK", "Written"))
    text = report(user)
    assert "Values: read from the simulated МК10 no. 7777 of 2021 on 20" in text
    assert "AverageData 7" in text
    assert not any(foreign in text for foreign in ("1234", "3000", "DRAFT"))
    assert not session.edits.modified  # the file is still no. 1234's, for the next unit


def test_a_wizards_result_brings_its_units_identity_and_undo_takes_both_back(user, file):
    session = on_7777(user, file)
    own = session.edits.held["ch2.AdcInMax"]
    session.take_written({ADC: 3500})

    def shown():
        now = session.as_file()
        return now.identity["Number"], now.settings[ADC], now.settings["ch2.AdcInMax"], now.settings[DEPTH]

    assert shown() == (7777, 3500, own, 7)
    user.do("undo")
    assert shown() == (1234, 3000, 3001, 7)
    user.do("redo")
    before = file.read_bytes()
    user.do("save", press("OK", "is kept as"))
    assert next(file.parent.glob("*.bak")).read_bytes() == before


def test_the_next_mv110_is_read_and_only_the_users_own_edit_stays(user):
    session = user.connect_to("mv110-8as", timeout=0.05)
    swap(user, holding("mv110-8as", {"ch1.Ain.H": 25.0}))
    assert user.view.reveal("ch1.Ain.H").text() == "25"
    assert "Ain.H 25 " in report(user)
    assert not session.edits.modified
    user.edit("ch2.Ain.H", "60")
    swap(user, holding("mv110-8as", {"ch1.Ain.H": 40.0}))
    assert (session.edits.values["ch1.Ain.H"], session.edits.pending()) == (40, ["ch2.Ain.H"])
    log = log_path().read_text(encoding="utf-8")
    assert log.count("Link lost to mv110-8as") >= 2 <= log.count("Link regained")


def test_a_restart_too_quick_to_lose_the_link_is_noticed(user):
    session = user.connect_to("mk10")
    stored = session.edits.held[DEPTH]
    job = session.submit(lambda module: (module.set_blocked(True), module.write({DEPTH: 9}), module.set_blocked(False)))
    user.until(lambda: job.finished)
    user.do("read")
    assert user.view.reveal(DEPTH).text() == "9"
    user.sim.power_cycle()
    user.until(lambda: user.view.reveal(DEPTH).text() == str(stored))
    assert session.edits.held[DEPTH] == stored


def test_the_same_number_of_another_year_is_announced_and_so_is_the_block_left_behind(user):
    session = user.connect_to("mk10", timeout=0.05)
    user.do("command:block", press("Yes, do it"), press("OK"))
    user.until(lambda: session.blocked)
    swap(user, mk10(1234, 2019))
    assert "no. 1234 of 2019 in place of no. 1234 of 2021" in user.view.banner.text()
    assert "were blocked" in user.view.banner.text()
    assert session.identity["Year"] == 2019


@pytest.mark.parametrize(("number", "ticked"), [(1234, True), (7777, False)])
@pytest.mark.parametrize("reconnecting", [False, True])
def test_typed_calibration_and_address_are_ticked_only_for_their_unit(user, tmp_path, number, ticked, reconnecting):
    user.connect_to("mk10", timeout=0.05)
    user.choose_file(tmp_path / "unit.mk10")
    user.do("save")
    user.edit(ADC, "3333")
    user.edit("rs485.RSAddress", "9")
    if reconnecting:
        user.do("disconnect")
        line_named("sim://mk10").modules[:] = [mk10(number)]
        user.do("connect", press("Connect"))
    else:
        swap(user, mk10(number))
    user.do("undo")
    user.do("redo")

    def look(dialog):
        assert (dialog.calibration.isChecked(), dialog.network.isChecked()) == (ticked, ticked)
        dialog.reject()

    user.do("write", look)


def test_an_address_typed_for_one_mv110_is_not_ticked_for_the_next(user):
    user.connect_to("mv110-8as", timeout=0.05)
    user.edit("network.Addr", "24")
    swap(user, simulate("mv110-8as"))

    def look(dialog):
        assert not dialog.network.isChecked()
        dialog.reject()

    user.do("write", look)


def test_a_file_edited_outside_is_reloaded_whole(user, file):
    user.window.open_paths([file])
    session = user.session
    file.write_text('device = "mk10"\n[identity]\nNumber = 5\n[link]\naddress = 3\n[ch1]\nAverageData = 2\n')
    user.window.open_paths([file])
    assert session.as_file() == settings_file.load(file)
    user.edit(DEPTH, "4")
    user.window.open_paths([file])
    assert session.edits.own == {DEPTH: 4}
    file.write_text('device = "mk10"\n[ch2]\nAverageData = 6\n')
    user.do(lambda: user.window.open_paths([file]), press("Reload", "changed outside"))
    assert (session.edits.own, session.edits.modified) == ({"ch2.AverageData": 6}, False)
    file.write_text('device = "mv110-8as"\n')
    user.window.open_paths([file])
    assert (session.path, user.session.device) == (None, find_device("mv110-8as"))


def test_saving_over_the_units_file_keeps_what_only_it_knows(user, tmp_path):
    session = user.connect_to("mv110-8as")
    path, read = tmp_path / "unit.naladka", session.as_file()
    path.write_text("# Boiler 2\n" + settings_file.dumps(replace(read, settings=read.settings | NOMINAL)), "utf-8")
    user.choose_file(path)
    user.do("save")
    assert NOMINAL.items() <= settings_file.load(path).settings.items() & session.edits.own.items()
    assert path.read_text("utf-8").startswith("# Boiler 2\n")


def test_two_names_of_a_port_share_a_worker_and_a_session(user, pty, tmp_path):
    port = pty(simulate("mk10"), simulate("mv110-8as")).name
    (link := tmp_path / "by-id").symlink_to(port)
    first = user.connect_to("mk10", port, timeout=3)
    assert user.connect_to("mv110-8as", str(link), timeout=3).worker is first.worker
    assert user.connect_to("mk10", str(link), timeout=3) is first


def test_a_programming_error_in_a_poll_is_not_called_a_lost_link(user):
    session = user.connect_to("mk10")
    session.module.read_live = lambda: 1 / 0
    user.until(lambda: session.error)
    assert session.state_text() == "program error"
    assert "ZeroDivisionError" in user.view.banner.text()
    log = log_path().read_text(encoding="utf-8")
    assert "Traceback" in log
    assert "Link lost" not in log
    del session.module.read_live
    user.until(lambda: session.online)


def test_an_error_that_is_shown_is_logged(user, tmp_path):
    user.do(lambda: user.window.open_paths([tmp_path / "none.mk10"]), press("OK", "Cannot read"))
    assert "Error shown: Cannot read" in log_path().read_text(encoding="utf-8")
