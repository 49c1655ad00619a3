import pytest

from drivers.simulator import faults
from drivers.simulator.rack import line_named, simulated_at
from tests.support.window import press, type_into

MODEL = "mds-ao-2ui"


@pytest.fixture
def panel(user):
    user.connect_to(MODEL, timeout=0.05)
    return user.view.show_page("live")


def test_a_set_point_needs_the_switch(user, panel):
    card = panel.outputs[1]
    assert (card.signal.text(), card.bar.value()) == ("8.000 mA", 400)
    assert not any(widget.isEnabled() for widget in (card.entry, card.apply, *card.keep.values()))
    panel.switch.click()
    type_into(card.entry, "15,5")
    user.until(lambda: card.signal.text() == "15.500 mA")
    assert card.values["SET_POINT"].text() == "15.5 mA"
    user.do(lambda: type_into(card.entry, "21"), press("OK", "outside the range"))
    assert user.sim.channels[1].SET_POINT == 15.5


def test_faults_are_shown_in_words(user, panel):
    user.sim.set_input("ch1.open", 1)
    user.sim.set_input("ch2.overload", 1)
    user.sim.channels[0].mistuned = True
    user.until(lambda: [card.signal.text() for card in panel.outputs] == ["open loop", "overload"])
    user.until(lambda: "adjustment is invalid" in panel.health.text())
    assert [name for name, lamp in panel.outputs[0].lamps.items() if lamp.lit] == ["CLOD", "TUN"]


def test_the_output_becomes_a_preset_in_the_module_and_in_the_editor(user, panel):
    panel.switch.click()
    card = panel.outputs[0]
    user.do(card.keep["SVSAFE"].click, press("Write", "12.000 mA"))
    assert user.sim.channels[0].OUTPUT_SAFE == user.session.edits.values["ch1.OUTPUT_SAFE"] == 12.0
    assert card.values["OUTPUT_SAFE"].text() == "12 mA"
    assert not user.session.edits.pending()


def test_the_watchdog_and_the_uptime(user, panel):
    assert panel.notice.text() == "The watchdog is off."
    user.edit("system.NETWDT", "600")
    user.do("write", press("Write"), press("OK", "read back"))
    user.view.show_page("live")
    assert "600 s after the last request" in panel.notice.text()
    with user.sim.lock:
        user.sim.core.run_for(2 * 86400 + 3600)
    user.until(lambda: panel.lamps["NWDT_STATUS"].lit and panel.uptime.text().startswith("Uptime: 2 d 01:0"))
    user.do(user.find("clear-watchdog").click, press("Yes, do it"), press("OK", "cleared"))
    user.until(lambda: panel.lamps["NWDT_STATUS"].lit is False)


def test_lamps_and_display(user, panel):
    user.sim.core.held |= {"GR1_IND": 0x01, "DISPLAY": "HI"}
    page = user.view.show_page("lamps")
    user.until(lambda: page.text.text() == "HI")
    assert [key for key, box in page.boxes.items() if box.isChecked()] == ["display.IND_1I"]
    assert "will show none of this" in page.mode.text()
    assert not page.send.isEnabled()
    page.switch.click()
    page.boxes["display.IND_2U"].click()
    type_into(page.text, "StOx")
    assert page.unshowable.text().endswith(": x")
    user.until(lambda: (user.sim.core.held["GR1_IND"], user.sim.core.held["DISPLAY"]) == (0x81, "StOx"))


def test_a_lamp_that_was_not_set_is_not_shown_as_set(user, panel):
    page = user.view.show_page("lamps")
    page.switch.click()
    box = page.boxes["display.IND_1U"]
    user.until(box.isEnabled)
    line_named(f"sim://{MODEL}").interference = faults.drop_request
    user.do(box.click, press("OK", "No answer"))
    assert not box.isChecked()


def test_a_new_module_gets_a_warning_before_its_first_set_point(user):
    simulated_at("sim://mds-ao-2ui", 1).power_cycle()
    user.connect_to("mds-ao-2ui")
    panel = user.view.show_page("live")
    panel.switch.click()
    assert "cannot be checked" in panel.float_notice.text() and panel.float_notice.isVisible()
    type_into(panel.outputs[0].entry, "12.34")
    user.until(lambda: not panel.float_notice.isVisible())
