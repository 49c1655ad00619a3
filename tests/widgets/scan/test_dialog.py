"""The scan dialog in the real window."""

from drivers.simulator.rack import line_named
from tests.support.window import button, text_of, type_into


def start(dialog, port, addresses="", speed=""):
    type_into(dialog.form.port.combo, port)
    type_into(dialog.form.addresses, addresses)
    if speed:
        type_into(dialog.form.speed, speed)
    button(dialog, "Start the scan").click()


def test_modules_show_as_they_come_with_the_time_left_and_outlive_cancel(user):
    def scan(dialog):
        start(dialog, "sim://mv110-8as@16,mk10@247")
        user.until(lambda: dialog.table.rows() and " s left" in text_of(dialog))
        assert dialog.running
        button(dialog, "Cancel the scan").click()
        user.until(lambda: not dialog.running)
        assert "The scan was stopped. Found: 1." in text_of(dialog)
        assert dialog.table.rows()[0][:3] == ["МВ110-8АС", "16", "9600 8N1, modbus-rtu"]
        button(dialog, "Connect").click()

    user.do("scan", scan)
    user.until(lambda: user.session.readings)
    assert [session.link["address"] for session in user.workspace.sessions] == [16]


def test_unknown_settings_are_swept(user, naladka):
    port = "sim://mk10@1?strict"
    assert naladka("set", "--port", port, "--device", "mk10", "rs485.RSSpeed=19200", "--yes").code == 0

    def sweep(dialog):
        button(dialog, "I don't know the settings").click()
        start(dialog, port)
        user.until(lambda: dialog.table.rows())
        assert dialog.table.rows()[0][2] == "19200 8N2, modbus-rtu"
        dialog.reject()

    user.do("scan", sweep)
    user.until(lambda: not user.workspace.worker(port).busy)
    assert line_named(port).modules[0].address == 1


def test_bad_input_a_missing_port_and_an_empty_line_are_each_explained(user, tmp_path):
    def scan(dialog):
        for port, addresses, words in (
            ("sim://mk10@9", "5-1", "no range of addresses"),
            (str(tmp_path / "tty"), "1", "does not exist"),
            ("sim://mk10@9", "1", "Swap the A and B wires"),
        ):
            start(dialog, port, addresses, "9600")
            user.until(lambda: not dialog.running)
            assert words in dialog.notes.toPlainText()
            assert not button(dialog, "Save as a site…").isEnabled()
        dialog.reject()

    user.do("scan", scan)


def test_cancelling_the_folder_leaves_the_scan_open(user, tmp_path):
    def scan(dialog):
        start(dialog, "sim://mk10@9", "9", "9600")
        user.until(lambda: not dialog.running)
        button(dialog, "Save as a site…").click()
        assert dialog.isVisible() and len(dialog.table.rows()) == 1 and not user.workspace.sessions
        button(dialog, "Save as a site…").click()

    user.choose_file("", tmp_path / "site")
    user.do("scan", scan, lambda backup: user.until(lambda: not backup.running))
    assert [session.path.name for session in user.workspace.sessions] == ["009-mk10.mk10"]
