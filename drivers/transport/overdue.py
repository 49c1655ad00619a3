"""Remembers the requests whose replies may still come, so that none is taken for another's."""

import time
from collections import deque
from collections.abc import Hashable
from dataclasses import dataclass

from drivers.model.link import Link
from drivers.transport.exchange import Exchange

LATE_HORIZON = 10
"""For this many time-outs, an unanswered request may still get its reply."""


@dataclass
class _Unanswered:
    module: tuple[str, int]
    shape: Hashable
    request: bytes
    sent: float
    expires: float
    awaited: bool = False


class Overdue:
    def __init__(self) -> None:
        self._items: deque[_Unanswered] = deque(maxlen=64)

    def add(self, exchange: Exchange, link: Link, sent: float) -> None:
        if exchange.shape is not None:
            module = (link.protocol, link.address)
            expires = sent + LATE_HORIZON * link.timeout
            self._items.append(_Unanswered(module, exchange.shape, exchange.request, sent, expires))

    def expected(self, link: Link) -> bool:
        """Whether this module may still send a reply that it owes us."""
        now = time.perf_counter()
        return any(item.module == (link.protocol, link.address) and item.expires > now for item in self._items)

    def outdate(self, link: Link) -> None:
        """After a write, an overdue reply is no good even for a repeat of its own request."""
        for item in self._items:
            if item.module == (link.protocol, link.address):
                item.request = b""

    def _alike(self, exchange: Exchange, link: Link, refused: bool, now: float) -> list[_Unanswered]:
        """Those whose replies could pass for this one's. Any refusal of a module looks like any other."""
        module = (link.protocol, link.address)
        current = (item for item in self._items if item.expires > now)
        return [item for item in current if item.shape == exchange.shape or (refused and item.module == module)]

    def strays(self, exchange: Exchange, link: Link, refused: bool, now: float) -> int:
        """How many replies to other requests could have been taken for this one's."""
        return sum(item.request != exchange.request for item in self._alike(exchange, link, refused, now))

    def lag(self, exchange: Exchange, link: Link, refused: bool, now: float) -> float:
        """How late the reply just taken is at worst, if it answers an earlier request. Each is told only once."""
        items = [item for item in self._alike(exchange, link, refused, now) if not item.awaited]
        for item in items:
            item.awaited = True
        return time.perf_counter() - items[0].sent if items else 0.0
