"""Where one register of appendix 1 lives in each of the three protocols."""

from dataclasses import replace

from drivers.devices.mds.dcon_commands import DconCommand
from drivers.model.param import Location
from drivers.protocols.codecs import F32_LOW_FIRST, U16, Bits, Chars, Codec, Packed
from drivers.protocols.registers import Register
from drivers.protocols.rnet.client import RnetRegister
from drivers.protocols.rnet.framing import Type

Places = tuple[Location, ...]
_LOW_BYTE = Packed(">xB")


def _places(
    modbus: int, codec: Codec, rnet: int, kind: Type, dcon: DconCommand | None, bits: range | None = None
) -> Places:
    """Modbus registers from 256 on are RNet's channel 1."""
    if bits and isinstance(codec, Packed):
        codec = Bits(codec, bits[0], len(bits))
    binary = (Register(modbus, codec), RnetRegister(modbus >> 8, rnet, kind, bits=bits))
    return (*binary, replace(dcon, bits=dcon.bits or bits)) if dcon else binary


def byte(modbus: int, rnet: int, dcon: DconCommand | None = None, bit: int | None = None, width: int = 1) -> Places:
    return _places(modbus, _LOW_BYTE, rnet, Type.UBYTE, dcon, None if bit is None else range(bit, bit + width))


def word(modbus: int, rnet: int, dcon: DconCommand, bit: int | None = None) -> Places:
    return _places(modbus, U16, rnet, Type.UINT, dcon, None if bit is None else range(bit, bit + 1))


def real(modbus: int, rnet: int, dcon: DconCommand) -> Places:
    # Assumed: low word first, as one public driver has it.
    return _places(modbus, F32_LOW_FIRST, rnet, Type.FLOAT, dcon)


def text(modbus: int, length: int, rnet: int, dcon: DconCommand) -> Places:
    return _places(modbus, Chars(length), rnet, Type.ASCIIZ, dcon)
