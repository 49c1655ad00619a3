"""The МК210-302, and the МК210-312, which adds a check of each relay and its load."""

from drivers.devices.mk210 import readings, settings
from drivers.devices.mk210.clock import SET_CLOCK
from drivers.devices.mk210.driver import Mk210
from drivers.devices.mk210.rules import RULES
from drivers.model.device import Device, Page, Section
from drivers.model.link import Link
from translations import Lazy


def _device(number: int, diagnostics: bool) -> Device:
    inputs = tuple(Section(f"in{n}", Lazy("Input {n}", n=n)) for n in settings.INPUTS)
    outputs = tuple(Section(f"out{n}", Lazy("Output {n}", n=n)) for n in settings.OUTPUTS)
    return Device(
        id=f"mk210-{number}",
        title=f"МК210-{number}",
        vendor="ОВЕН",
        driver=Mk210,
        factory=Link(address=1),
        protocols=("modbus-tcp", "modbus-rtu"),
        serial_name="serial",
        sections=(
            *inputs,
            *outputs,
            Section("system", Lazy("System")),
            Section("archive", Lazy("Archive")),
            Section("cloud", "OwenCloud"),
            Section("network", "Ethernet"),
        ),
        params=(
            *settings.inputs(),
            *settings.outputs(diagnostics),
            *settings.SYSTEM,
            *settings.ARCHIVE,
            *settings.CLOUD,
            *settings.NETWORK,
            *readings.IDENTITY,
            *readings.live(diagnostics),
            *readings.CONTROL,
        ),
        pages=(
            Page("inputs", Lazy("Inputs"), (tuple(section.id for section in inputs),)),
            Page("outputs", Lazy("Outputs"), (tuple(section.id for section in outputs),)),
            Page("system", Lazy("System"), (("system",), ("archive",))),
            Page("network", Lazy("Network"), (("network",), ("cloud",))),
        ),
        rules=RULES,
        commands=(SET_CLOCK,),
        factory_reset=Lazy(
            "A new МК210 is at 192.168.1.99, unit 1, and this computer must be in its subnet. If its IP address is "
            "unknown, connect its USB port, which answers Modbus RTU at address 1. Holding the service button for "
            "over 12 s and cycling the power clears the password and all settings but the network ones."
        ),
    )


DEVICE_302 = _device(302, diagnostics=False)
DEVICE_312 = _device(312, diagnostics=True)
