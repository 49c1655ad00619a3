"""The МК10 as a whole."""

from drivers.devices.mk10 import readings, settings, words
from drivers.devices.mk10.commands import COMMANDS
from drivers.devices.mk10.guard import GuardingMk10
from drivers.devices.mk10.logic import CHANNELS
from drivers.devices.mk10.rules import RULES
from drivers.model.device import Device, Page, Section
from drivers.model.link import Link
from translations import Lazy

DEVICE = Device(
    id="mk10",
    title="МК10",
    vendor="Вибробит",
    driver=GuardingMk10,
    factory=Link(address=1, baud=4800, stop_bits=2),
    protocols=("modbus-rtu", "i2c"),
    extension=".mk10",
    serial_name="Number",
    sections=(
        *(Section(f"ch{n}", Lazy("Channel {n}", n=n)) for n in CHANNELS),
        Section("system", Lazy("System")),
        Section("logic", Lazy("Logic")),
        Section("rs485", "RS-485"),
        Section("can", "CAN"),
        Section("status", Lazy("Module status")),
        Section("outputs", Lazy("Logic outputs")),
    ),
    params=(
        *(param for n in CHANNELS for param in settings.channel(n)),
        *settings.SYSTEM,
        *settings.LOGIC,
        *settings.RS485,
        *settings.CAN,
        *readings.IDENTITY,
        *readings.LIVE,
        *readings.CONTROL,
    ),
    pages=(
        Page("channels", Lazy("Channels"), (tuple(f"ch{n}" for n in CHANNELS),)),
        Page("logic", Lazy("Logic"), (("logic",),)),
        Page("interfaces", Lazy("Interfaces"), (("rs485",), ("can",))),
        Page("system", Lazy("System"), (("system",),)),
    ),
    rules=RULES,
    commands=COMMANDS,
    topics=words.TOPICS,
    own_parts=words.PARTS,
    explain=words.explain,
    factory_reset=Lazy(
        "After a cold start the МК10's RS-485 is off. Turn it on through the diagnostic port: with an SC18IM700 "
        "I2C bridge (--protocol i2c), with MK10_Setup and an MC01 board, or with a ПН31. The MC01's own protocol "
        "is not published, so this program cannot speak through that board."
    ),
    foreign_file=Lazy(
        "It looks like a file of MK10_Setup, whose layout is not published. Reading the module gives the same settings."
    ),
)
