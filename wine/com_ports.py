"""COM ports for the tests under Wine, which cannot make pseudo-terminals themselves.

Each loopback connection gets a pseudo-terminal that Wine knows as a COM port, for as long as it stays open. The first
line sent to it is the port's name. Each later line is what a program wrote to the port: speed, stop bits, bytes in hex.
Bytes that come from the connection go to that program as they are. The other end is tests/support/com_port.py.
"""

import sys

assert sys.platform == "linux"

import os
import queue
import select
import socket
import socketserver
import termios
import threading
import tty
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_SPEEDS = {code: int(name[1:]) for name, code in vars(termios).items() if name[0] == "B" and name[1:].isdigit()}


def _carry(connection: socket.socket, master: int, slave: int) -> None:
    while True:
        ready = select.select([connection.fileno(), master], [], [])[0]
        if master in ready:
            _, _, flags, _, _, speed, _ = termios.tcgetattr(slave)
            stop_bits = 2 if flags & termios.CSTOPB else 1
            connection.sendall(f"{_SPEEDS.get(speed, 0)} {stop_bits} {os.read(master, 4096).hex()}\n".encode())
        if connection.fileno() in ready:
            if not (data := connection.recv(4096)):
                return
            with suppress(BlockingIOError):  # nobody reads the port, and its buffer is full
                os.write(master, data)


@contextmanager
def serve_com_ports(devices: Path) -> Iterator[int]:
    """Gives the loopback port to connect to. ``devices`` is the prefix's folder of device links."""
    # A name is used again as late as possible, so that an unplugged port does not come back as another test's.
    free: queue.SimpleQueue[str] = queue.SimpleQueue()
    for number in range(101, 256):
        free.put(f"COM{number}")

    class Cable(socketserver.BaseRequestHandler):
        def handle(self) -> None:
            name = free.get()
            master, slave = os.openpty()
            tty.setraw(slave)
            os.set_blocking(master, False)
            link = devices / name.lower()
            link.symlink_to(os.ttyname(slave))
            try:
                with suppress(ConnectionError):
                    self.request.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                    self.request.sendall(f"{name}\n".encode())
                    _carry(self.request, master, slave)
            finally:
                link.unlink()
                os.close(master)
                os.close(slave)
                free.put(name)

    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Cable) as server:
        threading.Thread(target=server.serve_forever).start()
        try:
            yield server.server_address[1]
        finally:
            server.shutdown()
