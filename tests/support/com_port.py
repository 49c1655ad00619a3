"""Simulated modules behind a COM port, under Wine. wine/com_ports.py holds the port and describes the protocol."""

import os
import select
import socket
from contextlib import suppress

from drivers.model.link import LineFormat
from drivers.simulator.servers import Server

SERVICE = os.environ.get("NALADKA_TEST_COM_PORTS")


class ComServer(Server):
    def __init__(self, line):
        super().__init__(line)
        self._plug_in()

    def _plug_in(self):
        self._cable = socket.create_connection(("127.0.0.1", int(SERVICE)))
        self._cable.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._unread = b""
        with self._cable.makefile() as greeting:
            self.name = greeting.readline().strip()

    def _poll(self, timeout):
        if select.select([self._cable], [], [], timeout)[0]:
            *lines, self._unread = (self._unread + self._cable.recv(65536)).split(b"\n")
            for line in lines:
                baud, stop_bits, data = line.decode().split()
                self._received(0, bytes.fromhex(data), LineFormat(int(baud), stop_bits=int(stop_bits)))

    def _send(self, peer, data):
        self._cable.sendall(data)

    def _peers(self):
        return [0]

    def _drop(self, peer):
        """The adapter is unplugged and comes back under another name."""
        old = self._cable
        self._plug_in()
        self._due.clear()
        _unplug(old)

    def _close(self):
        _unplug(self._cable)


def _unplug(cable):
    with cable, suppress(OSError):
        cable.shutdown(socket.SHUT_WR)
        while cable.recv(4096):  # the far end closes once the port is gone
            pass
