"""The parameters of tables Г.1 and Г.3, with the defaults of 3.4–3.7."""

from collections.abc import Iterator
from typing import Any

from drivers.devices.m110.dcon import Asked
from drivers.devices.m110.params import MILLISECONDS, Network, identity, numbered
from drivers.model.kinds import Choice, Integer, Kind, Option, Real
from drivers.model.param import Param, Role
from drivers.model.values import Value
from drivers.protocols.codecs import F32, I16, U16
from drivers.protocols.owen.access import Form, Named
from drivers.protocols.registers import Register
from translations import Label, Lazy

CHANNELS = range(1, 9)
EXPONENTIAL = 1
"""The value of ``OutF`` for that filter; a greater one is the length of a moving average."""
NO_LIMIT = 200
"""The value of ``Peak`` that switches the rate limiter off."""

SIGNAL_RANGES = {
    "4-20ma": (4, 20, Lazy("mA")),
    "0-20ma": (0, 20, Lazy("mA")),
    "0-5ma": (0, 5, Lazy("mA")),
    "0-10v": (0, 10, Lazy("V")),
}
_SIGNALS = Choice(
    (
        Option(0, "off", Lazy("off")),
        Option(1, "4-20ma", Lazy("4–20 mA")),
        Option(2, "0-20ma", Lazy("0–20 mA")),
        Option(3, "0-5ma", Lazy("0–5 mA")),
        Option(4, "0-10v", Lazy("0–10 V")),
    )
)
_INPUT_FILTERS = numbered(
    Lazy("off"),
    Lazy("50 Hz, 1st order"),
    Lazy("50 Hz, 2nd order"),
    Lazy("50 Hz, 4th order"),
    Lazy("200 Hz, 1st order"),
)
_OUTPUT_FILTERS = numbered(Lazy("off"), "RC", *(Lazy("mean of {n}", n=n) for n in range(2, 17)))
_STARTS = Choice(
    (
        Option(0, "software-reset", Lazy("software reset")),
        Option(6, "hardware-reset", Lazy("hardware reset")),
        Option(7, "power-on", Lazy("power-on")),
        Option(8, "watchdog", Lazy("watchdog timer")),
    )
)


# fmt: off
def channel(n: int) -> Iterator[Param]:
    def param(name: str, first: int, form: Form, kind: Kind, default: Value, label: Label, **more: Any) -> Param:
        codec = F32 if form is Form.FLOAT32 else U16
        where = (Register(first + codec.size // 2 * (n - 1), codec), Named(name, form, index=n - 1))
        return Param(f"ch{n}.{name}", label, kind, where, default=default, **more)

    group = Lazy("Measurement")
    yield param("In-t", 0x00, Form.BYTE, _SIGNALS, "4-20ma", Lazy("Sensor type"), group=group,
                help=Lazy("A current range switches a shunt across the input, so set it before wiring a voltage."))
    yield param("Ain.L", 0x58, Form.FLOAT32, Real(), 0.0, Lazy("Range, lower end"), group=group,
                help=Lazy("The reading at the least signal. It may be greater than the upper end."))
    yield param("Ain.H", 0x68, Form.FLOAT32, Real(), 100.0, Lazy("Range, upper end"), group=group,
                help=Lazy("The reading at the greatest signal."))
    yield param("dP", 0x20, Form.BYTE, Integer(0, 4), 2, Lazy("Decimal places"), group=group,
                help=Lazy("The integer reading iRD is the value times ten to this power."))

    group = Lazy("Filters")
    yield param("Peak", 0x08, Form.BYTE, Integer(1, NO_LIMIT), NO_LIMIT, Lazy("Rate limit"), group=group,
                unit=Lazy("ranges/s"), help=Lazy("Cuts spikes that are faster than the process. 200 switches it off."))
    yield param("OutF", 0x10, Form.BYTE, _OUTPUT_FILTERS, 0, Lazy("Output filter"), group=group,
                help=Lazy("0 is off, 1 exponential, 2…16 a moving average. A multiple of 4 rejects 50 Hz."))
    yield param("in.Fd", 0x18, Form.WORD, Integer(10, 10000), 10, Lazy("Time constant"), group=group,
                unit=MILLISECONDS, needs=(f"ch{n}.OutF", (EXPONENTIAL,)),
                help=Lazy("In this time the RC filter covers 63 % of a step."))

    for end, label in (("L", Lazy("Nominal range, lower end")), ("H", Lazy("Nominal range, upper end"))):
        yield Param(f"ch{n}.Nominal.{end}", label, Real(), role=Role.CALIBRATION, group=Lazy("Range correction"),
                    help=Lazy("The range before its correction. Only the file keeps it; another unit gets this range."))


SYSTEM = (
    Param("system.ComF", Lazy("Input filter"), _INPUT_FILTERS, (Register(0x28), Named("ComF")), default=1,
          help=Lazy("One filter for all channels. A higher order rejects more noise and delays the reading more.")),
)

_network = Network({"BPS": 0x30, "PrtY": 0x38, "Sbit": 0x40, "rS.dL": 0x48, "Addr": 0x50})
NETWORK = (*_network.line(), *_network.addressing("A.Len", 2047, len(CHANNELS)), _network.delay(45, Form.BYTE))

IDENTITY = identity((Asked("$AAM"),), (Asked("$AAF"),))

READINGS = tuple(
    Param(f"ch{n}.Read", Lazy("Value"), Real(decimals=3), role=Role.LIVE,
          where=(Register(0x120 + 3 * (n - 1), F32), Named("Read", Form.FLOAT32, channel=n - 1, measured=True),
                 Asked("#AA", n - 1)),
          help=Lazy("Its status, SRD, is given in words in place of a faulty value."))
    for n in CHANNELS
)

STATUS = (
    Param("status.exit", Lazy("Cause of the last start"), _STARTS, (Register(0x88), Named("exit")), Role.LIVE),
    Param("status.n.Err", Lazy("Last network error code"), Integer(), (Register(0x90), Named("n.Err")), Role.LIVE),
)


def integer_forms(n: int) -> tuple[Param, ...]:
    """The same measurement as a controller may take it. These repeat ``Read``, so they are not polled."""
    i = n - 1
    return tuple(
        Param(f"ch{n}.{place.name}", place.name, Integer(), (register, place), Role.LIVE)
        for register, place in (
            (Register(0x100 + i, I16), Named("iRD", Form.INT16, channel=i, measured=True)),
            (Register(0x108 + 2 * i, I16), Named("iRDt", Form.INT16, channel=i, measured=True)),
            (Register(0x118 + i), Named("SRD", channel=i)),
        )
    )
# fmt: on
