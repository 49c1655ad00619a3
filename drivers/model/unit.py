"""Whether two identities are of one physical unit."""

from collections.abc import Mapping

from drivers.model.device import Device
from drivers.model.values import Value


def same_unit(device: Device, one: Mapping[str, Value], other: Mapping[str, Value]) -> bool:
    """A maker may number each year's units from the start, so the rest of the identity counts too."""
    return device.serial(one) == device.serial(other) and all(one[name] == other[name] for name in one.keys() & other)
