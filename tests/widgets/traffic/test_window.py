import os
import select

import pytest

from drivers.errors import Refused
from drivers.simulator.rack import simulate
from tests.support.rig import crc
from tests.support.window import button, press, type_into


def traffic(user):
    user.do("traffic")
    return user.window.monitoring.docks["traffic"].widget()


def shown(user, panel, text):
    user.until(lambda: panel.refresh() or any(text in row[3] for row in panel.table.rows()))


def listen_on(port, to_file=False):
    def fill_in(dialog):
        type_into(dialog.port.combo, port)
        dialog.to_file.setChecked(to_file)
        button(dialog, "Listen").click()

    return fill_in


@pytest.fixture
def wire():
    """The far end of a pseudo-terminal, and the port's name."""
    if os.name == "nt":
        pytest.skip("Windows has no pseudo-terminals")
    far, near = os.openpty()
    yield far, os.ttyname(near)
    os.close(far)
    os.close(near)


def test_our_own_frames_are_explained_counted_filtered_and_saved(user, tmp_path):
    session = user.connect_to("mk10")
    panel = traffic(user)
    job = session.submit(lambda module: module.send({"ch1.AverageData": 2}))
    shown(user, panel, "exception 07: writing not allowed")
    user.until(lambda: job.finished)
    assert isinstance(job.error, Refused)
    assert panel.table.rows()[0][1:] == ["МК10 @1", "→", "read the identifier", "01 11 C0 2C"]
    assert "Refusals: 1" in panel.counters.text()
    panel.search.setText("averagedata")
    assert [row[3] for row in panel.table.rows()] == ["write ch1.AverageData"]
    panel.search.clear()
    panel.problems.setChecked(True)
    user.choose_file(tmp_path / "log")
    user.do(button(panel, "Save…").click)
    port, counters, line = (tmp_path / "log.txt").read_text("utf-8-sig").splitlines()
    assert (port, "Refusals: 1" in counters) == ("# sim://mk10", True)
    assert line.split("\t")[1:] == ["!", "exception 07: writing not allowed", crc("01 90 07").hex(" ").upper()]
    button(panel, "Clear").click()
    panel.problems.setChecked(False)
    assert not any("exception" in row[3] for row in panel.table.rows())


def test_listening_sends_nothing_and_streams_to_a_file(user, wire, tmp_path):
    far, port = wire
    panel = traffic(user)
    user.choose_file(tmp_path / "line.txt")
    user.do(button(panel, "Listen…").click, listen_on(port, to_file=True))
    user.until((tmp_path / "line.txt").exists)
    os.write(far, b"\xfa\xce" + b"#GHHGHUTIKGJI\r")
    shown(user, panel, "owen @1: read A.LEn")
    assert [row[4] for row in panel.table.rows()] == ["FA CE", "#GHHGHUTIKGJI<CR>"]
    button(panel, "Stop listening").click()
    user.until(lambda: panel.refresh() or panel._listen.text() == "Listen…")
    assert len((tmp_path / "line.txt").read_text("utf-8").splitlines()) == 2
    assert not select.select([far], [], [], 0)[0]


def test_listening_disconnects_the_modules_on_its_port_and_gives_way_to_connecting(user, pty):
    port = pty(simulate("mk10")).name
    session = user.connect_to("mk10", port)
    panel = traffic(user)
    user.do(button(panel, "Listen…").click, listen_on(port), press("Cancel", "must be disconnected"))
    assert session.module
    user.do(button(panel, "Listen…").click, listen_on(port), press("Disconnect"))
    assert session.module is None
    assert panel.source.currentText() == f"Overheard: {port}, 4800 8N2"
    user.until(lambda: panel._listening.due)
    user.connect_to("mk10", port)
    assert not panel._listening.running


def test_a_missing_port_is_named(user, tmp_path):
    panel = traffic(user)
    user.do(button(panel, "Listen…").click, listen_on(str(tmp_path / "absent")), press("OK", "does not exist"))
    assert not panel._listening.running
