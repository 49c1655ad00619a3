"""Tells from the floats that a module holds whether we read their bytes in the right order.

A read-back cannot tell: a value written in the wrong order reads back right.
"""

import struct
from collections.abc import Collection, Mapping

from drivers.devices.mds.ranges import CHANNELS
from drivers.devices.mds.rules import PRESETS
from drivers.model.values import Value
from translations import tr

WITNESSES = tuple(f"ch{n}.{name}" for n in CHANNELS for name in ("SET_POINT", *PRESETS))


def _plausible(value: float) -> bool:
    # A round number with its words exchanged is tiny, not large.
    return value == 0 or 1e-6 <= value <= 20


def _plausible_in_another_order(value: float) -> bool:
    data = struct.pack(">f", value)
    return any(_plausible(struct.unpack(">f", other)[0]) for other in (data[::-1], data[2:] + data[:2]))


def unproven_notice(held: Mapping[str, Value | None]) -> str:
    """A warning if all the witnesses are zero, as in a new module: zero reads the same in any order."""
    if any(held.get(key) != 0 for key in WITNESSES):
        return ""
    return tr(
        "All the set points and presets are zero, so the order of bytes in this module's numbers cannot be checked. "
        "If it is not as assumed, an output may go to either end of its range. Disconnect the plant, and check the "
        "first value with a meter."
    )


def suspects(held: Mapping[str, Value], replaced: Collection[str] = ()) -> list[str]:
    """The values that cast doubt on the order. One that is rubbish in any order may be ``replaced``."""
    return [
        key
        for key, value in held.items()
        if not _plausible(float(value)) and (key not in replaced or _plausible_in_another_order(float(value)))
    ]
