"""The module's side of Modbus, shared by the simulators."""

import struct
from collections.abc import Callable, Iterable, Sequence

from drivers.protocols.modbus import framing


class ModbusError(Exception):
    def __init__(self, code: int) -> None:
        self.code = code


def serve(frame: bytes, protocols: Iterable[str], address: int, handle: Callable[[bytes], bytes]) -> bytes | None:
    """Answer a frame in whichever framing it has. ``handle`` maps a PDU to its reply, empty for silence.

    A broadcast is carried out and not answered.
    """
    for protocol in protocols:
        request = framing.decode(protocol, frame)
        if request is None or request.address not in (0, address):
            continue
        try:
            pdu = handle(request.pdu)
        except ModbusError as error:
            pdu = bytes([request.pdu[0] | 0x80, error.code])
        return framing.encode(protocol, request._replace(pdu=pdu)) if pdu and request.address else b""
    return None


def serve_bits(
    pdu: bytes, read: Callable[[int, int], Sequence[int]], write: Callable[[int, Sequence[int]], None]
) -> bytes:
    """Functions 01, 02, 05 and 15."""
    if len(pdu) < 5:
        raise ModbusError(3)
    function, address, count = struct.unpack_from(">BHH", pdu)
    size = (count + 7) // 8
    if function == 5 and len(pdu) == 5 and count in (0, 0xFF00):
        write(address, [int(count != 0)])
        return pdu
    if function in (1, 2) and len(pdu) == 5 and 1 <= count <= 2000:
        mask = sum(bit << index for index, bit in enumerate(read(address, count)))
        return bytes([function, size]) + mask.to_bytes(size, "little")
    if function == 15 and count and len(pdu) == 6 + size and pdu[5] == size:
        mask = int.from_bytes(pdu[6:], "little")
        write(address, [mask >> index & 1 for index in range(count)])
        return pdu[:5]
    raise ModbusError(3)


def serve_registers(
    pdu: bytes,
    functions: Sequence[int],
    read: Callable[[int, int], Sequence[int]],
    write: Callable[[int, Sequence[int]], None],
) -> bytes:
    """Those of functions 03, 04, 06 and 16 that a module has, over 16-bit registers."""
    function = pdu[0]
    if function not in functions:
        raise ModbusError(1)
    if len(pdu) < 5:
        raise ModbusError(3)
    address, count = struct.unpack_from(">HH", pdu, 1)
    if function == 6 and len(pdu) == 5:
        write(address, [count])
        return pdu
    if function in (3, 4) and len(pdu) == 5 and 1 <= count <= 125:
        return struct.pack(f">BB{count}H", function, 2 * count, *read(address, count))
    if function == 16 and count and len(pdu) == 6 + 2 * count and pdu[5] == 2 * count:
        write(address, struct.unpack_from(f">{count}H", pdu, 6))
        return pdu[:5]
    raise ModbusError(3)
