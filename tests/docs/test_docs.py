import re

import pytest

from app.cli.parser import COMMANDS
from docs.make_reference import pages
from drivers.devices.catalogue import find_device
from drivers.devices.names import DESCRIBED, MODELS
from drivers.files import settings_file
from drivers.model.validation import validate
from resources import FOLDER
from tests.support.rig import ROOT
from widgets.devices.catalogue import extras_of
from widgets.help import READING_ORDER, anchor_of

HELP = FOLDER / "help"
LANGUAGES = ("en", "ru")
HELP_PAGES = sorted(HELP.rglob("*.md"))
PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").rglob("*.md")), *HELP_PAGES]
READMES = (ROOT / "README.md", ROOT / "README.ru.md")
TWINS = [READMES, *((page, HELP / "ru" / page.name) for page in sorted((HELP / "en").glob("*.md")))]
SOURCES = [ROOT / "run.py", *(path for package in ROOT.glob("*/__init__.py") for path in package.parent.rglob("*.py"))]


def read(path):
    return path.read_text(encoding="utf-8")


def name(path):
    return path.relative_to(ROOT).as_posix()


def prose(page):
    return re.sub(r"^ *```.*?^ *```", "", read(page), flags=re.MULTILINE | re.DOTALL)


def headings(page):
    """The level and the anchor of each."""
    return [(len(marks), anchor_of(text)) for marks, text in re.findall(r"^(#+) (.+)", prose(page), re.MULTILINE)]


def anchors(page):
    return [anchor for _, anchor in headings(page)]


def targets(page):
    return re.findall(r"\]\(([^)]+)\)", re.sub(r"`[^`\n]*`", "", prose(page)))


def resolve(page, target):
    file, _, anchor = target.partition("#")
    return (page.parent / file).resolve() if file else page, anchor


def links_in_any_language(page):
    """A heading is given by its place on the page, and a file by its name in English."""
    links = []
    for target in targets(page):
        path, anchor = resolve(page, target)
        place = anchors(path).index(anchor) if anchor and path.exists() and anchor in anchors(path) else anchor
        links.append((re.sub(r"[-.]ru(?=\.)", "", name(path)).replace("/ru/", "/en/"), place))
    return links


def test_the_register_reference_is_current():
    stale = [path.name for path, text in pages().items() if read(path) != text]
    assert not stale, "run: python -m docs.make_reference"


@pytest.mark.parametrize("language", LANGUAGES)
def test_each_language_has_exactly_the_pages_that_the_help_window_lists(language):
    assert sorted(path.stem for path in (HELP / language).iterdir()) == sorted(READING_ORDER)


@pytest.mark.parametrize(("english", "russian"), TWINS, ids=[english.stem for english, _ in TWINS])
def test_twins_have_the_same_headings_and_links(english, russian):
    assert [level for level, _ in headings(english)] == [level for level, _ in headings(russian)]
    assert links_in_any_language(english) == links_in_any_language(russian)


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_every_link_leads_to_a_file_and_its_heading(page):
    broken = []
    for target in targets(page):
        path, anchor = resolve(page, target)
        if "://" not in target and (not path.exists() or (anchor and anchor not in anchors(path))):
            broken.append(target)
    assert broken == []


@pytest.mark.parametrize("page", HELP_PAGES, ids=name)
def test_a_help_page_has_a_title_and_links_only_to_its_own_language(page):
    assert read(page).startswith("# ")
    assert [target for target in targets(page) if not re.fullmatch(r"([\w-]+\.md)?(#.+)?", target)] == []


@pytest.mark.parametrize(("readme", "language"), list(zip(READMES, LANGUAGES, strict=True)))
def test_a_readme_opens_its_own_manual_and_lists_every_model(readme, language):
    opened = {resolve(readme, target)[0] for target in targets(readme) if target.startswith("resources/help/")}
    assert opened == {HELP / language / f"{topic}.md" for topic in READING_ORDER}
    assert [model for model in (*MODELS, *DESCRIBED) if f"`{model}`" not in read(readme)] == []


def test_every_help_topic_names_a_page():
    named = {topic for path in SOURCES for topic in re.findall(r'help_topic\b[^=\n]*= "([^"]+)"', read(path))}
    assert {"scan", "calibration"} <= named
    named |= {extras_of(find_device(model)).help or model for model in MODELS}
    assert named - set(READING_ORDER) == set()


def test_the_source_points_only_to_pages_that_exist():
    pointer = r"\b(?:docs|resources/help)/[\w/-]+\.md"
    named = {page for path in SOURCES for page in re.findall(pointer, read(path))}
    assert named
    assert [page for page in named if not (ROOT / page).exists()] == []


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_and_flag_is_documented_and_has_help_in_russian(naladka, command):
    result = naladka(*command.split(), "--help", "--lang", "ru")
    assert result.code == 0
    assert result.out.startswith(f"использование: naladka {command}")
    usage = result.out.partition("\n\n")[0]
    for language in LANGUAGES:
        page = HELP / language / "command-line.md"
        assert f"`naladka {command}" in read(page)
        text = "".join(map(read, {page, *(resolve(page, target)[0] for target in targets(page))}))
        assert set(re.findall(r"--[\w-]+", usage)) - set(re.findall(r"--[\w-]+", text)) == set()


@pytest.mark.parametrize("path", sorted((FOLDER / "examples").iterdir()), ids=lambda path: path.name)
def test_the_examples_can_be_written(path):
    file = settings_file.load(path)
    assert [str(problem) for problem in validate(file.device, file.settings) if problem.error] == []
