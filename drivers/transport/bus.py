"""The one transaction loop. It owns a port and serves every module and protocol on it, from one thread."""

import time
from collections import deque
from collections.abc import Callable, Hashable
from dataclasses import dataclass

from drivers.errors import ForeignReply, Garbled, LinkError, NoAnswer, PortLost
from drivers.model.link import LineFormat, Link
from drivers.transport.exchange import Exchange, Match, Verdict
from drivers.transport.port import Port
from drivers.transport.reopening import Opener
from drivers.transport.sifting import IDLE_BYTES, Sifted, sift
from drivers.transport.traffic import Traffic
from translations import Lazy, tr

ATTEMPTS = 3
BURST_GAP = 0.06
"""The longest pause inside a reply: 50 ms in the OWEN protocol, 16 ms from a USB adapter."""
LATE_HORIZON = 10
"""For this many time-outs, an unanswered request may still get its reply."""
MOST_BYTES = 2048


@dataclass
class _Unanswered:
    shape: Hashable
    request: bytes
    sent: float
    expires: float
    awaited: bool = False


class Bus:
    def __init__(self, name: str, opener: Callable[[LineFormat], Port] | None = None) -> None:
        self.name = name
        self.traffic = Traffic()
        self._opener = opener or Opener(name)
        self._port: Port | None = None
        self._format: LineFormat | None = None
        self._echoes: bool | None = None
        self._quiet_since = 0.0
        self._unanswered: deque[_Unanswered] = deque(maxlen=64)

    def open(self, line: LineFormat) -> Port:
        """The port, opened if need be and set to that format."""
        if self._port is None:
            self._port, self._echoes = self._opener(line), None
        elif line != self._format:
            self._format = None
            self._port.configure(line)
        self._format = line
        return self._port

    def close(self) -> None:
        if self._port:
            self._port.close()
        self._port = None

    def transact(self, exchange: Exchange, link: Link, attempts: int = ATTEMPTS) -> bytes:
        """The payload of the reply. A read is tried again; a write is sent once."""
        attempts = 1 if exchange.writes else attempts
        failure: LinkError | None = None
        for _ in range(attempts):
            try:
                reply = self._trusted(exchange, link)
            except PortLost as error:
                self.close()
                failure = error
            except NoAnswer as error:
                # Garbage says more about the cause than a silence that follows it.
                failure = failure if failure and type(error) is NoAnswer else error
            except LinkError as error:
                raise (failure or error) from None
            else:
                if reply.refusal:
                    raise reply.refusal
                return reply.payload
        assert failure
        raise failure

    def _trusted(self, exchange: Exchange, link: Link) -> Match:
        """A reply that is not the late answer to some earlier request of the same shape."""
        now = time.monotonic()
        owed = [item for item in self._unanswered if item.shape == exchange.shape and item.expires > now]
        reply, _ = self._once(exchange, link)
        if not owed or exchange.writes:
            return reply
        if repeats := [item for item in owed if item.request == exchange.request and not item.awaited]:
            # If that was the late reply, the one to the repeat is as late: let it pass now.
            self._drain(link, min(time.monotonic() - repeats[0].sent, ATTEMPTS * link.timeout))
            for item in repeats:
                item.awaited = True
        strays = min(sum(item.request != exchange.request for item in owed), ATTEMPTS)
        return self._confirmed(exchange, link, reply, strays) if strays else reply

    def _confirmed(self, exchange: Exchange, link: Link, reply: Match, strays: int) -> Match:
        """Read until more replies agree than can be stray. Readings that move settle for a clean run."""
        agreeing = clean = 0
        for _ in range(4 * strays + 4):
            self._drain(link, min(link.timeout, BURST_GAP))
            again, alone = self._once(exchange, link)
            agreeing = agreeing + 1 if again.payload == reply.payload else 0
            clean = clean + 1 if alone else 0
            reply = again
            if agreeing >= strays or clean > 2 * strays + 1:
                return reply
        raise ForeignReply(tr("Replies on {link} come too late to be trusted. Raise the time-out.", link=link))

    def _drain(self, link: Link, quiet: float) -> None:
        """Drop what arrives until the line has been quiet for that long, within a bound."""
        port = self.open(link.format)
        limit = time.monotonic() + 2 * quiet + link.timeout
        dropped = b""
        while time.monotonic() < limit and (data := port.read(quiet)):
            dropped = (dropped + data)[-MOST_BYTES:]
            self._quiet_since = time.monotonic()
        if dropped.strip(IDLE_BYTES):
            self.traffic.counters.late += 1
            self.traffic.add(False, dropped, Lazy("dropped: a late reply or another master"), problem=True)
        else:
            self.traffic.counters.noise += len(dropped)

    def _once(self, exchange: Exchange, link: Link) -> tuple[Match, bool]:
        """Send the request once. Returns its reply, and whether that was the only frame."""
        port = self._cleared(link)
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
        self.traffic.counters.noise += found.noise + (0 if found.rest.strip(IDLE_BYTES) else len(found.rest))
        if found.echoed or (found.reply and not found.damaged):
            self._echoes = found.echoed
        if found.reply:
            refusal = found.reply.refusal
            self.traffic.counters.refusals += bool(refusal)
            meaning = str(refusal) if refusal else Lazy("reply: {request}", request=exchange.meaning)
            self.traffic.add(False, data, meaning, problem=bool(refusal))
            return found.reply, not found.rest.strip(IDLE_BYTES)
        if exchange.shape is not None and not exchange.writes:
            expires = sent + LATE_HORIZON * link.timeout
            self._unanswered.append(_Unanswered(exchange.shape, exchange.request, sent, expires))
        raise self._failure(link, data, found)

    def _cleared(self, link: Link) -> Port:
        """The port after the pause between frames, with nothing left to read."""
        for last_chance in (False, True):
            try:
                port = self.open(link.format)
                pause = max(3.5 * link.format.byte_time, 0.00175) if port.has_wire else 0.0
                self._drain(link, max(0.0, self._quiet_since + pause - time.monotonic()))
                while (wait := self._quiet_since + pause - time.monotonic()) > 0:
                    time.sleep(wait)
            except PortLost as lost:
                # A peer may close an idle connection. Nothing is sent yet, so reconnecting is safe.
                self.close()
                if last_chance:
                    raise
                try:
                    self.open(link.format)
                except LinkError:
                    raise lost from None
            else:
                break
        return port

    def _receive(self, port: Port, exchange: Exchange, timeout: float, byte_time: float) -> tuple[bytes, Sifted]:
        """A frame ends by its length and checksum. Silence only ends the wait."""
        deadline = self._quiet_since + timeout + byte_time
        limit = deadline + timeout + 2 * exchange.reply_size * byte_time + 8 * BURST_GAP
        gap = max(min(timeout, BURST_GAP), timeout / 2) + 2 * byte_time
        data = b""
        while (left := min(deadline, limit) - time.monotonic()) > 0 and len(data) < MOST_BYTES:
            if chunk := port.read(left):
                data += chunk
                self._quiet_since = time.monotonic()
                found = sift(exchange, data, self._echoes, final=False)
                if found.reply:
                    return data, found
                if data.strip(IDLE_BYTES) != exchange.request.strip(IDLE_BYTES):
                    deadline = max(deadline, self._quiet_since + gap)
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
        return NoAnswer(
            tr(
                "No answer on {link}. Check the power, the A and B wires, the address and the speed.",
                link=link,
            )
        )
