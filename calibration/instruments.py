"""The two things that procedures do with a signal: wait for a reading to settle, and trim an output to a meter."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from statistics import fmean

from calibration.figure import Figure
from drivers.errors import InputError
from drivers.model.kinds import Number
from drivers.model.text import format_number
from drivers.model.values import Fault
from translations import Label, tr

SAMPLE_PERIOD = 0.5
"""Seconds between samples: no module is looked at more often than the slowest one measures."""
WINDOW = 6
"""How many samples must agree."""
SHOWN = 60


@dataclass
class Gauge:
    label: Label
    unit: Label
    read: Callable[[], float | Fault]
    band: float
    """The spread within which samples count as steady."""
    decimals: int = 4
    history: deque[float] = field(default_factory=lambda: deque(maxlen=SHOWN))
    fault: Fault | None = None

    def sample(self) -> None:
        try:
            value = self.read()
        except BaseException:
            self.history.clear()  # samples from before a gap say nothing of the signal after it
            raise
        if isinstance(value, Fault):
            self.fault = value
            self.history.clear()
        else:
            self.fault = None
            self.history.append(value)

    @property
    def steady_for(self) -> int:
        """How many of the last samples, up to the window, agree."""
        recent = list(self.history)[-WINDOW:]
        while recent and max(recent) - min(recent) > self.band:
            del recent[0]
        return len(recent)

    @property
    def settled(self) -> bool:
        return self.steady_for == WINDOW

    def capture(self) -> Figure:
        """The average of the window, with one fresh sample in case the signal has just moved."""
        self.sample()
        if self.fault:
            raise InputError(
                tr("The module gives no reading: {fault}. Check the source and the wiring.", fault=self.fault.label)
            )
        if not self.settled:
            raise InputError(tr("The reading has not settled. Wait; if it never does, check the source and contacts."))
        return Figure(fmean(list(self.history)[-WINDOW:]), self.decimals)


@dataclass
class Trim:
    """Finds the drive at which a meter shows the target, by hand or from the meter's readings."""

    label: Label
    kind: Number
    value: float
    decimals: int
    drive: Callable[[float], object]
    target: float
    unit: Label
    slope: float
    """Roughly how much the meter moves for one unit of drive."""
    tolerance: float
    readings: list[tuple[float, float]] = field(default_factory=list)
    """The drive and what the meter showed."""

    def start(self) -> None:
        self.set(self.value)

    def set(self, given: object) -> None:
        value = round(float(self.kind.accept(given)), self.decimals)
        self.drive(value)
        self.value = value

    def nudge(self, steps: int) -> None:
        self.set(round(self.value + steps * 10**-self.decimals, self.decimals))

    @property
    def shown(self) -> float | None:
        """What the meter showed, if it was last read at the present drive."""
        return next((shown for at, shown in self.readings[-1:] if at == self.value), None)

    @property
    def reached(self) -> bool:
        return self.shown is not None and round(abs(self.shown - self.target), 9) <= self.tolerance

    def _measured_slope(self, shown: float) -> float:
        """Through the farthest earlier reading, unless the meter's last digit would decide it."""
        at, before = max(self.readings, key=lambda pair: abs(pair[0] - self.value), default=(self.value, shown))
        if abs(at - self.value) * self.slope < 10 * self.tolerance:
            return self.slope
        slope = (shown - before) / (self.value - at)
        return slope if 0.5 < slope / self.slope < 2 else self.slope

    def meter_shows(self, given: object) -> None:
        shown = float(Number().accept(given))
        wanted = round(self.value + (self.target - shown) / self._measured_slope(shown), self.decimals)
        if not 0.5 < shown / self.target < 2 or self.kind.problem(wanted):
            raise InputError(
                tr(
                    "From {shown} {unit} the target cannot be reached. Check the meter's range, the load and wires.",
                    shown=format_number(shown),
                    unit=self.unit,
                )
            )
        self.readings.append((self.value, shown))
        if not self.reached:
            self.set(wanted)
