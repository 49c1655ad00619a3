"""The registers of appendix 1 that no file holds: identity, readings and direct control."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from drivers.devices.mds import dcon_commands as dcon
from drivers.devices.mds.dcon_commands import NO_DATA, NUMBER, WORD, DconCommand, both
from drivers.devices.mds.places import Places, byte, real, text, word
from drivers.devices.mds.settings import LEVEL, Printable, channel_base
from drivers.model.kinds import Flag, Integer, Kind, Real, Text
from drivers.model.param import Param, Role
from drivers.protocols.rnet.client import RnetRegister
from drivers.protocols.rnet.framing import Type
from translations import Label, Lazy

LAMPS = {"1I": 0, "1U": 1, "2I": 6, "2U": 7}
"""The bit of each."""
GLYPHS = "0123456789ABCdEFHIJLOPSU[]hinort-"
"""What the display can show (table 1)."""
_READING = Real(decimals=3)


def _live(key: str, where: Places, kind: Kind, label: Label, **more: Any) -> Param:
    return Param(key, label, kind, where, Role.LIVE, **more)


def _control(key: str, where: Places, kind: Kind, label: Label, **more: Any) -> Param:
    return Param(key, label, kind, where, Role.CONTROL, **more)


# fmt: off
IDENTITY = (
    Param("identity.VERSION", Lazy("Firmware version"), Text(6), text(32, 6, 28, DconCommand("$F", form=dcon.VERSION)),
          Role.IDENTITY),
    Param("identity.IDR1", Lazy("Model identifier"), Integer(), byte(256, 0, DconCommand("$ID")), Role.IDENTITY, 204),
    Param("identity.IDR0", Lazy("Series identifier"), Integer(), byte(0, 0), Role.IDENTITY, 200),
)


def channel(n: int) -> Iterator[Param]:
    ch, i = f"ch{n}", n - 1
    modbus, rnet = channel_base(n)
    unit_key = f"{ch}.TYPE"
    diagnostics = (292, 24, DconCommand("~ED"))

    yield _live(f"{ch}.OUTPUT", real(modbus + 4, rnet + 3, DconCommand(f"$7{i}", form=NUMBER)), _READING,
                Lazy("Output signal"), unit_key=unit_key)
    yield _live(f"{ch}.BACK_VALUE", (RnetRegister(1, 28 + i, Type.FLOAT),), _READING, Lazy("Measured loop current"),
                unit_key=unit_key, help=Lazy("The module's own check of a current output. Only RNet gives it."))
    yield _live(f"{ch}.SAVED_OUTPUT", real(modbus + 10, rnet + 6, DconCommand(f"~SO{i}", form=NUMBER)), _READING,
                Lazy("Output at the last power-off"), unit_key=unit_key)
    # Assumed: the manual prints this register a cell short, and the missing one is bit 7.
    yield _live(f"{ch}.CLOD", byte(*diagnostics, bit=4 * i), Flag(), Lazy("Open loop"), alarm=True)
    yield _live(f"{ch}.CLINN", byte(*diagnostics, bit=4 * i + 2), Flag(), Lazy("Overload"), alarm=True)
    yield _live(f"{ch}.TUN", byte(20, 20, DconCommand("$S"), bit=4 + i), Flag(), Lazy("Adjustment is invalid"),
                alarm=True)

    yield _control(f"{ch}.SET_POINT", real(modbus + 2, rnet + 2, DconCommand(f"$6{i}", f"#{i}", NUMBER)), LEVEL,
                   Lazy("Set point"), unit_key=unit_key, help=Lazy("The output moves to it at the slew rate."))
    yield _control(f"{ch}.SVPUP", byte(289, 21, DconCommand("", f"$4{i}", NO_DATA), bit=i), Flag(),
                   Lazy("Keep the output as the power-up value"))
    # Assumed: ~AA5n, as the table of commands has it; its section prints $AA5n.
    yield _control(f"{ch}.SVSAFE", byte(290, 22, DconCommand("", f"~5{i}", NO_DATA), bit=i), Flag(),
                   Lazy("Keep the output as the safe value"))
    yield _control(f"{ch}.TUNING", real(modbus + 12, rnet + 7, both(f"~TU{i}", NUMBER)), Real(0, 22),
                   Lazy("Tuning value"), unit_key=unit_key, help=Lazy("It drives the output while tuning is enabled."))
    yield _control(f"{ch}.TUNING_ENABLE", byte(293, 25, both("~TE"), bit=i), Flag(), Lazy("Tuning is enabled"))
    yield _control(f"{ch}.TUNING_RUN", byte(294 + i, 26 + i, DconCommand("", f"$1{i}", NO_DATA)), Flag(),
                   Lazy("Run the tuning"), help=Lazy("It replaces the factory trim, so only the wizard sends it."))


def _status() -> Iterator[Param]:
    yield _live("status.NWDT_STATUS", byte(46, 32, DconCommand("~0", "~1", NO_DATA)), Flag(),
                Lazy("The watchdog has tripped"), alarm=True)
    # Over DCON a read clears it, so there it is not polled.
    yield _live("status.RstStatus", byte(45, 31), Flag(), Lazy("The module has restarted"))
    for name, bit, label in (
        ("EEPROM", 0, Lazy("Stored settings are damaged")),
        ("SMHW", 1, Lazy("Output stage: hardware fault")),
        ("SMID", 2, Lazy("Output stage: wrong type")),
        ("LPOD", 9, Lazy("A current loop is open")),
        ("LDNN", 11, Lazy("A current output is overloaded")),
        ("SM_ETUN", 13, Lazy("Output stage: adjustment is invalid")),
        ("INIT", 15, Lazy("The INIT switch is on")),
    ):
        yield _live(f"status.{name}", word(22, 22, DconCommand("$D", form=WORD), bit), Flag(), label,
                    alarm=name != "INIT")
    for name, bit, label in (
        ("HWE", 0, Lazy("Service bit: hardware error")),
        ("RST", 1, Lazy("Service bit: output stage restarted")),
        ("WREN", 2, Lazy("Service bit: writing forbidden")),
        ("ID_ERR", 3, Lazy("Service bit: wrong identifier")),
    ):
        yield _live(f"status.{name}", byte(20, 20, DconCommand("$S"), bit), Flag(), label)
    for index, (name, top, label) in enumerate((
        ("SECNS", 59, Lazy("Uptime, seconds")),
        ("MINTS", 59, Lazy("Uptime, minutes")),
        ("HOURS", 23, Lazy("Uptime, hours")),
    )):
        part = replace(both("$T", dcon.TIME), bits=range(8 * index, 8 * index + 8))
        yield _live(f"status.{name}", byte(10 + index, 10 + index, part), Integer(0, top), label)
    yield _live("status.DAYS", word(25, 25, both("$K", dcon.DAYS)), Integer(0, 65535), Lazy("Uptime, days"))


def _panel() -> Iterator[Param]:
    for lamp, bit in LAMPS.items():
        for name, register, command, label in (
            ("IND", 4, "$XL", Lazy("Lamp {lamp} is lit", lamp=lamp)),
            ("IND_FL", 5, "$XF", Lazy("Lamp {lamp} blinks", lamp=lamp)),
            ("IND_PH", 8, "$XP", Lazy("Lamp {lamp} blinks in antiphase", lamp=lamp)),
        ):
            yield _control(f"display.{name}_{lamp}", byte(register, register, both(command, WORD), bit), Flag(), label)
    yield _control("display.DISPLAY", text(27, 8, 27, both("$Z", dcon.DISPLAY_TEXT)), Printable(8),
                   Lazy("Text on the display"),
                   help=Lazy("Four characters, each with a point if wanted, out of: {glyphs}", glyphs=GLYPHS))
# fmt: on


STATUS = tuple(_status())
PANEL = tuple(_panel())
