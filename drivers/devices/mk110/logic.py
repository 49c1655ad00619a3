"""The functions by which an output follows the inputs (4.5), and PWM (4.3)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum

SHORTEST_PULSE = 0.05


class Function(IntEnum):
    """``Log``"""

    NETWORK = 0
    DIRECT = 1
    NOT = 2
    AND = 3
    OR = 4
    PULSE = 5
    PWM = 6
    TRIGGER = 7


class Delay(IntEnum):
    """``O.dl``"""

    NONE = 0
    ON = 1
    OFF = 2


PAIRED = (Function.AND, Function.OR, Function.TRIGGER)
DELAYED = (Function.DIRECT, Function.NOT, Function.AND, Function.OR)
PULSED = (Function.PULSE, Function.PWM)


@dataclass(frozen=True)
class Setup:
    function: int
    delay: int = Delay.NONE
    time: float = 0.0
    period: float = 1.0


def pair_of(n: int) -> tuple[int, int]:
    """The two inputs, or outputs, that this one belongs to. They count from 1."""
    first = n - (n - 1) % 2
    return first, first + 1


def inputs_of(n: int, function: int) -> tuple[int, ...]:
    return pair_of(n) if function in PAIRED else () if function == Function.NETWORK else (n,)


def pwm(elapsed: float, period: float, duty: float) -> bool:
    """Assumed: a pulse that would be too short is left out."""
    return duty >= 1 or (duty * period >= SHORTEST_PULSE and elapsed % period < duty * period)


class Follower:
    """One output under a function. It is told of the inputs at least whenever they change, in order of time."""

    def __init__(self, setup: Setup) -> None:
        self.setup = setup
        self._level = self._passed = False
        self._changed = self._fired = -math.inf

    def _condition(self, inputs: Sequence[bool]) -> bool:
        if self.setup.function == Function.TRIGGER:
            return (self._level or inputs[0]) and not inputs[1]
        return all(inputs) if self.setup.function == Function.AND else any(inputs)

    def _let_pass(self, now: float) -> None:
        waits = self.setup.function in DELAYED and self.setup.delay == (Delay.ON if self._level else Delay.OFF)
        if not waits or now - self._changed >= self.setup.time:
            self._passed = self._level

    def output(self, now: float, inputs: Sequence[bool]) -> bool:
        """``inputs`` are those of ``inputs_of``."""
        setup = self.setup
        self._let_pass(now)
        if (level := self._condition(inputs)) != self._level:
            self._level, self._changed = level, now
            if level and now - self._fired >= setup.time:  # Assumed: an edge does not prolong a running pulse.
                self._fired = now
            self._let_pass(now)
        if setup.function == Function.PULSE:
            return now - self._fired < setup.time
        if setup.function == Function.PWM:
            return level and pwm(now - self._changed, setup.period, setup.time / setup.period)
        return self._passed != (setup.function == Function.NOT)
