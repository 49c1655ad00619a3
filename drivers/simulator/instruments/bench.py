"""``KIND@sim://LINE,wired=ADDRESS:CHANNEL``: a simulated instrument on a channel of a module of that line."""

from collections.abc import Callable
from typing import NamedTuple

from drivers.errors import InputError
from drivers.model.link import LineFormat
from drivers.simulator.instruments.meters import SimulatedOwon, SimulatedScpiMeter
from drivers.simulator.instruments.sources import SimulatedFluke, SimulatedKeithley, WiredMds
from drivers.simulator.instruments.wires import InputWire, OutputWire, has_output, input_knob
from drivers.simulator.line import Line
from drivers.simulator.module import SimulatedModule
from drivers.simulator.port import SimulatedPort
from drivers.simulator.rack import line_named, simulated_at
from translations import tr

SOURCES: dict[str, Callable[[InputWire], SimulatedModule]] = {
    "keithley-2400": SimulatedKeithley,
    "fluke-55xx": SimulatedFluke,
    "mds-ao-2ui": WiredMds,
}
METERS: dict[str, Callable[[OutputWire], SimulatedModule]] = {
    "scpi-meter": SimulatedScpiMeter,
    "owon-xdm": SimulatedOwon,
}


class Offered(NamedTuple):
    """Each as ``KIND@PORT``."""

    sources: list[str]
    meters: list[str]


def simulated_instruments(port: str, address: int, channel: int) -> Offered:
    """None for a real module, or for terminals that it does not have."""
    offered, module = Offered([], []), simulated_at(port, address)
    place = f"@{port},wired={address}:{channel}"
    if module and input_knob(module, channel):
        offered.sources.extend(kind + place for kind in SOURCES)
    if module and has_output(module, channel):
        offered.meters.extend(kind + place for kind in METERS)
    return offered


class BenchPort(SimulatedPort):
    """A source replaces the sensor while its port is open. By default it is on the first module's channel 1."""

    def __init__(self, kind: str, name: str, wired: str, line_format: LineFormat) -> None:
        line = line_named(name)
        terminals = {f"{module.address}:{n}": (module, n) for module in line.modules for n in range(1, 9)}
        module, channel = terminals.get(wired or next(iter(terminals)), (None, 0))
        self._wire: InputWire | None = None
        if module and kind in SOURCES and input_knob(module, channel):
            self._wire = InputWire(module, channel)
            instrument = SOURCES[kind](self._wire)
        elif module and kind in METERS and has_output(module, channel):
            instrument = METERS[kind](OutputWire(module, channel))
        else:
            raise InputError(
                tr("{port} has no such terminals for {kind}. Add ,wired=ADDRESS:CHANNEL.", port=name, kind=kind)
            )
        super().__init__(name, line_format, Line([instrument], paced=line.paced))

    def close(self) -> None:
        super().close()
        if self._wire:
            self._wire.unplug()
            self._wire = None
