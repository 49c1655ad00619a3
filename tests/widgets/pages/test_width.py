"""No page scrolls sideways. At 150 % a screen of 1366×768 is 910 points wide, and one of 1920×1080 is 1280."""

import pytest
from PySide6.QtWidgets import QAbstractScrollArea, QApplication

from app.preferences import Preferences
from drivers.devices.catalogue import MODELS
from tests.support.window import User
from translations import set_language
from widgets import theme


@pytest.fixture
def russian(qtbot, monkeypatch):
    set_language("ru")
    user = User(monkeypatch, Preferences(language="ru"))
    yield user
    user.leave()


def settle():
    for _ in range(5):
        QApplication.processEvents()


@pytest.mark.parametrize("model", MODELS)
def test_no_page_needs_sideways_scrolling(russian, model):
    russian.connect_to(model)
    too_wide = []
    # 1050 leaves a page the room that it has at 1280 beside the simulator's panel.
    for size in ((910, 480), (1050, 680), (1280, 680), (1366, 728)):
        russian.window.resize(*size)
        for name in russian.view.page_ids:
            russian.view.show_page(name)
            settle()
            assert russian.window.width() == size[0]
            for area in russian.view.findChildren(QAbstractScrollArea):
                if area.isVisible() and area.horizontalScrollBar().maximum():
                    too_wide.append((size, name, type(area).__name__, area.horizontalScrollBar().maximum()))
    assert too_wide == []


@pytest.mark.parametrize(
    ("model", "key", "text"),
    [
        ("mk10", "logic.out12", "ErrLD + ResLD + 1SL + 1SH + 1FE + 2FE + 3FE + 4FE"),
        ("mv110-8as", "ch1.Ain.H", "100,04167"),
        ("mv110-8as", "ch1.Ain.L", "-0,031274416"),
    ],
)
def test_a_long_value_is_seen_whole(russian, model, key, text):
    russian.window.resize(1366, 728)
    russian.connect_to(model)
    editor = russian.edit(key, text).editor
    settle()
    assert editor.text() == text and not editor.is_clipped()


def test_the_matrix_has_a_grid_in_the_dark(user):
    theme.apply("dark")
    try:
        user.connect_to("mk10")
        grid = user.view.show_page("logic").grid
        settle()
        image, cell = grid.viewport().grab().toImage(), grid.visualRect(grid.model().index(1, 5))
        line, inside = image.pixelColor(cell.right() + 1, cell.center().y()), image.pixelColor(cell.center())
        assert line.lightness() - inside.lightness() > 30
    finally:
        theme.apply("light")
