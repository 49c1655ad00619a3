"""The stored registers of appendix 1.

Assumed: the defaults of the presets and of the display; the manual gives the others.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from drivers.devices.mds import dcon_commands as dcon
from drivers.devices.mds.dcon_commands import NUMBER, DconCommand, both
from drivers.devices.mds.places import Places, byte, real, text, word
from drivers.devices.mds.ranges import RANGES, slew_label
from drivers.model.kinds import Choice, Flag, Integer, Kind, Option, Real, Stepped, Text
from drivers.model.param import Param, Role
from drivers.model.values import Value
from translations import Label, Lazy, tr

SECONDS = Lazy("s")
LEVEL = Real(0, 20)
MODBUS_FORMATS = {"8n2": ("none", 2), "8e1": ("even", 1), "8o1": ("odd", 1), "8n1": ("none", 1)}
"""Parity and stop bits by the value of ``MDBFMT``."""

# The type limits the presets, and the watchdog must find the safe values in place.
_TYPE, _LIMITED, _SOURCE, _WATCHDOG = range(4)


@dataclass(frozen=True)
class Words(Choice):
    """A choice of words that also takes the codes of the manual."""

    def coerce(self, given: object) -> Value:
        by_code = {str(option.code): option.value for option in self.options}
        return by_code.get(str(given).strip()) or super().coerce(given)


@dataclass(frozen=True)
class Printable(Text):
    """A control character would end a DCON command in the middle."""

    def problem(self, value: Value) -> str | None:
        if any(character < " " for character in str(value)):
            return tr("Line breaks and other control characters are not allowed.")
        return super().problem(value)


def _words(*options: tuple[int, str, Label]) -> Words:
    return Words(tuple(Option(*option) for option in options))


def _param(key: str, where: Places, kind: Kind, default: Value, label: Label, **more: Any) -> Param:
    return Param(key, label, kind, where, default=default, **more)


def channel_base(n: int) -> tuple[int, int]:
    """A channel's first Modbus register and first RNet register."""
    return 261 + 14 * (n - 1), 5 + 8 * (n - 1)


_TYPES = _words(
    *((code, name, Lazy("{span}", span=span)) for code, (name, span) in enumerate(RANGES.items())),
    (0xFF, "off", Lazy("channel off")),  # from the note to 7.2
)
_SLEW_RATES = Choice(tuple(Option(code, code, slew_label(code)) for code in range(16)))


# fmt: off
def channel(n: int) -> Iterator[Param]:
    ch, i = f"ch{n}", n - 1
    modbus, rnet = channel_base(n)
    level = {"unit_key": f"{ch}.TYPE", "stage": _LIMITED}

    group = Lazy("Output signal")
    yield _param(f"{ch}.TYPE", byte(modbus, rnet, both(f"$9T{i}")), _TYPES, "0-20ma", Lazy("Output range"),
                 group=group, stage=_TYPE,
                 help=Lazy("Current and voltage have terminals of their own. The unused pair is not specified."))
    yield _param(f"{ch}.SLEWRATE", byte(modbus + 1, rnet + 1, both(f"$9S{i}")), _SLEW_RATES, 0, Lazy("Slew rate"),
                 group=group, help=Lazy("How fast the output moves to a new set point. A file holds its code, 0…15."))

    group = Lazy("At power-up")
    yield _param(f"{ch}.PUP", byte(291, 23, both("~ROC"), bit=2 * i), Flag(), False, Lazy("Resume the last output"),
                 group=group, stage=_SOURCE,
                 help=Lazy("The output starts from where it was at power-off, instead of the power-up value."))
    yield _param(f"{ch}.OUTPUT_PUP", real(modbus + 6, rnet + 4, DconCommand(f"~RP{i}", f"~SP{i}", NUMBER)), LEVEL, 0.0,
                 Lazy("Power-up value"), group=group, needs=(f"{ch}.PUP", (False,)), **level,
                 help=Lazy("Preset 1: the output from power-up until the first set point arrives."))

    group = Lazy("When polling stops")
    yield _param(f"{ch}.SAFE", byte(291, 23, both("~ROC"), bit=2 * i + 1), Flag(), False, Lazy("Go to the safe value"),
                 group=group, stage=_SOURCE,
                 help=Lazy("Otherwise the output stays where it is when the watchdog trips."))
    yield _param(f"{ch}.OUTPUT_SAFE", real(modbus + 8, rnet + 5, both(f"~4{i}", NUMBER)), LEVEL, 0.0,
                 Lazy("Safe value"), group=group, needs=(f"{ch}.SAFE", (True,)), **level,
                 help=Lazy("Preset 2: the output after the watchdog has tripped."))

    group = Lazy("On the display (AO-2UI/D)")
    shown = (259 + i, 3 + i, both(f"~RI{i}"))
    yield _param(f"{ch}.CH_INDICATION", byte(257, 1, both("~RDS"), bit=i), Flag(), True, Lazy("Show this channel"),
                 group=group, help=Lazy("The display shows the chosen channels in turn."))
    yield _param(f"{ch}.SP", byte(*shown, bit=2), Flag(), False, Lazy("Show the set point"), group=group,
                 help=Lazy("The set point instead of the output. They differ while the output is on its way."))
    yield _param(f"{ch}.PC", byte(*shown, bit=0), Flag(), False, Lazy("Show in per cent"), group=group,
                 help=Lazy("Per cent of the range, always with one decimal place."))
    yield _param(f"{ch}.DP", byte(*shown, bit=4, width=2), Integer(0, 3), 2, Lazy("Digits after the point"),
                 group=group, needs=(f"{ch}.PC", (False,)), help=Lazy("The display has four digits in all."))


