"""The sisters' pages and the service button's dialog, through the window."""

from tests.support.buttons import HOME, loopback_buttons
from tests.support.window import press, text_of
from widgets.flows.link_form import ConnectDialog

MAC = "E4:1E:0A:00:00:01"


def test_the_last_of_32_inputs_is_shown(user):
    user.connect_to("mv210-212")
    page = user.view.show_page("live")
    user.sim.set_input("in32.closed", 1)
    user.until(lambda: page.inputs.lamps[32].lit and page.inputs.values[32].text() == "1")
    assert page.outputs is None
    assert "safe state" not in text_of(page)


def test_the_last_of_24_relays_is_switched_alone(user):
    user.connect_to("mu210-403")
    page = user.view.show_page("live")
    page.outputs.control.click()
    page.outputs.switches[24].click()
    user.until(lambda: page.outputs.lamps[24].lit)
    assert [meter.key for meter in user.sim.measure() if meter.value] == ["out24"]
    assert page.inputs is None


def test_the_connect_dialog_says_which_models_rest_on_a_table(user):
    models = ConnectDialog(user.window, user.workspace, {}, None).model
    assert models.itemText(models.findData("mu210-401")) == "ОВЕН МУ210-401 (from a register table alone)"
    assert models.itemText(models.findData("mk210-302")) == "ОВЕН МК210-302"


def test_a_press_is_shown_as_offered_until_the_module_is_read(user, monkeypatch):
    def assign(dialog):
        dialog.interface.setText(HOME)
        dialog.start.click()
        assert "First address to give" in dialog.status.text()
        dialog.first.setText("127.0.0.10")
        dialog.start.click()
        ip = buttons.press(MAC)
        user.until(lambda: dialog.table.rows() == [[MAC, "127.0.0.10", "—", "Offered; not confirmed yet."]])
        buttons.serve(ip, MAC)
        user.until(lambda: not dialog.running)
        assert dialog.table.rows() == [[MAC, "127.0.0.10", "MU210-402", "It answers at this address."]]
        assert (dialog.status.text(), dialog.first.text()) == ("Addresses confirmed: 1 of 1.", "127.0.0.11")
        dialog.start.click()
        assert dialog.running
        press("Close")(dialog)

    with loopback_buttons(monkeypatch) as buttons:
        user.do("assign-ip", assign)
