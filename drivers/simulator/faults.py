"""What goes wrong on real lines, as interference for a simulated one."""

import itertools
import time
from collections.abc import Callable, Iterable
from functools import partial

from drivers.errors import InputError
from drivers.model.kinds import Integer
from drivers.protocols.modbus import framing
from drivers.protocols.modbus.framing import Adu
from drivers.protocols.owen import frames as owen
from drivers.protocols.owen.client import BUSY
from drivers.simulator import gateways
from drivers.simulator.editing import as_modbus, delayed, edited, exception_to, joined, reframed
from drivers.simulator.line import HANG_UP, Burst, Deliver, Interference, Line
from translations import tr

USB_LATENCY = 0.016
LATENESS = 0.7
"""Past the usual time-out of 0.5 s."""
MOST_MERGED = 40
"""The bytes in a read that a fussy module still answers."""
MODEM_LATENESS = 2.0
DEAF_TIME = 0.03
TWIN_LATENESS = 0.043
"""A module answers after 2 ms, and its twin after 45."""
BUSY_TIME = 1.0
_WRITES = (0x06, 0x10)
NEED_A_NETWORK = ("caching", "other-client", "in-use")
"""Only on a network link does a master reckon with these."""


def _pieces(data: bytes, start: float, count: int = 3) -> list[Burst]:
    size = -(-len(data) // count)
    return [Burst(start + n * USB_LATENCY, data[at : at + size]) for n, at in enumerate(range(0, len(data), size))]


def echo(request: bytes, deliver: Deliver) -> list[Burst]:
    return edited(deliver(request), lambda reply: request + reply) or [Burst(0.0, request)]


def echo_apart(request: bytes, deliver: Deliver) -> list[Burst]:
    return [Burst(0.0, request), *delayed(deliver(request), USB_LATENCY)]


def echo_in_pieces(request: bytes, deliver: Deliver) -> list[Burst]:
    return [*_pieces(request, 0.0, 2), *delayed(deliver(request), USB_LATENCY)]


def noise(request: bytes, deliver: Deliver, before: bytes = b"\x00", after: bytes = b"\xff") -> list[Burst]:
    return edited(deliver(request), lambda reply: before + reply + after)


def padded_exception(request: bytes, deliver: Deliver) -> list[Burst]:
    if not as_modbus(request):
        return deliver(request)
    return edited(deliver(request), lambda reply: exception_to(request, 0x08).center(len(reply), b"\0"))


def bursts(request: bytes, deliver: Deliver) -> list[Burst]:
    reply = deliver(request)
    return _pieces(joined(reply), reply[-1].delay) if joined(reply) else reply


def late(request: bytes, deliver: Deliver, seconds: float = LATENESS) -> list[Burst]:
    return delayed(deliver(request), seconds)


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

    return edited(deliver(request), flip)


def cut_short(request: bytes, deliver: Deliver) -> list[Burst]:
    return edited(deliver(request), lambda reply: reply[:-2])


def _altered(edit: Callable[[Adu], Adu], request: bytes, deliver: Deliver) -> list[Burst]:
    return edited(deliver(request), lambda reply: reframed(reply, edit))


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
    return (deliver(request) or [Burst(0.0, exception_to(request, code))]) if as_modbus(request) else []


def hang_up(request: bytes, deliver: Deliver) -> list[Burst]:
    return [HANG_UP]


def twin(request: bytes, deliver: Deliver, others: Line | None = None) -> list[Burst]:
    """A second module at the address answers later: that of the other line, or one that is just alike."""
    reply = deliver(request)
    second = others.carry(request) if others else reply
    return [*reply, *delayed(second, TWIN_LATENESS)]


def busy(request: bytes, deliver: Deliver, code: int = 0x06) -> list[Burst]:
    """The request is not carried out. DCON and RNet have no way to say so."""
    if as_modbus(request):
        return [Burst(0.0, exception_to(request, code))]
    if frame := owen.decode(request):
        error = frame._replace(hash=owen.ERROR_HASH, data=bytes([BUSY]) + frame.hash.to_bytes(2), read=False)
        return [Burst(0.0, owen.encode(error))]
    return deliver(request)


def _is_write(request: bytes) -> bool:
    if found := as_modbus(request):
        return found[1].pdu[0] in _WRITES
    frame = owen.decode(request)
    return frame is not None and not frame.read


def busy_after_write() -> Interference:
    until = float("-inf")

    def interfere(request: bytes, deliver: Deliver) -> list[Burst]:
        nonlocal until
        if time.monotonic() < until:
            return busy(request, deliver)
        if _is_write(request):
            until = time.monotonic() + BUSY_TIME
        return deliver(request)

    return interfere


def first_exception(code: int = 0x04) -> Interference:
    def refuse(request: bytes, deliver: Deliver) -> list[Burst]:
        return [Burst(0.0, exception_to(request, code))] if as_modbus(request) else deliver(request)

    return when(lambda number: number == 1, refuse)


def deaf(seconds: float = DEAF_TIME) -> Interference:
    until = float("-inf")

    def interfere(request: bytes, deliver: Deliver) -> list[Burst]:
        nonlocal until
        if time.perf_counter() < until:
            return []
        if reply := deliver(request):
            until = time.perf_counter() + reply[-1].delay + seconds
        return reply

    return interfere


def plc(line: Line) -> Interference:
    """From now on another master reads a register of each module in turn, in Modbus RTU."""
    line.polls = [framing.encode("modbus-rtu", Adu(m.address & 0xFF, b"\x03\x00\x00\x00\x02")) for m in line.modules]
    return lambda request, deliver: deliver(request)


def _replaying(with_request: bool) -> Interference:
    """Ahead of each reply comes the one to the last other request: stale, or asked for by another master."""
    heard: list[tuple[bytes, bytes]] = []

    def interfere(request: bytes, deliver: Deliver) -> list[Burst]:
        reply = deliver(request)
        others = [pair for pair in heard if pair[0] != request][-1:]
        heard[:] = [*others, (request, joined(reply))]
        ahead = b""
        for asked, answered in others:
            ahead = asked + answered if with_request else answered
        return edited(reply, lambda own: ahead + own)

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
        readdress = partial(reframed, edit=lambda adu: adu._replace(address=moved[0] & 0xFF))
        return edited(reply, readdress) if acknowledged else []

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


_PLAIN: dict[str, Interference] = {
    "echo": echo,
    "echo-apart": echo_apart,
    "echo-in-pieces": echo_in_pieces,
    "noise": noise,
    "padded-exception": padded_exception,
    "bursts": bursts,
    "late": late,
    "modem": partial(late, seconds=MODEM_LATENESS),
    "drop-request": drop_request,
    "drop-reply": drop_reply,
    "corrupt": corrupt,
    "cut-short": cut_short,
    "wrong-address": wrong_address,
    "wrong-function": wrong_function,
    "wrong-length": wrong_length,
    "no-merged-reads": no_merged_reads,
    "twin": twin,
    "busy": busy,
    "in-progress": partial(busy, code=0x05),
    "gateway": gateway,
    "hang-up": hang_up,
    "other-client": gateways.other_client,
    "transparent-only": gateways.transparent_only,
    "modbus-tcp-only": gateways.modbus_tcp_only,
    "in-use": gateways.in_use,
    "reply-unit-0": partial(gateways.reply_unit, unit=0),
    "reply-unit-255": partial(gateways.reply_unit, unit=255),
    "transaction-0": gateways.transaction_zero,
}
_MADE_FOR_A_LINE: dict[str, Callable[[Line], Interference]] = {
    "second-master": lambda _: second_master(),
    "plc": plc,
    "ack-from-new-address": partial(moving, acknowledged=True),
    "no-ack-of-move": partial(moving, acknowledged=False),
    "stale-reply": lambda _: stale_reply(),
    "power-cycle": power_cycle,
    "busy-after-write": lambda _: busy_after_write(),
    "first-exception": lambda _: first_exception(),
    "deaf": lambda _: deaf(),
    "caching": lambda _: gateways.Caching(),
    "any-unit-only": gateways.any_unit_only,
}
"""These keep a state, or act on the line's modules."""
NAMES = (*_PLAIN, *_MADE_FOR_A_LINE)


def name_in(spec: str) -> str:
    return spec.strip().lower().partition(":")[0]


def named(spec: str, line: Line) -> Interference:
    """``NAME`` strikes every request, ``NAME:N`` every Nth."""
    name = name_in(spec)
    if name not in NAMES:
        raise InputError(tr("“{text}” is not one of: {choices}.", text=name, choices=", ".join(NAMES)))
    fault = _PLAIN[name] if name in _PLAIN else _MADE_FOR_A_LINE[name](line)
    if ":" not in spec:
        return fault
    every = int(Integer(1).accept(spec.partition(":")[2]))
    return when(lambda number: number % every == 0, fault)
