"""Records are kept, found again, and reprinted unchanged."""

import json
import shutil
from dataclasses import replace
from datetime import date
from types import SimpleNamespace

import pytest

from calibration import references
from calibration.mk10.accuracy import AccuracyCheck
from calibration.mk10.inputs import InputCalibration
from calibration.record import Verdict
from calibration.records import stored
from calibration.records.folder import list_records
from calibration.records.history import drift, due_status, of_unit, standing
from calibration.records.of_site import handover_records
from calibration.steps import Level
from drivers.devices.catalogue import find_device
from drivers.model.link import Link
from drivers.site.folder import Site
from drivers.site.results import Result, State
from tests.calibration.bench import trim_exactly
from tests.calibration.test_menu import save_record, worked
from tests.support.rig import SAMPLES
from tests.support.window import press, text_of

DONE = ("--inspection", "pass", "--trial", "pass")
SAMPLE = SAMPLES / "record-1.json"


@pytest.fixture
def verify(naladka):
    return lambda *more: naladka("verify", "--device", "mds-ao-2ui", "--readings", SAMPLES / "readings.csv", *more)


def test_verify_keeps_its_record_with_a_site_and_it_is_reprinted_unchanged(naladka, verify, tmp_path):
    site = tmp_path / "Шкаф 1"
    site.mkdir()
    verify(*DONE, "--folder", site, "--serial", 77, "--date", "29.02.2024", "-o", tmp_path / "a.html", "--lang", "ru")
    assert naladka("records", "--json").json == []
    (listed,) = naladka("records", site, "--json").json
    assert [listed[key] for key in ("device", "serial", "date", "verdict", "due")] == [
        "mds-ao-2ui", "77", "2024-02-29", "passed", "2026-02-28"
    ]  # fmt: skip
    assert naladka("records", listed["number"], "-o", tmp_path / "b.html", "--lang", "en").code == 0
    assert (tmp_path / "a.html").read_bytes() == (tmp_path / "b.html").read_bytes()
    assert listed["number"] in naladka("records", site, listed["number"]).out
    assert naladka("records", "no-such").code == naladka("records", "-o", tmp_path / "c.pdf").code == 2


def test_without_its_operations_an_mds_keeps_its_exit_code_but_its_record_is_incomplete(naladka, verify):
    result = verify()
    assert result.code == 0 and "INCOMPLETE" in result.out and "PASSED" not in result.out and "--trial" in result.err
    assert verify("--trial", "fail").code == 1
    listed = naladka("records", "--json").json
    assert [one["verdict"] for one in listed] == ["failed", "incomplete"] and listed[0]["number"] != listed[1]["number"]


def test_only_the_manuals_method_with_an_accreditation_is_a_verification(naladka, verify):
    accredited = ("--accreditation", "X-1", "--lang", "ru")
    assert verify("--lang", "ru").out.startswith("Протокол проверки № ")
    assert verify(*accredited).out.startswith("Протокол поверки № ")
    relays = ("verify", "--device", "mk110-4dn-4r", "--readings", SAMPLES / "verification-half-done.csv")
    assert naladka(*relays, *accredited).out.startswith("Протокол проверки № ")


def test_a_record_of_format_1_reads_prints_and_saves_as_ever(naladka):
    record = stored.load(SAMPLE)
    assert (record.device, record.serial, record.verdict, record.due) == (
        "mds-ao-2ui",
        "77",
        "passed",
        date(2028, 3, 14),
    )
    assert json.loads(stored.dumps(record)) == json.loads(SAMPLE.read_bytes())
    assert naladka("records", SAMPLE).out == (SAMPLES / "record-1.txt").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [("2,503", "2,500", "has been changed"), ('"format": 1', '"format": 2', "newer"), ("{", "", "is damaged")],
)
def test_a_changed_or_damaged_record_is_named_and_hides_no_other(naladka, verify, home, old, new, cause):
    verify()
    (home / "records" / "x.json").write_text(SAMPLE.read_text("utf-8").replace(old, new, 1), "utf-8")
    result = naladka("records", "--json")
    assert result.code == 2 and cause in result.err and len(result.json) == 1


def test_saved_references_of_format_1_are_cited_and_judged(verify, home, monkeypatch):
    monkeypatch.setattr("app.cli.verify.date", SimpleNamespace(today=lambda: date(2027, 6, 1)))
    home.mkdir(exist_ok=True)
    shutil.copy(SAMPLES / "references-1.json", home / "references.json")
    assert "CA71" in verify("--reference", "4417", "--date", "2027-05-31").out
    assert "ran out" not in verify("--reference", "4417", "--date", "2027-05-31").err
    assert "ran out on 2027-05-31" in verify("--reference", "4417", "--date", "2027-06-01").err
    assert verify("--reference", "1").code == 2
    references.save(references.load())
    assert json.loads((home / "references.json").read_bytes()) == json.loads(
        (SAMPLES / "references-1.json").read_bytes()
    )


def test_a_record_is_kept_once_even_if_the_program_quits_before_the_release(bench):
    operator = bench("mk10").start(AccuracyCheck).go_to("Return the module")
    assert len(list_records(None).records) == 1
    operator.finish()
    assert len(list_records(None).records) == 1


