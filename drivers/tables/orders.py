"""The four orders of a 32-bit value's bytes on the wire, where a is the highest byte."""

from drivers.devices.described.kinds import ORDERS as ORDERS


def highest_first(wire: bytes, order: str) -> bytes:
    return bytes(wire[order.index(letter)] for letter in "abcd")
