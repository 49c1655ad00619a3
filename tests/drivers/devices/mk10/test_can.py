"""CAN: the payload of figure 6, the simulator's messages, and the page on python-can's virtual bus."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from PySide6.QtCore import QCoreApplication, QEvent

from drivers.devices.mk10 import can_bus
from drivers.devices.mk10.can_bus import CanListener
from drivers.devices.mk10.can_messages import MOST_KINDS, CanFrame, Monitor, decode
from tests.support.rig import Rig
from tests.support.window import press
from widgets.devices.mk10.can_page import CanPage

MESSAGE = bytes.fromhex("31 00 00 C0 BF 10 08")


@pytest.fixture
def can():
    return pytest.importorskip("can")


def test_a_message_gives_its_channel_value_and_flags():
    found = decode(CanFrame(1, MESSAGE))
    assert (found.channel, found.value, [flag.code for flag in found.flags]) == (2, -1.5, ["2S1", "LgOffU"])


@pytest.mark.parametrize("data", ["30 00 00 00 00 0A 00", "33 00 00 00 00 01 00", "30 00 00 C0 7F 00 00"])
def test_a_faulty_or_idle_channel_has_no_value(data):
    assert decode(CanFrame(1, bytes.fromhex(data))).value is None


@pytest.mark.parametrize(
    "frame", [CanFrame(1, MESSAGE, False), CanFrame(1, MESSAGE + b"\0"), CanFrame(1, b"\x34" + MESSAGE[1:])]
)
def test_other_devices_frames_are_not_decoded(frame):
    assert decode(frame) is None


@given(st.binary(max_size=8))
def test_any_bytes_are_a_message_or_not(data):
    assert (decode(CanFrame(1, data)) is not None) == (len(data) == 7 and data[0] in b"0123")


def test_a_busy_bus_does_not_crowd_out_a_module_that_keeps_sending():
    monitor = Monitor()
    for n in range(2000):
        monitor.add(CanFrame(n, b""), n)
        if n % 100 == 0:
            monitor.add(CanFrame(5000, MESSAGE), n)
    assert len(monitor.rows()) == MOST_KINDS
    assert (monitor.rows()[0].frame.identifier, monitor.rows()[0].count) == (5000, 20)


def test_the_simulator_sends_the_chosen_channels_at_its_period():
    rig = Rig("mk10")
    rig.clock.advance(10)
    assert rig.sim.take_can_frames() == []
    rig.write({"can.CANEnabled": True, "can.CANBasicDataOut_2": True, "can.CANBasicTime": 2.0})
    rig.clock.advance(6)
    assert [data for _, data in rig.sim.take_can_frames()] == [bytes.fromhex("31 00 00 00 00 01 00")] * 3


@pytest.mark.parametrize("interface", sorted(set(can_bus.ADAPTERS) - {"socketcan"}))
def test_an_adapter_is_asked_for_silence_unless_it_is_to_acknowledge(can, monkeypatch, interface):
    asked = []

    def refuse(*place, **options):
        asked.append(options.keys() - {"bitrate", "ignore_config"})
        raise OSError("no such adapter")

    monkeypatch.setattr(can, "Bus", refuse)
    for acknowledge in (False, True):
        listener = CanListener(interface, "0", 250_000, acknowledge)
        listener.thread.join()
        assert "Cannot open the CAN adapter" in listener.failure and "no such adapter" in listener.failure
    assert [len(options) for options in asked] == [1, 0]


def page_of(user):
    page = CanPage(user.connect_to("mk10"))
    user.view.tabs.setCurrentIndex(user.view.tabs.addTab(page, "CAN"))
    page.adapter.addItem("virtual", "virtual")
    page.adapter.choose("virtual")
    page.channel.setText("cabinet")
    return page


def test_the_page_hears_a_virtual_bus_and_sends_nothing(user, can):
    page = page_of(user)
    with can.Bus("cabinet", "virtual") as bus:
        page.listen.click()
        listener = page.listener
        user.until(lambda: listener.listening)
        bus.send(can.Message(arbitration_id=0x123, is_extended_id=False, data=b"\x01\x02"))
        for _ in range(2):
            bus.send(can.Message(arbitration_id=0x18C2000E, data=MESSAGE))
        user.until(lambda: [row[5] for row in page.table.rows()] == ["2", "1"])
        ours, other = page.table.rows()
        assert ours[:2] == ["18C2000E", "2"]
        assert (ours[2].strip("()"), ours[3]) == ("-1.500", "Setpoint 1 crossed; Outputs blocked by the user")
        assert (other[0], other[3], other[4]) == ("123", "not a message of an МК10", "01 02")
        page.deleteLater()
        QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        user.until(lambda: not listener.thread.is_alive())
        assert bus.recv(0) is None


def test_without_python_can_the_page_says_what_to_install(user, monkeypatch):
    monkeypatch.setattr(can_bus, "find_spec", lambda name: None)
    page = page_of(user)
    page.listen.click()
    user.until(lambda: page.listener is None)
    assert "pip install python-can" in page.message.text()


def test_the_demo_shows_the_simulated_module_once_its_can_is_on(user):
    page = page_of(user)
    assert "sends nothing" in page.message.text()
    user.session.edits.load({"can.CANEnabled": True, "can.CANBasicDataOut_1": True}, "")
    user.do("write", press("Write"), press("OK", "Written"))
    user.until(page.table.rows)
    assert float(page.table.rows()[0][2].strip("()")) == pytest.approx(0.2, abs=0.01)
    assert "simulated" in page.message.text()
