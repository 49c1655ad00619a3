"""The МК210's pages, through the window."""

from datetime import UTC, datetime

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from drivers.simulator.line import Burst
from drivers.simulator.rack import line_named, simulated_at
from tests.support.window import button, press, type_into
from translations import set_language
from widgets.devices.mk210.network import NetworkInUse
from widgets.dialogs import ProgressDialog


def opened(user, model="mk210-312", page="live", **settings):
    user.connect_to(model)
    for key, text in settings.items():
        user.edit(key.replace("_", ".", 1), text)
    if settings:
        user.do("write", press("Write"), press("OK", "Written"))
    return user.view.show_page(page)


def test_each_input_reads_as_its_mode_has_it(user):
    modes = {"in2_mode": "signal period", "in3_mode": "encoder", "in4_mode": "encoder", "in5_mode": "frequency"}
    inputs = opened(user, **modes).inputs
    for key, value in {"in2.pulses": 40, "encoders.reversed": 1, "in3.pulses": 50, "in5.pulses": 1500}.items():
        user.sim.set_input(key, value)
    user.until(lambda: inputs.values[5].text() == "1500 Hz" and inputs.values[3].text().startswith("-"))
    assert (inputs.values[2].text(), inputs.values[6].text()) == ("25 ms (40.00 Hz)", "—")
    assert (inputs.lamps[1].lit, inputs.lamps[6].lit) == (True, False)
    assert [n for n, reset in inputs.resets.items() if reset.isEnabled()] == [3, 4, 9, 10, 11, 12]


def test_a_count_is_reset_only_after_a_question(user):
    inputs = opened(user).inputs
    user.sim.set_input("in12.closed", 1)
    user.until(lambda: inputs.values[12].text() == "1")
    user.do(inputs.resets[12].click, press("Cancel", "input 12"))
    assert user.sim.values[182] == 1
    user.do(inputs.resets[12].click, press("Zero it"))
    user.until(lambda: inputs.values[12].text() == "0")


def test_outputs_move_only_behind_the_switch(user):
    outputs = opened(user, out2_mode="PWM").outputs
    assert not outputs.switches[1].isEnabled() and not outputs.duties[2].isEnabled()
    assert outputs.switches[2].isHidden() and outputs.duties[1].isHidden()
    outputs.control.click()
    outputs.switches[1].click()
    user.until(lambda: outputs.lamps[1].lit)
    user.do(lambda: type_into(outputs.duties[2], "120"), press("OK", "outside the range"))
    type_into(outputs.duties[2], "12,5")
    user.until(lambda: user.sim.values[341] == 125 and outputs.duties[2].text() == "12.5")
    assert user.sim.values[470] == 1


def test_a_broken_load_and_a_spent_battery_are_words(user):
    sim = simulated_at("sim://mk210-312", 1)
    sim.values[438] = 1
    page = opened(user)
    assert [page.outputs.faults[n].text() for n in (2, 3)] == ["the load is not checked", "the load is sound"]
    assert page.health.battery.text() == "3.02 V"
    sim.set_input("out3.broken", 1)
    sim.set_input("battery", 2100)
    user.until(lambda: "broken load" in page.outputs.faults[3].text() and "replace" in page.health.battery.text())


def test_the_302_says_nothing_of_loads_and_a_lost_link_looks_stale(user):
    user.connect_to("mk210-302", timeout=0.05)
    page = user.view.show_page("live")
    assert {label.text() for label in page.outputs.faults.values()} == {""}
    line_named("sim://mk210-302").interference = lambda request, deliver: []
    user.until(lambda: not user.session.online)
    assert page.health.battery.text() == "(3.02 V)"
    assert page.inputs.lamps[1].lit is None
    assert not page.health.set_clock.isEnabled()


def test_the_clock_is_set_from_its_button(user):
    simulated_at("sim://mk210-312", 1)._clock_offset -= 7200
    health = opened(user, system_time_zone="180").health
    assert "behind" in health.offset.text()
    assert health.clock.text().endswith("UTC+03:00")
    user.do(health.set_clock.click, press("Yes, do it", "behind"), press("OK", "The clock is set"))
    user.until(lambda: "behind" not in health.offset.text() or health.offset.text().startswith("0:00:"))


def test_a_pending_restart_is_shown_until_it_happens(user):
    in_use = opened(user, page="network", network_ip="192.168.1.20").findChild(NetworkInUse)
    user.until(in_use.restart.isVisible)
    assert in_use.values["network.current_ip"].text() == "192.168.1.99"
    with user.sim.lock:
        user.sim.power_cycle()
    user.until(in_use.restart.isHidden)


