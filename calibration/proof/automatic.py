"""The proof test with a programmable source: it searches for each threshold and times each delay."""

import logging
import math
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import pairwise

from calibration.proof.judging import Bracket, Tally, timed
from calibration.proof.plan import RESOLUTION, Plan, Point, Threshold, Trip
from calibration.proof.result import Check, Result
from calibration.proof.watching import OVERTIME, Interrupted, Listener, Sample, Watch
from drivers.devices.mk10.channel import CYCLE, averaging_time
from drivers.devices.module import Module
from drivers.errors import NaladkaError
from drivers.instruments.errors import SourceLeftOn
from drivers.instruments.interface import Meter, Quantity, Source
from drivers.model.text import format_number
from drivers.operations.blocking import TRIES, BlockLost
from drivers.task import Subtask, Task
from translations import tr

log = logging.getLogger(__name__)

_AFTER_CYCLE = 0.05
"""A timed step comes this long after a measurement, so that it meets about the longest delay."""


class _Disturbed(Exception):
    """A sensor fault cleared the flags in the middle of a setpoint's check."""


def prove(
    module: Module,
    plan: Plan,
    confirm: Callable[[], object],
    source: Source,
    meter: Meter | None = None,
    task: Task | None = None,
    listener: Listener | None = None,
) -> Result:
    """Run it all, under the caller's block. Whatever ends it early is the result's ``error``; the source ends off."""
    task = task or Task()
    plan = Plan(plan.settings, plan.channel, plan.tolerances, min(source.top, plan.top), source.uncertainty)

    def retreat() -> None:
        """Not off, which is a sensor fault and has an output of its own."""
        source.set(plan.rest)
        watch.applied = plan.rest

    watch = Watch(module, plan, confirm, listener, retreat)
    run = _Run(plan, watch, source, meter, task)
    error: NaladkaError | None = None
    try:
        with module.working(Subtask(task)):  # the progress is that of the checks, not of each read
            run.everything()
    except NaladkaError as stopped:
        log.warning("The proof test of channel %d ended early: %s", plan.channel, stopped)
        error = stopped
    finally:
        try:
            source.off()
        except SourceLeftOn as left_on:
            error = left_on
    return run.tally.result(error)


