"""From a channel's settings and the tolerances: the checks, the currents that settle them, and what is left out."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

from calibration.proof.effects import Effects, in_order
from calibration.proof.result import Check, LeftOut, Reservation, Tolerances, What
from drivers.devices.mk10 import logic
from drivers.devices.mk10.channel import SIDES, Table, averaging_time, current_at, current_for, pick, value_at
from drivers.errors import InputError
from drivers.instruments.interface import MOST, Quantity
from drivers.model.text import format_number
from translations import tr

RESOLUTION = 0.0025
"""Of the range: how closely a search finds a threshold."""
_CLEARANCE = 0.1
"""Of the range: far enough from a threshold that even a faulty input is on the intended side."""
_FULL_SCALE = 4095


def tidy(number: float) -> float:
    """Without the noise of floating-point arithmetic."""
    return float(f"{round(number, 9):.6g}")


@dataclass(frozen=True)
class Threshold:
    """The current at which a flag should change."""

    check: Check
    sets: bool
    """The flag sets here, as opposed to clears."""
    direction: int
    """+1 if it is reached with a rising current, −1 with a falling one."""
    short: float
    past: float
    """With ``short``, the ends of the tolerance in mA."""
    in_key_unit: Callable[[float], float]


@dataclass(frozen=True)
class Trip:
    """A setpoint or a sensor limit: a flag with its two thresholds. Currents are in mA."""

    flag: str
    title: str
    pick_up: Threshold
    drop_out: Threshold
    clear_at: float
    set_at: float
    """With ``clear_at``, currents well outside both thresholds."""
    window: tuple[float, float]
    """The currents that a search may use."""
    time: Check
    """A setpoint's delay, or the pause after a sensor recovers."""
    fault: Check | None = None
    """For a sensor limit: the channel's flags under that fault."""


class Point(NamedTuple):
    current: float
    value: Check
    output: Check


class RelayCurrent(NamedTuple):
    """With the block off, this current would operate these outputs and lamps."""

    flag: str
    current: float
    flags: list[str]
    """All that the current sets."""
    targets: list[str]


