"""The four-digit display's formats (table 4)."""

from collections.abc import Iterator, Mapping
from typing import Any

from drivers.devices.mk10.logic import CHANNELS
from drivers.model.problem import Suggestion
from drivers.model.text import format_number
from drivers.model.values import Value
from translations import tr

LIMITS: dict[Value, tuple[float, float]] = {
    0: (0, 9.999),
    1: (-9.99, 99.99),
    2: (-99.9, 999.9),
    3: (-999, 9999),
}
"""From the finest format to the coarsest."""
_FEWEST_STEPS = 100
"""A format that shows the range in fewer steps than this is too coarse."""
_EXAMPLE_SHARE = 0.926
"""Of the range: a place near its top at which a value has digits to lose."""


def as_displayed(value: float, format_out: Value) -> str:
    """The value as the module shows it: one that does not fit stays at the format's limit."""
    if format_out not in LIMITS:
        return format_number(value, 3)
    low, high = LIMITS[format_out]
    return format_number(min(max(value, low), high), 3 - int(format_out))


def fits(value: float, format_out: Value) -> bool:
    low, high = LIMITS.get(format_out, (value, value))
    return low <= value <= high


def formats_for(low: float, high: float) -> list[Value]:
    """Those that can show the whole range, the finest first."""
    return [code for code, (least, most) in LIMITS.items() if least <= low and high <= most]


def suggest_formats(settings: Mapping[str, Any]) -> Iterator[Suggestion]:
    """The finest format that holds the range, where the present one cuts the range off or is too coarse for it."""
    for ch in (f"ch{n}" for n in CHANNELS):
        keys = (f"{ch}.FormatOut", f"{ch}.RangeParamMin", f"{ch}.RangeParamMax")
        if not settings.get(f"{ch}.Enabled", True) or any(key not in settings for key in keys):
            continue
        present, *ends = (settings[key] for key in keys)
        low, high = sorted(ends)
        fitting = formats_for(low, high)
        if not low < high or not fitting or present == fitting[0] or present not in LIMITS:
            continue
        if present not in fitting:
            example = low if low < LIMITS[present][0] else high
        elif (high - low) * 10 ** (3 - present) < _FEWEST_STEPS:
            example = low + (high - low) * _EXAMPLE_SHARE
        else:
            continue
        value = f"{as_displayed(example, fitting[0])} {settings.get(f'{ch}.MeasurUnit', '')}".rstrip()
        reason = tr("The display shows {value} as “{shown}”.", value=value, shown=as_displayed(example, present))
        yield Suggestion(keys[0], fitting[0], reason)
