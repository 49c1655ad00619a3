"""Decides which reply to believe.

A reply in Modbus RTU, Modbus ASCII or DCON does not name its request. One of the right shape may be late, or meant
for another master, or come from a second module. A clean local line pays nothing for this: a read is repeated only
where the link can be shared, or after something odd was heard.
"""

import time

from drivers.errors import NoAnswer
from drivers.model.link import Link, is_network
from drivers.transport import advice
from drivers.transport.exchange import Exchange, Match
from drivers.transport.overdue import Overdue
from drivers.transport.sifting import holds_frame, replies_in
from drivers.transport.wire import BURST_GAP, Answer, Wire

WARY_FOR = 30.0
"""Seconds after a stray reply in which more of them are expected."""
SECOND_REPLY_WAIT = 0.1
"""Twice the longest reply time in the manuals: a second module at the address has answered by then."""
_MOST_STRAYS = 3
"""No more late replies are reckoned with than one transaction has tries."""
_SOLE_ROUNDS = 8
"""The tries to get a reply that has no rival, before the link is given up as shared."""
_MOVING_ROUNDS = 4
"""So many differing replies in a row, each without a rival, are those of a reading that moves."""
_TWIN_ROUNDS = 3
"""A second reply may be chance once or twice. A second module gives one every time."""


