"""The four-digit display's formats (table 4)."""

from drivers.model.text import format_number
from drivers.model.values import Value

LIMITS: dict[Value, tuple[float, float]] = {
    0: (0, 9.999),
    1: (-9.99, 99.99),
    2: (-99.9, 999.9),
    3: (-999, 9999),
}


def as_displayed(value: float, format_out: Value) -> str:
    """The value as the module shows it: one that does not fit stays at the format's limit."""
    if format_out not in LIMITS:
        return format_number(value, 3)
    low, high = LIMITS[format_out]
    return format_number(min(max(value, low), high), 3 - int(format_out))
