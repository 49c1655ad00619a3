"""Commands and replies as lines of text, over any port."""

import logging
import math
import re
import time
from collections.abc import Collection
from contextlib import suppress

from drivers.errors import LinkError
from drivers.instruments.errors import InstrumentError, InstrumentLost
from drivers.transport.port import Port
from translations import tr

log = logging.getLogger(__name__)

TIMEOUT = 3.0
_CLEAR = b"\x03"
_AFTER_CLEAR = 0.1
_FLOW_CONTROL = b"\x11\x13"
_LINE = re.compile(rb"[\r\n]*([^\r\n]+)[\r\n]")
"""The ending is a setting of the instrument: CR, LF, or both in either order."""
_LONGEST = 4096


class Dialogue:
    def __init__(self, port: Port) -> None:
        self.port = port

    def _write(self, data: bytes) -> None:
        try:
            self.port.write(data)
        except LinkError as error:
            raise InstrumentLost(str(error)) from error

    def _read(self, timeout: float) -> bytes:
        try:
            return self.port.read(timeout).translate(None, _FLOW_CONTROL)
        except LinkError as error:
            raise InstrumentLost(str(error)) from error

    def clear(self) -> None:
        """End an exchange that was left half-way."""
        self._write(_CLEAR)
        time.sleep(_AFTER_CLEAR)
        self._read(0)

    def send(self, *commands: str) -> None:
        for command in commands:
            log.debug("%s < %s", self.port.name, command)
            self._write(command.encode("ascii") + b"\n")

    def ask(self, query: str) -> str:
        self._read(0)  # a late reply to an earlier query is not the answer
        self.send(query)
        received, deadline = b"", time.monotonic() + TIMEOUT
        while not (line := _LINE.match(received)):
            left = deadline - time.monotonic()
            if left <= 0 or len(received) > _LONGEST:
                raise InstrumentLost(
                    tr(
                        "The instrument on {port} does not answer “{query}”. Check its power, the cable, and the "
                        "interface, speed and frame that are chosen on its panel.",
                        port=self.port.name,
                        query=query,
                    )
                )
            received += self._read(left)
        reply = line[1].decode("ascii", "replace").strip()
        log.debug("%s > %s", self.port.name, reply)
        return reply

    def numbers(self, query: str, count: int) -> list[float]:
        """The first fields of the reply."""
        reply = self.ask(query)
        with suppress(ValueError):
            numbers = [float(field) for field in reply.split(",")[:count]]
            if len(numbers) == count and all(map(math.isfinite, numbers)):
                return numbers
        raise self.unexpected(query, reply)

    def number(self, query: str) -> float:
        return self.numbers(query, 1)[0]

    def expect(self, query: str, word: str) -> None:
        reply = self.ask(query)
        if reply.strip('"').upper() != word:
            raise self.unexpected(query, reply)

    def expect_number(self, query: str, wanted: float, share: float = 1e-4) -> None:
        found = self.number(query)
        if not math.isclose(found, wanted, rel_tol=share, abs_tol=1e-6):
            raise self.unexpected(query, f"{found:g}")

    def expect_no_error(self, query: str) -> None:
        reply = self.ask(query)
        if reply.partition(",")[0].strip() not in ("0", "+0"):
            raise InstrumentError(
                tr("The instrument on {port} reports an error: {reply}", port=self.port.name, reply=reply)
            )

    def unexpected(self, query: str, reply: str) -> InstrumentError:
        return InstrumentError(
            tr(
                "The instrument on {port} answers “{query}” with “{reply}”, which is not what was set or expected. "
                "Check its panel.",
                port=self.port.name,
                query=query,
                reply=reply,
            )
        )

    def identify(self, models: Collection[str]) -> str:
        """The reply to ``*IDN?``. The model field decides, since makers change their names."""
        identity = self.ask("*IDN?")
        if model_in(identity) not in models:
            raise InstrumentError(
                tr(
                    "The instrument on {port} calls itself “{reply}”. This kind is for {models}.",
                    port=self.port.name,
                    reply=identity,
                    models=", ".join(models),
                )
            )
        log.info("%s is %s", self.port.name, identity)
        return identity

    def leave(self, command: str) -> None:
        """Give the panel back, if the instrument is still there."""
        with suppress(InstrumentLost):
            self.send(command)
        self.port.close()


def model_in(identity: str) -> str:
    fields = [*identity.upper().split(","), ""]
    return fields[1].strip().removeprefix("MODEL ")
