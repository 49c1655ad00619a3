"""Modbus exception codes in words."""

from collections.abc import Mapping

from drivers.errors import Busy, Refused
from translations import Label, Lazy, tr

GATEWAY_CODES = (0x0A, 0x0B)
"""A gateway's way to say that no module answered."""
LOST_BY_GATEWAY = 0x0B
"""Like silence on a serial line: a read may well succeed the next time."""
BUSY_CODES = (0x05, 0x06)

MEANINGS: dict[int, Label] = {
    0x01: Lazy("function not supported"),
    0x02: Lazy("no such register"),
    0x03: Lazy("value not accepted"),
    0x04: Lazy("the module could not carry it out"),
    0x05: Lazy("accepted, still in progress"),
    0x06: Lazy("the module is busy"),
    0x07: Lazy("writing not allowed"),
    0x08: Lazy("memory error"),
    0x09: Lazy("wrong length"),
    0x0A: Lazy("the gateway has no path to the module"),
    0x0B: Lazy("the module behind the gateway did not answer"),
}


def refusal(code: int, meanings: Mapping[int, Label] = MEANINGS) -> Refused:
    meaning = meanings.get(code) or tr("unknown error")
    message = tr("exception {code}: {meaning}", code=f"{code:02X}", meaning=meaning)
    if code in BUSY_CODES:
        return Busy(message, code)
    return Refused(message, code)
