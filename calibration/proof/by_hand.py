"""The proof test with a source that is set by hand: a few currents, each judged from the flags."""

import time
from collections.abc import Callable
from dataclasses import dataclass

from calibration.proof.judging import Bracket, Tally, timed
from calibration.proof.plan import Plan, Point, Threshold, Trip
from calibration.proof.result import LeftOut, Result, What
from calibration.proof.watching import OVERTIME, Listener, NotArriving, Sample, Watch
from drivers.devices.mk10.channel import CYCLE, averaging_time
from drivers.devices.module import Module
from drivers.errors import InputError, LinkError, NaladkaError
from drivers.operations.blocking import BlockLost
from drivers.task import Task
from translations import tr


@dataclass(frozen=True)
class Ask:
    """One current that the user is to set."""

    current: float
    """In mA."""
    title: str
    purpose: str
    direction: int = 0
    """+1 or −1 if it must be reached rising or falling, without going past it."""
    point: Point | None = None
    trip: Trip | None = None
    threshold: Threshold | None = None
    """None for a point, and for the current that only clears a flag before its check."""

    @property
    def crosses(self) -> bool:
        return self.threshold is not None and self.current == self.threshold.past


class StartAgain(InputError):
    """The check in hand has been taken back to its first current."""


def _asks_for(trip: Trip) -> list[Ask]:
    up, down = trip.pick_up, trip.drop_out
    asks = [
        (trip.clear_at, 0, None, tr("Well away from it, so that the flag clears.")),
        (up.short, up.direction, up, tr("Just short of it: the flag must stay clear.")),
        (up.past, up.direction, up, tr("Just past it: the flag must set.")),
        (down.short, down.direction, down, tr("Just inside the hysteresis: the flag must stay set.")),
        (down.past, down.direction, down, tr("Just outside the hysteresis: the flag must clear.")),
    ]
    return [
        Ask(current, trip.title, purpose, direction, trip=trip, threshold=threshold)
        for current, direction, threshold, purpose in asks
    ]


