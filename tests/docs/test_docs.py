import re

import pytest

from app.cli.parser import COMMANDS
from docs.make_reference import pages
from drivers.files import settings_file
from drivers.model.validation import validate
from resources import FOLDER
from tests.support.rig import ROOT

PAGES = [*ROOT.glob("*.md"), *(ROOT / "docs").rglob("*.md"), *(FOLDER / "help").rglob("*.md")]


def test_the_register_reference_is_current():
    stale = [path.name for path, text in pages().items() if path.read_text(encoding="utf-8") != text]
    assert not stale, "run: python -m docs.make_reference"


def test_every_link_leads_to_a_file():
    links = [
        (p, target) for p in PAGES for target in re.findall(r"\]\(([^)#:]+)[^)]*\)", p.read_text(encoding="utf-8"))
    ]
    assert links
    assert [(page.name, target) for page, target in links if not (page.parent / target).exists()] == []


def test_help_has_the_same_topics_in_both_languages():
    english, russian = ({path.name for path in (FOLDER / "help" / code).glob("*.md")} for code in ("en", "ru"))
    assert english == russian


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_is_documented_and_has_help_in_russian(naladka, command):
    assert f"naladka {command}" in (ROOT / "docs" / "command-line.md").read_text(encoding="utf-8")
    result = naladka(command, "--help", "--lang", "ru")
    assert result.code == 0
    assert result.out.startswith(f"использование: naladka {command}")


@pytest.mark.parametrize("path", sorted((FOLDER / "examples").iterdir()), ids=lambda path: path.name)
def test_the_examples_can_be_written(path):
    file = settings_file.load(path)
    assert [str(problem) for problem in validate(file.device, file.settings) if problem.error] == []
