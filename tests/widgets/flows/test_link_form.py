"""The link's settings in the window."""

from PySide6.QtWidgets import QWidget

from tests.support.window import button, type_into


def test_the_pause_and_rts_reach_the_module_s_link(user):
    def fill(dialog):
        for name, text in (("port", "sim://mk10"), ("pause", "0,001"), ("rts", "low while sending")):
            type_into(dialog.findChild(QWidget, name), text)
        button(dialog, "Connect").click()

    user.do("connect", fill)
    assert (user.session.module.link.pause, user.session.module.link.format.rts) == (0.001, "low")


def test_a_scan_hands_them_on_and_leaves_no_line_errors(user):
    def scan(dialog):
        form = dialog.form
        for field, text in (
            (form.port.combo, "sim://mv110-8as"),
            (form.addresses, "15-16"),
            (form.pause, "0.001"),
            (form.rts, "high while sending"),
        ):
            type_into(field, text)
        button(dialog, "Start the scan").click()
        user.until(lambda: not dialog.running)
        button(dialog, "Connect").click()

    user.do("scan", scan)
    user.until(lambda: user.session.readings)
    assert (user.session.module.link.pause, user.session.module.link.rts) == (0.001, "high")
    assert user.session.worker.bus.traffic.counters.errors == 0
