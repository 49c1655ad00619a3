"""Gives the registers, hashes and channels seen on a line the keys that the descriptors have for them."""

from collections.abc import Mapping
from functools import cache, cached_property

from drivers.devices.catalogue import family_heads
from drivers.devices.described.device import DescribedDevice
from drivers.model.device import Device
from drivers.model.param import Param
from drivers.operations.connecting import attach
from drivers.protocols.owen.access import Named
from drivers.protocols.owen.frames import name_hash
from drivers.protocols.registers import Register, RegisterAccess, Table
from drivers.protocols.rnet.client import RnetRegister
from drivers.transport.bus import Bus

BYTE, WORD = 1, 2
"""What one Modbus address holds: a byte in the Vibrobit dialect."""


@cache
def cell_size(device: Device) -> int:
    accesses = attach(Bus(""), device, device.factory).accesses
    return next((access.memory.cell for access in accesses if isinstance(access, RegisterAccess)), WORD)


@cache
def _registers(device: Device, table: Table) -> list[tuple[Param, Register]]:
    places = [(param, param.at(Register)) for param in device.params if param.lives_in(Register.family)]
    return sorted((item for item in places if item[1].table is table), key=lambda item: item[1].address)


@cache
def _hashes(device: Device) -> dict[int, list[Named]]:
    found: dict[int, list[Named]] = {}
    for place in (place for param in device.params for place in param.where if isinstance(place, Named)):
        found.setdefault(name_hash(place.name), []).append(place)
    return found


class Names:
    """``models`` is what stands at each address; the address None stands for all the others."""

    def __init__(self, models: Mapping[int | None, Device]) -> None:
        self._models = models
        self._cells: dict[int, int] = {}

    def model(self, address: int) -> Device | None:
        return self._models.get(address) or self._models.get(None)

    def cell(self, address: int) -> int | None:
        """By what the module's frames have shown, or else by its model."""
        model = self.model(address)
        return self._cells.get(address) or (cell_size(model) if model else None)

    def saw_cell(self, address: int, cell: int) -> None:
        self._cells[address] = cell

    @cached_property
    def _byte_model(self) -> Device | None:
        found = [device for device in family_heads() if cell_size(device) == BYTE]
        return found[0] if len(found) == 1 else None

    def in_registers(self, address: int, function: int, start: int, count: int) -> list[tuple[Param, slice]]:
        """The parameters that lie wholly in those registers, and where each is in their data.

        Any maker's module may use any register, so a model is guessed only where the dialect leaves one.
        """
        cell = self.cell(address)
        model = self.model(address) or (self._byte_model if cell == BYTE else None)
        if model is None or cell != cell_size(model):
            return []
        # The models that have a driver of their own give the same registers to functions 03 and 04.
        table = Table.INPUT if function == 0x04 and isinstance(model, DescribedDevice) else Table.HOLDING
        return [
            (param, slice(first, first + place.codec.size))
            for param, place in _registers(model, table)
            if 0 <= (first := (place.address - start) * cell) <= count * cell - place.codec.size
        ]

    def in_owen(self, address: int, code: int) -> list[Named]:
        """A hash is the same name in every model."""
        model = self.model(address)
        return [place for device in ([model] if model else family_heads()) for place in _hashes(device).get(code, ())]

    def in_rnet(self, address: int, channel: int, register: int) -> list[Param]:
        model = self.model(address)
        return [
            param
            for param in (model.params if model else ())
            for place in param.where
            if isinstance(place, RnetRegister) and (place.channel, place.register) == (channel, register)
        ]
