"""Tells from the floats that a module holds whether we read their bytes in the right order.

A read-back cannot tell: a value written in the wrong order reads back right.
"""

import struct
from collections.abc import Collection, Mapping

from drivers.devices.mds.ranges import CHANNELS
from drivers.devices.mds.rules import PRESETS
from drivers.model.values import Value

WITNESSES = tuple(f"ch{n}.{name}" for n in CHANNELS for name in ("SET_POINT", *PRESETS))


def _plausible(value: float) -> bool:
    # A round number with its words exchanged is tiny, not large.
    return value == 0 or 1e-6 <= value <= 20


def _plausible_in_another_order(value: float) -> bool:
    data = struct.pack(">f", value)
    return any(_plausible(struct.unpack(">f", other)[0]) for other in (data[::-1], data[2:] + data[:2]))


def suspects(held: Mapping[str, Value], replaced: Collection[str] = ()) -> list[str]:
    """The values that cast doubt on the order. One that is rubbish in any order may be ``replaced``."""
    return [
        key
        for key, value in held.items()
        if not _plausible(float(value)) and (key not in replaced or _plausible_in_another_order(float(value)))
    ]
