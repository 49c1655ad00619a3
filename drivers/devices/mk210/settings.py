"""The stored parameters of table 6.5. Assumed: the defaults that the manual does not give."""

from collections.abc import Iterator
from typing import Any

from drivers.devices.mk210.kinds import IpAddress
from drivers.devices.mk210.shapes import Shape
from drivers.model.kinds import Choice, Flag, Integer, Kind, Option, Stepped
from drivers.model.param import Param, Role
from drivers.model.values import Value
from drivers.protocols.codecs import I16, U16, U32_LOW_FIRST, Codec
from drivers.protocols.registers import Register
from translations import Label, Lazy

ENCODER_PAIRS = ((3, 4), (5, 6), (7, 8))
MOST_FILES = 1000
FACTORY_IP = "192.168.1.99"

PERCENT = Stepped(0, 100, step=0.1)
_SECONDS = Lazy("s")
_INPUT_MODES = (
    Option(0, "off", Lazy("level only")),
    Option(1, "period", Lazy("signal period")),
    Option(2, "count", Lazy("pulse count")),
    Option(3, "frequency", Lazy("frequency")),
    Option(4, "encoder", Lazy("encoder")),
)
INPUT_MODE = Choice(_INPUT_MODES)
_OUTPUT_MODE = Choice((Option(0, "logic", Lazy("on or off")), Option(1, "pwm", Lazy("PWM"))))
# The manual's labels for this register belong to the row of the cloud's Modbus access.
_DHCP = Choice(
    (Option(0, "off", Lazy("off")), Option(1, "on", Lazy("on")), Option(2, "button", Lazy("set once by the button")))
)
_CLOUD_ACCESS = Choice(
    (
        Option(0, "none", Lazy("no access")),
        Option(1, "read", Lazy("reading only")),
        Option(2, "write", Lazy("writing only")),
        Option(3, "full", Lazy("full access")),
    )
)


def _held(key: str, label: Label, at: int, kind: Kind, default: Value, codec: Codec = U16, **more: Any) -> Param:
    return Param(key, label, kind, (Register(at, codec),), default=default, **more)


# fmt: off
def inputs(shape: Shape) -> Iterator[Param]:
    for n in shape.inputs:
        yield _held(f"in{n}.debounce", Lazy("Debounce filter"), 95 + n, Flag(), False,
                    help=Lazy("Ignores contact bounce for 25 ms. Pulses faster than 40 Hz are then lost."))
        if n in shape.fast_inputs:
            modes = INPUT_MODE if n >= ENCODER_PAIRS[0][0] else Choice(_INPUT_MODES[:-1])
            yield _held(f"in{n}.mode", Lazy("Additional mode"), 63 + n, modes, "off",
                        help=Lazy("Period suits signals up to 100 Hz, frequency those from 100 Hz to 100 kHz. "
                                  "An encoder takes inputs 3–4, 5–6 or 7–8."))
            yield _held(f"in{n}.period", Lazy("Measuring time"), 127 + n, Choice.of(0.01, 0.1, 1.0, 10.0), 1.0,
                        unit=_SECONDS, needs=(f"in{n}.mode", ("frequency",)),
                        help=Lazy("Pulses are counted for this long: longer is finer but slower."))


def outputs(shape: Shape) -> Iterator[Param]:
    for n in shape.outputs:
        # The mode goes last, so that a relay never starts pulsing at the old period.
        yield _held(f"out{n}.mode", Lazy("Output mode"), 271 + n, _OUTPUT_MODE, "logic", stage=1,
                    help=Lazy("Whether the master switches the relay or gives it a duty cycle."))
        yield _held(f"out{n}.pwm_period", Lazy("PWM period"), 307 + n, Integer(1000, 60000), 1000, unit=Lazy("ms"),
                    help=Lazy("The relay closes once in each period, for 50 ms or more."))
        yield _held(f"out{n}.safe_state", Lazy("Safe state of the relay"), 473 + n, PERCENT, 0.0, unit="%",
                    help=Lazy("The duty cycle once the master falls silent: 0 is open, 100 is closed."))
        if shape.diagnostics:
            yield _held(f"out{n}.diagnostics", Lazy("Relay and load check"), 435 + n, Flag(), False,
                        help=Lazy("Signals a broken load or a stuck relay. The load needs at least 18 V DC or "
                                  "90 V AC. A small current flows through the open relay even with the check off."))


