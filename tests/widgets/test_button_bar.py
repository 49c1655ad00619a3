import pytest

from app.preferences import Preferences
from tests.support.window import User, button
from translations import set_language


@pytest.mark.parametrize("dock", ["trends", "traffic"])
def test_a_dock_fits_a_small_laptop_in_russian(qtbot, monkeypatch, dock):
    set_language("ru")
    user = User(monkeypatch, Preferences(language="ru"))
    try:
        user.connect_to("mk10")
        user.do(dock)
        pause = button(user.window.monitoring.docks[dock].widget(), "Пауза")
        user.window.resize(910, 480)  # 1366×768 at 150 %
        user.until(lambda: pause.toolTip() == "Пауза")
        assert user.window.minimumSizeHint().width() <= 910
        pause.click()
        user.until(lambda: pause.toolTip() == pause.text() != "Пауза")
        narrow = pause.width()
        user.window.resize(1600, 700)
        user.until(lambda: not pause.toolTip() and pause.width() > 2 * narrow)
    finally:
        user.leave()
