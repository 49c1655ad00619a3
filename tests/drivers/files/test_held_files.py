"""Saving over a file that another program, such as Excel or an antivirus, holds open."""

import errno
import os
import time
from contextlib import ExitStack, closing, contextmanager

import pytest

from drivers.errors import InputError
from drivers.monitoring.stream_file import StreamFile
from drivers.storage import save_bytes, unsavable


@pytest.fixture
def path(tmp_path):
    (tmp_path / "папка").mkdir()
    (tmp_path / "папка" / "a.csv").write_bytes(b"earlier")
    return tmp_path / "папка" / "a.csv"


@contextmanager
def held(path):
    """Windows really refuses to move an open file. Other systems are made to."""

    def deny(*_):
        raise PermissionError(errno.EACCES, "Access is denied")

    with path.open("rb"), pytest.MonkeyPatch.context() as patch:
        if os.name != "nt":
            patch.setattr(os, "replace", deny)
            patch.setattr(os, "rename", deny)
        yield


def record(path, data):
    with closing(StreamFile(path)) as file:
        file.write(data.decode())


@pytest.mark.parametrize("save", [save_bytes, record])
def test_a_file_that_is_soon_let_go_is_saved(path, monkeypatch, save):
    with ExitStack() as antivirus:
        antivirus.enter_context(held(path))
        monkeypatch.setattr(time, "sleep", lambda _: antivirus.close())
        save(path, b"new")
    assert path.read_text("utf-8-sig") == "new"


@pytest.mark.parametrize("save", [save_bytes, record])
def test_after_a_second_the_user_is_told_to_close_it(path, monkeypatch, save):
    pauses = []
    monkeypatch.setattr(time, "sleep", pauses.append)
    with held(path), pytest.raises(InputError, match="Close the file in that program") as refusal:
        save(path, b"new")
    assert "space" not in str(refusal.value)
    assert sum(pauses) == pytest.approx(1)
    assert [(file, file.read_bytes()) for file in path.parent.iterdir()] == [(path, b"earlier")]


@pytest.mark.parametrize(("code", "advice"), [(errno.ENOSPC, "Free some space"), (errno.ENOENT, "Choose another name")])
def test_the_advice_fits_the_cause(path, code, advice):
    assert advice in str(unsavable(path, OSError(code, os.strerror(code))))
