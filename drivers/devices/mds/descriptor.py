"""The MDS AO-2UI as a whole. The /D differs only by its display, and no register tells the two apart."""

from collections.abc import Mapping

from drivers.devices.mds import readings, settings
from drivers.devices.mds.commands import COMMANDS
from drivers.devices.mds.driver import Mds
from drivers.devices.mds.ranges import CHANNELS, RANGES
from drivers.devices.mds.rules import RULES
from drivers.model.device import Device, Page, Section
from drivers.model.link import Link
from drivers.model.values import Value
from translations import Lazy


class _MdsDevice(Device):
    def unit(self, key: str, settings: Mapping[str, Value]) -> str:
        """Milliamps or volts, by the channel's range."""
        unit = super().unit(key, settings)
        if not self.by_key[key].unit_key:
            return unit
        return str(RANGES[unit].unit) if unit in RANGES else ""


DEVICE = _MdsDevice(
    id="mds-ao-2ui",
    title="MDS AO-2UI",
    vendor="КонтрАвт",
    driver=Mds,
    factory=Link(address=1, baud=9600, stop_bits=2),  # Assumed: MDBFMT is 0 in a new module.
    protocols=("modbus-rtu", "dcon", "rnet"),
    sections=(
        *(Section(f"ch{n}", Lazy("Channel {n}", n=n)) for n in CHANNELS),
        Section("system", Lazy("System")),
        Section("display", Lazy("Lamps and display")),
        Section("network", Lazy("Network")),
        Section("status", Lazy("Module status")),
    ),
    params=(
        *(param for n in CHANNELS for param in settings.channel(n)),
        *settings.SYSTEM,
        *settings.DISPLAY,
        *settings.NETWORK,
        *readings.IDENTITY,
        *(param for n in CHANNELS for param in readings.channel(n)),
        *readings.STATUS,
        *readings.PANEL,
    ),
    pages=(
        Page("channels", Lazy("Channels"), (tuple(f"ch{n}" for n in CHANNELS),)),
        Page("system", Lazy("System"), (("system",), ("display",))),
        Page("network", Lazy("Network"), (("network",),)),
    ),
    rules=RULES,
    commands=COMMANDS,
    factory_reset=Lazy(
        "The MDS speaks only the protocol that the DIP switch under its cover picks: MDB, DCON or RNet. Turn the INIT "
        "switch on and cycle the power: it then answers at address 1, 9600 bit/s, with no parity and no checksum."
    ),
)
