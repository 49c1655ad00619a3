import threading

from PySide6.QtWidgets import QWidget

from drivers.devices.catalogue import MODELS
from drivers.files.backups import list_backups, save_backup
from drivers.files.journal import Entry
from drivers.operations.reading import snapshot
from drivers.simulator import faults
from drivers.simulator.rack import line_named, simulate
from drivers.transport.bus import Bus
from tests.support.window import button, consent, press, text_of, type_into
from widgets.state.session import LinkState


def test_the_demo_shows_five_modules_live_and_its_panel_breaks_a_sensor(user):
    user.do("demo")
    user.until(lambda: all(session.readings for session in user.workspace.sessions))
    assert len({session.device.id for session in user.workspace.sessions} & set(MODELS)) == 5
    panel = user.view.show_page("live")
    type_into(user.find("ch1.current"), "4,3")
    user.until(lambda: panel.lamps["outputs.alarm"].lit)
    user.find("ch1.broken").click()
    user.until(lambda: panel.lamps["outputs.out12"].lit)
    assert panel.channels[0].fault.text() == "sensor current too low"


def test_no_io_happens_on_the_gui_thread(user, monkeypatch):
    threads, transact = set(), Bus.transact

    def spy(*arguments):
        threads.add(threading.current_thread())
        return transact(*arguments)

    monkeypatch.setattr(Bus, "transact", spy)
    user.connect_to("mk10")
    user.edit("ch1.AverageData", "2")
    user.do("write", consent("Write"), press("OK"))
    user.do("about-module", press("OK", "Serial number: 1234"))
    user.do("command:counters", press("OK", "bad checksum: 0"))
    assert threads
    assert threading.main_thread() not in threads


def test_a_failed_connection_keeps_the_dialog_and_the_port_is_remembered(user, tmp_path):
    def try_a_missing_port(dialog):
        type_into(dialog.findChild(QWidget, "port"), str(tmp_path / "ttyNone"))
        button(dialog, "Connect").click()

    def try_again(dialog):
        assert "does not exist" in dialog.error.text()
        type_into(dialog.findChild(QWidget, "port"), "sim://mk10")
        button(dialog, "Connect").click()

    user.do("connect", try_a_missing_port, try_again)
    user.shell.shut_down()
    assert type(user.window.preferences).load().link == {"port": "sim://mk10"}


def test_an_output_that_would_trip_needs_a_tick(user):
    user.connect_to("mk10")
    user.edit("ch1.TestPointData_4", "0.1")

    def allow(dialog):
        assert "Output 2" in dialog.stakes.activates.notice.text()
        assert not button(dialog, "Write").isEnabled()
        dialog.stakes.activates.box.click()
        button(dialog, "Write").click()

    user.do("write", allow, press("OK", "Written"))


def test_a_block_is_shown_and_closing_offers_to_release_it(user, pty):
    sim = simulate("mk10")
    user.connect_to("mk10", pty(sim).name)
    user.do("command:block", press("Yes, do it"), press("OK"))
    user.until(user.window.banner.isVisible)
    sim.set_input("ch1.current", 4.5)
    user.until(lambda: user.session.readings.values["outputs.out2"])
    assert not user.do(user.window.close, press("Unblock"), press("Cancel", "Output 2 (out2)"))
    assert sim.core.user_block
    assert user.do(user.window.close, press("Unblock"), consent("Yes, do it"))
    assert not sim.core.user_block


def test_a_new_address_is_followed(user):
    session = user.connect_to("mk10")
    user.edit("rs485.RSAddress", "9")
    user.do("write", consent("Write"), press("OK", "address 9"))
    readings = session.readings
    user.until(lambda: session.readings is not readings)
    assert (session.link["address"], session.online) == (9, True)


def test_a_lost_link_keeps_the_edits_and_the_readings_look_stale(user):
    session = user.connect_to("mk10", timeout=0.02)
    user.edit("ch1.AverageData", "2")
    panel = user.view.show_page("live")
    line_named("sim://mk10").interference = faults.drop_request
    user.until(lambda: session.state is LinkState.LOST)
    assert "stale" in text_of(user.view)
    assert panel.channels[0].value.text() == "(0.20)"
    line_named("sim://mk10").interference = None
    user.until(lambda: session.online)
    assert session.edits.pending() == ["ch1.AverageData"]


def test_the_next_connection_offers_to_undo_unfinished_work(user):
    session = user.connect_to("mk10")
    sim = user.sim

    def die_half_way(module):
        before = snapshot(module)
        Entry(module.device, before.identity, module.link, save_backup(before), True, True).save()
        module.set_blocked(True)
        module.write({"ch1.TestPointData_2": 0.9, "ch1.DacDirectData": 99})

    job = session.submit(die_half_way)
    user.until(lambda: job.finished)
    user.workspace.remove(session)
    user.do(lambda: user.connect_to("mk10"), press("Put it back", "not finished"), consent("Write"), press("OK"))
    assert not sim.core.user_block
    assert not any(sim.core.ram[0x0500])
    assert user.session.edits.values["ch1.TestPointData_2"] == 1.0


def test_the_backups_of_the_demo_are_not_listed_for_a_real_unit_of_the_same_number(user):
    session = user.connect_to("mk10")
    user.edit("ch1.AverageData", "2")
    user.do("write", consent("Write"), press("OK"))
    assert len(list_backups(session.device, session.unit, session.link)) == 1
    assert list_backups(session.device, session.unit, {"port": "COM3", "address": 1}) == []
