"""The site's overview, its name in the window, and the names of its modules."""

from datetime import date, datetime, timedelta

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from calibration.record import Verdict
from calibration.records.folder import keep
from calibration.records.stored import StoredRecord
from drivers.files import settings_file
from reports.document import Document
from tests.support.window import button, press
from tests.widgets.site.test_window import TOP, opened, verdicts
from widgets.site import survey
from widgets.state.poller import STALE_AFTER

NAME, PLACE, LINK, ALARMS, PROTECTION, DRIFT, DUE = range(7)


def shows(user, row, column, start):
    table = user.window.overview.table
    user.until(lambda: table.rowCount() > row and table.rows()[row][column].startswith(start))
    return table.rows()[row]


def tag(site, address, text):
    file = site.file(address)
    file.notes["tag"] = text
    settings_file.save(site.path(address), file)


def listed(user):
    return [item.text(0) for item in user.window.tree.findItems("", Qt.MatchFlag.MatchContains | Qt.MatchRecursive)]


def record(site, address, due, verdict=Verdict.PASSED):
    file, day = site.file(address), date.today() - timedelta(400)
    serial = file.device.serial(file.identity)
    facts = (verdict, True, [], due, True, file.identity, file.link, {}, [], [], Document("Check"))
    keep(StoredRecord(f"n{address}", file.device.id, "check", serial, day, datetime.now(), *facts), site.folder)


def test_a_site_opens_at_its_overview_and_a_row_leads_to_its_module(user, cabinet):
    site = cabinet("mk10@2,mv110-8as@24")
    tag(site, 2, "ТГ-1")
    guard, other = opened(user, site)
    assert (user.session, user.window.windowTitle()) == (None, "Шкаф 1 — Naladka")
    assert not user.window.commands["write"].isEnabled()
    assert shows(user, 0, DRIFT, "same, ")[:DRIFT] == [
        "ТГ-1",
        "МК10 @2, sim://",
        "connected",
        "no alarms",
        "in operation",
    ]
    assert shows(user, 1, DRIFT, "same, ")[NAME::PROTECTION] == ["МВ110-8АС @24", "—"]
    assert listed(user)[0] == "Шкаф 1\nSite overview"
    table = user.window.overview.table
    for click in (QTest.mouseClick, QTest.mouseDClick):
        click(table.viewport(), Qt.LeftButton, pos=table.visualItemRect(table.item(0, NAME)).center())
    assert (user.session, user.window.windowTitle()) == (guard, "ТГ-1 — Шкаф 1 — Naladka")
    user.until(lambda: user.window.tree.currentItem().text(0).startswith("ТГ-1"))
    user.window.tree.setCurrentItem(user.window.tree.topLevelItem(0))
    assert table.isVisible()
    table.selectRow(1)
    QTest.keyClick(table, Qt.Key.Key_Return)
    assert user.session is other
    user.do("overview")
    user.do("close-site")
    assert (user.window.windowTitle(), user.window.start_page.isVisible()) == ("Naladka", True)


def test_saving_as_a_site_keeps_the_names_and_a_tag_that_was_typed(user, tmp_path):
    plain, tagged = user.connect_to("mv110-8as", "sim://mv110-8as@24", address=24), user.connect_to("mk10")
    tagged.edits.edit_note("tag", "ТГ-1")
    user.choose_file(tmp_path / "site")
    user.do("save-site", lambda dialog: verdicts(user, dialog))
    assert user.workspace.sessions == [plain, tagged]
    assert [(s.name, s.path.stem) for s in (plain, tagged)] == [
        ("МВ110-8АС @24", "024-mv110-8as"),
        ("ТГ-1", "001-mk10"),
    ]
    assert settings_file.load(tagged.path).notes == {"tag": "ТГ-1"} and not tagged.edits.modified


def test_namesakes_on_two_ports_are_told_apart(user, cabinet):
    ports = [cabinet(specs).port for specs in ("mk10@2", "mk10@2,mk10@3")]
    names = {session.name for session in opened(user, cabinet("mk10@2"))}
    assert names == {"МК10 @3", *(f"МК10 @2 ({port})" for port in ports)}


def test_alarms_and_a_block_show_for_modules_that_are_not_selected(user, cabinet):
    site = cabinet("mk10@2,mv110-8as@24")
    guard, _ = opened(user, site)
    site.module(2).set_input("ch1.current", 4.5)
    site.module(24).set_input("ch1.signal", 0.0)
    shows(user, 0, ALARMS, "Output")
    assert "sensor break" in shows(user, 1, ALARMS, "Channel 1")[ALARMS]
    user.until(lambda: listed(user)[2:] == ["МК10 @2\nalarm", "МВ110-8АС @24\nalarm"])
    guard.submit(lambda module: module.set_blocked(True))
    shows(user, 0, PROTECTION, "blocked")
    assert user.window.overview.summary.text() == "Modules: 2.  With an alarm: 2.  Unprotected: 1."
    user.until(lambda: listed(user)[2] == "МК10 @2\nalarm, blocked")


