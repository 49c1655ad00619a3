"""Quitting, and building the window anew for another language or theme."""

from xml.etree import ElementTree

import pytest
from PySide6.QtCore import QTranslator
from PySide6.QtWidgets import QFileDialog, QScrollArea

from app.window.qt_translators import SUPPLEMENTS
from drivers.files import settings_file
from drivers.simulator.rack import simulate
from tests.support.window import press, text_of

TOP = "ch1.RangeParamMax"


def demo(user):
    user.do("demo")
    user.until(lambda: all(session.readings for session in user.workspace.sessions))
    return user.workspace.sessions


def block(user, session):
    session.submit(lambda module: module.set_blocked(True))
    user.until(lambda: session.blocked)


def rebuild(user, change):
    old = user.window
    user.do(change)
    user.until(lambda: user.window is not old)


def test_the_demo_quits_without_a_question(user):
    sessions = demo(user)
    block(user, sessions[0])
    assert any(session.module.leaving_notice(session.edits.held) for session in sessions)
    assert user.do(user.window.close)


def test_edits_in_several_modules_take_one_question(user, tmp_path):
    first, second, *_ = demo(user)
    first.edits.edit({TOP: 3.0}, "typing")
    second.edits.edit_note("tag", "AO")
    assert not user.do(user.window.close, press("Cancel", "not saved: МК10 @1, AO."))
    user.choose_file(tmp_path / "first", "")
    assert not user.do(user.window.close, press("Save all"))
    assert settings_file.load(first.path).settings[TOP] == 3
    assert user.do(user.window.close, press("Discard", "AO has edits"))


def test_a_real_module_beside_the_demo_is_still_warned_of(user, pty):
    demo(user)
    block(user, user.connect_to("mk10", pty(simulate("mk10")).name))
    assert f"МК10 @1 ({user.session.link['port']})" in user.window.banner.text()
    assert not user.do(user.window.close, press("Cancel", "the machine is unprotected"))


@pytest.mark.parametrize("change", ["theme:dark", "language:ru"])
def test_the_module_the_tabs_and_the_scrolling_are_kept(user, change):
    def bar():
        return user.view.tabs.currentWidget().findChild(QScrollArea).verticalScrollBar()

    other = user.connect_to("mv110-8as")
    user.view.show_page("notes")
    chosen = user.connect_to("mk10")
    user.view.reveal(TOP)
    tab = user.view.tabs.currentIndex()
    user.until(lambda: bar().maximum() > 100)
    bar().setValue(100)
    for _ in range(2):
        rebuild(user, change)
        assert (user.session, user.view.tabs.currentIndex()) == (chosen, tab)
        user.until(lambda: bar().value() == 100)
    view = user.window.view_of(other)
    assert view.page_ids[view.tabs.currentIndex()] == "notes"


def test_the_file_dialog_follows_the_language(user, tmp_path):
    def labels():
        dialog = QFileDialog(user.window, "", str(tmp_path), options=QFileDialog.Option.DontUseNativeDialog)
        return text_of(dialog).replace("&", "")

    rebuild(user, "language:ru")
    assert labels().splitlines() == ["Папка:", "Имя файла:", "Тип файлов:"]
    rebuild(user, "language:en")
    assert "Look in:" in labels()


def test_the_compiled_supplement_matches_its_source(qapp):
    translator = QTranslator()
    assert translator.load(str(SUPPLEMENTS / "ru.qm"))
    for context in ElementTree.parse(SUPPLEMENTS / "ru.ts").iter("context"):
        for message in context.iter("message"):
            found = translator.translate(context.findtext("name"), message.findtext("source"))
            assert found == message.findtext("translation")
