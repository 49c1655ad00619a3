"""The DCON commands of appendix 2 as locations, and the forms that their data takes."""

from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal

from drivers.model.values import Raw
from drivers.protocols.fields import Field

DECIMALS = 3
"""Of a number in a reply."""


@dataclass(frozen=True)
class Form:
    pattern: str
    """What follows the address in a reply. Spaces may stand around it."""
    parse: Callable[[str], Raw]
    spell: Callable[[Raw], str]


def _hex(digits: int) -> Form:
    return Form(
        f"(?: *[0-9A-Fa-f]{{2}}){{{digits // 2}}}",
        lambda data: int(data.replace(" ", ""), 16),
        lambda raw: f"{raw:0{digits}X}",
    )


def _parse_time(data: str) -> Raw:
    digits = data.replace(" ", "")
    return int.from_bytes(int(digits[i : i + 2]) for i in (0, 2, 4))


BYTE, WORD, LONG = _hex(2), _hex(4), _hex(8)
# The manual's examples put a space before a number, and never an exponent.
NUMBER = Form(
    r"[+-]? *\d{1,6}(?:\.\d{0,9})?",
    lambda data: float(data.replace(" ", "")),
    lambda raw: f" {Decimal(str(abs(float(raw)))):f}",
)
TEXT = Form(".{0,32}?", str, str)
# With no text, the command would be the one that reads it.
DISPLAY_TEXT = Form(TEXT.pattern, str, lambda raw: str(raw) or " ")
# The example of 3.2.19 repeats the command's letter.
VERSION = Form(TEXT.pattern, lambda data: data.removeprefix("F").strip(), str)
TIME = Form(r"\d\d *\d\d *\d\d", _parse_time, lambda raw: "".join(f"{part:02}" for part in int(raw).to_bytes(3)))
"""Hours, minutes and seconds, a byte each."""
DAYS = Form(r"\d{4} *\d{4}", lambda data: int(data.replace(" ", "")), lambda raw: f"{raw:08}")
WATCHDOG = Form(WORD.pattern, WORD.parse, lambda raw: f"{bool(raw):d}{raw:04X}")
NO_DATA = Form(BYTE.pattern, BYTE.parse, lambda raw: "")
"""For a write that is an action: the command says it all."""


@dataclass(frozen=True)
class DconCommand(Field):
    """Commands without the address: ``$9T0`` is ``$AA9T0``. An empty one does not exist."""

    family = "dcon"
    read: str
    write: str = ""
    form: Form = BYTE

    def describe(self) -> str:
        commands = dict.fromkeys(f"{command[0]}AA{command[1:]}" for command in (self.read, self.write) if command)
        return " ".join(commands) + (self.describe_bits() if self.read else "")


def both(command: str, form: Form = BYTE) -> DconCommand:
    """The usual case: with data it writes, without it reads."""
    return DconCommand(command, command, form)


def configuration(bits: range) -> DconCommand:
    """A part of ``nnttccff``: address, zero, speed, format."""
    return DconCommand("$2", "%", LONG, bits=bits)
