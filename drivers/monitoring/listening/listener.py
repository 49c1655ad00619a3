"""Reads a port and decodes what comes. The port's ``write`` is never called."""

import time
from collections.abc import Iterator

from drivers.errors import InputError, LinkError
from drivers.model.link import is_ethernet
from drivers.monitoring.listening.heard import Heard
from drivers.monitoring.listening.stream import Decoder
from drivers.task import Task
from drivers.transport.port import Port
from translations import tr

QUIET = 0.5
"""Seconds of silence after which a frame that was begun is given up."""
_WAKE = 0.05


def check_audible(port: str) -> None:
    if is_ethernet(port):
        raise InputError(
            tr("Modbus TCP cannot be overheard. Listen on a serial port, or on a gateway by socket:// or rfc2217://.")
        )


def overhear(port: Port, decoder: Decoder, task: Task, seconds: float = float("inf")) -> Iterator[Heard]:
    """Frames until the task is cancelled, the time is up or the port is lost. No byte read is left behind."""
    last = time.monotonic()
    end = last + seconds
    try:
        while not task.cancelled and time.monotonic() < end:
            if data := port.read(_WAKE):
                last = time.monotonic()
                yield from decoder.feed(data, time.time())
            elif time.monotonic() - last > QUIET:
                yield from decoder.flush()
    except LinkError:
        yield from decoder.flush()
        raise
    yield from decoder.flush()
