"""Opens whatever a user may name as a port: a real one, or a simulated line."""

from drivers.model.link import LineFormat, is_simulated
from drivers.transport import opening
from drivers.transport.bus import Bus
from drivers.transport.port import Port


def open_port(name: str, line: LineFormat) -> Port:
    if is_simulated(name):
        from drivers.simulator.port import SimulatedPort

        return SimulatedPort(name, line)
    return opening.open_port(name, line)


def bus_on(name: str) -> Bus:
    """The port is opened at the first request."""
    if is_simulated(name):
        return Bus(name, lambda line: open_port(name, line))
    return Bus(name)
