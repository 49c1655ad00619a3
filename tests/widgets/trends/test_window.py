import csv
import math
import subprocess
import sys
import time

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QImage
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QTabWidget

from drivers.errors import InputError
from drivers.monitoring.events import Event
from drivers.simulator.rack import line_named
from tests.support.rig import ROOT
from tests.support.window import button, press
from widgets.state import poller
from widgets.trends.monitor import Monitor

Key = Qt.Key


@pytest.fixture(autouse=True)
def quick(monkeypatch):
    monkeypatch.setattr(poller, "INTERVAL", 0.02)
    monkeypatch.setattr(poller, "DEAD_INTERVAL", 0.02)


def trends(user):
    user.do("trends")
    return user.window.monitoring.docks["trends"].widget()


def follow(user, *pairs):
    def tick(dialog):
        button(dialog, "Untick all").click()
        for pair in pairs:
            dialog.items[pair].setCheckState(0, Qt.CheckState.Checked)
        button(dialog, "Show them").click()

    panel = trends(user)
    user.do(button(panel, "Values…").click, tick)
    return panel


def refreshed(user, panel, condition):
    user.until(lambda: panel.refresh() or condition())


def with_past(user, keys, value):
    """Eight hours of history at a sample a second, of a module that is no longer polled."""
    session = user.connect_to("mk10")
    session.worker.shut_down()
    session._poller = None
    user.window.monitoring.monitor().choose([(session, key) for key in keys])
    start = time.time() - 28800
    for trace in user.window.monitoring.monitor().traces:
        for n in range(28800):
            trace.history.add(start + n, value(n))
    return trends(user), start


