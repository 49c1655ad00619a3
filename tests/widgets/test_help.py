import pytest
from PySide6.QtCore import QPoint, Qt, QUrl
from PySide6.QtWidgets import QWidget

from translations import set_language
from widgets.help import HelpWindow, anchor_of, topics


@pytest.fixture
def open_help(qtbot):
    parent = QWidget()
    qtbot.addWidget(parent)

    def open_in(language):
        set_language(language)
        window = HelpWindow(parent)
        window.show_topic("start")
        window.show()
        return window

    return open_in


def first_line(window):
    return window.browser.cursorForPosition(QPoint(20, 8)).block().text()


def listed(window):
    return [name for row, name in enumerate(topics()) if not window.pages.isRowHidden(row)]


def test_an_anchor_is_made_as_on_github():
    assert anchor_of("From the project's folder") == "from-the-projects-folder"
    assert anchor_of("Архив и IP-адреса") == "архив-и-ip-адреса"
    assert anchor_of("Вывод и Ctrl+C") == "вывод-и-ctrlc"


@pytest.mark.parametrize(("language", "far", "near"), [("en", "Site", "The link"), ("ru", "Объект", "Вывод и Ctrl+C")])
def test_a_link_leads_to_its_heading_on_another_page_or_on_this_one(open_help, language, far, near):
    window = open_help(language)
    for page, heading in (("command-line.md", far), ("", near)):
        window.browser.anchorClicked.emit(QUrl(f"{page}#{anchor_of(heading)}"))
        assert (window.topic, first_line(window)) == ("command-line", heading)
    window.browser.anchorClicked.emit(QUrl("command-line.md"))
    assert window.browser.verticalScrollBar().value() == 0


def test_a_search_lists_the_pages_that_have_the_text_and_goes_through_its_places(qtbot, open_help):
    window = open_help("ru")
    window.search.setText("powershell")
    assert listed(window) == ["command-line"]
    assert (window.topic, window.browser.textCursor().selectedText()) == ("command-line", "PowerShell")
    window.search.setText("ПРОБН")
    first = window.browser.textCursor().position()
    qtbot.keyClick(window.search, Qt.Key.Key_Return)
    assert window.browser.textCursor().position() > first
    assert window.isVisible()
    window.search.setText("нет такого слова")
    assert listed(window) == []
    window.show_topic("site")
    assert listed(window) == list(topics())


@pytest.mark.parametrize("language", ["en", "ru"])
def test_no_page_scrolls_sideways(open_help, language):
    window = open_help(language)
    for topic in topics():
        window.show_topic(topic)
        assert window.browser.document().size().width() <= window.browser.viewport().width(), topic