class Plan:
    """Raises InputError for a channel that is not in service.

    ``reach`` is the most that the source gives, and ``source_error`` how far off it may be, both in mA.
    """

    def __init__(
        self,
        settings: Table,
        channel: int,
        tolerances: Tolerances | None = None,
        reach: float = MOST[Quantity.CURRENT],
        source_error: float = 0.0,
    ) -> None:
        self.settings, self.channel, self.tolerances = settings, channel, tolerances or Tolerances()
        self.source_error = source_error
        self.own = own = pick(settings, channel)
        self._require_service()
        self.span = abs(own["RangeCurrMax"] - own["RangeCurrMin"])
        self.top = min(reach, round(1.1 * max(own["RangeCurrMax"], own["RangeCurrMin"]) + 0.1 * self.span, 3))
        """No current of the test is higher."""
        self._ceiling = current_at(_FULL_SCALE, own)
        self._valid = (self._limits(own["CurrValidMin"])[1], self._limits(min(own["CurrValidMax"], self._ceiling))[0])
        self.window = (self._valid[0], min(self._valid[1], self.top))
        """The currents that are sure not to count as a sensor fault."""
        self.rest = self._rest()
        """A current that sets no flag, if there is one."""
        self.left_out = [
            LeftOut("", What.VALUE, tr("The sensor and its cable were not tested: a source stood in for them.")),
            LeftOut("", What.RELAY, tr("The relays and their wiring were not tested: the outputs were blocked.")),
        ]
        self.unprovable: list[Check] = []
        """They keep the verdict from being "passed"."""
        self.points = [point for n in range(5) if (point := self._point(n / 4))]
        self.setpoints = [trip for n in logic.SETPOINTS if (trip := self._setpoint(n))]
        # Outwards on each side, so that a flag is clear when its turn comes.
        self.setpoints.sort(key=lambda trip: (trip.pick_up.direction, trip.pick_up.direction * trip.pick_up.past))
        self.sensor_limits = [trip for direction in (-1, 1) if (trip := self._sensor_limit(direction))]
        self.reservations = [item for item in (self._unprotecting(), self._coarse_source()) if item]
        """Those that are known before the run."""

    def _rest(self) -> float:
        """Half-way between the innermost setpoints: the middle of the range may well be beyond one."""
        own, (low, high) = self.own, self.window
        rising = self._value(1) > self._value(0)
        for n in logic.SETPOINTS:
            if side := SIDES.get(own[f"TestPointMode_{n}"]):
                current = current_for(own[f"TestPointData_{n}"], own)
                if (side > 0) == rising:
                    high = min(high, current)
                else:
                    low = max(low, current)
        if low >= high:
            low, high = self.window
        return round((low + high) / 2, 3)

    def _unprotecting(self) -> Reservation | None:
        effects, n = Effects(self.settings, self.channel), self.channel
        flags = [f"{n}S{index}" for index in logic.SETPOINTS if self.own[f"TestPointMode_{index}"] in SIDES]
        if not flags:
            text = tr("Channel {n} has no setpoint on, so no value of it operates a relay. Check its setpoints.", n=n)
            return Reservation(tr("no setpoint is on"), text)
        if idle := ", ".join(flag for flag in flags if effects.targets([flag]).isdisjoint(logic.OUTPUTS)):
            text = tr(
                "These setpoints are on, but drive no output and so no relay: {flags}. Check the output logic.",
                flags=idle,
            )
            return Reservation(tr("no output is driven by {flags}", flags=idle), text)
        return None

    def _coarse_source(self) -> Reservation | None:
        least = 100 * self.source_error / self.tolerances.percent
        if least <= self.window[0]:
            return None
        text = tr(
            "Below {current} mA the source's own error, ±{error} mA, exceeds the tolerance. A pass there is not "
            "certain, and a miss that this error can explain is not judged. Use a more accurate source.",
            current=format_number(least, 1),
            error=format_number(self.source_error),
        )
        return Reservation(tr("the source is too coarse"), text)

    def may_be_a_fault(self, current: float) -> bool:
        """Whether the source's own error can take this current to a sensor limit."""
        return not self._valid[0] + self.source_error <= current <= self._valid[1] - self.source_error

    def source_error_in(self, low_key: str, high_key: str) -> float:
        """On the scale that has these two settings as its ends."""
        return float(self.source_error * abs(self.own[high_key] - self.own[low_key]) / self.span)

    def _require_service(self) -> None:
        own = self.own
        if self.channel not in logic.CHANNELS:
            raise InputError(tr("The module has no channel {n}. Choose 1, 2, 3 or 4.", n=self.channel))
        ends = [(own[f"{name}Min"], own[f"{name}Max"]) for name in ("RangeParam", "RangeCurr", "AdcIn")]
        numbers = all(math.isfinite(value) for value in own.values() if isinstance(value, float))
        sensor_test = own["CurrValidMin"] + own["CurrValidHist"] < own["CurrValidMax"] - own["CurrValidHist"]
        if not (own["Enabled"] and numbers and sensor_test) or any(low == high for low, high in ends):
            raise InputError(
                tr(
                    "Channel {n} is not in service: it must be on and calibrated, with a range and valid sensor "
                    "currents. Set it up first.",
                    n=self.channel,
                )
            )

    def key(self, name: str) -> str:
        return f"ch{self.channel}.{name}"

    @property
    def fault_flag(self) -> str:
        return f"{self.channel}FE"

    @property
    def response(self) -> float:
        """The longest that a sound setpoint takes to follow a current which is only just across it."""
        return averaging_time(self.own) + float(self.own["TestPointTime"]) + self.tolerances.seconds

    @property
    def pause(self) -> float:
        return float(self.settings["system.TestPointSenseOk"])

    def _limits(self, current: float) -> tuple[float, float]:
        """To a microampere, which is what can be set on a source."""
        margin = max(0.001, abs(current) * self.tolerances.percent / 100)
        return round(current - margin, 3), round(current + margin, 3)

    def _value(self, current: float) -> float:
        return value_at(current, self.own)

    def timing(self, key: str, what: What, flag: str, seconds: float) -> Check:
        margin = self.tolerances.seconds
        return Check(key, what, seconds, max(0.0, seconds - margin), seconds + margin, tr("s"), flag)

    def _point(self, share: float) -> Point | None:
        own = self.own
        current = round(own["RangeCurrMin"] + share * (own["RangeCurrMax"] - own["RangeCurrMin"]), 3)
        if not (self._valid[0] <= current <= min(self._valid[1], self.top) and current > 0):
            why = tr(
                "The point at {current} mA is too near a sensor limit, or beyond the source.",
                current=format_number(current),
            )
            self.left_out.append(LeftOut(self.key("ParamData"), What.VALUE, why))
            return None
        low, high = sorted(tidy(self._value(limit)) for limit in self._limits(current))
        value = Check(self.key("ParamData"), What.VALUE, tidy(self._value(current)), low, high, own["MeasurUnit"])
        out = tidy(own["CurrOutMin"] + share * (own["CurrOutMax"] - own["CurrOutMin"]))
        output = Check(self.key("CurrOut"), What.CURRENT_OUTPUT, out, *self._limits(out), tr("mA"))
        return Point(current, replace(value, current=current), replace(output, current=current))

    def _threshold(
        self, check: Check, sets: bool, direction: int, current: float, convert: Callable[[float], float]
    ) -> Threshold:
        short, past = self._limits(current)[::direction]
        low, high = sorted((tidy(convert(short)), tidy(convert(past))))
        check = replace(check, low=low, high=high, current=tidy(current))
        return Threshold(check, sets, direction, short, past, convert)

    def _clear_of(self, threshold: Threshold, window: tuple[float, float]) -> float:
        beyond = threshold.past + threshold.direction * _CLEARANCE * self.span
        return round(min(max(beyond, window[0]), window[1]), 3)

    def _setpoint(self, n: int) -> Trip | None:
        own, key, flag = self.own, self.key(f"TestPointData_{n}"), f"{self.channel}S{n}"
        side = SIDES.get(own[f"TestPointMode_{n}"])
        if side is None:
            self.left_out.append(LeftOut(key, What.PICK_UP, tr("Setpoint {n} is off.", n=n)))
            return None
        level = own[f"TestPointData_{n}"]
        back = tidy(level - side * own["TestPointHist"])
        rising = self._value(1) > self._value(0)
        direction = side if rising else -side
        sets = Check(key, What.PICK_UP, level, unit=own["MeasurUnit"], flag=flag)
        clears = replace(sets, what=What.DROP_OUT, expected=back)
        pick_up = self._threshold(sets, True, direction, current_for(level, own), self._value)
        drop_out = self._threshold(clears, False, -direction, current_for(back, own), self._value)
        if not all(self.window[0] <= end.past <= self.window[1] for end in (pick_up, drop_out)):
            note = tr(
                "Setpoint {n} cannot be tested: it should act at {current} mA and return at {back} mA, but only "
                "{low}…{high} mA can be applied without a sensor fault. Check the setpoint, the range and the source.",
                n=n,
                current=format_number(current_for(level, own), 3),
                back=format_number(current_for(back, own), 3),
                low=format_number(self.window[0]),
                high=format_number(self.window[1]),
            )
            self.unprovable.append(replace(pick_up.check, note=note))
            return None
        clear_at, set_at = self._clear_of(drop_out, self.window), self._clear_of(pick_up, self.window)
        delay = self.timing(self.key("TestPointTime"), What.DELAY, flag, own["TestPointTime"])
        return Trip(flag, tr("Setpoint {n}", n=n), pick_up, drop_out, clear_at, set_at, self.window, delay)

    def _sensor_limit(self, direction: int) -> Trip | None:
        if direction < 0:
            name, what, flag, title = "CurrValidMin", What.SENSOR_LOW, "SL", tr("Lowest valid current")
        else:
            name, what, flag, title = "CurrValidMax", What.SENSOR_HIGH, "SH", tr("Highest valid current")
        flag, limit, hysteresis = f"{self.channel}{flag}", self.own[name], self.own["CurrValidHist"]
        sets = Check(self.key(name), what, limit, unit=tr("mA"), flag=flag)
        clears = replace(sets, key=self.key("CurrValidHist"), expected=hysteresis)
        pick_up = self._threshold(sets, True, direction, limit, float)
        drop_out = self._threshold(
            clears, False, -direction, limit - direction * hysteresis, lambda current: direction * (limit - current)
        )
        if why := self._why_not(pick_up):
            self.left_out.append(LeftOut(sets.key, what, why))
            return None
        window = (0.0, self.top)
        pause = self.timing("system.TestPointSenseOk", what, self.fault_flag, self.pause)
        fault = Check(self.key("FlagError"), what, logic.formula([flag, self.fault_flag]), flag=flag)
        clear_at, set_at = self._clear_of(drop_out, self.window), self._clear_of(pick_up, window)
        return Trip(flag, title, pick_up, drop_out, clear_at, set_at, window, pause, fault)

    def _why_not(self, limit: Threshold) -> str:
        current = float(limit.check.expected)
        if limit.past <= 0:
            return tr("The lowest valid current is zero, so a broken wire is never signalled.")
        if limit.direction > 0 and current >= self._ceiling:
            return tr(
                "This input reads {ceiling} mA at most, so a current above {limit} mA is never signalled. "
                "Lower the highest valid current.",
                ceiling=format_number(self._ceiling, 3),
                limit=format_number(current),
            )
        if limit.past > self.top:
            return tr("The source does not reach {current} mA.", current=format_number(limit.past))
        return ""

    def relay_currents(self) -> list[RelayCurrent]:
        """For a test with the block off: the least currents that are sure to act, coming from the normal value."""
        effects, found = Effects(self.settings, self.channel), []
        for trip in (*self.setpoints, *self.sensor_limits):
            current = trip.pick_up.past
            if trip.fault:
                flags = [trip.flag, self.fault_flag]
            else:
                reached = (t for t in self.setpoints if t.pick_up.direction * (current - t.pick_up.short) > 0)
                flags = [other.flag for other in reached]
            if targets := in_order(effects.targets(flags)):
                found.append(RelayCurrent(trip.flag, current, flags, targets))
        return found
