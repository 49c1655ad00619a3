"""The one transaction loop. It owns a port and serves every module and protocol on it, from one thread."""

import time
from collections.abc import Callable

from drivers.errors import ForeignReply, Garbled, LinkError, NoAnswer, PortLost
from drivers.model.link import LineFormat, Link
from drivers.task import Task
from drivers.transport.exchange import Exchange, Match, Verdict
from drivers.transport.overdue import Overdue
from drivers.transport.port import Port
from drivers.transport.reopening import Opener
from drivers.transport.sifting import IDLE_BYTES, Sifted, sift
from drivers.transport.traffic import Traffic
from translations import Lazy, tr

ATTEMPTS = 3
BURST_GAP = 0.06
"""The longest pause inside a reply: 50 ms in the OWEN protocol, 16 ms from a USB adapter."""
MOST_BYTES = 2048
SHORTEST_FRAME = 3


def frame_gap(line: LineFormat) -> float:
    """The silence that Modbus RTU wants between frames."""
    return max(3.5 * line.byte_time, 0.00175)


def too_late(link: Link) -> str:
    return tr("Replies on {link} come too late to be trusted. Raise the time-out.", link=link)


class Bus:
    def __init__(self, name: str, opener: Callable[[LineFormat], Port] | None = None) -> None:
        self.name = name
        self.traffic = Traffic()
        self._opener = opener or Opener(name)
        self._port: Port | None = None
        self._format: LineFormat | None = None
        self._echoes: bool | None = None
        self._quiet_since = 0.0
        self._overdue = Overdue()

    def open(self, line: LineFormat) -> Port:
        """The port, opened if need be and set to that format."""
        if self._port is None:
            self._port = self._opener(line)
            if not self._port.remote:  # it may be another adapter now
                self._echoes = None
        elif line != self._format:
            self._format = None
            self._port.configure(line)
        self._format = line
        return self._port

    def close(self) -> None:
        if self._port:
            self._port.close()
        self._port = None

    def transact(self, exchange: Exchange, link: Link, attempts: int = ATTEMPTS, task: Task | None = None) -> bytes:
        """The payload of the reply. A read is tried again, unless the task is cancelled; a write is sent once."""
        failure: LinkError | None = None
        for attempt in range(1 if exchange.writes else attempts):
            if task:
                task.check()
            if attempt == ATTEMPTS - 1 and self._port and self._port.remote:
                self.close()  # a connection can stall for good while its peer would answer a new one
            try:
                reply = self._trusted(exchange, link)
            except PortLost as error:
                failure, was_open = error, self._port is not None
                self.close()
                if not was_open:
                    break
            except NoAnswer as error:
                # Garbage says more about the cause than a silence that follows it.
                failure = failure if isinstance(failure, NoAnswer) and type(error) is NoAnswer else error
            except LinkError as error:
                raise (failure or error) from None
            else:
                if reply.refusal:
                    raise reply.refusal
                return reply.payload
        assert failure
        raise failure

    def _trusted(self, exchange: Exchange, link: Link) -> Match:
        """A reply that is not the late answer to an earlier request of the same shape, ours or another master's."""
        now = time.monotonic()
        if exchange.writes:
            self._overdue.outdate(link)
        overheard = self._clear(link)
        reply, _ = self._once(exchange, link)
        if exchange.writes or exchange.shape is None:
            return reply
        refused = bool(reply.refusal)
        # If that was a late reply, the one to this request is as late: let it pass now.
        lag = self._overdue.lag(exchange, link, refused, now)
        was_late = bool(lag) and self._drain(link, lag)
        strays = min(self._overdue.strays(exchange, link, refused, now) + overheard, ATTEMPTS)
        try:
            return self._confirmed(exchange, link, reply, strays) if strays else reply
        except NoAnswer as error:
            if was_late:
                raise ForeignReply(too_late(link)) from error
            raise

    def _confirmed(self, exchange: Exchange, link: Link, reply: Match, strays: int) -> Match:
        """Read until more replies agree than can be stray. Readings that move settle for a clean run."""
        agreeing = clean = 0
        for _ in range(4 * strays + 4):
            overheard = self._drain(link, min(link.timeout, BURST_GAP))
            again, alone = self._once(exchange, link)
            agreeing = agreeing + 1 if again.payload == reply.payload else 0
            clean = clean + 1 if alone and not overheard else 0
            reply = again
            if agreeing >= strays or clean > 2 * strays + 1:
                return reply
        raise ForeignReply(too_late(link))

    def _drain(self, link: Link, quiet: float) -> bool:
        """Drop what arrives until the line has been quiet for that long, within a bound. True if it held a frame."""
        port = self.open(link.format)
        limit = time.monotonic() + 2 * quiet + link.timeout
        dropped = b""
        while data := port.read(quiet):
            dropped = (dropped + data)[-MOST_BYTES:]
            self._quiet_since = time.monotonic()
            if self._quiet_since > limit:
                break
        if len(dropped.strip(IDLE_BYTES)) < SHORTEST_FRAME:
            self.traffic.counters.noise += len(dropped)
            return False
        self.traffic.counters.late += 1
        self.traffic.add(False, dropped, Lazy("dropped: a late reply or another master"), problem=True)
        return True

    def _clear(self, link: Link) -> bool:
        """Keep the pause between frames and leave nothing to read. True if a frame was overheard."""
        was_open = self._port is not None
        try:
            return self._pause(link)
        except PortLost as lost:
            # A peer may close an idle connection. Nothing is sent yet, so reconnecting is safe.
            self.close()
            if not was_open:
                raise
            try:
                return self._pause(link)
            except LinkError:
                raise lost from None

    def _pause(self, link: Link) -> bool:
        pause = frame_gap(link.format) if self.open(link.format).has_wire else 0.0
        overheard = self._drain(link, max(0.0, self._quiet_since + pause - time.monotonic()))
        if self._quiet_since + pause > time.monotonic():  # something came meanwhile
            overheard |= self._drain(link, pause)
        return overheard

    def _once(self, exchange: Exchange, link: Link) -> tuple[Match, bool]:
        """Send the request once. Returns its reply, and whether that was the only frame."""
        port = self.open(link.format)
        byte_time = link.format.byte_time if port.has_wire else 0.0
        port.write(exchange.request)
        sent = time.monotonic()
        self._quiet_since = sent + len(exchange.request) * byte_time
        self.traffic.counters.requests += 1
        self.traffic.add(True, exchange.request, exchange.meaning)
        if exchange.match is None:
            time.sleep(len(exchange.request) * byte_time)
            return Match(Verdict.REPLY, 0), True
        data, found = self._receive(port, exchange, link.timeout, byte_time)
        alone = not found.rest.strip(IDLE_BYTES)
        self.traffic.counters.noise += found.noise + (len(found.rest) if alone else 0)
        if found.echoed or (found.reply and alone and not found.damaged):
            self._echoes = found.echoed
        if not found.reply:
            self._overdue.add(exchange, link, sent)
            raise self._failure(link, data, found)
        refusal = found.reply.refusal
        self.traffic.counters.refusals += bool(refusal)
        meaning = str(refusal) if refusal else Lazy("reply: {request}", request=exchange.meaning)
        self.traffic.add(False, data, meaning, problem=bool(refusal))
        return found.reply, alone

    def _receive(self, port: Port, exchange: Exchange, timeout: float, byte_time: float) -> tuple[bytes, Sifted]:
        """A frame ends by its length and checksum. Silence only ends the wait."""
        deadline = self._quiet_since + timeout + byte_time
        limit = deadline + timeout + 2 * exchange.reply_size * byte_time + 8 * BURST_GAP
        gap = max(min(timeout, BURST_GAP), timeout / 2) + 2 * byte_time
        data, over = b"", False
        while not over and len(data) < MOST_BYTES:
            # The last look comes after the deadline: a busy computer must not pass for a silent module.
            left = min(deadline, limit) - time.monotonic()
            over = left <= 0
            if chunk := port.read(max(0.0, left)):
                data += chunk
                self._quiet_since = time.monotonic()
                found = sift(exchange, data, self._echoes, final=False)
                if found.reply:
                    return data, found
                if data.strip(IDLE_BYTES) != exchange.request.strip(IDLE_BYTES):
                    deadline = max(deadline, self._quiet_since + gap)
                    over = self._quiet_since > limit
        return data, sift(exchange, data, self._echoes, final=True)

    def _failure(self, link: Link, data: bytes, found: Sifted) -> NoAnswer:
        counters = self.traffic.counters
        if found.foreign:
            counters.foreign += 1
            self.traffic.add(False, data, Lazy("not a reply to this request"), problem=True)
            return ForeignReply(
                tr(
                    "The frames on {link} do not answer our requests. "
                    "Is a second master, such as a PLC, polling this line?",
                    link=link,
                )
            )
        if found.damaged:
            counters.damaged += 1
            self.traffic.add(False, data, Lazy("damaged reply"), problem=True)
            return Garbled(
                tr(
                    "Replies on {link} are damaged (bad checksum or cut short). Check the speed, parity, "
                    "wiring and terminators, and that no two modules share the address.",
                    link=link,
                )
            )
        counters.silences += 1
        self.traffic.add(False, data, Lazy("no answer"), problem=True)
        if link.protocol == "modbus-tcp":
            return NoAnswer(
                tr(
                    "No answer on {link}. Check the network, the module's address and how many masters are "
                    "connected to it; behind a gateway, also the serial line.",
                    link=link,
                )
            )
        return NoAnswer(
            tr(
                "No answer on {link}. Check the power, the A and B wires, the address and the speed.",
                link=link,
            )
        )
