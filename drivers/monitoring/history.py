"""The history of one value in bounded memory. Older stretches are kept coarser, but keep their peaks and gaps."""

import math
from array import array
from bisect import bisect_left, bisect_right

GAP = math.nan
EXACT_POINTS = 32768
COARSE_POINTS = 8192
COARSE_LEVELS = 5
BUCKET = 8
"""This many points of one level become their lowest, their highest and their first gap on the next."""
SILENCE = 10.0
"""Seconds without a sample that are a gap, unless the samples always come that seldom."""

Points = tuple["array[float]", "array[float]"]
"""Times and values. A value of NaN is a gap."""


class _Level:
    """All its memory is taken at the start: arrays that grow leave holes in the heap."""

    def __init__(self, capacity: int) -> None:
        self.times = array("d", [0.0]) * capacity
        self.values = array("d", [0.0]) * capacity
        self.size = 0
        self.fresh = 0
        """How many of the last points the next level has not taken in yet."""
        self.whole = True
        """Nothing has been dropped from it."""

    def add(self, time: float, value: float) -> None:
        if self.size == len(self.times):
            dropped = self.size // 16
            for column in (self.times, self.values):
                column[:-dropped] = column[dropped:]
            self.size, self.whole = self.size - dropped, False
        self.times[self.size], self.values[self.size] = time, value
        self.size += 1
        self.fresh += 1

    def reduced(self) -> list[tuple[float, float]]:
        values = self.values
        bucket = range(self.size - self.fresh, self.size)
        self.fresh = 0
        sound = [i for i in bucket if values[i] == values[i]]
        kept = set([i for i in bucket if i not in sound][:1])
        if sound:
            # A steady bucket gives its two ends, so that a step after it stays steep.
            kept |= {min(sound, key=values.__getitem__), max(reversed(sound), key=values.__getitem__)}
        return [(self.times[i], values[i]) for i in sorted(kept)]

    def covers(self, time: float) -> bool:
        return self.whole or self.times[0] <= time

    def around(self, start: float, end: float) -> slice:
        """The points between two times and one beyond each, so that a line reaches the edges."""
        first, last = bisect_left(self.times, start, hi=self.size), bisect_right(self.times, end, hi=self.size)
        return slice(max(0, first - 1), min(last + 1, self.size))


class History:
    def __init__(self) -> None:
        self._levels = [_Level(EXACT_POINTS), *(_Level(COARSE_POINTS) for _ in range(COARSE_LEVELS))]
        self._patience = math.inf
        self._newest = -math.inf

    @property
    def span(self) -> tuple[float, float] | None:
        """The times of the oldest and the newest point."""
        firsts = [level.times[0] for level in self._levels if level.size]
        return (min(firsts), self._newest) if firsts else None

    def add(self, time: float, value: float) -> None:
        if self._levels[0].size:
            last = self._newest
            time = max(time, last)  # the computer's clock may be set back
            if time - last > self._patience:
                self._add(last, GAP)
            self._patience = max(SILENCE, 4 * (time - last))
        self._newest = time
        self._add(time, value)

    def _add(self, time: float, value: float, depth: int = 0) -> None:
        level = self._levels[depth]
        level.add(time, value)
        if level.fresh == BUCKET and depth < COARSE_LEVELS:
            for point in level.reduced():
                self._add(*point, depth + 1)

    def points(self, start: float, end: float, most: int) -> Points:
        """The finest account of that stretch in about ``most`` points. The cost does not grow with its length."""
        for depth, level in enumerate(self._levels):  # noqa: B007 - the last level serves if none is better
            part = level.around(start, end)
            if level.covers(start) and part.stop - part.start <= most:
                break
        times, values = level.times[part], level.values[part]
        if part.stop == level.size:
            for finer in reversed(self._levels[:depth]):
                fresh = slice(finer.size - finer.fresh, finer.size)
                times += finer.times[fresh]
                values += finer.values[fresh]
        return times, values

    def at(self, time: float) -> float:
        """The last value at or before that time; a gap if there is none, or if it is long past."""
        level = next((level for level in self._levels if level.covers(time)), self._levels[-1])
        index = bisect_right(level.times, time, hi=level.size) - 1
        if index < 0 or time - self._newest > min(self._patience, 6 * SILENCE):
            return GAP
        return level.values[index]
