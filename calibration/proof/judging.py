"""Turns what was seen into rows, the same way by hand and with a source."""

import logging
from dataclasses import dataclass, replace

from calibration.proof.effects import Effect, Effects, in_order
from calibration.proof.plan import Plan, Point, Threshold, Trip, tidy
from calibration.proof.result import Check, LeftOut, Reservation, Result, What
from calibration.proof.watching import Sample
from drivers.devices.mk10 import logic
from drivers.devices.mk10.channel import CYCLE
from drivers.errors import NaladkaError
from drivers.model.text import format_number
from translations import tr

log = logging.getLogger(__name__)

_VAGUE = 2 * CYCLE
"""An interval wider than this shows nothing to be in time."""
_KEYS = {flag.code: flag.key for flag in logic.FLAGS}


def _doubtful(check: Check) -> Check:
    note = tr("It is outside the limits by less than the source's own error. Repeat it with a more accurate source.")
    return replace(check, passed=None, note=note)


@dataclass
class Bracket:
    """The currents on either side of a threshold. Each was held with the flag not yet changed."""

    threshold: Threshold
    source_error: float = 0.0
    stayed: float | None = None
    changed: float | None = None

    def _beyond(self, current: float, mark: float) -> float:
        return round(self.threshold.direction * (current - mark), 6)

    def note(self, current: float, changed: bool) -> None:
        if changed and (self.changed is None or self._beyond(current, self.changed) < 0):
            self.changed = current
        if not changed and (self.stayed is None or self._beyond(current, self.stayed) > 0):
            self.stayed = current

    def row(self, searched: bool = False) -> Check:
        """Only a search finds a value. Two currents set by hand show just that it lies between them."""
        threshold, stayed, changed = self.threshold, self.stayed, self.changed
        check, convert = threshold.check, threshold.in_key_unit
        first, second = (None if end is None else tidy(convert(end)) for end in (stayed, changed))
        rising = convert(threshold.past) > convert(threshold.short)
        check = replace(check, between=(first, second) if rising else (second, first))
        if searched and stayed is not None and changed is not None:
            check = replace(check, found=tidy(convert((stayed + changed) / 2)))
        if changed is not None and (miss := -self._beyond(changed, threshold.short)) >= 0:
            if miss < self.source_error:
                return _doubtful(check)
            note = tr("The flag changed too soon, at {current} mA.", current=format_number(changed, 3))
            return replace(check, passed=False, note=note)
        if stayed is not None and (miss := self._beyond(stayed, threshold.past)) >= 0:
            if miss < self.source_error:
                return _doubtful(check)
            note = tr("The flag had not changed at {current} mA.", current=format_number(stayed, 3))
            return replace(check, passed=False, note=note)
        if stayed is None or changed is None:
            return replace(check, note=tr("The flag was not in the state that this check starts from."))
        return replace(check, passed=True)


def timed(check: Check, earliest: float, latest: float | None) -> Check:
    """The time lies between the two, and its middle is what was found. Only a time wholly outside the limits fails."""
    assert check.low is not None and check.high is not None
    earliest = round(max(0.0, earliest), 2)
    if latest is None:
        note = tr("It took more than {seconds} s.", seconds=format_number(earliest))
        return replace(check, between=(earliest, None), passed=False, note=note)
    latest, middle = round(latest, 2), round((earliest + latest) / 2, 2)
    measured = replace(check, between=(earliest, latest), found=middle)
    if earliest > check.high or latest < check.low:
        return replace(measured, passed=False)
    if check.low <= middle <= check.high and latest - earliest <= _VAGUE:
        return replace(measured, passed=True)
    note = tr("The time could not be measured closely enough to judge it. The source or the link may be too slow.")
    return replace(measured, found=None, note=note)


def _measured(check: Check, found: float, source_error: float) -> Check:
    """``source_error`` is in the unit of the check."""
    assert check.low is not None and check.high is not None
    miss = max(check.low - tidy(found), tidy(found) - check.high)
    check = replace(check, found=tidy(found), passed=miss <= 0)
    return _doubtful(check) if 0 < miss <= source_error else check


def _place(check: Check) -> tuple[str, What, str, float | None]:
    return check.key, check.what, check.flag, check.current