def test_a_record_that_cannot_be_saved_is_said_so_and_asked_about(bench, home, monkeypatch):
    operator = bench("mk10").start(AccuracyCheck)
    home.mkdir(exist_ok=True)
    (home / "records").write_text("in the way")
    operator.finish()
    monkeypatch.setattr("widgets.dialogs.ask", lambda *_: False)
    operator.press("next")
    assert "THE RECORD IS NOT SAVED" in operator.text and operator.wizard.isVisible()


def test_a_units_history_has_its_drift_and_due_date_and_nothing_of_other_units(bench):
    operator = bench("mk10")
    operator.start(InputCalibration).finish()
    operator.start(AccuracyCheck, interval=12).finish()
    operator.sim.core.channels[0].input_gain *= 1.02
    operator.start(AccuracyCheck).finish()
    device, identity, link = operator.device, operator.session.unit, operator.session.link
    records = of_unit(list_records(None, None).records, device, identity, link)
    assert [record.verdict for record in records] == ["failed", "passed", "passed"]
    *_, earlier, later = drift(records).rows[-1]
    assert abs(float(earlier)) < 0.2 and float(later) == pytest.approx(2, abs=0.2)
    assert due_status(records, date.today()).level is Level.DANGER
    assert "The next is due" in due_status(records[1:], records[1].due).text
    assert "OVERDUE" in due_status(records[1:], date.max).text
    assert not of_unit(list_records(None, None).records, device, identity | {"Year": 2022}, link)
    assert not of_unit(list_records(None, None).records, device, identity, link | {"port": "COM3"})


def test_a_check_of_another_channel_does_not_clear_a_failure():
    sample = stored.load(SAMPLE)
    first, *_, second = sample.checks
    failed = replace(sample, verdict=Verdict.FAILED, checks=[replace(first, passed=False)])
    assert due_status([replace(sample, checks=[second]), failed], sample.date).level is Level.DANGER
    assert due_status([replace(sample, checks=[first]), failed], sample.date).level is Level.WAIT


def test_a_unit_without_a_number_is_known_by_the_typed_one_or_its_place():
    sample, here = stored.load(SAMPLE), {"port": "COM3", "address": 2}
    made = [("", here), ("78", here), ("78", {}), ("", here | {"address": 3}), ("77", here), ("", here)]
    records = [replace(sample, number=str(n), serial=serial, link=link) for n, (serial, link) in enumerate(made)]
    own = of_unit(records, find_device("mds-ao-2ui"), {}, here | {"port": "com3"})
    assert [record.number for record in own] == ["0", "1", "2"]


def test_the_window_edits_references_keeps_a_record_with_the_site_and_shows_the_history(user, tmp_path):
    def add(dialog):
        dialog.add_row(["Calibrator", "17", "0,02 %", "C-5", "soon"])
        press("Save")(dialog)
        assert "is not a date" in text_of(dialog)
        dialog.table.item(1, 4).setText("31.12.2099")
        press("Save")(dialog)

    def history(dialog):
        assert "The next is due" in text_of(dialog) and dialog.drift.rowCount() == dialog.table.rowCount() == 1
        assert dialog.records[0].references[0]["certificate"] == "C-5"
        dialog.reject()

    user.do("references", add)
    user.connect_to("mk110-4dn-4r")
    user.do("unit-history", press("Close", "no finished check"))
    user.connect_to("mds-ao-2ui")
    trim_exactly(user.sim)
    user.workspace.site_folder = tmp_path
    user.choose_file(tmp_path / "record.pdf")
    user.window.menus["calibration"].aboutToShow.emit()
    answers = {"references": "0", "channels": "1", "ranges": "4-20ma", "inspection": "pass", "trial": "pass"}
    user.do("OutputVerification", worked(user, **answers), save_record)
    assert len(list_records(tmp_path).records) == 1 and not list_records(None).records
    user.do("unit-history", history)


def test_a_record_stands_until_all_of_it_is_done_again():
    sample = stored.load(SAMPLE)
    part = replace(sample, number="part", checks=sample.checks[:1])
    given_up = replace(sample, number="given up", verdict=Verdict.INCOMPLETE)
    assert standing([part, sample]) == [part, sample]
    assert standing([sample, part]) == [sample]
    assert standing([given_up, sample]) == [given_up, sample]


def test_the_handover_file_has_the_records_of_the_unit_that_stands_there_now(tmp_path):
    device, link = find_device("mk10"), {"port": "COM3", "address": 5}
    sample = replace(stored.load(SAMPLE), device="mk10", link=link)
    member = SimpleNamespace(path=tmp_path / "a.mk10", device=device, link=Link("COM3", 5))
    old, spare = ({"Number": n, "Year": 2020} for n in (1, 2))
    member.file = SimpleNamespace(identity=old)
    (tmp_path / "records").mkdir()
    (tmp_path / "records" / "1.json").write_bytes(stored.dumps(replace(sample, identity=old)))
    site = Site(tmp_path, [member])
    assert handover_records(site, []) == {member.path: [sample.document]}
    assert handover_records(site, [Result(member.path, member, State.REPLACED, identity=spare)]) == {member.path: []}
