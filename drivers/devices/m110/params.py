"""The identity and network parameters, which have the same names and codes throughout the series."""

from collections.abc import Iterator, Mapping
from typing import Any

from drivers.model.kinds import Choice, Integer, Kind, Option, Text
from drivers.model.param import Location, Param, Role
from drivers.model.problem import Problem
from drivers.model.values import Value
from drivers.protocols.owen.access import Form, Named
from drivers.protocols.registers import Register
from translations import Label, Lazy, tr

NAME, ADDRESS, DELAY = "identity.dEv", "network.Addr", "network.rS.dL"
PROTOCOLS = ("modbus-rtu", "modbus-ascii", "owen", "dcon")
MODBUS_ADDRESSES = range(1, 248)
MILLISECONDS = Lazy("ms")

_SPEEDS = Choice.of(2400, 4800, 9600, 14400, 19200, 28800, 38400, 57600, 115200)
_PARITIES = Choice(
    (Option(0, "none", Lazy("no parity")), Option(1, "even", Lazy("even")), Option(2, "odd", Lazy("odd")))
)


def numbered(*labels: Label) -> Choice:
    """A choice that files and the command line give by the manual's own numbers."""
    return Choice(tuple(Option(code, code, label) for code, label in enumerate(labels)))


def identity(name_too: tuple[Location, ...] = (), version_too: tuple[Location, ...] = ()) -> tuple[Param, Param]:
    return (
        Param(NAME, Lazy("Device name"), Text(9), (Named("dEv", Form.TEXT), *name_too), Role.IDENTITY),
        Param(
            "identity.vEr", Lazy("Firmware version"), Text(8), (Named("vEr", Form.TEXT), *version_too), Role.IDENTITY
        ),
    )


class Network:
    """Makes a model's network parameters. ``registers`` has those that Modbus reaches, by name."""

    def __init__(self, registers: Mapping[str, int]) -> None:
        self._registers = registers

    def param(self, name: str, label: Label, kind: Kind, default: Value, form: Form = Form.BYTE, **more: Any) -> Param:
        register = (Register(self._registers[name]),) if name in self._registers else ()
        return Param(f"network.{name}", label, kind, (*register, Named(name, form)), Role.NETWORK, default, **more)

    # fmt: off
    def line(self) -> Iterator[Param]:
        alike = Lazy("Every device on a line needs the same.")
        yield self.param("BPS", Lazy("Speed"), _SPEEDS, 9600, unit=Lazy("bit/s"), link_field="baud", help=alike)
        yield self.param("PrtY", Lazy("Parity"), _PARITIES, "none", link_field="parity", help=alike)
        yield self.param("Sbit", Lazy("Stop bits"), Choice.of(1, 2), 1, link_field="stop_bits", help=alike)

    def addressing(self, length_name: str, last: int, taken: int) -> Iterator[Param]:
        yield self.param(length_name, Lazy("OWEN address length"), Choice.of(8, 11), 8, unit=Lazy("bits"),
                         link_field="address_bits",
                         help=Lazy("Only the OWEN protocol has it. An address above 255 needs 11 bits."))
        yield self.param("Addr", Lazy("Base address"), Integer(0, last), 16, Form.WORD, link_field="address",
                         help=Lazy("Modbus needs 1…247. Addresses taken from it in the OWEN protocol: {count}.",
                                   count=taken))

    def delay(self, longest: int, form: Form) -> Param:
        return self.param("rS.dL", Lazy("Reply delay"), Integer(0, longest), 2, form, unit=MILLISECONDS,
                          help=Lazy("Raise it for an adapter or a radio modem that is slow to turn to receiving."))
    # fmt: on


def address_rule(length_key: str, last_8: int, last_11: int, settings: Mapping[str, Any]) -> Iterator[Problem]:
    address, bits = settings[ADDRESS], settings.get(length_key, 11)
    last = last_8 if bits == 8 else last_11
    if address > last:
        message = tr("With {bits}-bit addresses the base address is {last} at most.", bits=bits, last=last)
        yield Problem((ADDRESS, length_key), message, error=True)
    elif address not in MODBUS_ADDRESSES:
        yield Problem((ADDRESS,), tr("Modbus cannot reach a module at address {address}.", address=address))
