"""Identity, readings and direct control: tables 19–21."""

from collections.abc import Iterator

from drivers.devices.mk10.logic import CHANNELS, FLAGS, OUTPUTS, TARGETS, target_label
from drivers.devices.mk10.settings import CODE_12_BIT, MILLIAMPS
from drivers.model.kinds import Flag, Integer, Real, Text
from drivers.model.param import Param, Role
from drivers.protocols.codecs import Bits, Chars
from drivers.protocols.registers import Register
from drivers.protocols.vibrobit import FLOAT, UCHAR, UINT
from translations import Lazy

STATUS_SYS = 0x002C
LOGIC_OUT_STATUS = 0x002E
_CHANNEL_SIZE = 0x0B
_OUTPUT_BIT = {**{name: bit for bit, name in enumerate(OUTPUTS)}, "war": 14, "alarm": 15}

IDENTITY = (
    *(
        Param(f"identity.{name}", label, kind, (Register(address, codec),), Role.IDENTITY)
        for name, address, codec, kind, label in (
            ("Number", 0x1200, UINT, Integer(), Lazy("Serial number")),
            ("Year", 0x1202, UINT, Integer(), Lazy("Year of manufacture")),
            ("Order", 0x1204, UINT, Integer(), Lazy("Order number")),
            ("Assembler", 0x1206, UCHAR, Integer(), Lazy("Assembler's code")),
            ("Adjuster", 0x1207, UCHAR, Integer(), Lazy("Adjuster's code")),
            ("TextString", 0x1208, Chars(32), Text(32), Lazy("Maker's note")),
        )
    ),
    Param("identity.Version", Lazy("Firmware version"), Text(7), role=Role.IDENTITY),
)


def _flags(channel: int, address: int) -> Iterator[Param]:
    for flag in FLAGS:
        if flag.channel == channel:
            where = (Register(address, Bits(UCHAR, flag.bit)),)
            alarm = flag.bit > 0 if channel else flag.bit < 4
            yield Param(flag.key, flag.label, Flag(), where, Role.LIVE, alarm=alarm)


def _live() -> Iterator[Param]:
    for n in CHANNELS:
        base = _CHANNEL_SIZE * (n - 1)
        value, current, code = Register(base, FLOAT), Register(base + 5, FLOAT), Register(base + 9, UINT)
        unit_key = f"ch{n}.MeasurUnit"
        yield Param(f"ch{n}.ParamData", Lazy("Value"), Real(decimals=3), (value,), Role.LIVE, unit_key=unit_key)
        yield Param(f"ch{n}.Current", Lazy("Sensor current"), Real(decimals=2), (current,), Role.LIVE, unit=MILLIAMPS)
        yield Param(f"ch{n}.AdcData", Lazy("ADC code"), Integer(), (code,), Role.LIVE)
        yield from _flags(n, base + 4)
    yield from _flags(0, STATUS_SYS)
    for target in TARGETS:
        where = (Register(LOGIC_OUT_STATUS, Bits(UINT, _OUTPUT_BIT[target])),)
        yield Param(f"outputs.{target}", target_label(target), Flag(), where, Role.LIVE, alarm=True, blockable=True)


LIVE = tuple(_live())

CONTROL = tuple(
    Param(
        f"ch{n}.DacDirectData",
        Lazy("Direct DAC code"),
        CODE_12_BIT,
        (Register(0x0500 + 2 * (n - 1), UINT),),
        Role.CONTROL,
        help=Lazy("Anything but zero holds the current output at that code."),
    )
    for n in CHANNELS
)
