"""The МВ110-8АС as a whole."""

from drivers.devices.m110.params import PROTOCOLS
from drivers.devices.mv110 import params
from drivers.devices.mv110.driver import Mv110
from drivers.devices.mv110.rules import RULES
from drivers.model.device import Command, Device, Page, Section
from drivers.model.link import Link
from drivers.model.values import Fault
from translations import Lazy, tr


def _integer_readings(module: Mv110) -> str:
    lines = []
    for n in params.CHANNELS:
        forms = module.integer_readings(n)
        if not forms:
            return tr("DCON has no integer readings.")
        shown = (f"{name} = {value.label if isinstance(value, Fault) else value}" for name, value in forms.items())
        lines.append(f"{module.device.section_title(f'ch{n}')}: {', '.join(shown)}")
    return "\n".join(lines)


DEVICE = Device(
    id="mv110-8as",
    title="МВ110-8АС",
    vendor="ОВЕН",
    driver=Mv110,
    factory=Link(address=16),
    protocols=PROTOCOLS,
    owen_addresses=len(params.CHANNELS),
    sections=(
        *(Section(f"ch{n}", Lazy("Channel {n}", n=n)) for n in params.CHANNELS),
        Section("system", Lazy("System")),
        Section("network", Lazy("Network settings")),
        Section("status", Lazy("Module status")),
    ),
    params=(
        *(param for n in params.CHANNELS for param in params.channel(n)),
        *params.SYSTEM,
        *params.NETWORK,
        *params.IDENTITY,
        *params.READINGS,
        *params.STATUS,
    ),
    pages=(
        Page("channels", Lazy("Channels"), (tuple(f"ch{n}" for n in params.CHANNELS),)),
        Page("filters", Lazy("Filters"), (("system",),)),
        Page("network", Lazy("Network settings"), (("network",),)),
    ),
    rules=RULES,
    commands=(Command("integer-readings", Lazy("Readings as a controller takes them"), _integer_readings),),
    factory_reset=Lazy(
        "To reach an МВ110 whose link is unknown, switch its power off, move jumper JP1 under the front cover to "
        "«Зав. настр.» and power it again. It then answers at address 16, 9600 bit/s, 8N1, and keeps its own "
        "settings to be read. The board of the 220 V version is dangerous while powered."
    ),
)
