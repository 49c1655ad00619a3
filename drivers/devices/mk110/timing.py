"""A timing diagram of an output's function: made-up inputs, and what the output does with them."""

from dataclasses import dataclass

from drivers.devices.mk110.logic import DELAYED, PAIRED, PULSED, Delay, Follower, Function, Setup

_INSTANT = 1e-6
_LENGTH = 10
Pulses = list[tuple[float, float]]
"""When a signal is on, in seconds."""


@dataclass(frozen=True)
class Diagram:
    length: float
    inputs: list[Pulses]
    output: Pulses
    marks: list[tuple[str, float, float]]
    """A parameter's name, and from when to when its time runs."""


def _closings(function: int) -> list[Pulses]:
    """In tenths of the diagram. A single input also gets a pulse that is shorter than ``Tim``."""
    if function == Function.TRIGGER:
        return [[(1, 2), (5, 7)], [(3.5, 4.5), (6.5, 8)]]
    if function in PAIRED:
        return [[(1, 5)], [(3, 7.5)]]
    return [[(1, 6.5)]] if function == Function.PWM else [[(1, 4), (7, 7.5)]]


def _marks(setup: Setup, inputs: list[Pulses]) -> list[tuple[str, float, float]]:
    closes, opens = sorted(pulses[0][0] for pulses in inputs), sorted(pulses[0][1] for pulses in inputs)
    start, end = (closes[-1], opens[0]) if setup.function == Function.AND else (closes[0], opens[-1])
    marks = []
    if setup.function in PULSED or (setup.function in DELAYED and setup.delay != Delay.NONE):
        edge = end if setup.function in DELAYED and setup.delay == Delay.OFF else start
        marks.append(("Tim", edge, edge + setup.time))
    if setup.function == Function.PWM:
        marks.append(("Thpd", start + 2 * setup.period, start + 3 * setup.period))
    return [mark for mark in marks if mark[2] > mark[1]]


def diagram(setup: Setup) -> Diagram:
    """For any function but control by RS-485."""
    unit = setup.period if setup.function == Function.PWM else setup.time or 1.0
    length = _LENGTH * unit
    inputs = [[(start * unit, end * unit) for start, end in pulses] for pulses in _closings(setup.function)]
    edges = {edge for pulses in inputs for pulse in pulses for edge in pulse}
    if setup.function == Function.PWM:
        edges |= {n * unit for n in range(_LENGTH)}
    follower, output = Follower(setup), []
    began: float | None = None
    for moment in sorted(time for time in {0.0, *edges, *(edge + setup.time for edge in edges)} if time < length):
        states = [any(start <= moment + _INSTANT < end for start, end in pulses) for pulses in inputs]
        follower.output(moment, states)
        on = follower.output(moment + _INSTANT, states)
        if on and began is None:
            began = moment
        elif not on and began is not None:
            output.append((began, moment))
            began = None
    return Diagram(length, inputs, output if began is None else [*output, (began, length)], _marks(setup, inputs))
