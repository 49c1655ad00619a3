"""What the user is told about polling a module that has a watchdog. Any request restarts it, ours too."""

from drivers.model.text import format_number
from drivers.model.values import Value
from translations import tr


def held_off_notice(seconds: Value | None) -> str:
    """``seconds`` is the watchdog's time-out: 0 if it is off, None if it has not been read."""
    if seconds is None:
        return tr(
            "If the module's watchdog is on, this polling keeps it from tripping: should the controller stop, "
            "the outputs will not go to their safe state."
        )
    if not seconds:
        return ""
    return tr(
        "This polling keeps the module's watchdog ({seconds} s) from tripping: should the controller stop, "
        "the outputs will not go to their safe state.",
        seconds=format_number(float(seconds)),
    )
