"""Local adapters: their direction line, their drivers' errors, and other programs on their ports."""

import os
import subprocess
import sys
import threading
import time
from contextlib import closing

import pytest
import serial
from serial.tools import list_ports

from drivers.devices.catalogue import find_device
from drivers.errors import DriverFailed, FormatRefused, LinkError, PortBusy, PortLost, PortMissing
from drivers.model.link import LineFormat
from drivers.operations.connecting import connect
from drivers.scan.findings import Findings
from drivers.scan.scanning import scan
from drivers.scan.scope import Scope
from drivers.simulator.line import Line
from drivers.simulator.port import SimulatedPort
from drivers.simulator.rack import simulate
from drivers.task import Task
from drivers.transport import rivals
from drivers.transport.bus import Bus
from drivers.transport.opening import open_port
from tests.support.every_model import virtual_time

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="only there can two programs open one port")


class FakeSerial:
    """Stands for pyserial's port. ``errors`` holds what each method raises."""

    def __init__(self):
        self.rts, self.errors, self.calls = True, {}, []

    def __getattr__(self, method):
        def call(*_):
            if method in self.errors:
                raise self.errors[method]
            self.calls.append((method, self.rts))

        return call


@pytest.fixture
def adapter(monkeypatch):
    fake = FakeSerial()
    monkeypatch.setattr(serial, "serial_for_url", lambda *_, **__: fake)
    return fake


@pytest.mark.parametrize(("level", "sending"), [("high", True), ("low", False)])
def test_rts_has_its_level_only_while_the_bytes_go_out(adapter, monkeypatch, level, sending):
    clock = virtual_time(monkeypatch)
    port = open_port("COM3", LineFormat(9600, rts=level))
    start = clock.now
    port.write(bytes(96))
    assert dict(adapter.calls)["open"] is not sending, "opening the port must not jam the line"
    assert dict(adapter.calls)["write"] is sending
    assert clock.now - start == pytest.approx(0.1, abs=0.001)
    assert adapter.rts is not sending
    adapter.errors["write"] = serial.SerialTimeoutException()
    with pytest.raises(PortLost):
        port.write(b"1")
    assert adapter.rts is not sending


def windows_error(kind, code, prefix="could not open port 'COM3': "):
    """As pyserial words it."""
    return serial.SerialException(f"{prefix}{kind}(13, 'Текст на языке системы.', None, {code})")


@pytest.mark.parametrize(
    ("kind", "code", "error", "text"),
    [
        ("PermissionError", 5, PortBusy, "another program"),
        ("FileNotFoundError", 2, PortMissing, "does not exist"),
        ("PermissionError", 31, DriverFailed, "error 31.*CH340"),
        ("OSError", 121, DriverFailed, "error 121.*CH340"),
        ("OSError", 87, FormatRefused, "cannot work at 9600 8N1"),
    ],
)
def test_on_windows_the_code_decides(adapter, kind, code, error, text):
    adapter.errors["open"] = windows_error(kind, code)
    with pytest.raises(error, match=text):
        open_port("COM3", LineFormat())


def test_an_open_port_fails_by_the_code_too(adapter):
    port = open_port("COM3", LineFormat())
    adapter.errors["apply_settings"] = windows_error("OSError", 87, "Cannot configure port. Original message: ")
    with pytest.raises(FormatRefused):
        port.configure(LineFormat(14400))
    adapter.errors["write"] = windows_error("PermissionError", 31, "WriteFile failed (")
    with pytest.raises(PortLost, match="CH340"):
        port.write(b"1")


@pytest.mark.parametrize("refused", [4800, 14400])
def test_a_format_that_the_adapter_refuses_ends_neither_a_scan_nor_identification(monkeypatch, refused):
    virtual_time(monkeypatch)
    line = Line([simulate("mv110-8as")], strict=True)

    class Fussy(SimulatedPort):
        def __init__(self, line_format):
            super().__init__("COM3", line_format, line)
            self.configure(line_format)

        def configure(self, line_format):
            if line_format.baud == refused:
                raise FormatRefused("refused")
            super().configure(line_format)

    findings = Findings()
    scan(Scope("COM3", (refused, 9600, 19200), addresses=(1, 16, 40)), findings, Task(), Bus("COM3", Fussy))
    assert [finding.device.id for finding in findings.found] == ["mv110-8as"]
    assert findings.remarks() == [f"The adapter cannot work at {refused} 8N2, so that was not scanned."]
    assert connect(Bus("COM3", Fussy), {"port": "COM3"}, None).device.id == "mv110-8as"


def test_a_failure_to_list_the_ports_prints_no_traceback(pty, monkeypatch, naladka):
    monkeypatch.setattr(list_ports, "comports", lambda: int("odd device"))
    crashes = []
    monkeypatch.setattr(threading, "excepthook", crashes.append)
    name = pty(simulate("mk10")).name
    with closing(Bus(name)) as bus:
        module = connect(bus, {"port": name, "timeout": 3.0}, find_device("mk10"))
        bus.close()  # opening it again waits for the listing
        assert module.probe()
    assert not crashes
    result = naladka("ports")
    assert (result.code, "cannot be listed" in result.err) == (3, True)


@linux_only
def test_a_program_that_reads_the_port_unlocked_is_named(pty):
    name = pty().name
    descriptor = os.open(name, os.O_RDONLY | os.O_NOCTTY)
    with subprocess.Popen(["sleep", "60"], stdin=descriptor) as rival, closing(Bus(name)) as bus:
        os.close(descriptor)
        try:
            with pytest.raises(LinkError, match="has the port open too: sleep"):
                connect(bus, {"port": name, "timeout": 0.02}, find_device("mk10"))
        finally:
            rival.kill()


@linux_only
def test_bytes_taken_by_another_reader_are_not_a_removed_adapter(pty, monkeypatch):
    name = pty(simulate("mk10")).name
    read = serial.Serial.read

    def too_slow(port, size):
        time.sleep(0.01)
        read(port, 100)
        raise serial.SerialException("device reports readiness to read but returned no data (device disconnected…)")

    monkeypatch.setattr(serial.Serial, "read", too_slow)
    with closing(Bus(name)) as bus, pytest.raises(LinkError, match="ModemManager, reads the port") as caught:
        connect(bus, {"port": name, "timeout": 3.0}, find_device("mk10"))
    assert "removed" not in str(caught.value)


@linux_only
def test_modemmanager_and_brltty_are_named(pty, adapter, monkeypatch, tmp_path):
    for number, program in enumerate(("ModemManager", "brltty"), 9_000_000):
        (tmp_path / str(number)).mkdir()
        (tmp_path / str(number) / "comm").write_text(f"{program}\n")
    monkeypatch.setattr(rivals, "PROCESSES", tmp_path)
    port = open_port("/dev/ttyUSB0", LineFormat())
    assert "ModemManager is running" in port.rivals()
    adapter.errors = {"write": OSError(5, "Input/output error"), "open": FileNotFoundError(2, "No such file")}
    with pytest.raises(PortLost, match="brltty"):
        port.write(b"1")
    with pytest.raises(PortMissing, match="brltty"):
        open_port("/dev/ttyUSB0", LineFormat())
