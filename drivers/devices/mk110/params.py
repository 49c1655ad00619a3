"""The parameters of tables В.1–В.4."""

from collections.abc import Iterator

from drivers.devices.m110.dcon import Asked
from drivers.devices.m110.params import Network, identity, numbered
from drivers.devices.mk110.logic import DELAYED, PULSED, Function
from drivers.model.kinds import Choice, Flag, Integer, Stepped
from drivers.model.param import Param, Role
from drivers.protocols.codecs import U16, Bits
from drivers.protocols.owen.access import Form, Named
from drivers.protocols.registers import Register
from translations import Lazy

NUMBERS = range(1, 5)
TIMEOUT = "system.t.out"
OUTPUT_MASK, INPUT_MASK, COUNTERS = 0x32, 0x33, 0x40
_SECONDS = Lazy("s")

_FUNCTIONS = numbered(
    Lazy("by RS-485"),
    Lazy("direct"),
    Lazy("NOT"),
    Lazy("AND"),
    Lazy("OR"),
    Lazy("one pulse"),
    Lazy("PWM"),
    Lazy("trigger"),
)
_DELAYS = numbered(Lazy("no delay"), Lazy("on-delay"), Lazy("off-delay"))


def _used_with(n: int, *functions: Function) -> tuple[str, tuple[int, ...]]:
    return f"out{n}.Log", tuple(map(int, functions))


# The OWEN layouts of an output's settings are not confirmed, so only their registers are used.
# Log and t.out are written after the values that they bring into play.
# fmt: off
def output(n: int) -> Iterator[Param]:
    i = n - 1
    group = Lazy("Logic")
    yield Param(f"out{n}.Log", Lazy("Controlled by"), _FUNCTIONS, (Register(0x50 + i),), default=0, stage=1,
                group=group, help=Lazy("0 is RS-485. With 1…7 the output follows the inputs and ignores commands. "
                                       "AND (3), OR (4) and the trigger (7) take a pair of outputs."))
    yield Param(f"out{n}.O.dl", Lazy("Kind of delay"), _DELAYS, (Register(0x60 + i),), default=0, group=group,
                needs=_used_with(n, *DELAYED),
                help=Lazy("1 delays what follows the closing of the input, 2 what follows its opening."))
    yield Param(f"out{n}.Tim", Lazy("Delay or pulse length"), Stepped(0, 6553.5, step=0.1), (Register(0x70 + i),),
                default=0.0, unit=_SECONDS, group=group, needs=_used_with(n, *DELAYED, *PULSED),
                help=Lazy("The pulse length for one pulse and PWM; for the other functions, the delay."))
    group = Lazy("PWM and safe state")
    yield Param(f"out{n}.Thpd", Lazy("PWM period"), Integer(1, 900), (Register(0x20 + i),), default=1, unit=_SECONDS,
                group=group, needs=_used_with(n, Function.NETWORK, Function.PWM),
                help=Lazy("A short period wears the relay. No pulse is shorter than 50 ms."))
    yield Param(f"out{n}.O.ALr", Lazy("Safe state"), Stepped(0, 100, step=0.1), (Register(0x10 + i),), default=0.0,
                unit="%", group=group, needs=_used_with(n, Function.NETWORK),
                help=Lazy("Taken when polling stops for t.out: 0 is off, 100 on, and between them is a PWM duty."))


# Assumed: the OWEN types are those of the sister МК110-8Д.4Р.
DEBOUNCE = tuple(
    Param(f"in{n}.Tin.C", Lazy("Debounce filter"), Flag(), (Named("Tin.C", index=n - 1),), default=False,
          help=Lazy("For mechanical contacts. It drops pulses faster than 90 Hz."))
    for n in NUMBERS
)

SYSTEM = (
    Param(TIMEOUT, Lazy("Network time-out"), Integer(0, 600), (Register(0x30), Named("t.out", Form.WORD)), default=0,
          unit=_SECONDS, stage=1, help=Lazy("With no request for this long, outputs take their safe state. 0 is off.")),
)

_network = Network({})
NETWORK = (
    *_network.line(),
    _network.param("LEn", Lazy("Data bits"), Choice.of(7, 8), 8, link_field="data_bits",
                   help=Lazy("Modbus RTU needs 8.")),
    *_network.addressing("A.LEn", 2036, len(NUMBERS)),
    _network.delay(65535, Form.WORD),
)

IDENTITY = identity()


def _counter(n: int, command: str) -> tuple[Register, Named, Asked]:
    return Register(COUNTERS + n - 1), Named("r.Cou", Form.WORD, channel=n - 1), Asked(f"{command}{n - 1}")


def signals(n: int) -> Iterator[Param]:
    i = n - 1
    yield Param(f"in{n}.state", Lazy("Contact closed"), Flag(), role=Role.LIVE,
                where=(Register(INPUT_MASK, Bits(U16, i)), Named("r.Cn", Form.WORD, bit=i), Asked("$AA6", i)))
    yield Param(f"in{n}.r.Cou", Lazy("Pulse counter"), Integer(), _counter(n, "#AA"), Role.LIVE,
                help=Lazy("It counts closings, and starts again from zero after 65535."))
    yield Param(f"in{n}.reset", Lazy("Reset the counter"), Flag(), _counter(n, "$AAC"), Role.CONTROL,
                help=Lazy("true sets the counter to zero."))
    yield Param(f"out{n}.state", Lazy("Relay on"), Flag(), (Register(OUTPUT_MASK, Bits(U16, i)),), Role.LIVE)
    yield Param(f"out{n}.r.OE", Lazy("Commanded state"), Stepped(0, 1, step=0.001), role=Role.CONTROL,
                where=(Register(i), Named("r.OE", Form.FLOAT24, channel=i, steps=1000)),
                help=Lazy("0 is off, 1 on, and between them is a PWM duty."))
# fmt: on