SYSTEM = (
    _param("system.NAME", text(36, 14, 29, DconCommand("$M", "~O", dcon.TEXT)), Printable(14), "",
           Lazy("Module name"), help=Lazy("Any text that helps to tell this module from others.")),
    _param("system.NETWDT", word(26, 26, DconCommand("~2", "~3", dcon.WATCHDOG)), Stepped(0, 6553.5, step=0.1), 0.0,
           Lazy("Watchdog time-out"), unit=SECONDS, stage=_WATCHDOG,
           help=Lazy("The longest pause between requests before the watchdog trips. Zero turns it off.")),
)

DISPLAY = (
    _param("display.ICON1", byte(1, 1, both("$IC")),
           _words((8, "module", Lazy("the module itself")), (4, "host", Lazy("the network master")),
                  (2, "test", Lazy("lamp test")), (0, "off", Lazy("nothing: all dark"))),
           "module", Lazy("Lamps and display are driven by"),
           help=Lazy("The lamps and the text that a master sends are seen only when it drives them.")),
    _param("display.ICON2", byte(2, 2, both("$IM")),
           _words((1, "outputs", Lazy("the outputs")), (2, "diagnostics", Lazy("the outputs, with diagnostics")),
                  (0x20, "uptime", Lazy("the uptime")), (0, "off", Lazy("nothing: all dark"))),
           "diagnostics", Lazy("The module shows"), needs=("display.ICON1", ("module",)),
           help=Lazy("With diagnostics, the lamps point to the faulty channel while Status blinks.")),
    _param("display.ICON3", byte(3, 3, both("$IT")),
           _words((1, "minutes", Lazy("minutes and seconds")), (2, "hours", Lazy("hours and minutes")),
                  (4, "days", Lazy("whole days")), (0, "off", Lazy("nothing: all dark"))),
           "minutes", Lazy("The uptime is shown as"), needs=("display.ICON2", ("uptime",)),
           help=Lazy("The channel lamps are dark while the uptime is shown.")),
    _param("display.T_INDICATION", byte(258, 2, both("~RDT")), Integer(0, 255), 2, Lazy("Time per channel"),
           unit=SECONDS, help=Lazy("How long the display shows one channel before the other.")),
)

NETWORK = (
    _param("network.NETADDR", byte(16, 16, dcon.configuration(range(24, 32))), Integer(1, 246), 1,
           Lazy("Network address"), role=Role.NETWORK, link_field="address",
           help=Lazy("It changes at once. While the INIT switch is on, the module answers at address 1.")),
    _param("network.NETBDRT", byte(17, 17, dcon.configuration(range(8, 16))),
           Choice.of(1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200, first=3), 9600, Lazy("Line speed"),
           unit=Lazy("bit/s"), role=Role.NETWORK, link_field="baud", restart=True,
           help=Lazy("It changes after a power cycle. While the INIT switch is on, the speed is 9600 bit/s.")),
    _param("network.MDBFMT", byte(18, 18),
           _words((0, "8n2", "8N2"), (2, "8e1", "8E1"), (3, "8o1", "8O1"), (4, "8n1", "8N1")), "8n2",
           Lazy("Modbus byte format"), role=Role.NETWORK, restart=True,
           help=Lazy("Parity and stop bits, after a power cycle. Firmware before 006.01 has only 8N2.")),
    _param("network.DCSFMT", byte(19, 19, dcon.configuration(range(6, 7)), bit=6), Flag(), False,
           Lazy("DCON checksum"), role=Role.NETWORK, link_field="checksum",
           help=Lazy("It changes at once. While the INIT switch is on, there is no checksum.")),
)
# fmt: on
