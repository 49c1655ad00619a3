"""Modules with service buttons, on loopback alone. The bytes are written out apart from the product's."""

import socket
import sys
from contextlib import ExitStack, contextmanager
from ipaddress import IPv4Address

import pytest

from drivers.operations.assigning import batch
from drivers.operations.assigning.network import Route
from drivers.simulator.line import Line
from drivers.simulator.rack import simulate
from drivers.simulator.servers import TcpServer

HOME = "127.0.0.1"


def call(kind, mac, xid="DE AD BE EF", options=""):
    head = bytes.fromhex(f"01 01 06 00 {xid}").ljust(28, b"\0") + bytes.fromhex(mac.replace(":", ""))
    return head.ljust(236, b"\0") + bytes.fromhex(f"63 82 53 63 {options} 35 01 {kind:02X} FF")


def free_port(kind):
    with socket.socket(type=kind) as spare:
        spare.bind((HOME, 0))
        return spare.getsockname()[1]


class Buttons:
    def __init__(self, stack):
        self._stack = stack
        self.socket = stack.enter_context(socket.socket(type=socket.SOCK_DGRAM))
        self.socket.bind((HOME, 0))
        self.socket.settimeout(30)
        self.route = Route(self.socket.getsockname(), free_port(socket.SOCK_DGRAM), free_port(socket.SOCK_STREAM))

    def send(self, data):
        self.socket.sendto(data, (HOME, self.route.listen_port))

    def ask(self, data):
        self.send(data)
        return self.socket.recv(1500)

    def press(self, mac):
        """The address that the exchange gives."""
        offer, ack = self.ask(call(1, mac)), self.ask(call(3, mac))
        assert offer[16:20] == ack[16:20]
        return str(IPv4Address(ack[16:20]))

    def serve(self, ip, mac, model="mu210-402", stored=None):
        """A simulated module starts to answer at this address."""
        assert IPv4Address(ip).is_loopback
        sim = simulate(model)
        sim.values |= {0xF100: int(mac.replace(":", ""), 16), 0x14: int(IPv4Address(stored or ip))}
        server = TcpServer(Line([sim]), scheme="tcp")
        server._listener.close()
        server._listener = socket.create_server((ip, self.route.modbus_port))
        self._stack.enter_context(server)


@contextmanager
def loopback_buttons(monkeypatch):
    if sys.platform == "darwin":
        pytest.skip("macOS has one loopback address")
    with ExitStack() as stack:
        buttons = Buttons(stack)
        monkeypatch.setattr(batch, "usual_route", lambda interface: buttons.route)
        monkeypatch.setattr(batch, "READ_PAUSE", 0.02)
        yield buttons
