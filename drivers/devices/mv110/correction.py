"""Range correction: ``Ain.L`` and ``Ain.H`` moved to cancel one unit's error, with the nominal range in the file."""

from collections.abc import Mapping

from drivers.devices.mv110.params import CHANNELS
from drivers.model.values import Value, Values

_FURTHEST = 0.05
"""As a share of the range. No correction moves an end this far, so such an end was edited."""


def corrected_ends(n: int, settings: Mapping[str, Value]) -> dict[str, Value]:
    """The nominal value for each of the channel's ``Ain`` keys that holds a correction of it."""
    nominal = {f"ch{n}.Ain.{end}": settings[key] for end in "LH" if (key := f"ch{n}.Nominal.{end}") in settings}
    if len(nominal) < 2:
        return {}
    low, high = map(float, nominal.values())
    reach = _FURTHEST * abs(high - low)
    return {key: end for key, end in nominal.items() if abs(float(settings.get(key, end)) - float(end)) <= reach}


def without_foreign_corrections(wanted: Values, held: Values) -> Values:
    """The module has no serial number: the unit that a correction belongs to is the one that holds it."""
    result = dict(wanted)
    for n in CHANNELS:
        ends = {key: nominal for key, nominal in corrected_ends(n, wanted).items() if key in wanted}
        if len(ends) < 2 or any(wanted[key] != held.get(key) for key in ends):
            result |= ends
    return result
