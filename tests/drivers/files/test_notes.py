"""The [notes] table: what is accepted, and that nothing loses it."""

import shutil

import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers.devices.catalogue import all_devices, find_device
from drivers.errors import InputError
from drivers.files import settings_file
from drivers.files.refreshing import save_over
from drivers.files.settings_file import SettingsFile
from drivers.model.naming import Names
from drivers.model.notes import note
from drivers.simulator.rack import simulated_at
from tests.support.rig import ROOT

SAMPLE = ROOT / "tests/samples/settings-with-notes-1.mk10"
LINK = ("--port", "sim://mk10", "--device", "mk10")
TRIP = "Output 2 «Останов турбины»"
MK10 = find_device("mk10")


def parsed(text):
    return settings_file.parse(f'device = "mk10"\n{text}\n', "file")


def test_the_sample_opens_whole():
    file = settings_file.load(SAMPLE)
    assert len(file.notes) == 7 and file.names.tag == "ТГ-2 А14" and file.names.others() == ["Место установки"]
    assert file.settings["logic.out2"] == "1S3 + 1S4" and file.notes["out2"] == "Останов турбины"


def test_a_file_without_notes_is_saved_as_earlier_releases_read_it():
    text = settings_file.dumps(settings_file.load(ROOT / "tests/samples/settings-format-1.mk10"))
    assert text.startswith("format = 1\n") and "notes" not in text


@pytest.mark.parametrize(
    "text",
    [
        '[notes]\nch1.sensor = "ДВТ"',
        '[notes]\nch1 = "ОСР"\nch1.sensor = "ДВТ"',
        '[NOTES]\nCH1_Sensor = "ДВТ"',
        '[notes]\nсh1 sensor = "ДВТ"  # a Cyrillic с',
        "[notes.ch1]\nsensor = 'ДВТ'",
        '[notes]\nch1 = { sensor = "ДВТ" }',
        'notes.ch1.sensor = "ДВТ"',
        '[notes]\nch1.sensor = """\nДВТ\n"""',
    ],
)
def test_a_note_may_be_flat_dotted_or_in_a_table(text):
    file = parsed(text)
    assert note(file.notes, "ch1.sensor") == "ДВТ"
    assert settings_file.parse(settings_file.dumps(file), "again") == file


def test_a_text_of_several_lines_is_not_taken_for_settings(tmp_path):
    lines = "S1 = 2,3\n[ch1]\nS1 = 007 # not a comment"
    path = tmp_path / "a.mk10"
    path.write_text(f'device = "mk10"\n[notes]\njumpers = """{lines}""" # mine\n[ch1]\nEnabled = true\n', "utf-8")
    settings_file.save(path, settings_file.load(path))
    assert settings_file.load(path).notes == {"jumpers": lines}
    assert path.read_text("utf-8").count("not a comment") == 1 and "# mine" in path.read_text("utf-8")
    with pytest.raises(InputError, match="line 6"):
        parsed(f'[notes]\njumpers = """{lines}"""\nTestPointData_1 = 1.5')


@given(st.text("aЯ1 .=#\"'\\[]", min_size=1).map(lambda name: " ".join(name.split())).filter(bool), st.text())
def test_whatever_is_typed_comes_back(name, text):
    file = SettingsFile(MK10, {}, notes={name: text, "long": "я" * 5000})
    assert settings_file.parse(settings_file.dumps(file), "file").notes == file.notes


@pytest.mark.parametrize("device", all_devices(), ids=lambda device: device.id)
def test_reading_over_a_file_keeps_its_notes(naladka, tmp_path, device):
    path = tmp_path / f"a{device.extension}"
    path.write_text(f'device = "{device.id}"\n[notes]\ntag = "А1"\n', "utf-8")
    done = naladka("read", "--port", f"sim://{device.id}", "--device", device.id, "-o", path, "--json")
    assert done.code == 0 and list(done.json) == ["device", "identity", "settings"]
    assert settings_file.load(path).notes == {"tag": "А1"}
    assert list(naladka("show", path, "--json").json) == ["device", "identity", "settings"]


@pytest.mark.parametrize(("address", "notes"), [(5, {"tag": "А1"}), (6, {})])
def test_notes_pass_to_another_unit_only_in_the_same_place(tmp_path, address, notes):
    path = tmp_path / "a.mk10"
    settings_file.save(path, SettingsFile(MK10, {}, {"Number": 1}, {"address": 5}, notes={"tag": "А1"}))
    saved = save_over(path, SettingsFile(MK10, {}, {"Number": 2}, {"address": address}))
    assert settings_file.load(path).notes == notes and settings_file.load(saved.copy).notes == {"tag": "А1"}


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("Active now: Output 1, Output 12.", "Active now: Output 1 «Not Output 2, Output 2», Output 12."),
        ("  Output 2 (out2): 1S4", "  Output 2 «Trip \\1» (out2): 1S4"),
        ("Kept as /a/Output 2/b. Saved: Output 2.mk10", "Kept as /a/Output 2/b. Saved: Output 2.mk10"),
    ],
)
def test_only_the_output_itself_is_named_and_only_once(text, named):
    names = Names(MK10, {"out1": "Not Output 2, Output 2", "out2": "Trip \\1"})
    assert names.text(text) == named == names.text(named)


def test_a_write_names_the_outputs_and_its_backup_has_the_notes(naladka, tmp_path, home):
    path = shutil.copy(SAMPLE, tmp_path / "a.mk10")
    file = settings_file.load(path)
    file.settings["ch1.TestPointData_4"] = -1.0
    settings_file.save(path, file)
    refused = naladka("write", path, *LINK, "--yes", "--json")
    assert refused.code == 4 and f"{TRIP} (out2): 1S4" in refused.err and refused.json["activates"] == ["out2"]
    assert "Выход 2 «Останов турбины»" in naladka("--lang", "ru", "write", path, *LINK, "--yes").err

    file.settings = {"logic.out2": "1S3"}
    settings_file.save(path, file)
    done = naladka("--lang", "en", "write", path, *LINK, "--yes")
    assert done.code == 0 and f"{TRIP} no longer follows 1S4" in done.err
    assert [settings_file.load(backup).notes for backup in home.glob("backups/*/*")] == [file.notes]
    assert not simulated_at("sim://mk10", 1).core.closed


def test_a_site_keeps_and_uses_its_notes(cabinet, home):
    site, notes = cabinet("mk10@5"), {"out2": "Останов турбины"}
    file = site.file(5)
    file.notes, file.settings["ch1.TestPointData_4"] = notes, -1.0
    settings_file.save(site.path(5), file)
    assert TRIP in site.site("write", "--yes").out
    assert site.site("write", "--allow-alarms", "--dry-run").out.count(TRIP) == 1
    saved = site.site("backup", "--json").json[0]
    assert site.file(5).settings["ch1.TestPointData_4"] == 1.2
    assert site.file(5).notes == notes == settings_file.load(home / saved["backup"]).notes

    site.unplug(5)
    done = site.site("replace", "--only", site.path(5).name, "--spare-port", "sim://mk10", "--yes")
    assert done.code == 0 and "now describes the spare" in done.err
    assert site.file(5).notes == notes
