"""What the window says of the МК10's protection, and what it asks before putting it at stake."""

import pytest

from drivers.files import journal
from drivers.simulator.mk10.core import ERR_LD
from tests.support.turbine import MICRONS
from tests.support.window import button, consent, press, text_of


def tree_text(user):
    return user.window.tree.currentItem().text(0) if user.window.tree.currentItem() else ""


def test_a_new_user_rescales_a_live_channel_in_the_demo_without_a_relay_moving(user):
    user.do("demo")
    user.until(lambda: user.session and user.session.readings)
    for key, value in (MICRONS | {"ch1.AverageData": 3}).items():
        if isinstance(value, float) or key in ("ch1.MeasurUnit", "ch1.AverageData"):
            user.edit(key, str(value))
    user.do("write", consent("Write", "readings settle"), press("OK", "Written, read back and stored"))
    user.until(lambda: user.session.readings.values["ch1.ParamData"] == pytest.approx(200, abs=5))
    assert not user.sim.core.closed and not user.sim.core.user_block


def test_an_interruption_and_a_weakening_each_have_their_own_tick(user):
    session = user.connect_to("mk10")
    user.sim.set_input("ch1.current", 4.5)
    user.until(lambda: session.condition.alarms)
    user.edit("ch1.TestPointTime", "1")

    def tick_both(dialog):
        assert "opens for as long as the block lasts" in text_of(dialog) and "respond more slowly" in text_of(dialog)
        for part in (dialog.stakes.interrupts, dialog.stakes.weakens):
            assert not button(dialog, "Write").isEnabled()
            part.box.click()
        button(dialog, "Write").click()

    user.do("write", tick_both, press("OK", "ALARM. Active now"))


def test_a_tripped_module_does_not_read_normal_beside_a_green_lamp(user):
    user.connect_to("mk10")
    panel = user.view.show_page("live")
    user.until(lambda: panel.ok.lit and panel.summary.text() == "normal operation")
    user.sim.set_input("ch1.current", 4.5)
    user.until(lambda: "Output 2" in panel.summary.text() and tree_text(user).endswith("alarm"))
    assert not panel.ok.lit


@pytest.mark.parametrize("words", ["stopped measuring", "held at a fixed value"])
def test_an_unprotected_module_is_shown_so_everywhere(user, words):
    user.connect_to("mk10")
    panel = user.view.show_page("live")
    if words == "stopped measuring":
        user.sim.core.memory_fault = ERR_LD
    else:
        user.sim.core.ram[0x0500][0] = 99
    user.until(lambda: words in panel.summary.text() and tree_text(user).endswith("unprotected"))
    assert words in user.window.banner.text() and not panel.ok.lit
    user.do("write", press("OK", words))
    user.do("compare", press("Close", words))


def test_a_damaged_journal_entry_is_pointed_out_once(user, home):
    (home / "journal").mkdir(parents=True)
    (home / "journal" / "cut.json").write_text('{"format": 1, "dev')
    user.do(lambda: user.connect_to("mk10"), press("Stop reminding", "cut.json"))
    user.until(lambda: not journal.damaged())


def test_a_value_that_the_display_cuts_off_is_shown_whole(user):
    session = user.connect_to("mk10")
    session.edits.set_held(session.edits.held | {"ch1.FormatOut": 0})
    user.sim.set_input("ch1.current", 2.0)
    card = user.view.show_page("live").channels[0]
    user.until(lambda: card.fault.text() == "the display shows 0.000")
    assert float(card.value.text()) == pytest.approx(-1.0, abs=0.01)
