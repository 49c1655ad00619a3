"""The rules between the МК110's parameters."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

from drivers.devices.m110.params import address_rule
from drivers.devices.mk110.logic import DELAYED, PAIRED, PULSED, SHORTEST_PULSE, Delay, Function, pair_of
from drivers.devices.mk110.params import NUMBERS, TIMEOUT
from drivers.model.link import LineFormat
from drivers.model.problem import Problem, Rule
from translations import tr

Settings = Mapping[str, Any]
_IMPOSSIBLE = (("none", 1, 7), ("even", 2, 8), ("odd", 2, 8))


def _word_format(settings: Settings) -> Iterator[Problem]:
    keys = ("network.PrtY", "network.Sbit", "network.LEn")
    parity, stop_bits, data_bits = word = tuple(settings[key] for key in keys)
    if word in _IMPOSSIBLE:
        name = str(LineFormat(parity=parity, stop_bits=stop_bits, data_bits=data_bits)).split()[-1]
        message = tr("The module cannot use the format {name}. Change PrtY, Sbit or LEn.", name=name)
        yield Problem(keys, message, error=True)
    elif data_bits == 7:
        yield Problem(keys[2:], tr("Modbus RTU does not work with 7 data bits."))


def _pair(first: int, settings: Settings) -> Iterator[Problem]:
    pair = pair_of(first)

    def both(name: str) -> tuple[str, ...]:
        return tuple(f"out{n}.{name}" for n in pair)

    functions = [settings[key] for key in both("Log")]
    if not any(function in PAIRED for function in functions):
        return
    if functions[0] != functions[1]:
        message = tr(
            "AND, OR and the trigger drive outputs {first} and {second} as a pair. Give both the same Log.",
            first=pair[0],
            second=pair[1],
        )
        yield Problem(both("Log"), message, error=True)
    elif functions[0] in DELAYED:
        for name in ("O.dl", "Tim"):
            if len({settings[key] for key in both(name)}) > 1:
                yield Problem(both(name), tr("The two outputs of a pair share one function. Give both the same delay."))


def _timing(n: int, settings: Settings) -> Iterator[Problem]:
    key = f"out{n}.Tim"
    function, time = settings[f"out{n}.Log"], settings[key]
    if function in PULSED and time == 0:
        yield Problem((key,), tr("The pulse length is zero, so the output never switches on."))
    elif function == Function.PWM and time >= settings[f"out{n}.Thpd"]:
        yield Problem((key,), tr("The pulse is as long as the PWM period, so the output does not pulse."))
    elif function in DELAYED and time == 0 and settings[f"out{n}.O.dl"] != Delay.NONE:
        yield Problem((key,), tr("A delay is chosen, but its time is zero."))


def _safe_state(n: int, settings: Settings) -> Iterator[Problem]:
    key = f"out{n}.O.ALr"
    if settings[f"out{n}.Log"] != Function.NETWORK or settings[key] == 0:
        return
    if settings[TIMEOUT] == 0:
        yield Problem((key,), tr("The safe state is never taken while t.out is 0."))
    elif settings[key] / 100 * settings[f"out{n}.Thpd"] < SHORTEST_PULSE:
        yield Problem((key,), tr("The pulse would be shorter than the 50 ms that the module can make."))


RULES: tuple[Rule, ...] = (
    *(partial(_pair, first) for first in NUMBERS[::2]),
    *(partial(rule, n) for n in NUMBERS for rule in (_timing, _safe_state)),
    _word_format,
    partial(address_rule, "network.A.LEn", 251, 2036),
)
