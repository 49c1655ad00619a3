"""``naladka site``, on simulated lines."""

import shutil
import threading
from pathlib import Path

import pytest

from drivers.files import settings_file
from drivers.simulator.rack import line_named
from drivers.site.checking import check
from drivers.site.folder import load_site
from drivers.site.results import State
from drivers.site.visiting import visit_all
from drivers.task import Task
from tests.support.rig import SAMPLES

TOP = "ch1.RangeParamMax"
CORRECTED = {"ch1.Ain.L": 0.25, "ch1.Ain.H": 100.5, "ch1.Nominal.L": 0.0, "ch1.Nominal.H": 100.0}


def test_the_sample_site_matches_its_simulated_modules(naladka):
    done = naladka("site", "check", SAMPLES / "site", "--json")
    assert (done.code, [item["state"] for item in done.json]) == (0, ["same"] * 3)


def test_check_shows_the_drift_by_key_and_writes_nothing(cabinet):
    site = cabinet("mk10@2,mk10@3")
    assert site.states("check") == (0, ["same", "same"])
    was, text = site.file(3).settings[TOP], site.path(3).read_bytes()
    site.tamper(3, f"{TOP}=2.125", "ch1.AdcInMin=100")
    functions = set()
    site.line.interference = lambda request, deliver: functions.add(request[1]) or deliver(request)
    done = site.site("check", "--json")
    assert done.code == 1
    assert [item["differences"] for item in done.json] == [[], [{"key": TOP, "left": was, "right": 2.125}]]
    assert "Differs from the file: 003-mk10.mk10" in done.err
    assert TOP in site.site("check").out
    assert "AdcInMin" in site.site("check", "--with-calibration").out
    assert (functions, site.path(3).read_bytes()) == ({0x03, 0x11}, text)


@pytest.mark.parametrize(("action", "last"), [("check", "drift"), ("backup", "saved"), ("write", "written")])
def test_a_dead_module_and_a_broken_file_do_not_stop_the_others(cabinet, action, last):
    site = cabinet("mk10@2,mk10@3")
    site.edit(3, {TOP: 2.125})
    site.unplug(2)
    (site.folder / "notes.naladka").write_text("device = ")
    before = site.path(2).read_bytes()
    done = site.site(action, "--json", "--yes")
    assert (done.code, [item["state"] for item in done.json]) == (3, ["no-link", last, "bad-file"])
    assert "Not reached: 002-mk10.mk10" in done.err
    assert site.path(2).read_bytes() == before


def test_a_backup_keeps_the_earlier_file_byte_for_byte(cabinet):
    site = cabinet("mk10@2")
    earlier = site.path(2).read_bytes() + "# не трогать\n".encode()
    site.path(2).write_bytes(earlier)
    assert site.site("backup").code == 0
    assert site.path(2).read_bytes() == earlier
    site.tamper(2, f"{TOP}=2.125")
    done = site.site("backup", "--json")
    assert site.file(2).settings[TOP] == settings_file.load(Path(done.json[0]["backup"])).settings[TOP] == 2.125
    [kept] = site.folder.glob("history/*/*")
    assert kept.read_bytes() == earlier
    assert str(kept) in site.site("history").out
    assert site.states("check") == (0, ["same"])


def test_a_file_is_not_touched_if_its_earlier_version_cannot_be_kept(cabinet):
    site = cabinet("mk10@2")
    (site.folder / "history").write_text("in the way")
    before = site.path(2).read_bytes()
    site.tamper(2, f"{TOP}=2.125")
    assert site.states("backup") == (2, ["bad-file"])
    assert site.path(2).read_bytes() == before


def test_a_backup_keeps_keys_that_no_read_gives(cabinet):
    site = cabinet("mv110-8as@16")
    site.edit(16, CORRECTED | {"network.A.Len": 8})
    site.tamper(16, "ch1.Ain.L=0.25", "ch1.Ain.H=100.5", "ch2.dP=1")
    done = site.site("backup", "--json")
    assert site.file(16).settings.items() >= (CORRECTED | {"network.A.Len": 8, "ch2.dP": 1}).items()
    assert settings_file.load(Path(done.json[0]["backup"])).settings.items() >= CORRECTED.items()
    assert site.states("check") == (0, ["same"])


def test_check_and_write_agree_on_another_units_range_correction(cabinet):
    site = cabinet("mv110-8as@16")
    site.edit(16, CORRECTED)
    assert site.states("check") == site.states("write", "--yes") == (0, ["same"])
    site.tamper(16, "ch1.Ain.H=50")
    assert site.site("check", "--json").json[0]["differences"] == [{"key": "ch1.Ain.H", "left": 100.0, "right": 50.0}]
    assert site.states("write", "--yes") == (0, ["written"])
    assert site.states("check") == (0, ["same"])


def test_write_asks_once_and_changes_only_what_differs(cabinet, monkeypatch):
    site = cabinet("mk10@2,mk10@3,mk10@4")
    for address in (2, 4):
        site.edit(address, {TOP: 2.125})
    assert site.states("write", "--dry-run") == (0, ["planned", "same", "planned"])
    monkeypatch.setattr("sys.stdin.readline", lambda: "n\n")
    assert site.site("write").code == 4
    assert site.states("check") == (1, ["drift", "same", "drift"])
    assert site.states("write", "--yes", "--only", "004-MK10") == (0, ["written"])
    assert site.states("write", "--yes") == (0, ["written", "same", "same"])
    assert site.held(2)[TOP] == 2.125


