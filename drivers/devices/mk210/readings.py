"""Identity, readings and direct control: tables 6.4 and 6.5."""

from collections.abc import Iterator
from typing import Any

from drivers.devices.mk210.kinds import IpAddress, MacAddress, Moment, Reset
from drivers.devices.mk210.settings import PERCENT
from drivers.devices.mk210.shapes import Shape
from drivers.model.kinds import Choice, Flag, Integer, Kind, Option, Text
from drivers.model.param import Param, Role
from drivers.protocols.codecs import U16, U32_LOW_FIRST, Bits, Chars, Codec
from drivers.protocols.registers import Register
from translations import Label, Lazy

_CLOUD_STATUS = Choice(
    (
        Option(0, "offline", Lazy("no connection")),
        Option(1, "connecting", Lazy("connecting to the cloud")),
        Option(2, "online", Lazy("connected to the cloud")),
        Option(3, "error", Lazy("connection error")),
        Option(4, "no-password", Lazy("no password is set")),
    )
)

IDENTITY = tuple(
    Param(f"identity.{name}", label, Text(32), (Register(at, codec),), Role.IDENTITY, optional=name != "DEV")
    for name, at, codec, label in (
        ("DEV", 0xF000, Chars(32), Lazy("Device name")),
        ("VER", 0xF010, Chars(32), Lazy("Firmware version")),
        ("platform", 0xF020, Chars(32), Lazy("Platform")),
        ("platform_version", 0xF030, Chars(32), Lazy("Platform version")),
        ("hardware", 0xF040, Chars(16), Lazy("Hardware version")),
        ("note", 0xF048, Chars(16), Lazy("Maker's note")),
        ("serial", 0xF084, Chars(32), Lazy("Serial number")),
        ("mac", 0xF100, MacAddress(), Lazy("MAC address")),
    )
)


def _live(key: str, label: Label, at: int, codec: Codec, kind: Kind, **more: Any) -> Param:
    return Param(key, label, kind, (Register(at, codec),), Role.LIVE, **more)


def _bit(n: int, channels: range) -> Bits:
    """A channel's place in a mask. More than 16 take two registers, the first of which has channels 1–16."""
    if len(channels) > 16:
        return Bits(U32_LOW_FIRST, n - 1)
    return Bits(U16, n - 1)


def live(shape: Shape) -> Iterator[Param]:
    meaning = Lazy("Pulses, a period in ms or a frequency in Hz, as the input's mode has it.")
    for n in shape.inputs:
        yield _live(f"in{n}.state", Lazy("Input closed"), 51, _bit(n, shape.inputs), Flag())
        yield _live(f"in{n}.value", Lazy("Count or measurement"), 158 + 2 * n, U32_LOW_FIRST, Integer(), help=meaning)
    for n in shape.outputs:
        bit = _bit(n, shape.outputs)
        yield _live(f"out{n}.state", Lazy("Relay closed"), 468, bit, Flag())
        if shape.diagnostics:
            yield _live(f"out{n}.load_fault", Lazy("Relay or load fault"), 472, bit, Flag(), alarm=True)
    yield _live("system.battery", Lazy("Clock battery"), 801, U16, Integer(), unit=Lazy("mV"))
    yield _live("system.clock", Lazy("Module clock"), 0xF080, U32_LOW_FIRST, Moment())
    yield _live("system.status", Lazy("Status word"), 0xF0B4, U32_LOW_FIRST, Integer())
    yield _live("archive.last_file", Lazy("File being written"), 903, U16, Integer(), optional=True)
    yield _live("cloud.status", Lazy("Cloud connection"), 36, U16, _CLOUD_STATUS)
    yield _live("network.current_ip", Lazy("IP address in use"), 26, U32_LOW_FIRST, IpAddress())
    yield _live("network.current_mask", Lazy("Subnet mask in use"), 28, U32_LOW_FIRST, IpAddress())
    yield _live("network.current_gateway", Lazy("Gateway in use"), 30, U32_LOW_FIRST, IpAddress())


def _control(key: str, label: Label, at: int, codec: Codec, kind: Kind, **more: Any) -> Param:
    return Param(key, label, kind, (Register(at, codec),), Role.CONTROL, **more)


def controls(shape: Shape) -> Iterator[Param]:
    for n in shape.inputs:
        yield _control(f"in{n}.reset", Lazy("Reset the count"), 223 + n, U16, Reset())
    for n in shape.outputs:
        yield _control(f"out{n}.on", Lazy("Close the relay"), 470, _bit(n, shape.outputs), Flag())
    for n in shape.outputs:
        yield _control(f"out{n}.duty", Lazy("PWM duty cycle"), 339 + n, U16, PERCENT, unit="%")
    yield _control("system.new_time", Lazy("New time"), 0xF07D, U32_LOW_FIRST, Moment())
    yield _control("system.take_time", Lazy("Take the new time"), 0xF07F, U16, Flag())
