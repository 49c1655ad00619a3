"""The product's main job, through the window, against the simulator on a real pseudo-terminal."""

from PySide6.QtWidgets import QWidget

from drivers.files import settings_file
from drivers.simulator.rack import simulate
from tests.support.window import button, press, type_into


def test_connect_edit_write_see_the_alarm_save_compare_and_print(user, pty, tmp_path):
    sim = simulate("mk10@14")
    server = pty(sim, strict=True)

    def fill_in(dialog):
        type_into(dialog.findChild(QWidget, "port"), server.name)
        type_into(dialog.findChild(QWidget, "address"), "14")
        button(dialog, "Connect").click()

    user.do("connect", fill_in)
    user.until(lambda: user.session.readings)
    assert user.session.device.id == "mk10"

    field = user.edit("ch1.TestPointData_2", "0,6")
    assert field.remark == "● module: 1"

    def check_preview(dialog):
        assert dialog.table.rows() == [["Channel 1: Setpoint 2", "ch1.TestPointData_2", "1 мм", "0.6 мм"]]
        button(dialog, "Write").click()

    user.do("write", check_preview, press("OK", "Written, read back and stored"))
    assert sim.core.stored[0x0A00][0x24:0x28] == bytes.fromhex("9A 99 19 3F")
    assert not sim.core.blocked
    assert not field.remark

    panel = user.view.show_page("live")
    user.until(lambda: panel.lamps["outputs.out1"].lit is False)
    sim.set_input("ch1.current", 3.8)  # 0.8 mm: past the new setpoint, short of the old one
    user.until(lambda: panel.lamps["outputs.out1"].lit)
    assert panel.lamps["outputs.war"].lit
    assert not panel.lamps["outputs.alarm"].lit
    assert panel.channels[0].value.text() == "0.80"

    user.choose_file(tmp_path / "осевой сдвиг", tmp_path / "report.pdf")
    user.do("save")
    assert settings_file.load(tmp_path / "осевой сдвиг.mk10").settings["ch1.TestPointData_2"] == 0.6

    user.edit("ch1.MeasurName", "ОРР")

    def check_comparison(dialog):
        assert [row[1:] for row in dialog.table.rows()] == [["ch1.MeasurName", "ОРР", "ОСР"]]
        dialog.reject()

    user.do("compare", check_comparison)
    user.do("undo")

    def save_pdf(dialog):
        user.until(lambda: dialog.preview.pageCount() >= 2)
        button(dialog, "Save as…").click()
        dialog.reject()

    user.do("report", save_pdf)
    assert (tmp_path / "report.pdf").read_bytes().startswith(b"%PDF")
