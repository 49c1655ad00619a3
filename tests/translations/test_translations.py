import ast

from tests.support.rig import ROOT
from translations import Lazy, set_language
from translations.check import catalogue_problems, check

SHOWN_BY = {"QLabel", "QPushButton", "QCheckBox", "setText", "setWindowTitle", "setToolTip", "addRow", "say", "label"}


def test_the_catalogues_match_the_source():
    assert check([]) == []


def test_the_check_finds_missing_stale_and_mismatched_messages(tmp_path):
    catalogue = tmp_path / "x.po"
    catalogue.write_text('msgid "Old"\nmsgstr "a"\n\nmsgid "At {place}"\nmsgstr "b {where}"\n', encoding="utf-8")
    stale, fields, missing = catalogue_problems({"At {place}": None, "New": None}, [catalogue], whole=True)
    assert "no longer" in stale
    assert "other fields" in fields
    assert 'msgid "New"' in missing


def test_a_lazy_message_follows_the_language():
    message = Lazy("Setpoint {n}", n=2)
    assert str(message) == "Setpoint 2"
    set_language("ru")
    assert str(message) == "Уставка 2"


def test_no_sentence_reaches_a_widget_or_an_error_untranslated():
    bare = []
    for file in (
        f for package in ("app", "widgets", "calibration", "reports", "drivers") for f in (ROOT / package).rglob("*.py")
    ):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            name = getattr(getattr(node, "func", None), "id", None) or getattr(getattr(node, "func", None), "attr", "")
            if name in SHOWN_BY | {"InputError", "NotAllowed", "NoAnswer"} and node.args:
                text = getattr(node.args[0], "value", None)
                if isinstance(text, str) and sum(word.isalpha() for word in text.split()) > 1:
                    bare.append(f"{file.name}: {text}")
    assert bare == []
