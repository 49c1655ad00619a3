"""The rules between the МВ110's parameters."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

from drivers.devices.m110.params import ADDRESS, address_rule
from drivers.devices.mv110.correction import corrected_ends
from drivers.devices.mv110.params import CHANNELS
from drivers.model.problem import Problem, Rule
from translations import tr

Settings = Mapping[str, Any]
_INT16 = 32767


def _measuring_range(n: int, settings: Settings) -> Iterator[Problem]:
    keys = (f"ch{n}.Ain.H", f"ch{n}.Ain.L", f"ch{n}.In-t")
    if settings.get(keys[2]) == "off":
        return
    ends = (settings[keys[0]], settings[keys[1]])
    if ends[0] == ends[1]:
        yield Problem(keys, tr("The range is empty. Set its ends or switch the channel off."), error=True)
    places = settings[f"ch{n}.dP"]
    if 0 <= places <= 4 and max(map(abs, ends)) * 10**places > _INT16:
        message = tr("iRD overflows int16. Lower dP.")
        yield Problem((f"ch{n}.dP",), message)


def _nominal_range(n: int, settings: Settings) -> Iterator[Problem]:
    given = tuple(key for end in "LH" if (key := f"ch{n}.Nominal.{end}") in settings)
    if given and len(corrected_ends(n, settings)) < 2:
        message = tr("The nominal range does not go with Ain.L and Ain.H. Remove the correction or make it again.")
        yield Problem(given, message)


def _input_filter(settings: Settings) -> Iterator[Problem]:
    if settings["system.ComF"] in (0, 4):
        yield Problem(("system.ComF",), tr("The stated accuracy holds only with a 50 Hz input filter."))


def _last_channels(settings: Settings) -> Iterator[Problem]:
    last = 254 if settings["network.A.Len"] == 8 else 2039
    if last - len(CHANNELS) + 1 < settings[ADDRESS] <= last:
        yield Problem((ADDRESS,), tr("From this base the last channels have no OWEN address."))


RULES: tuple[Rule, ...] = (
    *(partial(rule, n) for n in CHANNELS for rule in (_measuring_range, _nominal_range)),
    _input_filter,
    partial(address_rule, "network.A.Len", 254, 2039),
    _last_channels,
)
