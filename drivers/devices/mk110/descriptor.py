"""The МК110-4ДН.4Р as a whole."""

from drivers.devices.m110.params import PROTOCOLS
from drivers.devices.mk110 import params
from drivers.devices.mk110.driver import Mk110
from drivers.devices.mk110.rules import RULES
from drivers.model.device import Device, Page, Section
from drivers.model.link import Link
from translations import Lazy

_OUTPUTS = tuple(Section(f"out{n}", Lazy("Output {n}", n=n)) for n in params.NUMBERS)
_INPUTS = tuple(Section(f"in{n}", Lazy("Input {n}", n=n)) for n in params.NUMBERS)

DEVICE = Device(
    id="mk110-4dn-4r",
    title="МК110-4ДН.4Р",
    vendor="ОВЕН",
    driver=Mk110,
    factory=Link(address=16),
    protocols=PROTOCOLS,
    owen_addresses=len(params.NUMBERS),
    sections=(*_OUTPUTS, *_INPUTS, Section("system", Lazy("System")), Section("network", Lazy("Network settings"))),
    params=(
        *(param for n in params.NUMBERS for param in params.output(n)),
        *params.DEBOUNCE,
        *params.SYSTEM,
        *params.NETWORK,
        *params.IDENTITY,
        *sorted((param for n in params.NUMBERS for param in params.signals(n)), key=lambda param: param.section),
    ),
    pages=(
        Page("outputs", Lazy("Outputs"), (tuple(section.id for section in _OUTPUTS), ("system",))),
        Page("inputs", Lazy("Inputs"), (tuple(section.id for section in _INPUTS),)),
        Page("network", Lazy("Network settings"), (("network",),)),
    ),
    rules=RULES,
    factory_reset=Lazy(
        "To reach an МК110 whose link is unknown, switch its power off, fit jumper JP2 under the front cover and "
        "power it again. It then answers at address 16, 9600 bit/s, 8N1, and keeps its own settings to be read. "
        "The board is dangerous while powered."
    ),
)
