"""The difference between two sets of settings."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

from drivers.errors import InputError
from drivers.model.device import Device
from drivers.model.param import STORED, Role
from drivers.model.values import Value, same
from translations import tr


@dataclass(frozen=True)
class Difference:
    key: str
    left: Value
    right: Value


@dataclass(frozen=True)
class Comparison:
    differences: list[Difference]
    left_out: list[Difference]
    """Differences in the roles that were not asked for."""
    compared: int

    def check_not_empty(self) -> None:
        """No differences among no settings must not pass for "the same"."""
        if not self.compared:
            raise InputError(
                tr(
                    "The two sides have no setting in common, so nothing was compared. Use a protocol that reads the "
                    "settings, or a file that has some."
                )
            )


def chosen_roles(with_calibration: bool = False, with_network: bool = False) -> set[Role]:
    asked = {Role.SETTING: True, Role.CALIBRATION: with_calibration, Role.NETWORK: with_network}
    return {role for role, wanted in asked.items() if wanted}


def compare(
    device: Device, left: Mapping[str, Value], right: Mapping[str, Value], roles: Collection[Role] = STORED
) -> Comparison:
    """Compare the keys that both sides have, in the descriptor's order."""
    shared = device.ordered(left.keys() & right.keys())
    counted = {key for key in shared if device.by_key[key].role in roles}
    found = [Difference(key, left[key], right[key]) for key in shared if not same(left[key], right[key])]
    return Comparison(
        [item for item in found if item.key in counted],
        [item for item in found if item.key not in counted],
        len(counted),
    )
