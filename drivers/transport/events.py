"""What happens on a port, for the log. A dead module or a missing adapter repeats itself, so repeats are held back."""

import logging
import time
from collections import Counter

from drivers.errors import NaladkaError, Refused
from drivers.model.link import LineFormat, Link
from drivers.transport.exchange import Exchange

log = logging.getLogger(__name__)

REPEAT_AFTER = 300.0
"""Seconds before the same event gets another line."""


class Events:
    """Errors are logged by their kind, because their messages are in the user's language."""

    def __init__(self, port: str) -> None:
        self._port = port
        self._logged: dict[str, float] = {}
        self._held_back: Counter[str] = Counter()

    def opened(self, line: LineFormat) -> None:
        self._seldom("opened", f"at {line}")

    def lost(self) -> None:
        if self._seldom("lost"):
            self._logged.pop("opened", None)  # so that its return is told too

    def failed(self, exchange: Exchange, link: Link, error: NaladkaError) -> None:
        cause = type(error).__name__
        if isinstance(error, Refused):
            cause += f" {error.code:02X}"
        module = f"address {link.address} ({link.protocol})"
        request = f"at {link.format}, request {exchange.request.hex(' ')}"
        if exchange.writes:
            log.info("%s: a write to %s failed: %s %s", self._port, module, cause, request)
        else:
            self._seldom(f"a read from {module} failed: {cause}", request)

    def _seldom(self, event: str, details: str = "") -> bool:
        """Whether it was logged."""
        now = time.monotonic()
        if event in self._logged and now - self._logged[event] < REPEAT_AFTER:
            self._held_back[event] += 1
            return False
        self._logged[event] = now
        if repeats := self._held_back.pop(event, 0):
            details += f" (and {repeats} times since the last such line)"
        log.info("%s: %s", self._port, f"{event} {details}".strip())
        return True
