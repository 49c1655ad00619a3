"""Saving, backups, the journal and CSV cells."""

import errno
import json
import os
import shutil
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers.errors import InputError
from drivers.files import backups, journal, settings_file
from drivers.files.backups import list_backups, save_backup
from drivers.files.csv_text import inert
from drivers.operations.recovery import describe
from tests.support.rig import SAMPLES, Rig

FILE = settings_file.load(SAMPLES / "settings-format-1.mk10")
JOURNAL = SAMPLES / "journal-format-1.json"


@pytest.fixture
def path(tmp_path):
    (tmp_path / "site").mkdir()
    return tmp_path / "site" / "a.mk10"


@pytest.mark.parametrize(
    ("call", "code", "words"),
    [
        ("fsync", errno.ENOSPC, "No space"),
        ("replace", errno.EACCES, "permission"),
        ("replace", errno.EROFS, "Read-only"),
    ],
)
def test_a_failed_save_leaves_the_earlier_file_and_no_litter(path, monkeypatch, call, code, words):
    def fail(*_):
        raise OSError(code, os.strerror(code))

    settings_file.save(path, FILE)
    before = path.read_bytes()
    monkeypatch.setattr(os, call, fail)
    with pytest.raises(InputError, match=words):
        settings_file.save(path, replace(FILE, settings={}))
    assert path.read_bytes() == before
    assert list(path.parent.iterdir()) == [path]


@pytest.mark.skipif(os.name == "nt" or os.geteuid() == 0, reason="the folder's mode would not stop this user")
def test_a_read_only_folder_leaves_the_earlier_file(path):
    settings_file.save(path, FILE)
    path.parent.chmod(0o555)
    with pytest.raises(InputError, match="permission"):
        settings_file.save(path, replace(FILE, settings={}))
    path.parent.chmod(0o755)
    assert settings_file.load(path) == FILE


def test_a_folder_or_a_missing_folder_is_named(path):
    for wrong in (path.parent, path / "deeper.mk10"):
        with pytest.raises(InputError, match="Cannot save"):
            settings_file.save(wrong, FILE)
        with pytest.raises(InputError, match="Cannot read"):
            settings_file.load(wrong)


@pytest.mark.skipif(os.name == "nt", reason="links need a privilege there")
def test_saving_through_a_link_keeps_the_link_and_the_mode(path):
    path.touch(0o600)
    (link := path.with_name("link.mk10")).symlink_to(path)
    settings_file.save(link, FILE)
    assert link.is_symlink()
    assert path.stat().st_mode & 0o777 == 0o600
    assert settings_file.load(path) == FILE


@pytest.mark.parametrize("theirs", [b"\x01\x00\x80\x3f" * 64, b"\xff" * 64, b"[Channel1]\r\nMin=4\r\n"])
def test_another_programs_file_is_kept_as_a_copy(path, theirs):
    path.write_bytes(theirs)
    assert settings_file.save(path, FILE).read_bytes() == theirs
    assert settings_file.save(path, FILE) is None


@pytest.mark.parametrize("serial", ["../../x", "/etc/x", "..", "C:\\x", "a\0b", "CON", "я" * 300, "x\n", "*", ""])
def test_a_serial_number_cannot_steer_a_backup(home, serial):
    file = replace(FILE, identity={"Number": serial})
    path = save_backup(file)
    assert path.resolve().parent.parent == home.resolve() / "backups"
    assert [backup.path for backup in list_backups(file.device, file.identity, file.link)] == [path]
    assert settings_file.load(path) == file


def test_backups_never_replace_each_other_and_list_newest_first(monkeypatch):
    class Stopped(backups.datetime):
        """The clock of Windows moves in steps of 16 ms."""

        @classmethod
        def now(cls):
            return cls(2026, 3, 2)

    monkeypatch.setattr(backups, "datetime", Stopped)
    paths = [save_backup(FILE) for _ in range(3)]
    paths[0].with_name("notes.mk10").touch()
    assert [backup.path for backup in list_backups(FILE.device, FILE.identity, FILE.link)] == paths[::-1]


@pytest.fixture
def entry_path(home):
    (home / "journal").mkdir(parents=True)
    return shutil.copyfile(JOURNAL, home / "journal" / "entry.json")


def test_journal_format_1_reads_and_is_written_the_same(home, entry_path):
    (entry,) = journal.unfinished_on(Rig("mk10").module)
    assert entry.backup == home / "backups" / "mk10_1234" / "2026-03-02_10-15-00.000000.mk10"
    assert (entry.must_unblock, entry.next_link.address, entry.controls) == (True, 14, {"ch1.DacDirectData": 0})
    entry.save()
    assert json.loads(entry_path.read_bytes()) == json.loads(JOURNAL.read_bytes())


JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=5),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.sampled_from(["port", "baud", "x"]), inner),
    max_leaves=3,
)


@given(
    field=st.sampled_from(list(json.loads(JOURNAL.read_bytes()))), value=JSON, cut=st.sampled_from([None] * 5 + [99])
)
def test_a_damaged_journal_entry_never_stops_a_connection(entry_path, field, value, cut):
    entry_path.write_text(json.dumps(json.loads(JOURNAL.read_bytes()) | {field: value})[:cut])
    module = Rig("mk10").module
    assert len(journal.other_places(module.device, module.link)) < 4
    for entry in journal.unfinished_on(module):
        assert "not finished" in describe([entry])


@pytest.mark.parametrize("text", ["=1+1", "+7", "-cmd", "@SUM(A1)", "  =1", "\t1", "\r1", "\n=1"])
def test_a_cell_that_could_be_a_formula_is_made_text(text):
    assert inert(text) == f"'{text}"


@pytest.mark.parametrize("text", ["", "мм", "a=b", "1-2", "°C"])
def test_any_other_cell_stays_as_it_is(text):
    assert inert(text) == text