def test_what_is_unread_lost_or_broken_is_unknown(user, cabinet):
    site = cabinet("mk10@2,mk10@3,mk10@4")
    for address in (2, 3, 4):
        site.edit(address, timeout=0.05)
    absent = site.module(4)
    site.unplug(4)
    (site.folder / "odd.mk10").write_text("?")
    opened(user, site, press("OK"))
    assert shows(user, 2, LINK, "no answer")[ALARMS:DUE] == ["unknown"] * 3
    assert shows(user, 3, NAME, "odd.mk10")[LINK:] == [*["unknown"] * 3, "Error in the file", "unknown"]
    site.module(3).set_input("ch1.current", 4.5)
    shows(user, 0, DRIFT, "same")
    shows(user, 1, ALARMS, "Output")
    site.unplug(2)
    site.unplug(3)
    assert shows(user, 0, LINK, "link lost")[ALARMS:DUE] == ["unknown"] * 3
    assert shows(user, 1, LINK, "link lost")[ALARMS].startswith("unknown; was: Output")
    assert user.window.overview.summary.text() == "Modules: 4.  State unknown: 4.  Files with an error: 1."
    table = user.window.overview.table
    user.do(lambda: table.activated.emit(table.model().index(3, 0)), press("OK", "odd.mk10"))
    site.line.modules.append(absent)
    button(user.window.overview, "Connect all").click()
    shows(user, 2, DRIFT, "same")


def test_readings_that_a_long_job_holds_up_become_unknown(user, cabinet):
    [session] = opened(user, cabinet("mk10@2"))
    shows(user, 0, DRIFT, "same")
    job = session.worker.submit(lambda task: task.sleep(60))
    user.until(lambda: session.age > 0.6)
    session._sampled_at -= STALE_AFTER
    assert shows(user, 0, ALARMS, "unknown")[ALARMS:DUE] == ["unknown"] * 3
    user.until(lambda: listed(user)[-1].endswith("no fresh readings"))
    job.cancel()
    shows(user, 0, PROTECTION, "in operation")


def test_drift_follows_a_check_and_the_file_on_disk_but_not_the_editor(user, cabinet):
    site = cabinet("mk10@2,mk10@3,mk10@4")
    site.renumber(3, 777)
    empty = site.file(4)
    empty.settings = {"rs485.RSAddress": 4}
    settings_file.save(site.path(4), empty)
    session, *_ = opened(user, site)
    shows(user, 1, DRIFT, "another unit")
    user.until(lambda: "nothing was compared" in user.window.overview.rows[2].drift.detail)
    assert shows(user, 0, DRIFT, "same") and shows(user, 2, DRIFT, "unknown")
    first_read = session.edits.last_held[1]

    def check(dialog):
        verdicts(user, dialog)
        dialog.reject()

    site.edit(2, {TOP: 2.125})
    user.do(button(user.window.overview, "Check against the files").click, check)
    shows(user, 0, DRIFT, "differs")
    assert session.edits.last_held[1] > first_read
    site.edit(2, {TOP: 2.0})
    user.do("check-site", check)
    session.edits.edit({TOP: 3.0}, "typing")
    shows(user, 0, DRIFT, "same")


def test_a_closed_module_stays_on_the_overview_and_opens_from_it(user, cabinet):
    first, _ = opened(user, cabinet("mk10@2,mk10@3"))
    user.window.close_session(first)
    assert shows(user, 0, LINK, "not connected")[ALARMS:DUE] == ["unknown"] * 3
    user.until(lambda: user.window.overview.table.rowCount() == 2)
    table = user.window.overview.table
    table.activated.emit(table.model().index(0, 0))
    user.until(lambda: user.session.readings)
    assert user.session.name == "МК10 @2"


def test_the_selected_row_is_the_one_offered_for_replacement(user, cabinet):
    opened(user, cabinet("mk10@2,mk10@3"))
    shows(user, 1, LINK, "connected")
    user.window.overview.table.selectRow(1)

    def look(dialog):
        assert dialog.module.currentText().startswith("МК10 @3")
        dialog.reject()

    user.do("replace", look)


def test_the_next_check_comes_from_one_reading_of_the_records(user, cabinet, monkeypatch):
    site = cabinet("mk10@2,mk10@3,mk10@4,mk10@5")
    soon, past = date.today() + timedelta(30), date.today() - timedelta(1)
    record(site, 2, soon)
    record(site, 3, past)
    record(site, 4, soon, Verdict.FAILED)
    (site.folder / "records" / "cut.json").write_text("{")
    reads, list_records = [], survey.list_records
    monkeypatch.setattr(survey, "list_records", lambda *folders: reads.append(1) or list_records(*folders))
    opened(user, site)
    shows(user, 3, DUE, "no record")
    page = user.window.overview
    assert [row[DUE] for row in page.table.rows()[:3]] == [f"{soon}", f"overdue: {past}", "check failed"]
    assert "cut.json" in page.problem.text() and len(reads) == 1


@pytest.mark.parametrize("change", ["theme:dark", "language:ru"])
def test_a_new_theme_or_language_keeps_the_overview_and_its_row(user, cabinet, change):
    opened(user, cabinet("mk10@2,mk10@3"))
    shows(user, 1, DRIFT, "same")
    old = user.window
    old.overview.table.selectRow(1)
    user.do(change)
    user.until(lambda: user.window is not old)
    assert user.window.overview.isVisible() and user.window.overview.table.currentRow() == 1
