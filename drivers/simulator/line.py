"""A simulated RS-485 line: the modules on it, what goes wrong on it, and how long bytes take."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from drivers.model.link import LineFormat
from drivers.protocols.modbus import framing
from drivers.simulator.module import SimulatedModule

_MOST_PIECES = 40
POLL_PERIOD = 0.1
"""Seconds from one request of another master to its next."""


class Burst(NamedTuple):
    delay: float
    """Seconds after the request."""
    data: bytes


HANG_UP = Burst(0.0, b"")
"""In place of a reply: the connection is closed, or the adapter unplugged."""

Deliver = Callable[[bytes], list[Burst]]
Interference = Callable[[bytes, Deliver], list[Burst]]
"""Gets what the master sent and the way to hand it to the modules; returns what the master receives."""


class Line:
    """``strict``: a module hears only its own speed. ``paced``: bytes take their real time."""

    def __init__(self, modules: Sequence[SimulatedModule], strict: bool = False, paced: bool = False) -> None:
        self.modules = list(modules)
        self.strict = strict
        self.paced = paced
        self.interference: Interference | None = None
        self.polls: list[bytes] = []
        """The requests that another master sends in turn, whether or not ours does anything."""
        self.next_poll = float("-inf")
        self._pieces: list[bytes] = []

    def unasked(self, now: float) -> bytes:
        """The other master's next request and its reply, if they are due."""
        if not self.polls or now < self.next_poll:
            return b""
        request, self.next_poll = self.polls.pop(0), now + POLL_PERIOD
        self.polls.append(request)
        return request + b"".join(reply for _, reply in self._answers(request, self.modules))

    def carry(self, data: bytes, line: LineFormat | None = None) -> list[Burst]:
        """``line`` is the master's format, where the port can tell it."""

        def deliver(request: bytes) -> list[Burst]:
            return self._deliver(request, line)

        return self.interference(data, deliver) if self.interference else deliver(data)

    def _deliver(self, data: bytes, line: LineFormat | None) -> list[Burst]:
        """A request may come in pieces, after pieces of others that nobody took."""
        self._pieces = [*self._pieces[1 - _MOST_PIECES :], data]
        listeners = [m for m in self.modules if not (self.strict and line) or m.hears(line)]
        frame = b""
        for piece in reversed(self._pieces):
            frame = piece + frame
            if len(frame) > 600 and frame != data:
                break
            if answers := self._answers(frame, listeners):
                self._pieces = []
                replies = [reply for _, reply in answers if reply]
                return self._timed(frame, _collided(replies), answers[0][0], line) if replies else []
            if framing.decode("modbus-rtu", frame) or (frame.endswith(b"\r") and frame.isascii()):
                self._pieces = []  # a whole request, for a module that is not here
                break
        return []

    def _answers(self, frame: bytes, listeners: list[SimulatedModule]) -> list[tuple[SimulatedModule, bytes]]:
        return [(module, reply) for module in listeners if (reply := module.answer(frame)) is not None]

    def _timed(self, request: bytes, reply: bytes, module: SimulatedModule, line: LineFormat | None) -> list[Burst]:
        if not self.paced:
            return [Burst(0.0, reply)]
        byte_time = (line or module.line_format).byte_time
        start = len(request) * byte_time + max(module.reply_delay, 3.5 * byte_time)
        step = max(1, round(0.004 / byte_time))
        return [
            Burst(start + min(i + step, len(reply)) * byte_time, reply[i : i + step])
            for i in range(0, len(reply), step)
        ]


def _collided(replies: list[bytes]) -> bytes:
    """Two modules that answer at once garble each other."""
    if len(replies) == 1:
        return replies[0]
    longest = max(replies, key=len)
    return longest[:2] + bytes(byte ^ 0x24 for byte in longest[2:])
