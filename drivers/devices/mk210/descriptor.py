"""The descriptor of any Мх210, made from its shape when it is first asked for."""

from drivers.devices.mk210 import readings, settings
from drivers.devices.mk210.clock import SET_CLOCK
from drivers.devices.mk210.driver import Mk210
from drivers.devices.mk210.rules import rules
from drivers.devices.mk210.shapes import SHAPES, Shape
from drivers.model.device import Device, Page, Section
from drivers.model.link import Link
from translations import Label, Lazy


def _channel_pages(name: str, title: Label, channels: tuple[Section, ...]) -> list[Page]:
    if not channels:
        return []
    return [Page(name, title, (tuple(section.id for section in channels),))]


def _device(shape: Shape) -> Device:
    inputs = tuple(Section(f"in{n}", Lazy("Input {n}", n=n)) for n in shape.inputs)
    outputs = tuple(Section(f"out{n}", Lazy("Output {n}", n=n)) for n in shape.outputs)
    return Device(
        id=shape.id,
        title=shape.title,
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
            *settings.inputs(shape),
            *settings.outputs(shape),
            *settings.system(shape),
            *settings.ARCHIVE,
            *settings.CLOUD,
            *settings.NETWORK,
            *readings.IDENTITY,
            *readings.live(shape),
            *readings.controls(shape),
        ),
        pages=(
            *_channel_pages("inputs", Lazy("Inputs"), inputs),
            *_channel_pages("outputs", Lazy("Outputs"), outputs),
            Page("system", Lazy("System"), (("system",), ("archive",))),
            Page("network", Lazy("Network"), (("network",), ("cloud",))),
        ),
        rules=rules(shape),
        from_table_alone=shape.from_table_alone,
        commands=(SET_CLOCK,),
        factory_reset=Lazy(
            "A new Мх210 is at 192.168.1.99, unit 1, and this computer must be in its subnet. If its IP address is "
            "unknown, connect its USB port, which answers Modbus RTU at address 1. Holding the service button for "
            "over 12 s and cycling the power clears the password and all settings but the network ones."
        ),
    )


def __getattr__(name: str) -> Device:
    """``MU210_402`` is the descriptor of mu210-402. Python calls this only for a name that the file lacks so far."""
    shape = SHAPES.get(name.lower().replace("_", "-"))
    if shape is None:
        raise AttributeError(name)
    # Models are compared by identity, so two threads that get here together must leave with the same object.
    device: Device = globals().setdefault(name, _device(shape))
    return device
