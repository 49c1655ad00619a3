"""Whether two identities are of one physical unit.

A unit is known by its serial number and, since a maker may number each year's units from the start, by its year.
Some models have no number, so there are three answers: surely the same, surely another, and no telling.
"""

from collections.abc import Mapping

from drivers.model.device import Device
from drivers.model.values import Value
from translations import tr

Identity = Mapping[str, Value]


def other_unit(device: Device, one: Identity, other: Identity) -> bool:
    """Both name a unit, and not the same one. A year counts only where both give it."""
    if not device.serial(one) or not device.serial(other):
        return False
    if device.serial(one) != device.serial(other):
        return True
    years = device.year(one), device.year(other)
    return all(years) and years[0] != years[1]


def surely_same_unit(device: Device, one: Identity, other: Identity) -> bool:
    """Both name a unit, and the same one."""
    return bool(device.serial(one) and device.serial(other)) and not other_unit(device, one, other)


def same_unit(device: Device, one: Identity, other: Identity) -> bool:
    """Nothing tells them apart. Where there is no serial number, any difference does, even of the firmware."""
    if device.serial(one) or device.serial(other):
        return surely_same_unit(device, one, other)
    return all(one[name] == other[name] for name in one.keys() & other.keys())


def unit_label(device: Device, identity: Identity) -> str:
    """For a message: "no. 1234 of 2021". Empty if the identity names no unit."""
    serial, year = device.serial(identity), device.year(identity)
    if serial and year:
        return tr("no. {serial} of {year}", serial=serial, year=year)
    if serial:
        return tr("no. {serial}", serial=serial)
    return ""


def unit_title(device: Device, identity: Identity) -> str:
    """The model, and the unit if the identity names one: "МК10 no. 1234 of 2021"."""
    return f"{device.title} {unit_label(device, identity)}".rstrip()
