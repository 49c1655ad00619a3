"""Cuts a stream of bytes into frames of any serial protocol. Every byte comes out, in a frame or as raw bytes."""

from collections.abc import Collection, Mapping

from drivers.model.device import Device
from drivers.monitoring.listening.dcon import DconReader
from drivers.monitoring.listening.heard import Heard
from drivers.monitoring.listening.modbus import AsciiReader, RtuReader
from drivers.monitoring.listening.names import Names
from drivers.monitoring.listening.owen import OwenReader
from drivers.monitoring.listening.reader import Incomplete, Message
from drivers.monitoring.listening.rnet import RnetReader
from drivers.transport.bus import BURST_GAP
from drivers.transport.sifting import IDLE_BYTES
from drivers.transport.traffic import Counters
from translations import Lazy

READERS = (OwenReader, AsciiReader, RtuReader, DconReader, RnetReader)
"""Those with the stronger check come first."""
PROTOCOLS = tuple(reader.protocol for reader in READERS)
MOST_RAW = 256
_LONGEST = 640
"""More than any frame and the one after it that may have to vouch for it."""


class Decoder:
    """A frame ends by its length and checksum, so the result does not depend on how the stream was cut up."""

    def __init__(
        self, protocols: Collection[str] = PROTOCOLS, models: Mapping[int | None, Device] | None = None
    ) -> None:
        names = Names(models or {})
        self._readers = [reader(names) for reader in READERS if reader.protocol in protocols]
        self.counters = Counters()
        self._data = bytearray()
        self._times: list[float] = []
        self._raw = 0
        """How many bytes at the front have started no frame."""
        self._last: Message | None = None
        self._awaiting = False
        self._count = 0

    def feed(self, data: bytes, time: float) -> list[Heard]:
        """The frames that these bytes complete."""
        self._data += data
        self._times += [time] * len(data)
        return self._decode(final=False)

    def flush(self) -> list[Heard]:
        """The line has gone quiet: give up waiting for the rest of anything."""
        return self._decode(final=True) + self._take_raw(self._raw)

    def _decode(self, final: bool) -> list[Heard]:
        heard: list[Heard] = []
        while self._raw < len(self._data):
            paused = self._raw and self._times[self._raw] - self._times[self._raw - 1] > BURST_GAP
            if paused or self._raw == MOST_RAW:
                heard += self._take_raw(self._raw)
            try:
                message = self._next(final)
            except Incomplete:
                break
            start = self._raw
            if message is None:
                self._raw += 1
                message = self._salvaged()
                start = self._raw - len(message.data) if message else 0
            if message:
                heard += [*self._take_raw(start), self._take(message)]
        return heard

    def _asked(self, protocol: str) -> Message | None:
        return self._last if self._last and self._last.request and self._last.protocol == protocol else None

    def _next(self, final: bool) -> Message | None:
        data = bytes(self._data[self._raw : self._raw + _LONGEST])
        for reader in self._readers:
            message = reader.read(data, self._asked(reader.protocol), final)
            if message is None:
                continue
            in_step = not self._data[: self._raw].strip(IDLE_BYTES)
            if not message.weak or in_step or (self._last and self._last.protocol == reader.protocol):
                return message
            # In the midst of garbage a weak frame counts only if another of its kind follows.
            rest = data[len(message.data) :].lstrip(IDLE_BYTES)
            if not rest and not final and len(data) < _LONGEST:
                raise Incomplete
            if rest and reader.read(rest, message if message.request else None, final or len(data) == _LONGEST):
                return message
        return None

    def _salvaged(self) -> Message | None:
        """A maker's own function has no known length, but its checksum shows where it ends."""
        run = bytes(self._data[: self._raw]).lstrip(IDLE_BYTES)
        return next(filter(None, (r.salvage(run, self._asked(r.protocol)) for r in self._readers)), None)

    def _cut(self, length: int) -> tuple[int, float, bytes]:
        self._count += 1
        taken = self._count, self._times[0], bytes(self._data[:length])
        del self._data[:length], self._times[:length]
        self._raw = max(0, self._raw - length)
        return taken

    def _take_raw(self, length: int) -> list[Heard]:
        if not length:
            return []
        number, time, data = self._cut(length)
        if not data.strip(IDLE_BYTES):
            self.counters.noise += length
            return [Heard(number, time, False, data, Lazy("line noise"))]
        self.counters.damaged += 1
        self._awaiting = False
        return [Heard(number, time, False, data, Lazy("not decoded"), problem=True)]

    def _take(self, message: Message) -> Heard:
        number, time, data = self._cut(len(message.data))
        self.counters.requests += message.request
        self.counters.silences += message.request and self._awaiting
        self.counters.refusals += message.refusal
        self._last, self._awaiting = message, message.request and bool(message.address)
        return Heard(
            number, time, message.request, data, message.meaning, message.refusal, message.address, message.protocol
        )
