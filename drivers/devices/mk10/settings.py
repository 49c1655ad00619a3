"""The stored parameters: tables 14–18, with the cold-start defaults of tables 23–27."""

from collections.abc import Iterator
from typing import Any

from drivers.devices.mk10.logic import SETPOINTS, TARGETS, Formula, MatrixColumn, target_label
from drivers.model.kinds import Choice, Flag, Integer, Kind, Option, Real, Stepped, Text
from drivers.model.param import Param, Role
from drivers.model.values import Value
from drivers.protocols.codecs import Chars, Codec
from drivers.protocols.registers import Register
from drivers.protocols.vibrobit import FLOAT, UCHAR, UINT
from translations import Label, Lazy

MILLIAMPS, SECONDS, BITS_PER_SECOND = Lazy("mA"), Lazy("s"), Lazy("bit/s")
HALF_SECONDS = Stepped(0.5, 128.0, step=0.5, offset=1)
CODE_12_BIT = Integer(0, 4095)
MODE = Choice((Option(0, "off", Lazy("off")), Option(1, "above", Lazy("above")), Option(2, "below", Lazy("below"))))
DISPLAY = Choice((Option(0, 0, "#.###"), Option(1, 1, "##.##"), Option(2, 2, "###.#"), Option(3, 3, "####")))
UNITS = (Lazy("mm"), Lazy("µm"), Lazy("mm/s"), Lazy("MW"), Lazy("MPa"), Lazy("rpm"), "°C", "%", MILLIAMPS)


def _param(key: str, address: int, codec: Codec, kind: Kind, default: Value, label: Label, **more: Any) -> Param:
    return Param(key, label, kind, (Register(address, codec),), default=default, **more)


def main_block(channel: int) -> int:
    return 0x0900 + 0x100 * channel


def calibration_block(channel: int) -> int:
    return 0x0500 + 0x100 * channel


# fmt: off
def channel(n: int) -> Iterator[Param]:
    ch, base = f"ch{n}", main_block(n)
    unit_key = f"{ch}.MeasurUnit"

    group = Lazy("Measurement")
    yield _param(f"{ch}.Enabled", base + 0x00, UCHAR, Flag(), True, Lazy("Channel on"), group=group,
                 help=Lazy("Switch off a channel that has no sensor, or it will signal a fault."))
    yield _param(f"{ch}.MeasurName", base + 0x11, Chars(8), Text(7), "", Lazy("Name of the quantity"), group=group,
                 help=Lazy("A short name for reports and the board sticker."))
    yield _param(unit_key, base + 0x09, Chars(8), Text(7, UNITS), "", Lazy("Unit"), group=group,
                 help=Lazy("The unit of the range and the setpoints. It is only a caption."))
    yield _param(f"{ch}.RangeParamMin", base + 0x01, FLOAT, Real(), 0.0, Lazy("Range, lower end"), group=group,
                 unit_key=unit_key, help=Lazy("The value at the lower end of the sensor's current range."))
    yield _param(f"{ch}.RangeParamMax", base + 0x05, FLOAT, Real(), 0.0, Lazy("Range, upper end"), group=group,
                 unit_key=unit_key, help=Lazy("The value at the upper end of the sensor's current range."))
    yield _param(f"{ch}.FormatOut", base + 0x19, UCHAR, DISPLAY, 3, Lazy("Display format"), group=group,
                 help=Lazy("Where the point stands on the four-digit display."))
    yield _param(f"{ch}.AverageData", base + 0x1A, UCHAR, Integer(1, 10, offset=1), 1, Lazy("Averaging depth"),
                 group=group, help=Lazy("How many 0.5 s results are averaged. More is steadier but trips later."))

    group = Lazy("Setpoints")
    for s in SETPOINTS:
        mode = f"{ch}.TestPointMode_{s}"
        yield _param(mode, base + 0x1B + s, UCHAR, MODE, "off", Lazy("Setpoint {n} mode", n=s), group=group,
                     help=Lazy("Whether the flag is set above or below the setpoint."))
        yield _param(f"{ch}.TestPointData_{s}", base + 0x1C + 4 * s, FLOAT, Real(), 0.0, Lazy("Setpoint {n}", n=s),
                     group=group, unit_key=unit_key, limit_of=f"{ch}.ParamData", needs=(mode, ("above", "below")),
                     help=Lazy("Take the value from the plant's setpoint log."))
    yield _param(f"{ch}.TestPointHist", base + 0x30, FLOAT, Real(0), 0.0, Lazy("Setpoint hysteresis"), group=group,
                 unit_key=unit_key, help=Lazy("How far the value must come back before a flag clears."))
    yield _param(f"{ch}.TestPointTime", base + 0x1B, UCHAR, HALF_SECONDS, 0.5, Lazy("Setpoint response time"),
                 group=group, unit=SECONDS,
                 help=Lazy("How long the value must stay across a setpoint before its flag changes."))

    base = calibration_block(n)
    sensor, output = Lazy("Sensor current"), Lazy("Current output")
    recalibrate = Lazy("Calibration is taken at 20 % and 100 % of it, so a change needs a new calibration.")
    faulty = Lazy("Beyond it the sensor counts as faulty: the value is zero and setpoints are not tested.")
    for name, offset, default, label, group, hint in (
        ("RangeCurrMin", 0x00, 1.0, Lazy("Sensor range, lower end"), sensor,
         Lazy("1 mA or 4 mA, as the sensor and the channel's jumper have it.")),
        ("RangeCurrMax", 0x04, 5.0, Lazy("Sensor range, upper end"), sensor, recalibrate),
        ("CurrValidMin", 0x08, 0.7, Lazy("Lowest valid current"), sensor, faulty),
        ("CurrValidMax", 0x0C, 5.3, Lazy("Highest valid current"), sensor, faulty),
        ("CurrValidHist", 0x10, 0.1, Lazy("Sensor test hysteresis"), sensor,
         Lazy("How far the current must come back before the fault clears.")),
        ("CurrOutMin", 0x14, 4.0, Lazy("Output range, lower end"), output,
         Lazy("The output current at the lower end of the measuring range.")),
        ("CurrOutMax", 0x18, 20.0, Lazy("Output range, upper end"), output, recalibrate),
    ):
        yield _param(f"{ch}.{name}", base + offset, FLOAT, Real(0), default, label,
                     group=group, unit=MILLIAMPS, help=hint)

    for name, offset, kind, label in (
        ("AdcInMin", 0x1C, Integer(0, 65535), Lazy("ADC code at 20 % of the current")),
        ("AdcInMax", 0x1E, Integer(0, 65535), Lazy("ADC code at 100 % of the current")),
        ("DacOutMin", 0x20, CODE_12_BIT, Lazy("DAC code for 20 % of the current")),
        ("DacOutMax", 0x22, CODE_12_BIT, Lazy("DAC code for 100 % of the current")),
    ):
        yield _param(f"{ch}.{name}", base + offset, UINT, kind, 0, label, role=Role.CALIBRATION,
                     group=Lazy("Calibration"),
                     help=Lazy("It belongs to this unit alone. The calibration wizard finds it."))


