"""The МК110's pages in the real window."""

from tests.support.window import press
from widgets.devices.mk110.timing import TimingView

MODEL = "mk110-4dn-4r"


def test_relays_and_counters_are_behind_the_control_switch(user):
    user.connect_to(MODEL)
    panel = user.view.show_page("live")
    relay, contact = panel.outputs[1], panel.inputs[2]
    user.sim.set_input("in3.closed", 1)
    user.until(lambda: contact.lamp.lit and contact.count.text() == "1")
    assert not (relay.on.isEnabled() or contact.reset.isEnabled())

    panel.switch.click()
    relay.on.click()
    contact.reset.click()
    user.until(lambda: relay.lamp.lit and contact.count.text() == "0")

    relay.duty.setText("150")
    user.do(relay.start.click, press("OK", "outside the range"))
    relay.duty.setText("12,5")
    relay.start.click()
    user.until(lambda: relay.note.text() == "PWM: 12.5 % of 1 s")
    assert user.sim.core.duties == [0, 125, 0, 0]


def test_an_output_under_a_function_loses_its_controls_once_that_is_written(user):
    user.connect_to(MODEL)
    panel = user.view.show_page("live")
    panel.switch.click()
    user.edit("out1.Log", "NOT")
    assert user.view.show_page("live").outputs[0].on.isEnabled()
    user.do("write", press("Write", "may switch at once"), press("OK"))
    user.until(lambda: panel.outputs[0].lamp.lit)
    assert [card.on.isEnabled() for card in panel.outputs] == [False, True, True, True]
    assert "“NOT” on DI1" in panel.outputs[0].note.text()


def test_the_diagram_follows_the_edits(user):
    user.connect_to(MODEL)
    view = user.view.show_page("outputs").findChild(TimingView)
    user.until(view.isVisible)
    assert view.canvas.diagram is None
    blank = view.canvas.grab().toImage()
    for key, text in (("out4.Log", "OR"), ("out4.O.dl", "on-delay"), ("out4.Tim", "2,5")):
        user.edit(key, text)
    assert view.canvas.lanes == ["DI3", "DI4", "DO3, DO4"]
    assert view.canvas.diagram.marks == [("Tim", 2.5, 5.0)]
    assert view.canvas.grab().toImage() != blank
