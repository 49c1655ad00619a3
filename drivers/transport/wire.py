"""One port in time: opening it, keeping the pauses, sending a request once and taking in what comes back."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from drivers.errors import FormatRefused, LinkError, PortLost
from drivers.model.link import LineFormat, Link
from drivers.transport.deafness import Deafness
from drivers.transport.events import Events
from drivers.transport.exchange import Exchange, Match, Verdict
from drivers.transport.port import Port
from drivers.transport.sifting import IDLE_BYTES, Sifted, holds_frame, sift
from drivers.transport.traffic import Traffic
from translations import Lazy

BURST_GAP = 0.06
"""The longest pause inside a reply: 50 ms in the OWEN protocol, 16 ms from a USB adapter."""
MOST_BYTES = 2048
"""Several times the longest frame. A line that brings more for one request is not going to answer it."""
_MOST_BURSTS = 8
"""The pauses inside one reply that its time limit allows for."""
_USB_GAP = 0.02
"""A frame has ended when nothing follows for longer than a USB adapter holds bytes back."""


def frame_gap(line: LineFormat) -> float:
    """The silence that Modbus RTU wants between frames: 3.5 characters, and 1.75 ms above 19200 bit/s."""
    return max(3.5 * line.byte_time, 0.00175)


@dataclass(frozen=True)
class Answer:
    """What came of sending a request once."""

    found: Sifted
    sent: float
    before: bytes
    """Frames that came ahead of the request, and so cannot answer it."""

    @property
    def alone(self) -> bool:
        """Nothing but idle bytes followed the reply."""
        return not self.found.rest.strip(IDLE_BYTES)


class Wire:
    """Times are by ``perf_counter``: on Windows ``monotonic`` ticks only every 16 ms, longer than a frame gap."""

    def __init__(self, opener: Callable[[LineFormat], Port], traffic: Traffic, events: Events) -> None:
        self.port: Port | None = None
        self.deafness = Deafness()
        self.searching = False
        """Addresses are being tried, so silence is no error."""
        self._opener = opener
        self._traffic = traffic
        self._events = events
        self._format: LineFormat | None = None
        self._echoes: bool | None = None
        """Whether the adapter hands each request back; None until a reply has shown it."""
        self._quiet_since = 0.0
        """When the last byte, ours or another's, left the line."""

    def open(self, line: LineFormat) -> Port:
        """The port, opened if need be and set to that format."""
        if self.port is None:
            self.port = self._opener(line)
            self._events.opened(line)
            if not self.port.remote:  # it may be another adapter now
                self._echoes = None
        elif line != self._format:
            self._format = None
            try:
                self.port.configure(line)
            except FormatRefused:
                self.close()  # it is left with half of the format, on which the next change would fail too
                raise
        self._format = line
        return self.port

    def close(self) -> None:
        if self.port:
            self.port.close()
        self.port = None

    # Taking in what was not asked for. Each method returns those bytes, or none if they are only noise.

    def drain(self, link: Link, quiet: float) -> bytes:
        """Until the line has been quiet for that long. A line that never is, is given up after a time-out more."""
        port = self.open(link.format)
        limit = time.perf_counter() + 2 * quiet + link.timeout
        heard = b""
        while data := port.read(quiet):
            heard = (heard + data)[-MOST_BYTES:]
            self._quiet_since = time.perf_counter()
            if self._quiet_since > limit:
                break
        return self._recorded(heard)

    def listen(self, link: Link, seconds: float) -> bytes:
        """For that long, and on to the end of a frame that has begun by then."""
        port = self.open(link.format)
        end = time.perf_counter() + seconds
        limit = end + link.timeout
        heard = b""
        while (left := min(end, limit) - time.perf_counter()) > 0:
            if data := port.read(left):
                heard = (heard + data)[-MOST_BYTES:]
                self._quiet_since = time.perf_counter()
                end = max(end, self._quiet_since + _USB_GAP)
        return self._recorded(heard)

    def _recorded(self, heard: bytes) -> bytes:
        if not holds_frame(heard):
            self._traffic.counters.noise += len(heard)
            return b""
        self._traffic.counters.late += 1
        self._traffic.add(False, heard, Lazy("dropped: a late reply or another master"), problem=True)
        return heard

    def _pause(self, link: Link) -> bytes:
        """Keep the pause between frames, and leave nothing to read."""
        pause = max(link.pause, self.deafness.pause(link))
        if self.open(link.format).has_wire:
            pause = max(pause, frame_gap(link.format))
        heard = self.drain(link, max(0.0, self._quiet_since + pause - time.perf_counter()))
        if self._quiet_since + pause > time.perf_counter():  # something came meanwhile, so the pause begins anew
            heard += self.drain(link, pause)
        return heard

    def _make_ready(self, link: Link) -> bytes:
        was_open = self.port is not None
        try:
            return self._pause(link)
        except PortLost as lost:
            # A peer may close an idle connection. Nothing is sent yet, so reconnecting is safe.
            self.close()
            if not was_open:
                raise
            self._events.lost()
            try:
                return self._pause(link)
            except LinkError:
                raise lost from None

    # A request and its reply.

    def ask(self, exchange: Exchange, link: Link) -> Answer:
        """Send the request once. That no reply came is no error here."""
        before = self._make_ready(link)
        port = self.open(link.format)
        byte_time = link.format.byte_time if port.has_wire else 0.0
        started = time.perf_counter()
        port.write(exchange.request)
        sent = time.perf_counter()
        # The port returns while the request is still going out.
        self._quiet_since = sent + len(exchange.request) * byte_time
        self._traffic.counters.requests += 1
        self._traffic.add(True, exchange.request, exchange.meaning, address=link.address)
        if exchange.match is None:  # no reply is expected
            time.sleep(len(exchange.request) * byte_time)
            return Answer(Sifted(Match(Verdict.REPLY, 0)), sent, before)
        data, found = self._receive(port, exchange, link.timeout, byte_time)
        answer = Answer(found, sent, before)
        # That there is no echo is believed only from a reply that nothing else came with.
        if found.echoed or (found.reply and answer.alone and not found.damaged):
            self._echoes = found.echoed
        self.deafness.note(link, exchange.request, started, answered=found.reply is not None)
        self._record(exchange, link, data, answer)
        return answer

    def _receive(self, port: Port, exchange: Exchange, timeout: float, byte_time: float) -> tuple[bytes, Sifted]:
        """A frame ends by its length and checksum. Silence only ends the wait."""
        # The reply's first byte is due by the deadline, and each piece of it puts the deadline off by a gap.
        deadline = self._quiet_since + timeout + byte_time
        gap = max(min(timeout, BURST_GAP), timeout / 2) + 2 * byte_time
        # Bytes that never stop must not keep us for ever. This is ample for the slowest real reply.
        limit = deadline + timeout + 2 * exchange.reply_size * byte_time + _MOST_BURSTS * BURST_GAP
        data, over = b"", False
        while not over and len(data) < MOST_BYTES:
            # The last look comes after the deadline: a busy computer must not pass for a silent module.
            left = min(deadline, limit) - time.perf_counter()
            over = left <= 0
            if chunk := port.read(max(0.0, left)):
                data += chunk
                self._quiet_since = time.perf_counter()
                found = sift(exchange, data, self._echoes, final=False)
                if found.reply:
                    return data, found
                only_echo = data.strip(IDLE_BYTES) == exchange.request.strip(IDLE_BYTES)
                if not only_echo:
                    deadline = max(deadline, self._quiet_since + gap)
                    over = self._quiet_since > limit
        return data, sift(exchange, data, self._echoes, final=True)

    def _record(self, exchange: Exchange, link: Link, data: bytes, answer: Answer) -> None:
        traffic, found = self._traffic, answer.found
        add = partial(traffic.add, False, data, address=link.address)
        traffic.counters.noise += found.noise
        if answer.alone:
            traffic.counters.noise += len(found.rest)
        if found.reply and found.reply.refusal:
            traffic.counters.refusals += 1
            add(str(found.reply.refusal), problem=True)
        elif found.reply:
            add(Lazy("reply: {request}", request=exchange.meaning))
        elif found.foreign:
            traffic.counters.foreign += 1
            add(Lazy("not a reply to this request"), problem=True)
        elif found.damaged:
            traffic.counters.damaged += 1
            add(Lazy("damaged reply"), problem=True)
        elif self.searching:
            add(Lazy("no answer"))
        else:
            traffic.counters.silences += 1
            add(Lazy("no answer"), problem=True)