def system(shape: Shape) -> Iterator[Param]:
    if shape.outputs:  # Assumed: the sisters keep the time-out where the МК210 does.
        yield _held("system.safe_timeout", Lazy("Safe-state time-out"), 700, Integer(0, 60), 30, unit=_SECONDS,
                    help=Lazy("After this long without a request the outputs take their safe state. 0 turns that off."))
    yield _held("system.time_zone", Lazy("Time zone"), 0xF082, Integer(-720, 840), 0, I16, unit=Lazy("min"),
                help=Lazy("Minutes east of Greenwich: 180 for Moscow. The clock and the archive stay in UTC."))


# Assumed: 901 and 902, which the manual does not list.
ARCHIVE = (
    _held("archive.period", Lazy("Archiving period"), 900, Integer(10, 3600), 30, unit=_SECONDS,
          help=Lazy("How often the module adds its readings to the archive.")),
    _held("archive.files", Lazy("Number of archive files"), 901, Integer(1, MOST_FILES), 100, optional=True,
          help=Lazy("When all are full, the oldest is overwritten.")),
    _held("archive.file_size", Lazy("Size of an archive file"), 902, Integer(1, 2048), 2048, optional=True,
          unit=Lazy("bytes"), help=Lazy("One reading of one value takes about 26 bytes.")),
)

_IN_CLOUD = ("cloud.enabled", (True,))
CLOUD = (
    _held("cloud.enabled", Lazy("Connect to OwenCloud"), 35, Flag(), False, stage=1,
          help=Lazy("The module connects only if it has a password, which OWEN Configurator sets.")),
    _held("cloud.configuration", Lazy("The cloud may change settings"), 701, Flag(), False, needs=_IN_CLOUD,
          help=Lazy("Lets the cloud reach the module's settings.")),
    _held("cloud.control", Lazy("The cloud may drive the outputs"), 702, Flag(), False, needs=_IN_CLOUD,
          help=Lazy("Lets the cloud read and switch the outputs.")),
    _held("cloud.modbus_access", Lazy("The cloud's access to registers"), 703, _CLOUD_ACCESS, "none", needs=_IN_CLOUD,
          help=Lazy("What the cloud may do with the Modbus registers.")),
)

_FOR_CLOUD = Lazy("Needed only to reach the cloud. It takes effect at the next restart.")
NETWORK = (
    *(
        _held(f"network.{name}", label, at, IpAddress(), default, U32_LOW_FIRST, role=Role.NETWORK, restart=True,
              help=hint)
        for name, at, default, label, hint in (
            ("ip", 20, FACTORY_IP, Lazy("IP address"),
             Lazy("Each module on a network needs its own. It takes effect at the next restart.")),
            ("mask", 22, "255.255.255.0", Lazy("Subnet mask"),
             Lazy("The same as the master's. It takes effect at the next restart.")),
            ("gateway", 24, "192.168.1.1", Lazy("Gateway"),
             Lazy("The way to other subnets; 0.0.0.0 for none. It takes effect at the next restart.")),
            ("dns1", 12, "0.0.0.0", Lazy("DNS server {n}", n=1), _FOR_CLOUD),
            ("dns2", 14, "0.0.0.0", Lazy("DNS server {n}", n=2), _FOR_CLOUD),
        )
    ),
    _held("network.dhcp", "DHCP", 32, _DHCP, "off", role=Role.NETWORK, restart=True,
          help=Lazy("Leave it off for a Modbus master, which needs a fixed address. "
                    "It takes effect at the next restart.")),
)
# fmt: on
