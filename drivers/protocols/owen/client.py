"""OWEN requests over the shared transaction loop."""

from collections.abc import Callable

from drivers.errors import Busy, NoAnswer, Refused
from drivers.model.link import Link
from drivers.protocols.owen import frames
from drivers.protocols.owen.frames import Frame, name_hash
from drivers.transport.endpoint import Endpoint
from drivers.transport.exchange import DAMAGED, Exchange, Match, Verdict, delimited
from translations import Label, Lazy, tr

UNKNOWN_PARAMETER = 0x28
BUSY = 0x41
MEANINGS: dict[int, Label] = {
    0x03: Lazy("the parameter is read-only"),
    0x06: Lazy("value not accepted"),
    0x27: Lazy("the request came with a bad checksum"),
    UNKNOWN_PARAMETER: Lazy("no such parameter"),
    0x31: Lazy("wrong length"),
    0x33: Lazy("editing is locked"),
    **dict.fromkeys((0x34, 0x35, 0x36), Lazy("wrong index")),
    BUSY: Lazy("the module is busy"),
    0x47: Lazy("these values cannot be combined"),
    0x48: Lazy("memory error"),
}


def refusal(code: int) -> Refused:
    meaning = MEANINGS.get(code) or tr("unknown error")
    message = tr("OWEN error {code}: {meaning}", code=f"{code:02X}", meaning=meaning)
    if code == BUSY:
        return Busy(message, code)
    return Refused(message, code)


def last_address(link: Link) -> int:
    """Those above it are for broadcasts."""
    return 2039 if link.address_bits == 11 else 254


def matcher(request: Frame, fits: Callable[[bytes], bool]) -> Callable[[bytes], Match]:
    """Recognises the request's error reply, or its reply with data that ``fits``."""

    def judge(wire: bytes) -> Match:
        reply = frames.decode(wire)
        if reply is None:
            return DAMAGED
        if not reply.read and reply.address_in(11) == request.address_in(11):
            if reply.error and reply.error[1] == request.hash:
                return Match(Verdict.REPLY, len(wire), refusal=refusal(reply.error[0]))
            if reply.hash == request.hash and fits(reply.data) and not reply.error:
                return Match(Verdict.REPLY, len(wire), reply.data)
        return Match(Verdict.FOREIGN, len(wire))

    return delimited(frames.START, frames.END, judge)


class Owen:
    """``index`` picks one of a configuration parameter's kind; ``channel`` is added to the address."""

    def __init__(self, endpoint: Endpoint) -> None:
        self.endpoint = endpoint

    def read(self, name: str, index: int | None = None, channel: int = 0, what: Label = "") -> bytes:
        """The reply's data without its index."""
        suffix = _index(index)
        data = self._call(name, suffix, channel, Lazy("read {what}", what=what or name), read=True)
        return data.removesuffix(suffix)

    def write(self, name: str, data: bytes, index: int | None = None, channel: int = 0, what: Label = "") -> None:
        """The acknowledgement is only a copy of the request, so the caller reads back."""
        self._call(name, data + _index(index), channel, Lazy("write {what}", what=what or name), read=False)

    def command(self, name: str, meaning: Label) -> None:
        self._call(name, b"", 0, meaning, read=False)

    def _call(self, name: str, data: bytes, channel: int, meaning: Label, read: bool) -> bytes:
        link = self.endpoint.link
        address = link.address + channel
        if address > last_address(link):
            raise NoAnswer(
                tr(
                    "{name} would need the OWEN address {address}, and they end at {last}. "
                    "Give the module a lower base address.",
                    name=name,
                    address=address,
                    last=last_address(link),
                )
            )
        request = Frame(address, name_hash(name), data, read, link.address_bits)
        match = matcher(request, lambda got: len(got) > len(data) and got.endswith(data) if read else got == data)
        size = frames.wire_size(frames.MOST_DATA)
        return self.endpoint.transact(Exchange(frames.encode(request), match, size, meaning, writes=not read))


def _index(index: int | None) -> bytes:
    return b"" if index is None else index.to_bytes(2)
