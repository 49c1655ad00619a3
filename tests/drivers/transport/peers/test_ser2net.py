"""Debian's ser2net between loopback and a simulated line on a pseudo-terminal."""

import os
import shutil
import socket
import subprocess
import threading
import time
from contextlib import ExitStack, closing
from pathlib import Path

import pytest

from drivers.devices.catalogue import find_device
from drivers.errors import PortBusy, SharedAddress
from drivers.operations.connecting import connect
from drivers.operations.reading import snapshot
from drivers.simulator.rack import simulate
from drivers.transport.bus import Bus
from tests.support.every_model import change_something
from tests.support.rig import Rig, crc

SER2NET = shutil.which("ser2net", path=os.pathsep.join([os.environ.get("PATH", ""), "/usr/sbin"]))
ACCEPTERS = {"socket": "tcp", "rfc2217": "telnet(rfc2217),tcp", "udp": "udp"}

pytestmark = [
    pytest.mark.skipif(not SER2NET or not Path("/proc/net/tcp").exists(), reason="ser2net is not installed"),
    pytest.mark.filterwarnings("ignore:set(Daemon|Name):DeprecationWarning"),  # inside pyserial
    pytest.mark.filterwarnings("error::pytest.PytestUnhandledThreadExceptionWarning"),
]


@pytest.fixture
def ser2net(pty, tmp_path):
    """Starts one for a model, and gives the port's name."""

    def start(model, scheme, clients=1):
        kind = "udp" if scheme == "udp" else "tcp"
        with socket.socket(type=socket.SOCK_DGRAM if kind == "udp" else socket.SOCK_STREAM) as free:
            free.bind(("127.0.0.1", 0))
            number = free.getsockname()[1]
        config = tmp_path / "ser2net.yaml"
        config.write_text(
            "connection: &line\n"
            f"  accepter: {ACCEPTERS[scheme]},127.0.0.1,{number}\n"
            f"  connector: serialdev,{pty(simulate(model)).name},115200n81,local\n"
            f"  options: {{max-connections: {clients}}}\n"
        )
        command = [SER2NET, "-n", "-u", "-c", config, "-P", tmp_path / "pid"]
        process = stack.enter_context(subprocess.Popen(command, stderr=subprocess.DEVNULL))
        stack.callback(process.kill)
        # Connecting to see whether it is up would take its one connection.
        deadline = time.monotonic() + 30
        while f"0100007F:{number:04X}" not in Path("/proc/net", kind).read_text():
            assert time.monotonic() < deadline, "ser2net did not start"
            time.sleep(0.02)
        return f"{scheme}://127.0.0.1:{number}"

    with ExitStack() as stack:
        yield start


def reach(bus, model, timeout=3.0):
    return connect(bus, {"port": bus.name, "timeout": timeout}, find_device(model))


@pytest.mark.parametrize("scheme", ACCEPTERS)
def test_reading_and_writing(ser2net, scheme):
    with closing(Bus(ser2net("mds-ao-2ui", scheme))) as bus:
        module = reach(bus, "mds-ao-2ui")
        assert snapshot(module).settings == snapshot(Rig("mds-ao-2ui").module).settings
        change_something(module, 1)
        assert not bus.traffic.counters.errors


@pytest.mark.parametrize("scheme", ["socket", "rfc2217"])
def test_its_one_connection_is_taken(ser2net, scheme):
    name = ser2net("mk10", scheme)
    with closing(Bus(name)) as first, closing(Bus(name)) as second:
        module = reach(first, "mk10")
        with pytest.raises(PortBusy, match="is in use"):
            reach(second, "mk10")
        assert module.probe()


def test_with_two_clients_it_hands_each_every_reply_and_no_setting_is_wrong(ser2net):
    name = ser2net("mv110-8as", "socket", clients=2)
    truth, done = snapshot(Rig("mv110-8as").module).settings, threading.Event()

    def poll():
        """Eight registers, as most of the settings are read."""
        with socket.create_connection(("127.0.0.1", int(name.rpartition(":")[2]))) as other:
            while not done.wait(0.4):
                other.sendall(crc("10 03 00 68 00 08"))

    (thread := threading.Thread(target=poll)).start()
    try:
        with closing(Bus(name)) as bus:
            assert snapshot(reach(bus, "mv110-8as", timeout=0.3)).settings == truth
    except SharedAddress as error:
        assert "another client" in str(error)
    finally:
        done.set()
        thread.join()
    assert bus.traffic.counters.late + bus.traffic.counters.foreign
