"""The МК110's inputs, counters and relays. Not modelled: contact bounce."""

from collections.abc import Mapping

from drivers.devices.mk110.logic import Follower, Setup, inputs_of, pwm
from drivers.simulator.m110.module import Cells

_DEBOUNCED_ABOVE = 90.0
"""Hertz."""


class Core:
    def __init__(self, now: float) -> None:
        self.closed = [False] * 4
        self.relays = [False] * 4
        self.duties = [0] * 4
        """In tenths of a per cent."""
        self.counts = [0] * 4
        self.alarm = False
        self._now = self._polled = now
        self._commanded = [now] * 4
        self._phases = [0.0] * 4
        self._contacts = [False] * 4
        self._followers = [Follower(Setup(0)) for _ in range(4)]

    def polled(self) -> None:
        self._polled, self.alarm = self._now, False

    def command(self, i: int, duty: int, settings: Cells) -> None:
        if not settings["Log", i]:
            self.duties[i], self._commanded[i] = duty, self._now

    def run(self, now: float, bench: Mapping[str, float], settings: Cells) -> None:
        elapsed, self._now = now - self._now, now
        for i in range(4):
            self._count(i, elapsed, bool(bench[f"in{i + 1}.closed"]), bench[f"in{i + 1}.frequency"], settings)
        if not self.alarm and 0 < settings["t.out", 0] <= now - self._polled:
            self.alarm = True
            for i in range(4):
                self.command(i, int(settings["O.ALr", i]), settings)
        self.relays = [self._relay(i, settings) for i in range(4)]

    def _count(self, i: int, elapsed: float, contact: bool, frequency: float, settings: Cells) -> None:
        """A closed contact shorts the pulse source."""
        if contact or (settings["Tin.C", i] and frequency > _DEBOUNCED_ABOVE):
            frequency = 0.0
        pulses, self._phases[i] = divmod(self._phases[i] + frequency * elapsed, 1)
        self.counts[i] = (self.counts[i] + int(pulses) + (contact and not self._contacts[i])) & 0xFFFF
        self._contacts[i] = contact
        self.closed[i] = contact or (frequency > 0 and self._phases[i] < 0.5)

    def _relay(self, i: int, settings: Cells) -> bool:
        setup = Setup(int(settings["Log", i]), int(settings["O.dl", i]), settings["Tim", i] / 10, settings["Thpd", i])
        if not setup.function:
            return pwm(self._now - self._commanded[i], setup.period, self.duties[i] / 1000)
        if self._followers[i].setup != setup:
            self._followers[i] = Follower(setup)
        on = self._followers[i].output(self._now, [self.closed[n - 1] for n in inputs_of(i + 1, setup.function)])
        self.duties[i] = 1000 * on
        return on