class Tally:
    """Every row of a run, not judged until it is put in again."""

    def __init__(self, plan: Plan, with_output: bool, with_times: bool) -> None:
        self.plan = plan
        self.effects = Effects(plan.settings, plan.channel)
        self.left_out = list(plan.left_out)
        self.instruments: list[str] = []
        self.notes: list[str] = []
        rows = [point.value for point in plan.points]
        if with_output:
            rows += [point.output for point in plan.points]
        else:
            why = tr("The current output was not tested: there was no meter.")
            self.left_out.append(LeftOut(plan.key("CurrOut"), What.CURRENT_OUTPUT, why))
        for trip in (*plan.setpoints, *plan.sensor_limits):
            rows += [trip.pick_up.check, trip.drop_out.check]
            if trip.fault:
                rows.append(trip.fault)
            if with_times:
                rows.append(trip.time)
        self._blank = {_place(row): replace(row, note=tr("The test did not get this far.")) for row in rows}
        self._rows = dict(self._blank)

    def put(self, check: Check) -> None:
        log.info("%s %s %s: found %s, passed %s", check.key, check.what, check.flag, check.found, check.passed)
        self._rows[_place(check)] = check

    def forget(self, trip: Trip) -> None:
        for check in (trip.pick_up.check, trip.drop_out.check, trip.time, trip.fault):
            if check and _place(check) in self._blank:
                self._rows[_place(check)] = self._blank[_place(check)]
            elif check:
                self._rows.pop(_place(check), None)

    def put_value(self, point: Point, sample: Sample) -> None:
        if sample.value is None and self.plan.may_be_a_fault(point.current):
            self.put(_doubtful(point.value))
        elif sample.value is None:
            self.put(replace(point.value, passed=False, note=tr("The module took this current for a sensor fault.")))
        else:
            self.put(_measured(point.value, sample.value, self.plan.source_error_in("RangeParamMin", "RangeParamMax")))

    def put_output(self, point: Point, sample: Sample, milliamps: float) -> None:
        if "Calibr" in sample.flags:
            note = tr("A current output is held by DacDirectData. Set that to zero first.")
            self.put(replace(point.output, note=note))
        else:
            self.put(_measured(point.output, milliamps, self.plan.source_error_in("CurrOutMin", "CurrOutMax")))

    def put_fault(self, trip: Trip, before: Sample, under: Sample) -> None:
        """A sensor fault raises the channel's fault flag, and clears those of its setpoints."""
        assert trip.fault
        own = {flag.code for flag in logic.FLAGS if flag.channel == self.plan.channel}
        found, note = logic.formula(under.flags & own), ""
        if not any(setpoint.flag in before.flags for setpoint in self.plan.setpoints):
            note = tr("No setpoint's flag was set before the fault, so none was seen to clear.")
        self.put(replace(trip.fault, found=found, passed=found == trip.fault.expected, note=note))

    def _output_row(self, effect: Effect) -> Check:
        shown = [target for target in effect.expected if target not in effect.masked]
        expected = " + ".join(in_order([*shown, *effect.hidden]))
        check = Check(_KEYS[effect.flag], What.OUTPUT, expected, flag=effect.flag)
        if not effect.seen:
            return replace(check, note=tr("The flag was never seen set."))
        found = " + ".join(in_order([*effect.driven, *effect.extra]))
        passed = found == " + ".join(shown)
        if not effect.hidden:
            return replace(check, found=found, passed=passed)
        note = tr(
            "{flag} could not be shown to drive {targets}: {others} held that on all the while. Remove the cause of "
            "{others}, and repeat the test.",
            flag=effect.flag,
            targets=", ".join(effect.hidden),
            others=", ".join(sorted({code for flags in effect.hidden.values() for code in flags})),
        )
        if not passed:
            return replace(check, found=found, passed=False, note=note)
        return replace(check, found=found or None, note=note)

    def result(self, error: NaladkaError | None = None) -> Result:
        plan, left_out, reservations = self.plan, list(self.left_out), list(self.plan.reservations)
        flags = [trip.flag for trip in (*plan.setpoints, *plan.sensor_limits)]
        if plan.sensor_limits:
            flags.append(plan.fault_flag)
        effects = [self.effects.of(flag.code) for flag in logic.FLAGS if flag.code in flags]
        checks = [*self._rows.values(), *plan.unprovable]
        for effect in effects:
            row = self._output_row(effect)
            if never := ", ".join(target for target in effect.masked if target not in effect.hidden):
                why = tr(
                    "{flag} was not shown to drive {targets}: another flag was driving that all the while.",
                    flag=effect.flag,
                    targets=never,
                )
                left_out.append(LeftOut(row.key, What.OUTPUT, why))
                reservations.append(Reservation(tr("not every output was shown"), why))
            if row.expected or row.found or not effect.masked:
                checks.append(row)
        for target in self.effects.strays():
            note = tr("It was active although none of its flags was set.")
            checks.append(Check(f"outputs.{target}", What.OUTPUT, "", found=target, passed=False, note=note))
        standing = self.effects.standing()
        return Result(
            plan.channel,
            plan.tolerances,
            checks,
            left_out,
            effects,
            standing,
            self.instruments,
            self.notes,
            error,
            reservations,
        )
