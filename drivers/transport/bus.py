"""The one transaction loop. It owns a port and serves every module and protocol on it, from one thread.

This file decides how often a request is tried; ``trust`` decides which reply to believe; ``wire`` moves the bytes.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from drivers.errors import LinkError, NoAnswer, PortBusy, PortLost, Refused
from drivers.model.link import LineFormat, Link
from drivers.task import Task
from drivers.transport import advice
from drivers.transport.events import Events
from drivers.transport.exchange import Exchange
from drivers.transport.port import Port
from drivers.transport.reopening import Opener
from drivers.transport.traffic import Traffic
from drivers.transport.trust import Trust
from drivers.transport.wire import BURST_GAP, Wire, frame_gap

__all__ = ["ATTEMPTS", "BURST_GAP", "Bus", "frame_gap"]

ATTEMPTS = 3
FIRST_LISTEN = 0.3
"""Seconds of listening before the first request. A PLC usually asks far more often than that."""
_LISTEN_ON = 1.0
"""Seconds more once it is heard, to learn the other addresses of its cycle."""


class Bus:
    def __init__(self, name: str, opener: Callable[[LineFormat], Port] | None = None) -> None:
        self.name = name
        self.traffic = Traffic()
        self.heard_first = b""
        """What was on the line before our first request."""
        self._events = Events(name)
        self._wire = Wire(opener or Opener(name), self.traffic, self._events)
        self._trust = Trust(self._wire)
        self._listened = False

    def open(self, line: LineFormat) -> Port:
        """The port, opened if need be and set to that format."""
        return self._wire.open(line)

    def close(self) -> None:
        self._wire.close()
        self._listened = False

    def transact(self, exchange: Exchange, link: Link, attempts: int = ATTEMPTS, task: Task | None = None) -> bytes:
        """The payload of the reply. A read is tried again, unless the task is cancelled; a write is sent once."""
        try:
            return self._try(exchange, link, 1 if exchange.writes else attempts, task or Task())
        except (LinkError, Refused) as error:
            expected = self._wire.searching and isinstance(error, NoAnswer | Refused)
            if not expected:
                self._events.failed(exchange, link, error)
            if isinstance(error, NoAnswer) and (suspects := self.suspects(link)):
                raise type(error)(f"{error} {suspects}") from error
            raise

    def _try(self, exchange: Exchange, link: Link, attempts: int, task: Task) -> bytes:
        failure: LinkError | None = None
        for attempt in range(1, attempts + 2):
            # One try beyond those asked for goes to a module that may just have been deaf after its last reply.
            if attempt > attempts and (exchange.writes or not self._wire.deafness.may_have_missed(link)):
                break
            task.check()
            if attempt == ATTEMPTS and self._wire.port and self._wire.port.remote:
                self._wire.close()  # a connection can stall for good while its peer would answer a new one
            try:
                reply = self._trust.reply(exchange, link)
            except PortLost as error:
                failure = error
                if self._wire.port is None:  # it has just failed to open, so another try is of no use
                    break
                self._drop_port()
            except NoAnswer as error:
                # Garbage says more about the cause than a silence that follows it.
                is_silence = type(error) is NoAnswer
                if not (is_silence and isinstance(failure, NoAnswer)):
                    failure = error
            except PortBusy:
                self._wire.close()
                raise
            except LinkError as error:
                # A port that was lost and now will not open is best described by the loss.
                if failure and self._wire.port is None:
                    raise failure from error
                raise
            else:
                if reply.refusal:
                    raise reply.refusal
                return reply.payload
        assert failure
        raise failure

    def _drop_port(self) -> None:
        self._events.lost()
        self._wire.close()

    # What is known of the line.

    def suspects(self, link: Link) -> str:
        """Causes of lost requests for which there is evidence here, as sentences; empty if there are none."""
        causes = []
        if self._wire.deafness.suspected(link):
            causes.append(advice.needs_pause())
        if self._wire.port and not self._wire.searching:
            causes.append(self._wire.port.rivals())
        return " ".join(causes).strip()

    def slowed_down(self, link: Link) -> bool:
        """Whether the module is given a longer pause than its link has, because it needs one."""
        return self._wire.deafness.pause(link) > link.pause

    def listen_first(self, link: Link) -> None:
        """Before the first request on a line, hear whether it has a master already."""
        if self._listened or self._wire.searching or link.protocol in ("modbus-tcp", "i2c"):
            return
        try:
            self.heard_first = b""
            if self.open(link.format).has_wire and (heard := self._wire.listen(link, min(link.timeout, FIRST_LISTEN))):
                self.heard_first = heard + self._wire.listen(link, _LISTEN_ON)
            self._listened = True
        except PortLost:
            self._drop_port()  # the first request opens it again, or says what is wrong
        except LinkError:
            self._wire.close()
            raise

    def wary(self, link: Link) -> bool:
        """Whether replies that nobody here asked for have lately come from this address."""
        return self._trust.wary(link)

    def owed(self, link: Link) -> bool:
        """Whether the module has lately left a request unanswered. A read then takes about as long as its silence."""
        return self._trust.owed(link)

    @property
    def disturbed(self) -> bool:
        """Whether any frame but our replies has been heard since ``check_alone``."""
        return self._trust.disturbed

    def check_alone(self, link: Link) -> None:
        """After a read, wait for a second reply to it. Raises SharedAddress if one comes every time."""
        try:
            self._trust.check_alone(link)
        except PortLost:
            self._drop_port()  # some gateways hang up after each reply; the next request connects again

    # Kinds of work that need less care.

    @contextmanager
    def sampling(self) -> Iterator[None]:
        """Around the polling of readings, which are not read twice just because the link could be shared."""
        before, self._trust.sampling = self._trust.sampling, True
        try:
            yield
        finally:
            self._trust.sampling = before

    @contextmanager
    def hurried(self) -> Iterator[None]:
        """Around reads that cannot wait, and whose answers do no harm if they are out of date."""
        before, self._trust.hurried = self._trust.hurried, True
        try:
            yield
        finally:
            self._trust.hurried = before

    @contextmanager
    def searching(self) -> Iterator[None]:
        """Around a scan: silence is neither counted as an error nor logged."""
        before, self._wire.searching = self._wire.searching, True
        try:
            yield
        finally:
            self._wire.searching = before