def test_the_archive_from_a_wrong_password_to_a_plot_and_a_file(user, tmp_path, home):
    page = opened(user, page="archive")
    user.sim.set_input("archive.password", 1)
    user.sim.set_input("archive.damaged", 1)
    assert not page.save.isEnabled()
    user.do(lambda: type_into(page.password, "s3cret"))
    assert "Wrong password" in page.message.text()
    page.password.undo()
    assert page.password.text() == ""

    user.session.detach()
    user.do(lambda: type_into(page.password, "1234"))
    assert "damaged: 1" in page.message.text()
    assert "file 1 is damaged" in page.problems.toPlainText()
    assert page.records.rowCount() == len(page.archive.records) > 1700
    assert [page.records.index(1, column).data() for column in (1, 2, 3)] == ["00009D00", "Clock battery", "3020 mV"]
    page.table.setCurrentIndex(page.records.index([r.name for r in page.archive.records].index("in9.value"), 0))
    page.table.activated.emit(page.table.currentIndex())
    counts = [record.value for record in page.archive.records if record.name == "in9.value"]
    assert list(page.plot.view.listDataItems()[0].yData) == counts

    page.table.setCurrentIndex(page.records.index(2, 0))
    page.table.activated.emit(page.table.currentIndex())
    assert (page.parameter.currentText(), len(page.plot.view.listDataItems())) == ("Closed inputs", 12)
    page.only.click()
    assert page.records.index(0, 3).data().startswith("DI1, DI4")
    assert page.records.rowCount() < 130

    user.choose_file(tmp_path / "архив")
    user.do(page.save.click)
    lines = (tmp_path / "архив.csv").read_text().splitlines()
    assert (lines[0], len(lines)) == ("time,uid,name,value,valid", len(page.archive.records) + 1)
    assert not any(b"s3cret" in path.read_bytes() for path in home.rglob("*") if path.is_file())


def test_an_empty_archive_and_one_of_a_single_record(user):
    page = opened(user, page="archive")
    first = user.sim.flash.files[0][:26]
    for files, count in (({}, 0), ({0: first}, 1)):
        user.sim.flash.files = files
        user.do(page.download.click)
        assert (page.records.rowCount(), page.save.isEnabled()) == (count, bool(count))


def test_a_download_can_be_cancelled(user):
    page = opened(user, page="archive")
    line_named("sim://mk210-312").interference = lambda sent, deliver: [Burst(0.1, b.data) for b in deliver(sent)]

    def cancel():
        for dialog in page.findChildren(ProgressDialog):
            QTest.mouseClick(button(dialog, "Cancel"), Qt.MouseButton.LeftButton)

    user._timer.timeout.connect(cancel)
    user.do(page.download.click)
    user._timer.timeout.disconnect(cancel)
    assert page.archive is None
    assert page.decrypt.isHidden()


def test_a_switch_shows_the_relay_that_the_safe_state_has_opened(user):
    sim = simulated_at("sim://mk210-312", 1)
    sim.values[470] = 0b1111
    sim._asked -= 31
    outputs = opened(user).outputs
    assert not any(switch.isChecked() for switch in outputs.switches.values())
    outputs.control.click()
    outputs.switches[1].click()
    user.until(lambda: outputs.lamps[1].lit)
    assert [sim.meters()[f"out{n}"].value for n in (1, 2, 3, 4)] == [True, False, False, False]


def test_a_period_of_the_archive_in_the_modules_zone_is_saved_for_russian_excel(user, tmp_path):
    simulated_at("sim://mk210-312", 1).values[0xF082] = 180
    page = opened(user, page="archive")
    user.do(page.download.click)
    newest = page.archive.records[-1].time
    assert page.period.zones.currentText() == "UTC+03:00, as in the module"
    page.period.start.setDateTime(page.period.end.dateTime())
    assert {record.time for record in page.records.records} == {newest}
    assert page.records.index(3, 2).data() == "Input 1: Count or measurement"
    set_language("ru")
    page.for_excel.setChecked(True)
    user.choose_file(tmp_path / "a.csv")
    user.do(page.save.click)
    lines = (tmp_path / "a.csv").read_bytes().decode().splitlines()
    local = datetime.fromtimestamp(newest + 3 * 3600, UTC)
    assert lines[0].startswith("\ufeffВремя, UTC+03:00;Параметр;") and len(lines) == page.records.rowCount() + 1
    assert lines[2].startswith(f"{local:%d.%m.%Y %H:%M:%S};") and lines[2].endswith(";3020;мВ;")
    page.period.zones.choose(0)
    page.period.zones.activated.emit(0)
    assert {record.time for record in page.records.records} == {newest}
    assert page.period.end.text() == page.records.index(0, 0).data() != f"{local:%Y-%m-%d %H:%M:%S}"
