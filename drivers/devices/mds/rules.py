"""The rules between the MDS's parameters."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

from drivers.devices.mds.ranges import CHANNELS, RANGES
from drivers.model.problem import Problem, Rule
from drivers.model.text import format_number
from translations import tr

PRESETS = ("OUTPUT_PUP", "OUTPUT_SAFE")


def _preset(ch: str, name: str, settings: Mapping[str, Any]) -> Iterator[Problem]:
    keys = (f"{ch}.{name}", f"{ch}.TYPE")
    value, span = settings[keys[0]], RANGES.get(settings[keys[1]])
    if span and value not in span:
        message = tr("{value} is outside the output range {range}.", value=format_number(value), range=span)
        # Zero is what a new module holds, and must not stand in the way of choosing 4–20 mA.
        yield Problem(keys, message, error=value != 0)


def _safe_value(ch: str, settings: Mapping[str, Any]) -> Iterator[Problem]:
    if settings[f"{ch}.SAFE"] and not settings["system.NETWDT"]:
        yield Problem((f"{ch}.SAFE",), tr("The watchdog is off, so the safe value will never be used."))


def _digits(ch: str, settings: Mapping[str, Any]) -> Iterator[Problem]:
    span = RANGES.get(settings[f"{ch}.TYPE"])
    if span and span.high >= 10 and settings[f"{ch}.DP"] == 3 and not settings[f"{ch}.PC"]:
        yield Problem((f"{ch}.DP",), tr("This display format cannot show the whole range."))


RULES: tuple[Rule, ...] = (
    *(partial(_preset, f"ch{n}", name) for n in CHANNELS for name in PRESETS),
    *(partial(rule, f"ch{n}") for n in CHANNELS for rule in (_safe_value, _digits)),
)