class ByHand:
    """Show ``ask``, call ``applied`` once the user has set it, and go on until ``ask`` is None."""

    def __init__(
        self,
        module: Module,
        plan: Plan,
        confirm: Callable[[], object],
        with_output: bool = False,
        listener: Listener | None = None,
    ) -> None:
        self._module, self._plan, self._with_output = module, plan, with_output
        self._watch = Watch(module, plan, confirm, listener)
        self._tally = Tally(plan, with_output, with_times=False)
        self._tally.left_out += [
            LeftOut(plan.key("TestPointTime"), What.DELAY, tr("A delay cannot be timed with a source set by hand.")),
            LeftOut(
                "system.TestPointSenseOk",
                What.SENSOR_LOW,
                tr("The pause after a sensor recovers cannot be timed with a source set by hand."),
            ),
        ]
        self._tally.notes.append(
            tr("By hand, a threshold is shown to lie between two currents. Its exact value was not measured.")
        )
        title, purpose = tr("The measured value"), tr("The module must show the value of this current.")
        self.asks = [Ask(point.current, title, purpose, point=point) for point in plan.points]
        for trip in (*plan.setpoints, *plan.sensor_limits):
            self.asks += _asks_for(trip)
        self.index = 0
        """Of ``ask`` in ``asks``. It leaps over a current that is not needed."""
        self._last: Sample | None = None
        """At the end of the step before."""
        self._brackets: dict[bool, Bracket] = {}
        """Of the check in hand, by whether the flag sets."""

    @property
    def ask(self) -> Ask | None:
        return self.asks[self.index] if self.index < len(self.asks) else None

    def look(self) -> Sample:
        """For the plot, while the user sets the source. It also notices a restart, or a gap in the current."""
        self._watch.applied = None
        try:
            sample = self._watch.read()
        except (BlockLost, LinkError):
            self.again()
            raise
        if self.ask and self._is_disturbed(self.ask, self._plan.fault_flag in sample.flags):
            self.again()
        return sample

    def applied(self, output: float | None = None, task: Task | None = None) -> None:
        """The current is set: wait for the module, judge, and go on. ``output`` is a meter's reading at a point, in mA.

        After any error nothing has been judged, and ``ask`` is what to set next.
        """
        ask = self.ask
        assert ask
        if ask.point and self._with_output and output is None:
            raise InputError(tr("Enter what the meter shows on the current output."))
        try:
            with self._module.working(task or Task()):
                self._take(ask, output)
        except (BlockLost, LinkError, StartAgain):
            self.again()
            raise
        self.index += 1
        # A flag that is clear already, on the way to its threshold, needs no current to clear it.
        following, last = self.ask, self._watch.samples[-1]
        if following and following.trip and not following.threshold:
            self._brackets = {}
            if not last.flags & {following.trip.flag, self._plan.fault_flag}:
                self.index += 1

    def again(self) -> None:
        """Begin the check in hand anew: after an overshoot, or a restart that somebody else noticed."""
        if self.ask and self.ask.trip:
            self.repeat(self.ask.trip)

    def repeat(self, trip: Trip) -> None:
        """Go back to a setpoint or a sensor limit of the plan, and on from there."""
        self._tally.forget(trip)
        self._brackets = {}
        self.index = next(n for n, ask in enumerate(self.asks) if ask.trip is trip)

    def go_to(self, ask: Ask) -> None:
        """To a point, or to the start of the check that this current belongs to."""
        if ask.trip:
            self.repeat(ask.trip)
        else:
            self.index = self.asks.index(ask)

    def skip(self) -> None:
        """Leave the check in hand unjudged, which keeps the verdict from being "passed"."""
        trip = self.asks[self.index].trip
        self.index += 1
        while trip and self.ask and self.ask.trip is trip:
            self.index += 1
        self._brackets = {}

    def result(self, error: NaladkaError | None = None) -> Result:
        """At any time. ``error`` is what ended the test early."""
        return self._tally.result(error)

    def _is_disturbed(self, ask: Ask, fault_seen: bool) -> bool:
        return fault_seen and ask.threshold is not None and ask.trip is not None and not ask.trip.fault

    def _take(self, ask: Ask, output: float | None) -> None:
        plan, watch = self._plan, self._watch
        watch.applied = ask.current
        watch.begin()
        since = time.monotonic()
        sample = watch.hold(plan.response)
        try:
            watch.require_arrival(ask.current)
        except NotArriving:
            if ask.threshold:  # the wrong current may have changed the flag
                self.again()
            raise
        if self._is_disturbed(ask, watch.saw(plan.fault_flag)):
            raise StartAgain(
                tr("The channel signalled a sensor fault, which clears the flags. This check starts again.")
            )
        if ask.trip and ask.threshold:
            self._judge(ask, ask.trip, ask.threshold, since)
        elif watch.saw(plan.fault_flag) and sample.value is not None:
            watch.until(plan.fault_flag, False, plan.pause + OVERTIME)
            watch.hold(plan.response)
        if ask.trip and not ask.threshold:
            watch.until(ask.trip.flag, False, OVERTIME)
        self._last = watch.linger()
        self._tally.effects.take_over(watch.effects)
        if ask.point:
            self._tally.put_value(ask.point, self._last)
            if self._with_output and output is not None:
                self._tally.put_output(ask.point, self._last, output)

    def _judge(self, ask: Ask, trip: Trip, threshold: Threshold, since: float) -> None:
        plan, watch, before = self._plan, self._watch, self._last
        assert before
        was_ready = (trip.flag in before.flags) != threshold.sets
        on_time = sample = watch.samples[-1]
        if was_ready and ask.crosses:
            sample = watch.until(trip.flag, threshold.sets, OVERTIME)
        changed = (trip.flag in sample.flags) == threshold.sets
        if changed and sample is not on_time and not trip.fault:
            # The current was there before the user said so: the delay is at least this, and how much more is not known.
            waited = watch.samples[-2].began - since - (averaging_time(plan.own) - CYCLE)
            self._tally.put(timed(trip.time, waited, None))
        under = watch.linger()
        if trip.fault and threshold.sets and was_ready and changed:
            self._tally.put_fault(trip, before, under)
        if trip.fault and not threshold.sets and ask.crosses and changed:
            self._await_recovery(trip, since)
        bracket = self._brackets.setdefault(threshold.sets, Bracket(threshold))
        if was_ready:
            bracket.note(ask.current, changed)
        if ask.crosses:
            self._tally.put(bracket.row())

    def _await_recovery(self, trip: Trip, since: float) -> None:
        plan, watch = self._plan, self._watch
        watch.until(plan.fault_flag, False, plan.pause + OVERTIME)
        paused = [sample.began - since for sample in watch.samples if plan.fault_flag in sample.flags]
        if paused and paused[-1] > plan.pause + plan.tolerances.seconds:
            self._tally.put(timed(trip.time, paused[-1], None))
        watch.hold(plan.response)  # for the setpoints, which are tested again from now
