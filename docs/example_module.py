"""An imaginary two-channel thermometer: all that a plain Modbus module needs."""

from collections.abc import Iterator, Mapping
from typing import Any

from drivers.devices.module import Module
from drivers.model.device import Device, Page, Section
from drivers.model.kinds import Choice, Integer, Option, Real, Stepped
from drivers.model.link import Link
from drivers.model.param import Param, Role
from drivers.model.problem import Problem
from drivers.protocols.codecs import F32, I16
from drivers.protocols.registers import Register
from translations import Lazy, tr

SENSOR = Choice((Option(0, "off", Lazy("off")), Option(1, "pt100", "Pt100"), Option(2, "pt1000", "Pt1000")))
TENTHS = Stepped(-200, 850, step=0.1)


def channel(n: int) -> Iterator[Param]:
    base = 0x10 * n
    yield Param(f"ch{n}.Sensor", Lazy("Sensor"), SENSOR, (Register(base),), default="pt100")
    yield Param(f"ch{n}.Low", Lazy("Low limit"), TENTHS, (Register(base + 1, I16),), default=0.0, unit="°C")
    yield Param(f"ch{n}.High", Lazy("High limit"), TENTHS, (Register(base + 2, I16),), default=100.0, unit="°C")
    yield Param(f"ch{n}.Value", Lazy("Value"), Real(decimals=1), (Register(base + 8, F32),), Role.LIVE, unit="°C")


def limits_rise(settings: Mapping[str, Any]) -> Iterator[Problem]:
    for n in (1, 2):
        if settings[f"ch{n}.Low"] >= settings[f"ch{n}.High"]:
            yield Problem((f"ch{n}.High", f"ch{n}.Low"), tr("The high limit must be above the low one."), error=True)


DEVICE = Device(
    id="th2",
    title="TH2",
    vendor="Example",
    driver=Module,
    factory=Link(address=1, baud=9600),
    protocols=("modbus-rtu", "modbus-ascii"),
    serial_name="Serial",
    sections=(*(Section(f"ch{n}", Lazy("Channel {n}", n=n)) for n in (1, 2)), Section("network", Lazy("Network"))),
    params=(
        *channel(1),
        *channel(2),
        Param(
            "network.Address", Lazy("Address"), Integer(1, 247), (Register(2),), Role.NETWORK, 1, link_field="address"
        ),
        # An identity parameter with a default is how the model is recognised.
        Param("identity.Model", Lazy("Model"), Integer(), (Register(0),), Role.IDENTITY, default=0x7402),
        Param("identity.Serial", Lazy("Serial number"), Integer(), (Register(1),), Role.IDENTITY),
    ),
    pages=(Page("channels", Lazy("Channels"), (("ch1", "ch2"),)), Page("network", Lazy("Network"), (("network",),))),
    rules=(limits_rise,),
)