CALIBRATION_NAMES = frozenset(
    param.name for param in channel(1) if param.at(Register).address & 0xFF00 == calibration_block(1)
)
"""The names in a channel's calibration section, which is stored apart from its main one."""

SYSTEM = (
    _param("system.LogicOffStartUp", 0x0E00, UCHAR, HALF_SECONDS, 8.0, Lazy("Outputs blocked after reset for"),
           unit=SECONDS, help=Lazy("The machine is unprotected for this long after power-on or a reset.")),
    _param("system.TestPointSenseOk", 0x0E01, UCHAR, HALF_SECONDS, 8.0, Lazy("Pause after a sensor recovers"),
           unit=SECONDS, help=Lazy("Setpoints are not tested for this long after a sensor fault ends.")),
)

LOGIC = tuple(
    _param(f"logic.{target}", 0x0E02, MatrixColumn(target), Formula(), "", target_label(target),
           help=Lazy("Active while any of its flags is set, such as ErrLD + 1FE."))
    for target in TARGETS
)

RS485 = (
    _param("rs485.RSEnabled", 0x0F00, UCHAR, Flag(), False, Lazy("Interface on"), role=Role.NETWORK, stage=1,
           help=Lazy("Once it is off, only the diagnostic port reaches the module.")),
    _param("rs485.RSChangeEnabled", 0x0F01, UCHAR, Flag(), False, Lazy("Allow changes over RS-485"),
           role=Role.NETWORK, stage=2, help=Lazy("Once it is off, RS-485 can only read.")),
    _param("rs485.RSOneWriteCommand", 0x0F02, UCHAR, Flag(), False, Lazy("Allow single writes"), role=Role.NETWORK,
           help=Lazy("Lets a master ask for one write without blocking the outputs.")),
    _param("rs485.RSAddress", 0x0F03, UINT, Integer(1, 247), 1, Lazy("Address"), role=Role.NETWORK,
           link_field="address", help=Lazy("Each module on a line needs its own.")),
    _param("rs485.RSSpeed", 0x0F05, UCHAR, Choice.of(4800, 9600, 19200, 38400, 57600, 115200, 230400), 4800,
           Lazy("Speed"), role=Role.NETWORK, unit=BITS_PER_SECOND, link_field="baud",
           help=Lazy("The format is always 8 bits, no parity, 2 stop bits.")),
)

CAN = (
    _param("can.CANEnabled", 0x1000, UCHAR, Flag(), False, Lazy("Interface on"),
           help=Lazy("The module only sends on CAN; it cannot be set up over it.")),
    _param("can.CANSpeed", 0x1001, UCHAR,
           Choice.of(1_000_000, 500_000, 250_000, 200_000, 125_000, 100_000, 80_000, 40_000), 1_000_000,
           Lazy("Speed"), unit=BITS_PER_SECOND, help=Lazy("All nodes of a bus need the same speed.")),
    _param("can.CANBasicAddress", 0x1002, UINT, Integer(0, 65535), 0, Lazy("Address"), role=Role.NETWORK,
           help=Lazy("Each module on a line needs its own.")),
    _param("can.CANBasicTime", 0x1004, UCHAR, HALF_SECONDS, 0.5, Lazy("Sending period"), unit=SECONDS,
           help=Lazy("How often the chosen channels are sent.")),
    *(
        _param(f"can.CANBasicDataOut_{n}", 0x1004 + n, UCHAR, Flag(), False, Lazy("Send channel {n}", n=n),
               help=Lazy("Sends the channel's value and flags."))
        for n in (1, 2, 3, 4)
    ),
)
# fmt: on
