"""No difference among no settings is not "the same"."""

import pytest

from drivers.files import settings_file
from drivers.operations.outcome import Outcome


@pytest.fixture
def site(cabinet):
    """Two modules, and the second one's file holds no settings."""
    made = cabinet("mk10@2,mk10@3")
    file = made.file(3)
    file.settings.clear()
    settings_file.save(made.path(3), file)
    return made


@pytest.mark.parametrize("action", ["check", "write", "report"])
def test_a_file_without_settings_is_counted_apart_and_keeps_its_json(site, action):
    done = site.site(action)
    assert "Modules: 2. Same as the file: 1. Nothing compared: 1." in " ".join(done.out.split())
    assert site.states(action) == (0, ["same", "same"])
    alone = site.site(action, "--only", site.path(3).name)
    assert "Same as" not in alone.out + alone.err


def test_the_window_does_not_call_it_the_same(naladka, user, cabinet):
    site = cabinet("mk10@2,mv110-8a@3")
    assert (
        naladka(
            "read", "--port", site.port, "--device", "mv110-8a", "--address", 3, "-o", site.folder / "003-a.naladka"
        ).code
        == 0
    )
    user.do(lambda: user.window.open_paths([site.folder]))
    user.until(lambda: all(session.readings for session in user.workspace.sessions))

    def check(dialog):
        user.until(lambda: not dialog.running)
        assert [row[-1] for row in dialog.view.modules.rows()] == ["Same as the file", "Nothing compared"]
        dialog.reject()

    user.do("check-site", check)


def test_an_outcome_claims_no_more_than_was_compared():
    assert str(Outcome(compared=False)).startswith("There are no settings to write")
    assert "already holds" in str(Outcome())


def test_write_says_that_there_is_nothing_to_write(naladka, tmp_path):
    path = tmp_path / "a.naladka"
    assert naladka("read", "--port", "sim://mv110-8a", "--device", "mv110-8a", "-o", path).code == 0
    done = naladka("write", path, "--yes", "--json")
    assert (done.code, done.json["state"]) == (0, "same")
    assert "no settings to write" in done.err and "already holds" not in done.err
