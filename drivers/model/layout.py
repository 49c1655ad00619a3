"""Lays like sections side by side, for pages and reports."""

from collections.abc import Sequence
from dataclasses import dataclass

from drivers.model.device import Device
from drivers.model.param import Param


@dataclass(frozen=True)
class Row:
    param: Param
    """The first of the cells; it gives the row its label, unit and group."""
    cells: tuple[Param | None, ...]


def side_by_side(device: Device, sections: Sequence[str]) -> list[Row]:
    first: dict[str, Param] = {}
    for param in device.stored_in(sections):
        first.setdefault(param.name, param)
    return [Row(param, tuple(device.by_key.get(f"{s}.{name}") for s in sections)) for name, param in first.items()]
