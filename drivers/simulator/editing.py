"""Ways to change a simulated reply, from which the faults are built."""

from collections.abc import Callable

from drivers.protocols.modbus import framing
from drivers.protocols.modbus.framing import Adu
from drivers.simulator.line import Burst


def joined(bursts: list[Burst]) -> bytes:
    return b"".join(burst.data for burst in bursts)


def edited(bursts: list[Burst], edit: Callable[[bytes], bytes]) -> list[Burst]:
    """Silence stays silence."""
    if not joined(bursts):
        return bursts
    return [Burst(bursts[-1].delay, edit(joined(bursts)))]


def delayed(bursts: list[Burst], seconds: float) -> list[Burst]:
    return [Burst(burst.delay + seconds, burst.data) for burst in bursts]


def as_modbus(frame: bytes) -> tuple[str, Adu] | None:
    """Its protocol and content; None if it is no Modbus frame."""
    for protocol in ("modbus-tcp", "modbus-rtu", "modbus-ascii"):
        if adu := framing.decode(protocol, frame):
            return protocol, adu
    return None


def reframed(frame: bytes, edit: Callable[[Adu], Adu]) -> bytes:
    """A Modbus frame changed and sound again; any other as it is."""
    found = as_modbus(frame)
    return framing.encode(found[0], edit(found[1])) if found else frame


def exception_to(request: bytes, code: int) -> bytes:
    return reframed(request, lambda adu: adu._replace(pdu=bytes([adu.pdu[0] | 0x80, code])))
