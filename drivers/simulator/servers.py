"""Serves a simulated line on a real pseudo-terminal or a loopback TCP or UDP port."""

import heapq
import itertools
import os
import select
import socket
import sys
import threading
import time
from abc import ABC, abstractmethod
from contextlib import suppress
from typing import Self

from drivers.errors import InputError, PortBusy
from drivers.model.link import SPEEDS, LineFormat
from drivers.simulator.cutting import requests_in
from drivers.simulator.line import HANG_UP, Line
from translations import tr


class Server(ABC):
    """Runs in a thread of its own between ``__enter__`` and ``__exit__``."""

    name: str
    """The port to connect to."""

    def __init__(self, line: Line) -> None:
        self.line = line
        self._due: list[tuple[float, int, int, bytes]] = []
        self._order = itertools.count()
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self.stop()

    def stop(self) -> None:
        if not self._stopping.is_set():
            self._stopping.set()
            self._thread.join()
            self._close()

    @abstractmethod
    def _poll(self, timeout: float) -> None:
        """Wait for requests and pass them to ``_received``."""

    @abstractmethod
    def _send(self, peer: int, data: bytes) -> None: ...

    @abstractmethod
    def _peers(self) -> list[int]:
        """Those who hear the line."""

    @abstractmethod
    def _drop(self, peer: int) -> None: ...

    @abstractmethod
    def _close(self) -> None: ...

    def _received(self, peer: int, data: bytes, line_format: LineFormat | None = None) -> None:
        now = time.perf_counter()
        for request in requests_in(data):
            for burst in self.line.carry(request, line_format):
                if burst == HANG_UP:
                    self._drop(peer)
                    return
                heapq.heappush(self._due, (now + burst.delay, next(self._order), peer, burst.data))

    def _run(self) -> None:
        while not self._stopping.is_set():
            self._poll(min(0.02, max(0.0, self._due[0][0] - time.perf_counter())) if self._due else 0.02)
            while self._due and self._due[0][0] <= time.perf_counter():
                _, _, peer, data = heapq.heappop(self._due)
                with suppress(OSError):
                    self._send(peer, data)
            # Another master waits while a reply is on the line.
            if not self._due and (data := self.line.unasked(time.perf_counter())):
                for peer in self._peers():
                    with suppress(OSError):
                        self._send(peer, data)


class PtyServer(Server):
    def __init__(self, line: Line) -> None:
        super().__init__(line)
        self._plug_in()

    def _plug_in(self) -> None:
        if sys.platform == "win32":
            raise InputError(tr("Windows has no pseudo-terminals. Add --tcp PORT."))
        else:  # noqa: RET506 - mypy skips a platform's branch, not what follows it
            import tty

            # The far end stays open here too, so that the line outlives each client.
            self._master, self._slave = os.openpty()
            tty.setraw(self._slave)
            os.set_blocking(self._master, False)
            self.name = os.ttyname(self._slave)

    _master: int
    _slave: int

    def _format(self) -> LineFormat | None:
        """The client's speed. A pseudo-terminal does not keep parity."""
        if sys.platform != "win32":
            import termios

            _, _, flags, _, _, speed, _ = termios.tcgetattr(self._slave)
            for baud in SPEEDS:
                if getattr(termios, f"B{baud}", None) == speed:
                    return LineFormat(baud, stop_bits=2 if flags & termios.CSTOPB else 1)
        return None

    def _poll(self, timeout: float) -> None:
        if select.select([self._master], [], [], timeout)[0]:
            with suppress(BlockingIOError):
                self._received(self._master, os.read(self._master, 4096), self._format())

    def _send(self, peer: int, data: bytes) -> None:
        os.write(self._master, data)

    def _peers(self) -> list[int]:
        return [self._master]

    def _drop(self, peer: int) -> None:
        """The adapter is unplugged and comes back under another name."""
        old = self._master, self._slave
        self._plug_in()
        self._due.clear()
        for descriptor in old:
            os.close(descriptor)

    def _close(self) -> None:
        os.close(self._master)
        os.close(self._slave)


class TcpServer(Server):
    """``tcp`` names it as Modbus TCP, ``socket`` as a transparent gateway; the bytes pass unchanged in both."""

    MOST_CLIENTS = 4

    def __init__(self, line: Line, port: int = 0, scheme: str = "socket") -> None:
        super().__init__(line)
        try:
            self._listener = socket.create_server(("127.0.0.1", port))
        except (OSError, OverflowError) as error:
            raise PortBusy(tr("Cannot listen on TCP port {port}. Choose another, or 0 for any.", port=port)) from error
        self._clients: dict[int, socket.socket] = {}
        self._hanging_up = False
        self.name = f"{scheme}://127.0.0.1:{self._listener.getsockname()[1]}"

    def hang_up(self) -> None:
        """Close the present connections, as a module that restarts does."""
        self._hanging_up = True

    def _poll(self, timeout: float) -> None:
        ready = select.select([self._listener, *self._clients.values()], [], [], timeout)[0]
        if self._hanging_up:
            self._hanging_up = False
            for peer in list(self._clients):
                self._drop(peer)
        for peer, client in list(self._clients.items()):
            if client in ready:
                data = b""
                with suppress(OSError):
                    data = client.recv(4096)
                if data:
                    self._received(peer, data)
                else:
                    self._drop(peer)
        if self._listener in ready:
            client, _ = self._listener.accept()
            client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            if len(self._clients) < self.MOST_CLIENTS:
                self._clients[next(self._order)] = client
            else:
                client.close()

    def _send(self, peer: int, data: bytes) -> None:
        if peer in self._clients:
            self._clients[peer].sendall(data)

    def _peers(self) -> list[int]:
        return list(self._clients)

    def _drop(self, peer: int) -> None:
        self._clients.pop(peer).close()

    def _close(self) -> None:
        for client in (*self._clients.values(), self._listener):
            client.close()


class UdpServer(Server):
    """A gateway in UDP mode. A peer is the port number of a client on this computer."""

    def __init__(self, line: Line, port: int = 0) -> None:
        super().__init__(line)
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        try:
            self._socket.bind(("127.0.0.1", port))
        except (OSError, OverflowError) as error:
            self._socket.close()
            raise PortBusy(tr("Cannot listen on UDP port {port}. Choose another, or 0 for any.", port=port)) from error
        self._latest: list[int] = []
        self.name = f"udp://127.0.0.1:{self._socket.getsockname()[1]}"

    def _poll(self, timeout: float) -> None:
        if select.select([self._socket], [], [], timeout)[0]:
            with suppress(ConnectionError):  # Windows tells here of a client that has gone
                data, (_, peer) = self._socket.recvfrom(4096)
                self._latest = [peer]
                self._received(peer, data)

    def _send(self, peer: int, data: bytes) -> None:
        self._socket.sendto(data, ("127.0.0.1", peer))

    def _peers(self) -> list[int]:
        return self._latest

    def _drop(self, peer: int) -> None:
        """There is no connection to close."""

    def _close(self) -> None:
        self._socket.close()
