"""The МВ110's pages in the real window."""

from PySide6.QtWidgets import QWidget

from tests.support.window import type_into

MODEL = "mv110-8as"


def test_a_reading_shows_its_signal_and_a_fault_is_words(user):
    user.connect_to(MODEL)
    first, second, *_ = user.view.show_page("live").channels
    user.sim.gain[0], user.sim.offset[0] = 1, 0
    user.sim.set_input("ch1.signal", 16)
    user.sim.set_input("ch2.broken", 1)
    user.until(lambda: "sensor break" in second.status.text())
    assert (first.value.text(), first.bar.value(), first.signal.text()) == ("75.00", 750, "4–20 mA  ·  16.00 mA")
    assert second.value.text() == "—"


def test_the_response_follows_the_chosen_channels_filters(user):
    user.connect_to(MODEL)
    page = user.view.show_page("filters")
    user.until(page.isVisible)
    assert "50 Hz is weakened by > 80 dB\nDelay: 10 ms" in page.summary.text()
    before = page.plot.grab().toImage()
    page.chooser.choose(3)
    for key, text in (("system.ComF", "off"), ("ch3.OutF", "RC"), ("ch3.in.Fd", "1000")):
        type_into(page.findChild(QWidget, key), text)
    assert page.summary.text().startswith("Passband (−3 dB): 0.16 Hz")
    assert page.plot.grab().toImage() != before
    page.chooser.choose(4)
    assert "weakened by 0 dB" in page.summary.text()


def test_a_code_outside_the_manual_leaves_the_plot_empty(user):
    session = user.connect_to(MODEL)
    session.edits.edit({"system.ComF": "code-9"}, "")
    page = user.view.show_page("filters")
    user.until(page.isVisible)
    assert (page.plot.filters, "within their ranges" in page.summary.text()) == (None, True)