class _Run:
    def __init__(self, plan: Plan, watch: Watch, source: Source, meter: Meter | None, task: Task) -> None:
        self.plan, self.watch, self.source, self.meter, self.task = plan, watch, source, meter, task
        self.tally = Tally(plan, with_output=meter is not None, with_times=True)
        self.tally.instruments = [instrument.identity for instrument in (source, meter) if instrument]
        self._errors: dict[float, float] = {}
        self._lateness = 0.0
        """How much longer than it should the flag in hand takes. A search waits for that, too."""

    def everything(self) -> None:
        plan = self.plan
        # The highest current first: some sources notice an open loop only there.
        points = sorted(plan.points, key=lambda point: -point.current)
        jobs = [
            (tr("The value at {current} mA", current=format_number(p.current)), partial(self._point, p)) for p in points
        ]
        jobs += [(trip.title, partial(self._setpoint, trip)) for trip in plan.setpoints]
        jobs += [(trip.title, partial(self._sensor_limit, trip)) for trip in plan.sensor_limits]
        for done, (title, job) in enumerate(jobs):
            self.task.report(done, len(jobs), title)
            self._despite_restarts(job)
        self.task.report(len(jobs), len(jobs), "")

    def _despite_restarts(self, job: Callable[[], None]) -> None:
        for attempt in range(1, TRIES + 1):
            self._lateness = 0.0
            try:
                job()
            except (BlockLost, Interrupted):
                if attempt == TRIES:
                    raise
            else:
                return

    # Applying currents.

    def _apply(self, current: float) -> None:
        self.watch.begin()
        self._set(current)

    def _set(self, current: float) -> None:
        self.source.set(current)
        self.watch.applied = current

    def _vouch(self) -> Sample:
        """Nothing that was seen counts until the source and the module agree that the current was there."""
        self.source.check()
        self.watch.require_arrival(self.source.level or 0.0)
        self.tally.effects.take_over(self.watch.effects)
        return self.watch.samples[-1]

    def _settle_at(self, current: float) -> Sample:
        """With the setpoints being tested: the pause after a sensor fault or a restart is waited out."""
        plan, watch = self.plan, self.watch
        self._apply(current)
        sample = watch.hold(plan.response)
        if watch.saw(plan.fault_flag) and sample.value is not None:
            self._vouch()
            watch.until(plan.fault_flag, False, plan.pause + OVERTIME)
            watch.hold(plan.response)
        return self._vouch()

    def _leaves(self, trip: Trip, current: float, is_set: bool) -> bool:
        """Whether the flag is so after this current has been held."""
        self._apply(current)
        if trip.fault:  # the sensor test has neither averaging nor a response time
            longest, shortest = 2 * CYCLE + self.plan.tolerances.seconds, CYCLE
        else:
            longest, shortest = self.plan.response + self._lateness, averaging_time(self.plan.own)
        measured = time.monotonic() + shortest

        def has_answered(sample: Sample) -> bool:
            return (trip.flag in sample.flags) == is_set and sample.began > measured and self.watch.has_arrived(current)

        self.watch.hold(longest, has_answered)
        sample = self._vouch()
        if not trip.fault and self.watch.saw(self.plan.fault_flag):
            raise _Disturbed
        return (trip.flag in sample.flags) == is_set

    # The checks.

    def _point(self, point: Point) -> None:
        sample = self._settle_at(point.current)
        self.tally.put_value(point, sample)
        self._errors[point.current] = sample.current - point.current
        if self.meter:
            milliamps = self.meter.steady(Quantity.CURRENT)
            self.watch.look()  # a restart meanwhile would have moved the output
            self._vouch()
            self.tally.put_output(point, sample, milliamps)

    def _setpoint(self, trip: Trip) -> None:
        self.tally.forget(trip)
        pending = [trip.time, trip.pick_up.check, trip.drop_out.check]
        try:
            self.tally.put(self._delay(trip))
            pending.remove(trip.time)
            for threshold in (trip.pick_up, trip.drop_out):
                self.tally.put(self._search(trip, threshold))
                pending.remove(threshold.check)
        except _Disturbed:
            for check in pending:
                self.tally.put(replace(check, note=tr("The channel signalled a sensor fault during this check.")))
            self._settle_at(self.plan.rest)

    def _delay(self, trip: Trip) -> Check:
        plan = self.plan
        before = self._settle_at(trip.clear_at)
        if plan.fault_flag in before.flags:
            raise _Disturbed
        if trip.flag in self.watch.until(trip.flag, False, OVERTIME).flags:
            return replace(trip.time, note=tr("The flag was not in the state that this check starts from."))
        interval = self._step(trip.set_at, trip.flag, True, plan.response)
        after = self.watch.samples[-1]
        if self.watch.saw(plan.fault_flag) or before.value is None or after.value is None:
            raise _Disturbed
        earliest, latest = interval
        if latest is None:
            return replace(trip.time, note=tr("The flag was never seen set."))
        # The average crosses the setpoint once more than this share of its results come from after the step.
        share = (float(trip.pick_up.check.expected) - before.value) / (after.value - before.value or math.inf)
        depth = plan.own["AverageData"]
        added = CYCLE * min(max(math.floor(share * depth), 0), depth - 1)
        check = plan.timing(trip.time.key, trip.time.what, trip.flag, float(trip.time.expected) + added)
        self._lateness = max(0.0, latest - float(check.expected) - plan.tolerances.seconds)
        return timed(check, earliest, latest)

    def _step(self, current: float, flag: str, is_set: bool, within: float) -> tuple[float, float | None]:
        """The least and the most that the flag can have taken to follow a step. None if it did not."""
        watch = self.watch
        before = watch.begin()
        self.task.sleep((watch.cycle_seen + _AFTER_CYCLE - time.monotonic()) % CYCLE)
        began = time.monotonic()
        self._set(current)
        ended = time.monotonic()
        first = watch.until(flag, is_set, within + OVERTIME)
        unchanged = [sample for sample in watch.samples if (flag in sample.flags) != is_set] or [before]
        # Until the average, too, shows the whole step.
        watch.hold(max(CYCLE, began + averaging_time(self.plan.own) + CYCLE - time.monotonic()))
        watch.linger()
        after = self._vouch()
        # Each measurement that caught the source on its way is a cycle which may not be the module's fault.
        low, high = sorted((before.current, after.current))
        margin = 0.1 * (high - low)
        moves = [b.current for a, b in pairwise(watch.samples) if abs(b.current - a.current) > margin / 10]
        slow = CYCLE * sum(low + margin < level < high - margin for level in moves)
        earliest = unchanged[-1].began - ended - slow
        return earliest, first.ended - began if (flag in first.flags) == is_set else None

    def _search(self, trip: Trip, threshold: Threshold) -> Check:
        """On a grid through both ends of the tolerance, so that the result is wholly inside or outside of it.

        It doubles its leap until the flag answers otherwise, then halves the gap.
        """
        half = abs(threshold.past - threshold.short) / 2
        stride = threshold.direction * half / max(2, math.ceil(half / (RESOLUTION * self.plan.span)))
        middle = (threshold.short + threshold.past) / 2
        start = trip.clear_at if threshold.sets else trip.set_at
        bracket = Bracket(threshold, self.plan.source_error)
        stayed: int | None = None
        changed: int | None = None
        # The input's error says where to start. Only the flag says where to end.
        place, leap = round(-self._error_near(middle) / stride), 1
        while stayed is None or changed is None or changed - stayed > 1:
            current = round(min(max(middle + place * stride, trip.window[0]), trip.window[1]), 6)
            # Hysteresis: a flag that has changed must be taken back before the next try.
            has_changed = (trip.flag in self.watch.samples[-1].flags) == threshold.sets
            if has_changed and not self._leaves(trip, start, not threshold.sets):
                break
            if current in (bracket.stayed, bracket.changed):  # the end of the window
                break
            answer = self._leaves(trip, current, threshold.sets)
            bracket.note(current, answer)
            if answer:
                changed = place
            else:
                stayed = place
            if stayed is None:
                place -= leap
            elif changed is None:
                place += leap
            else:
                place = (stayed + changed) // 2
            leap *= 2
        else:
            return bracket.row(searched=True)
        return bracket.row()

    def _error_near(self, current: float) -> float:
        """By how many mA the module read too much at the nearest of the five points."""
        nearest = min(self._errors, key=lambda point: abs(point - current), default=None)
        return 0.0 if nearest is None else self._errors[nearest]

    def _sensor_limit(self, trip: Trip) -> None:
        plan, tally = self.plan, self.tally
        tally.forget(trip)
        # Where a setpoint on this side is crossed, so that the fault has a flag to clear.
        crossed = (other.set_at for other in plan.setpoints if other.pick_up.direction == trip.pick_up.direction)
        before = self._settle_at(next(crossed, trip.clear_at))
        faulted = self._leaves(trip, trip.set_at, True)
        self.watch.linger()
        under = self._vouch()
        if faulted:
            tally.put_fault(trip, before, under)
            earliest, latest = self._step(trip.clear_at, plan.fault_flag, False, plan.pause)
            tally.put(timed(trip.time, earliest, latest))
        else:
            for check in (trip.fault, trip.time):
                assert check
                tally.put(replace(check, note=tr("The flag was never seen set.")))
        tally.put(self._search(trip, trip.pick_up))
        tally.put(self._search(trip, trip.drop_out))
