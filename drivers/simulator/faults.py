"""What goes wrong on real lines, as interference for a simulated one."""

import itertools
from collections.abc import Callable, Iterable
from functools import partial

from drivers.errors import InputError
from drivers.model.kinds import Integer
from drivers.protocols.modbus import framing
from drivers.protocols.modbus.framing import Adu
from drivers.simulator.line import HANG_UP, Burst, Deliver, Interference, Line
from translations import tr

USB_LATENCY = 0.016
LATENESS = 0.7
"""Past the usual time-out of 0.5 s."""
MOST_MERGED = 40
"""The bytes in a read that a fussy module still answers."""


def _joined(bursts: list[Burst]) -> bytes:
    return b"".join(burst.data for burst in bursts)


def _edited(bursts: list[Burst], edit: Callable[[bytes], bytes]) -> list[Burst]:
    return [Burst(bursts[-1].delay, edit(_joined(bursts)))] if _joined(bursts) else bursts


def _delayed(bursts: list[Burst], seconds: float) -> list[Burst]:
    return [Burst(burst.delay + seconds, burst.data) for burst in bursts]


def _pieces(data: bytes, start: float, count: int = 3) -> list[Burst]:
    size = -(-len(data) // count)
    return [Burst(start + n * USB_LATENCY, data[at : at + size]) for n, at in enumerate(range(0, len(data), size))]


def _modbus(frame: bytes) -> tuple[str, Adu] | None:
    for protocol in ("modbus-tcp", "modbus-rtu", "modbus-ascii"):
        if adu := framing.decode(protocol, frame):
            return protocol, adu
    return None


def _reframed(frame: bytes, edit: Callable[[Adu], Adu]) -> bytes:
    """A Modbus frame changed and sound again; any other as it is."""
    found = _modbus(frame)
    return framing.encode(found[0], edit(found[1])) if found else frame


def _exception(request: bytes, code: int) -> bytes:
    return _reframed(request, lambda adu: adu._replace(pdu=bytes([adu.pdu[0] | 0x80, code])))


def echo(request: bytes, deliver: Deliver) -> list[Burst]:
    return _edited(deliver(request), lambda reply: request + reply) or [Burst(0.0, request)]


def echo_apart(request: bytes, deliver: Deliver) -> list[Burst]:
    return [Burst(0.0, request), *_delayed(deliver(request), USB_LATENCY)]


def echo_in_pieces(request: bytes, deliver: Deliver) -> list[Burst]:
    return [*_pieces(request, 0.0, 2), *_delayed(deliver(request), USB_LATENCY)]


def noise(request: bytes, deliver: Deliver, before: bytes = b"\x00", after: bytes = b"\xff") -> list[Burst]:
    return _edited(deliver(request), lambda reply: before + reply + after)


def padded_exception(request: bytes, deliver: Deliver) -> list[Burst]:
    if not _modbus(request):
        return deliver(request)
    return _edited(deliver(request), lambda reply: _exception(request, 0x08).center(len(reply), b"\0"))


def bursts(request: bytes, deliver: Deliver) -> list[Burst]:
    reply = deliver(request)
    return _pieces(_joined(reply), reply[-1].delay) if _joined(reply) else reply


def late(request: bytes, deliver: Deliver, seconds: float = LATENESS) -> list[Burst]:
    return _delayed(deliver(request), seconds)


def drop_request(request: bytes, deliver: Deliver) -> list[Burst]:
    return []


def drop_reply(request: bytes, deliver: Deliver) -> list[Burst]:
    deliver(request)
    return []


def corrupt(request: bytes, deliver: Deliver) -> list[Burst]:
    """One bit of the reply. Modbus TCP has no checksum of its own, so there it is the length field."""

    def flip(reply: bytes) -> bytes:
        at = 5 if framing.decode("modbus-tcp", reply) else len(reply) // 2
        return reply[:at] + bytes([reply[at] ^ 0x01]) + reply[at + 1 :]

    return _edited(deliver(request), flip)


def cut_short(request: bytes, deliver: Deliver) -> list[Burst]:
    return _edited(deliver(request), lambda reply: reply[:-2])


def _altered(edit: Callable[[Adu], Adu], request: bytes, deliver: Deliver) -> list[Burst]:
    return _edited(deliver(request), lambda reply: _reframed(reply, edit))


wrong_address = partial(_altered, lambda adu: adu._replace(address=adu.address % 247 + 1))
wrong_function = partial(_altered, lambda adu: adu._replace(pdu=bytes([adu.pdu[0] ^ 0x07]) + adu.pdu[1:]))
wrong_length = partial(
    _altered,
    lambda adu: adu._replace(pdu=bytes([3, adu.pdu[1] + 2, *adu.pdu[2:], 0, 1])) if adu.pdu[0] == 3 else adu,
)


def no_merged_reads(request: bytes, deliver: Deliver, most: int = MOST_MERGED) -> list[Burst]:
    def refuse(adu: Adu) -> Adu:
        return adu._replace(pdu=bytes([adu.pdu[0] | 0x80, 2])) if adu.pdu[0] in (3, 4) and adu.pdu[1] > most else adu

    return _altered(refuse, request, deliver)


def gateway(request: bytes, deliver: Deliver, code: int = 0x0B) -> list[Burst]:
    """Only Modbus passes, and silence becomes an exception."""
    return (deliver(request) or [Burst(0.0, _exception(request, code))]) if _modbus(request) else []


def hang_up(request: bytes, deliver: Deliver) -> list[Burst]:
    return [HANG_UP]


def _replaying(with_request: bool) -> Interference:
    """Ahead of each reply comes the one to the last other request: stale, or asked for by another master."""
    heard: list[tuple[bytes, bytes]] = []

    def interfere(request: bytes, deliver: Deliver) -> list[Burst]:
        reply = deliver(request)
        others = [pair for pair in heard if pair[0] != request][-1:]
        heard[:] = [*others, (request, _joined(reply))]
        ahead = b"".join(asked * with_request + answered for asked, answered in others)
        return _edited(reply, lambda own: ahead + own)

    return interfere


def second_master() -> Interference:
    return _replaying(with_request=True)


def stale_reply() -> Interference:
    """Only Modbus TCP numbers its replies, so only there can a stale one be told from the true one."""
    replaying = _replaying(with_request=False)
    return lambda request, deliver: (
        replaying(request, deliver) if framing.decode("modbus-tcp", request) else deliver(request)
    )


def moving(line: Line, acknowledged: bool) -> Interference:
    """A request that changes an address is acknowledged from the new one, or not at all."""

    def interfere(request: bytes, deliver: Deliver) -> list[Burst]:
        before = [module.address for module in line.modules]
        reply = deliver(request)
        moved = [module.address for module, old in zip(line.modules, before, strict=True) if module.address != old]
        if not moved:
            return reply
        readdress = partial(_reframed, edit=lambda adu: adu._replace(address=moved[0] & 0xFF))
        return _edited(reply, readdress) if acknowledged else []

    return interfere


def power_cycle(line: Line) -> Interference:
    def interfere(request: bytes, deliver: Deliver) -> list[Burst]:
        for module in line.modules:
            with module.lock:
                module.power_cycle()
        return deliver(request)

    return interfere


def when(chosen: Callable[[int], bool], fault: Interference) -> Interference:
    """The fault on the chosen requests only, counted from 1."""
    numbers = itertools.count(1)
    return lambda request, deliver: fault(request, deliver) if chosen(next(numbers)) else deliver(request)


def combined(faults: Iterable[Interference]) -> Interference:
    """The first is the nearest to the master."""

    def interfere(chain: list[Interference], request: bytes, deliver: Deliver) -> list[Burst]:
        return chain[0](request, lambda sent: interfere(chain[1:], sent, deliver)) if chain else deliver(request)

    return partial(interfere, list(faults))


def catalogue(line: Line) -> dict[str, Interference]:
    return {
        "echo": echo,
        "echo-apart": echo_apart,
        "echo-in-pieces": echo_in_pieces,
        "noise": noise,
        "padded-exception": padded_exception,
        "bursts": bursts,
        "late": late,
        "drop-request": drop_request,
        "drop-reply": drop_reply,
        "corrupt": corrupt,
        "cut-short": cut_short,
        "wrong-address": wrong_address,
        "wrong-function": wrong_function,
        "wrong-length": wrong_length,
        "second-master": second_master(),
        "ack-from-new-address": moving(line, acknowledged=True),
        "no-ack-of-move": moving(line, acknowledged=False),
        "no-merged-reads": no_merged_reads,
        "stale-reply": stale_reply(),
        "gateway": gateway,
        "hang-up": hang_up,
        "power-cycle": power_cycle(line),
    }


def named(spec: str, line: Line) -> Interference:
    """``NAME`` strikes every request, ``NAME:N`` every Nth."""
    name, colon, period = spec.strip().lower().partition(":")
    faults = catalogue(line)
    if name not in faults:
        raise InputError(tr("“{text}” is not one of: {choices}.", text=name, choices=", ".join(faults)))
    if not colon:
        return faults[name]
    every = int(Integer(1).accept(period))
    return when(lambda number: number % every == 0, faults[name])
