"""Ports that vanish, stall, or cannot be opened."""

import errno
import os
import socket
import threading
from contextlib import closing
from types import SimpleNamespace

import pytest
import serial
from serial.tools import list_ports

from drivers.devices.catalogue import find_device
from drivers.errors import Garbled, InputError, NoAnswer, PortBusy, PortDenied, PortLost, PortMissing
from drivers.model.link import LineFormat
from drivers.operations.connecting import connect
from drivers.simulator import faults
from drivers.simulator.line import Burst, Line
from drivers.simulator.rack import simulate
from drivers.simulator.servers import TcpServer
from drivers.transport import listing
from drivers.transport.bus import Bus
from drivers.transport.opening import open_port
from tests.support.every_model import speaking, wired

over_tcp = speaking("modbus-tcp")


@over_tcp
def test_a_stale_reply_is_dropped_by_its_number(model, protocol):
    with wired(model, protocol) as rig:
        truth = rig.module.read_settings()
        rig.line.interference = faults.stale_reply()
        assert rig.module.read_settings() == truth
        assert not rig.counters.errors


@over_tcp
@pytest.mark.parametrize("change", [-2, -1, 1, 200, 0x4000])
def test_a_wrong_length_field_is_damage(model, protocol, change):
    def lie(request, deliver):
        reply = deliver(request)[0].data
        return [Burst(0.0, reply[:4] + (len(reply) - 6 + change).to_bytes(2) + reply[6:])]

    with wired(model, protocol) as rig:
        rig.hurry()
        rig.line.interference = lie
        with pytest.raises(Garbled):
            rig.module.probe()
        rig.hurry(3)
        rig.line.interference = None
        assert rig.module.probe()


@over_tcp
def test_a_closed_connection_is_made_anew(model, protocol):
    with wired(model, protocol) as rig:
        assert rig.module.probe()
        rig.server.hang_up()
        assert rig.module.probe()
        rig.line.interference = faults.when(lambda number: number == 1, faults.hang_up)
        assert rig.module.probe()
        rig.server.stop()
        with pytest.raises(PortLost, match="was closed"):
            rig.module.probe()
        with pytest.raises(PortMissing, match="Cannot connect"):
            rig.module.probe()


@over_tcp
def test_a_stalled_connection_is_made_anew(model, protocol):
    class Stalling(TcpServer):
        stalled = None

        def _received(self, peer, data, line_format=None):
            self.stalled = peer if self.stalled is None else self.stalled
            if peer != self.stalled:
                super()._received(peer, data)

    with Stalling(Line([simulate(model)]), scheme="tcp") as server, closing(Bus(server.name)) as bus:
        assert connect(bus, {"port": server.name, "timeout": 0.3}, find_device(model))


@over_tcp
def test_a_peer_that_never_answers_is_no_answer(model, protocol):
    with socket.create_server(("127.0.0.1", 0)) as mute:
        name = f"tcp://127.0.0.1:{mute.getsockname()[1]}"
        with closing(Bus(name)) as bus, pytest.raises(NoAnswer):
            connect(bus, {"port": name, "timeout": 0.02}, find_device(model))


@pytest.fixture
def adapters(monkeypatch):
    """The USB serial number of each port that the system lists."""
    plugged = {}

    def comports():
        return [SimpleNamespace(device=name, description="n/a", serial_number=n) for name, n in dict(plugged).items()]

    monkeypatch.setattr(list_ports, "comports", comports)
    return plugged


def connected(server):
    module = connect(Bus(server.name), {"port": server.name, "timeout": 3.0}, find_device("mk10"))
    for thread in threading.enumerate():
        if "_note_adapter" in thread.name:
            thread.join()
    return module


def test_an_unplugged_adapter_is_found_again_by_its_serial_number(pty, adapters):
    first, second, other = pty(sim := simulate("mk10")), pty(sim), pty(simulate("mk10"))
    adapters |= {first.name: "A1", other.name: "B2"}
    module = connected(first)
    first.stop()
    del adapters[first.name]
    for _ in range(2):
        with pytest.raises(PortLost, match="was removed"):
            module.probe()
    adapters[second.name] = "A1"
    other.line.interference = faults.drop_request
    assert module.probe()
    module.endpoint.bus.close()


@pytest.mark.parametrize("numbers", [("A1", "B2"), ("SAME", "SAME")])
def test_another_adapter_is_never_taken_for_the_lost_one(pty, adapters, numbers):
    own, other = pty(simulate("mk10")), pty(simulate("mk10"))
    adapters |= dict(zip((own.name, other.name), numbers, strict=True))
    module = connected(own)
    module.endpoint.bus.close()
    adapters.clear()
    adapters[own.name] = numbers[1]  # the other one has come back under its name
    with pytest.raises(PortLost):
        module.probe()


def test_the_simulator_can_unplug_its_adapter(pty):
    server = pty(simulate("mk10"))
    module, name = connected(server), server.name
    server.line.interference = faults.hang_up
    with pytest.raises(PortLost, match="was removed"):
        module.probe()
    assert server.name != name


@pytest.mark.parametrize("method", ["write", "read", "apply_settings"])
def test_a_termios_error_means_removed(pty, monkeypatch, method):
    termios = pytest.importorskip("termios")
    module = connected(pty(simulate("mk10")))

    def fail(*_):
        raise termios.error(errno.EIO, "Input/output error")

    monkeypatch.setattr(serial.Serial, method, fail)
    module.endpoint.link = module.link.updated({"baud": 9600})
    with pytest.raises(PortLost, match="was removed"):
        module.probe()


def test_busy_missing_and_not_permitted_are_three_messages(pty, monkeypatch, tmp_path):
    name = pty(simulate("mk10")).name
    with closing(open_port(name, LineFormat())), pytest.raises(PortBusy, match="another program"):
        open_port(name, LineFormat())
    with pytest.raises(PortMissing, match="does not exist"):
        open_port(str(tmp_path / "ttyUSB9"), LineFormat())

    def deny(*_):
        raise PermissionError(errno.EACCES, "Permission denied")

    group = pytest.importorskip("grp").getgrgid(os.stat(name).st_gid).gr_name  # noqa: PTH116
    with monkeypatch.context() as patch, pytest.raises(PortDenied, match=f"group {group} "):
        patch.setattr(os, "open", deny)  # the tests may run as root
        open_port(name, LineFormat())


@pytest.mark.parametrize(
    "name",
    [
        "loop://",
        "tcp://",
        "tcp://127.0.0.1:99999",
        "socket://127.0.0.1",
        "tcp://[::1",
        "udp://127.0.0.1",
        "rfc2217://127.0.0.1",
    ],
)
def test_a_name_that_is_no_port_is_bad_input(name):
    with pytest.raises(InputError):
        open_port(name, LineFormat())


def test_a_file_is_not_taken_for_a_port(tmp_path):
    (file := tmp_path / "notes.txt").write_text("kept")
    with pytest.raises(PortMissing):
        open_port(str(file), LineFormat())
    assert file.read_text() == "kept"


def test_ports_sort_by_number(adapters):
    adapters |= {"COM10": None, "COM2": "A", "COM1": None}
    assert [port.name for port in listing.list_ports()] == ["COM1", "COM2", "COM10"]


def test_an_unlisted_port_works_while_the_listing_hangs(pty, monkeypatch):
    done = threading.Event()
    monkeypatch.setattr(list_ports, "comports", lambda: done.wait() and [])
    name = pty(simulate("mk10")).name
    with closing(Bus(name)) as bus:
        assert connect(bus, {"port": name, "timeout": 3.0}, find_device("mk10")).read_identity()
    done.set()