def test_a_write_that_would_trip_is_refused_for_that_module_alone(cabinet):
    site = cabinet("mk10@2,mk10@3")
    trip = {"ch1.Enabled": True, "ch1.TestPointMode_1": "above", "ch1.TestPointData_1": -900.0, "logic.out1": "1S1"}
    site.edit(2, trip)
    site.edit(3, {TOP: 2.125})
    assert site.states("write", "--yes") == (4, ["failed", "written"])
    assert site.states("write", "--yes", "--allow-alarms") == (0, ["written", "same"])


def test_the_link_in_a_file_follows_its_module(cabinet):
    site = cabinet("mk10@2")
    site.edit(2, {"rs485.RSAddress": 9, "rs485.RSSpeed": 19200})
    assert site.states("write", "--yes") == (0, ["same"])
    assert site.states("write", "--yes", "--with-network") == (0, ["written"])
    assert (site.file(2).link["address"], site.file(2).link["baud"]) == (9, 19200)
    assert site.states("check", "--with-network") == (0, ["same"])


def test_two_files_for_one_address_are_not_written(cabinet):
    site = cabinet("mk10@2")
    shutil.copy(site.path(2), site.folder / "copy.mk10")
    site.edit(2, {TOP: 2.125})
    assert site.states("write", "--yes") == (2, ["bad-file", "bad-file"])
    assert site.held(2)[TOP] != 2.125


def test_a_replaced_module_is_noticed_and_does_not_overwrite_the_file(cabinet):
    site = cabinet("mk10@2")
    site.edit(2, {TOP: 2.125})
    site.renumber(2, 777)
    before = site.path(2).read_bytes()
    assert "it is no. 777 of 2021" in site.site("check").out
    assert site.states("check") == site.states("backup") == (1, ["replaced"])
    assert site.path(2).read_bytes() == before
    assert site.states("write", "--yes", "--with-calibration") == (4, ["failed"])
    assert site.states("backup", "--accept-replaced") == (0, ["saved"])
    assert site.file(2).identity["Number"] == 777


def test_swapped_modules_are_not_written(cabinet):
    site = cabinet("mk10@2,mk10@3")
    site.renumber(2, site.file(3).identity["Number"])
    site.renumber(3, site.file(2).identity["Number"])
    assert site.states("write", "--yes") == (4, ["failed", "failed"])


def test_another_model_at_the_address(cabinet):
    site = cabinet("mv110-8as@16")
    site.line.modules[:] = line_named("sim://mds-ao-2ui@16").modules
    assert site.states("backup") == (2, ["other-model"])


def test_another_port_for_now_leaves_the_files_as_they_are(cabinet, tmp_path):
    site = cabinet("mk10@2")
    old = str(tmp_path / "unplugged")
    site.edit(2, port=old)
    assert site.states("check") == (3, ["no-link"])
    assert site.states("check", "--port", site.port) == (0, ["same"])
    assert site.states("backup", "--port", f"{old}={site.port}") == (0, ["saved"])
    assert site.file(2).link["port"] == old
    assert site.site("check", "--port", f"{tmp_path / 'other'}={site.port}").code == 2


def test_a_second_scan_adds_only_new_modules(cabinet, naladka):
    site = cabinet("mk10@2")
    site.edit(2, {TOP: 2.125})
    site.line.modules += line_named("sim://mk10@3").modules
    assert naladka("scan", "--port", site.port, "--addresses", "2-3", "--baud", 4800, "--save", site.folder).code == 0
    assert site.states("check") == (1, ["drift", "same"])


def test_ports_are_visited_side_by_side(cabinet):
    first, second = cabinet("mk10@2"), cabinet("mk10@3")
    both_asked = threading.Barrier(2, timeout=60)

    def meet(member, module):
        both_asked.wait()
        return check([], member, module)

    assert first.port != second.port
    assert [result.state for result in visit_all(load_site(first.folder).members, meet, Task())] == [State.SAME] * 2


def test_cancel_names_the_modules_not_done(cabinet):
    members = load_site(cabinet("mk10@2,mk10@3").folder).members
    task = Task(lambda *_: task.cancel())
    results = visit_all(members, lambda member, module: check([], member, module), task)
    assert [result.state for result in results] == [State.SAME, State.CANCELLED]


def test_one_report_for_the_cabinet(cabinet, tmp_path):
    site = cabinet("mk10@2,mk10@3")
    site.tamper(2, "ch1.MeasurName=<b>ОСР")
    site.unplug(3)
    assert site.site("report", "-o", tmp_path / "site.html", "--engineer", "Дежурный").code == 0
    html = (tmp_path / "site.html").read_text("utf-8")
    for words in ("Шкаф 1", "Дежурный", "Not reached: 003-mk10.mk10", "&lt;b&gt;ОСР", "Settings in 003-mk10.mk10"):
        assert words in html
    assert site.site("report", "--offline", "-o", tmp_path / "site.pdf").code == 0
    assert (tmp_path / "site.pdf").read_bytes().startswith(b"%PDF")
    assert "no module was checked" in site.site("report", "--offline").out


def test_a_folder_that_is_no_site(naladka, tmp_path):
    (tmp_path / "empty").mkdir()
    template = tmp_path / "template.mk10"
    template.write_text('device = "mk10"')
    for path, words in (
        (tmp_path / "gone", "no such"),
        (tmp_path / "empty", "no settings files"),
        (template, "is a file"),
    ):
        done = naladka("site", "check", path)
        assert (done.code, words in done.err) == (2, True)
    done = naladka("site", "check", tmp_path)
    assert (done.code, "Add a [link]" in done.out) == (2, True)