def test_the_window_starts_without_numpy():
    code = (
        "import sys; from PySide6.QtWidgets import QApplication; from app.preferences import Preferences;"
        "from app.window.shell import Shell; a = QApplication([]); s = Shell(Preferences());"
        "s.window.monitoring.show('traffic'); sys.exit('numpy' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT).returncode == 0


def test_it_opens_on_the_main_values_with_the_setpoints_in_force(user):
    user.connect_to("mk10")
    user.edit("ch1.TestPointData_2", "0,6")  # not written, so not in force
    panel = trends(user)
    refreshed(user, panel, lambda: len(panel.plot.shapes[0].times) > 1)
    assert [row[1:3] for row in panel.values.rows()][1] == ["Channel 2: Value", "channel off"]
    assert sorted(level for _, level in panel.plot.shapes[0].limits) == sorted(
        user.session.edits.held[f"ch1.TestPointData_{n}"] for n in (1, 2, 3, 4)
    )
    assert panel.plot.shapes[1].limits == []
    assert all(map(math.isnan, panel.plot.shapes[1].values))
    user.do("trends")
    assert not panel.isVisible()


def test_two_modules_an_alarm_a_lost_link_and_their_recording(user, tmp_path):
    other = user.connect_to("mv110-8as")
    other.path = tmp_path / "=cmd.naladka"
    session = user.connect_to("mk10", timeout=0.02)
    panel = follow(user, (other, "ch1.Read"), (session, "ch1.ParamData"), (session, "outputs.out1"))
    user.choose_file(tmp_path / "run")
    user.do(button(panel, "Record to CSV…").click)
    assert not button(panel, "Values…").isEnabled()

    def told(text):
        return lambda: any(text in row[2] for row in panel.events.rows())

    user.sim.set_input("ch1.current", 4.9)
    user.sim.clock = lambda: time.monotonic() + 20
    refreshed(user, panel, told("▲ Output 1: alarm on"))
    line_named("sim://mk10").interference = lambda data, deliver: []
    refreshed(user, panel, told("▲ no answer"))
    assert panel.values.rows()[0][2] == "link lost"
    line_named("sim://mk10").interference = None
    refreshed(user, panel, told("▽ the link is back"))
    values = list(panel.plot.shapes[0].values)
    assert any(map(math.isnan, values)) and values[-1] == pytest.approx(1.9, abs=0.05)
    assert panel.plot.lanes[0].on

    def rows():
        with (tmp_path / "run.csv").open(encoding="utf-8-sig", newline="") as file:
            return list(csv.reader(file))

    user.until(lambda: any(row[2:5:2] == [repr(float(values[-1])), "1"] for row in rows()))  # while it still runs
    assert rows()[0][3].startswith("'=cmd ch1.Read")
    assert rows()[0][2:5:2] == ["МК10 @1 ch1.ParamData [мм]", "МК10 @1 outputs.out1"]
    assert any("no-answer" in row[-1] and row[2] == "" for row in rows())
    assert not user.do(user.window.close, press("Cancel", "being recorded"))
    user.do(button(panel, "Stop recording").click)
    assert button(panel, "Values…").isEnabled()


def test_a_failed_write_stops_the_recording_and_says_so(user, tmp_path):
    user.connect_to("mk10")
    panel = trends(user)
    user.choose_file(tmp_path / "run.csv")
    user.do(button(panel, "Record to CSV…").click)
    file = user.window.monitoring.monitor().recorder.file

    def full(text):
        raise InputError("no space")

    user.do(lambda: setattr(file, "write", full), press("OK", "The recording has stopped. no space"))
    assert button(panel, "Record to CSV…").isEnabled()


def test_one_sample_in_eight_hours_is_drawn_as_a_spike_and_as_a_pulse(user, tmp_path):
    panel, _ = with_past(user, ["ch1.Current", "outputs.out1"], lambda n: float(n == 14400))
    panel.plot.set_seconds(None)
    panel.refresh()
    assert len(panel.plot.shapes[0].times) < 3000
    assert len(panel.plot.lanes[0].on) == 1
    user.choose_file(tmp_path / "shot")
    user.do(button(panel, "PNG…").click)
    image, colour = QImage(str(tmp_path / "shot.png")), panel.plot.traces[0].colour
    spike = [x for x in range(image.width()) if image.pixelColor(x, 150) == colour]
    assert spike and all(abs(x - 726) < 8 for x in spike)


def test_cursor_pause_and_zoom_by_keyboard_and_mouse(user):
    panel, start = with_past(user, ["ch1.AdcData"], float)
    plot = panel.plot

    def key(code):
        QTest.keyClick(plot, code)
        panel.refresh()

    key(Key.Key_Space)
    end = plot.end
    assert button(panel, "Resume").isChecked()
    key(Key.Key_Plus)
    assert (plot.end, plot.end - plot.begin) == (end, pytest.approx(30))
    key(Key.Key_PageUp)
    assert plot.end == pytest.approx(end - 15)
    QTest.mouseClick(plot.viewport(), Qt.MouseButton.LeftButton, pos=QPoint(200, 40))
    assert plot.begin < plot.cursor_time < plot.end
    before = plot.cursor_time
    key(Key.Key_Left)
    assert plot.cursor_time == pytest.approx(before - 0.1, abs=1e-3)
    assert panel.values.rows()[0][3] == str(int(plot.cursor_time - start))
    key(Key.Key_Escape)
    assert panel.values.isColumnHidden(3)
    key(Key.Key_Home)
    assert not plot.paused and plot.begin == pytest.approx(start, abs=1)


def test_history_and_the_dock_outlive_a_change_of_language_but_not_their_module(user):
    session = user.connect_to("mk10")
    trace = trends(user).plot.traces[0]
    old = user.window
    user.do("language:ru")
    user.until(lambda: user.window is not old and user.window.monitoring.docks)
    panel = user.window.monitoring.docks["trends"].widget()
    assert panel.plot.traces[0] is trace
    assert button(panel, "Пауза")
    user.workspace.remove(session)
    assert panel.values.rows() == []


def test_the_picker_finds_values_and_refuses_too_many(user):
    session = user.connect_to("mk10")

    def look(dialog):
        dialog.search.setText("adc 3")
        assert [key for (_, key), item in dialog.items.items() if not item.isHidden()] == ["ch3.AdcData"]
        for item in dialog.items.values():
            item.setCheckState(0, Qt.CheckState.Checked)
        assert not button(dialog, "Show them").isEnabled()
        dialog.reject()

    user.do(button(trends(user), "Values…").click, look)
    assert [trace.session for trace in user.window.monitoring.monitor().traces] == [session] * 4


def test_events_are_collected_before_the_trends_are_first_opened(user):
    session = user.connect_to("mk10")
    user.sim.set_input("ch1.broken", 1)
    user.sim.clock = lambda: time.monotonic() + 20
    user.until(lambda: "ch1.ParamData" in session.readings.faults)
    session.detach()
    panel = trends(user)
    assert "▲ ОСР: Value: sensor current too low" in [row[2] for row in panel.events.rows()]
    panel.events.activated.emit(panel.events.model().index(0, 0))
    assert (panel.plot.paused, panel.plot.cursor_time) == (True, panel.events.items[0].time)


def test_twins_on_two_ports_are_told_apart(user):
    twins = [user.connect_to("mk10", port) for port in ("sim://mk10", "sim://mk10@1")]
    panel = follow(user, *((session, "ch1.Current") for session in twins))
    assert [row[1].split(" · ")[0] for row in panel.values.rows()] == ["МК10 @1 sim://mk10", "МК10 @1 sim://mk10@1"]


def test_events_are_whole_and_the_newest_is_in_sight_when_their_tab_is_opened(user):
    session = user.connect_to("mk10")
    panel = follow(user, (session, "ch1.ParamData"))
    text = "a long text, which cannot fit on one line of so narrow a table as that of the events, however it is set"
    user.workspace.findChild(Monitor).events.extend(Event(1000.25 + n, "A", "", text, True) for n in range(60))
    panel.refresh()
    table = panel.events
    panel.findChild(QTabWidget).setCurrentWidget(table)
    last = len(table.items) - 1
    user.until(lambda: table.rowHeight(last) > 2 * table.fontMetrics().height())
    user.until(lambda: table.viewport().rect().contains(table.visualRect(table.model().index(last, 0))))
    assert table.rows()[last][0].endswith(":39.2")