class Trust:
    def __init__(self, wire: Wire) -> None:
        self.sampling = False
        """Readings are being polled. They move, and the next sample replaces them, so they are checked less."""
        self.hurried = False
        """The first reply is taken, though it may be a late one. The next ordinary read still waits those out."""
        self.disturbed = False
        """A frame that was not our reply has been heard since the last look for a second module."""
        self._wire = wire
        self._overdue = Overdue()
        self._wary_until: dict[int, float] = {}
        """By address."""
        self._last_read: tuple[Exchange, Link] | None = None

    def wary(self, link: Link) -> bool:
        """Whether replies from this address have lately come that we did not ask for."""
        return link.address in self._wary_until and time.perf_counter() < self._wary_until[link.address]

    def owed(self, link: Link) -> bool:
        """Whether a read may have to wait for this module's late replies."""
        return self._overdue.expected(link)

    def reply(self, exchange: Exchange, link: Link) -> Match:
        """Raises NoAnswer, or SharedAddress if ours cannot be told from the others."""
        began = time.perf_counter()
        if exchange.writes:
            self._overdue.outdate(link)
        reply, answer = self._ask(exchange, link)
        if exchange.writes or exchange.shape is None:  # a write is read back; the other replies name their request
            return reply
        if self.hurried:
            return reply
        if self.wary(link):
            doubted = self.sampling  # any other read gets the stricter test below
        elif answer.before:
            doubted = True  # that may have been another master's request, whose reply we have then taken
        else:
            # A gateway may hand us the reply to another client, and nothing shows that but a second read.
            doubted = is_network(link.port) and not self.sampling
        reply = self._not_late(exchange, link, reply, began, doubted)
        if self.wary(link) and not self.sampling:
            return self._sole_reply(exchange, link)
        return reply

    def _ask(self, exchange: Exchange, link: Link) -> tuple[Match, Answer]:
        answer = self._wire.ask(exchange, link)
        found = answer.found
        self._note(exchange, link, answer.before)
        self._note(exchange, link, found.rest)
        self.disturbed |= found.foreign
        if found.reply is None:
            self._overdue.add(exchange, link, answer.sent)
            raise advice.unanswered(link, found)
        self.disturbed |= found.damaged  # beside a sound reply, it may be what is left of a second one
        if found.stray:
            self._note_stray(exchange, link)
        if not exchange.writes:
            self._last_read = exchange, link
        return found.reply, answer

    def _note(self, exchange: Exchange, link: Link, heard: bytes) -> None:
        """Learn from bytes that came unasked."""
        if not holds_frame(heard):
            return
        self.disturbed = True
        replies, stray = replies_in(exchange, heard)
        if replies or stray:
            self._note_stray(exchange, link)

    def _note_stray(self, exchange: Exchange, link: Link) -> None:
        # A reply that is owed to us is only late, and a scan leaves many owed. An I2C bridge has no frames to judge.
        explained = self._overdue.expected(link) or self._wire.searching or link.protocol == "i2c"
        if exchange.shape is not None and not explained:
            self._wary_until[link.address] = time.perf_counter() + WARY_FOR

    def _drain(self, exchange: Exchange, link: Link, quiet: float) -> bytes:
        heard = self._wire.drain(link, quiet)
        self._note(exchange, link, heard)
        return heard

    # Late replies.

    def _not_late(self, exchange: Exchange, link: Link, reply: Match, began: float, doubted: bool) -> Match:
        """A reply that does not answer an earlier request of the same shape, ours or another master's."""
        refused = reply.refusal is not None
        # If that was a late reply, the one to this request is as late: let it pass now.
        lag = self._overdue.lag(exchange, link, refused, began)
        was_late = lag > 0 and bool(self._drain(exchange, link, lag))
        strays = self._overdue.strays(exchange, link, refused, began)
        if doubted:
            strays += 1
        if not strays:
            return reply
        try:
            return self._confirmed(exchange, link, reply, min(strays, _MOST_STRAYS))
        except NoAnswer as error:
            if was_late:
                raise advice.too_late(link) from error
            raise

    def _confirmed(self, exchange: Exchange, link: Link, reply: Match, strays: int) -> Match:
        """Read until more replies agree than can be stray."""
        # Readings that move never agree. For them a run of reads with no other reply of their shape will do, if it
        # is so long that each stray reply, and the one of ours that it displaced, would have shown up in it.
        clean_enough = 2 * strays + 2
        # There is time for that run to be broken once.
        most_reads = 2 * clean_enough
        agreeing = clean = 0
        for _ in range(most_reads):
            overheard = self._drain(exchange, link, min(link.timeout, BURST_GAP))
            again, answer = self._ask(exchange, link)
            if again.payload == reply.payload:
                agreeing += 1
            else:
                agreeing = 0
            rivals, _ = replies_in(exchange, overheard + answer.before + answer.found.rest)
            if rivals:
                clean = 0
            else:
                clean += 1
            reply = again
            if agreeing >= strays or clean >= clean_enough:
                return reply
        if self.wary(link):
            raise advice.replies_doubled(link)
        raise advice.too_late(link)

    # Replies to other masters, and from a second module.

    def _sole_reply(self, exchange: Exchange, link: Link) -> Match:
        """The only reply of its shape in two rounds. Together they last a time-out, so ours has come in them."""
        unrivalled: list[Match] = []
        for _ in range(_SOLE_ROUNDS):
            reply, answer = self._ask(exchange, link)
            after = self._wire.listen(link, link.timeout / 2)
            self._note(exchange, link, after)
            rivals, _ = replies_in(exchange, answer.before + answer.found.rest + after)
            if any(rival.payload != reply.payload for rival in rivals):
                unrivalled = []
                continue
            if unrivalled and unrivalled[-1].payload == reply.payload:
                return reply
            unrivalled.append(reply)
            if len(unrivalled) == _MOVING_ROUNDS:
                return reply
        raise advice.replies_doubled(link)

    def check_alone(self, link: Link) -> None:
        """Raise SharedAddress if the last read gets two replies. Nothing is sent unless something was overheard."""
        # A Modbus TCP gateway passes on one reply, and an I2C bridge has one module.
        if self._last_read is None or link.protocol in ("modbus-tcp", "i2c"):
            return
        exchange, read_on = self._last_read
        if read_on.address != link.address:
            return
        wait = min(read_on.timeout, SECOND_REPLY_WAIT)
        self._note(exchange, read_on, self._wire.listen(read_on, wait))
        if self.disturbed and all(self._answered_twice(exchange, read_on, wait) for _ in range(_TWIN_ROUNDS)):
            raise advice.replies_doubled(link)
        self.disturbed = False

    def _answered_twice(self, exchange: Exchange, link: Link, wait: float) -> bool:
        try:
            _, answer = self._ask(exchange, link)
        except NoAnswer:
            return False
        if self._overdue.expected(link):  # that may have been a late reply, and then this one's is still to come
            self._overdue.add(exchange, link, answer.sent)
        replies, _ = replies_in(exchange, answer.found.rest + self._wire.listen(link, wait))
        return bool(replies)
