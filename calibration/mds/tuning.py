"""Adjustment of an AO-2UI output through its tuning registers.

Assumed, since the maker gives the method only to accredited services: while tuning is enabled the tuning value
drives the output, and the run command makes the present output the top of the range. The first half is checked on
the meter before anything is changed.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import cast

from calibration.adjustment import Adjustment, Round
from calibration.instruments import Trim
from calibration.mds.tables import AO_2UI
from calibration.mds.terminals import connection, note_set_point, steady_settings
from calibration.steps import Answers, Bench, Field, Promise, Stage, Step, Stop, Terminals
from drivers.devices.mds.driver import Mds
from drivers.errors import InputError, NoAnswer
from drivers.model.kinds import Number
from translations import Lazy, tr

_MIDDLE, _TOP = 2, 4
_FOLLOW_POINT = 1
"""Far from both set points at which the output may have been left."""
_FOLLOWS_WITHIN = _WIDEST_TRIM = 0.05
"""Of the top of the range."""
SETTLING = 1.0
"""Assumed: seconds that the module needs after the run command."""


class TuningRound(Round):
    trim: Trim

    def __init__(self, procedure: Adjustment, channel: int) -> None:
        super().__init__(procedure, channel)
        chosen = next((r for r in AO_2UI.ranges if r.id == procedure.setting(channel, "TYPE")), None)
        if chosen is None:
            raise InputError(tr("Channel {n} is off. Set its signal type and write the settings first.", n=channel))
        self.range = chosen
        self.bench = Bench(meter=self.key("output"), meter_at=Terminals.of_range(channel, chosen))

    def steps(self) -> Iterator[Step]:
        yield connection(self.work, self.channel, self.range)
        yield self._measuring(_MIDDLE, after=False)
        yield self._measuring(_TOP, after=False)
        yield self._follow_check()
        yield self._nudging()
        yield self._running()
        yield self._measuring(_TOP, after=True)
        yield self._measuring(_MIDDLE, after=True)

    def _measuring(self, slot: int, after: bool) -> Step:
        signal = self.range.signals[slot]

        def enter() -> None:
            self.module.release_overrides()
            note_set_point(self.work, self.channel)
            if after and self.module.read([self.key("TUN")])[self.key("TUN")]:
                self.procedure.record.remarks.append(self._invalid())
                raise Stop(self._invalid())
            if unsteady := self.module.differing(steady_settings(self.work, self.channel)):
                self.work.write(unsteady)
            self.module.control({self.key("SET_POINT"): signal})

        step = self.metering(slot, after, self.bench, enter)

        def accept(answers: Answers) -> None:
            assert step.accept
            step.accept(answers)
            if after and slot == _MIDDLE:
                # The last measurement. The slew rate and the watchdog go back now, or they would be kept with the trim.
                self.work.undo()

        return replace(step, accept=accept)

    def _invalid(self) -> str:
        return tr(
            "The module marks the adjustment of channel {n} as invalid (TUN_{n}). Do not use this output until it "
            "has been adjusted again.",
            n=self.channel,
        )

    def _drive(self, value: float) -> None:
        left = tr("Tuning may still be enabled on channel {n}: its output then ignores the set point.", n=self.channel)
        # The value first, since it is zero after power-up.
        self.work.override({self.key("TUNING"): value}, left)
        self.work.override({self.key("TUNING_ENABLE"): True}, left)

    def _follow_check(self) -> Step:
        signal = self.range.signals[_FOLLOW_POINT]

        def accept(answers: Answers) -> None:
            if abs(answers["meter"] - signal) > _FOLLOWS_WITHIN * self.range.high:
                raise Stop(
                    tr(
                        "The output does not follow the tuning value, so this method does not fit this module. "
                        "The channel's trim was not changed."
                    )
                )

        return Step(
            Stage.MEASURE,
            self.titled(tr("does the output follow?")),
            tr(
                "Tuning is enabled with the value {signal}, and the meter should have moved to about that. Type "
                "what it shows. If it has not moved, the wizard stops with nothing changed.",
                signal=self.range.show(signal),
            ),
            fields=[self.meter_field(_FOLLOW_POINT)],
            bench=self.bench,
            enter=partial(self._drive, signal),
            accept=accept,
        )

    def _nudging(self) -> Step:
        top = self.range.high
        allowed = Number(round(top * (1 - _WIDEST_TRIM), 3), round(top * (1 + _WIDEST_TRIM), 3))
        trim = Trim(tr("Tuning value"), allowed, top, 3, self._drive, top, self.range.unit, 1.0, self.range.limit / 4)

        def accept(_: Answers) -> None:
            if not trim.reached:
                raise InputError(tr("The meter must show {signal}. Type what it shows.", signal=self.range.show(top)))
            self.trim = trim

        text = tr("Type what the meter shows, and the next value is worked out. Or nudge the value with the arrows.")
        title = self.titled(tr("bring the meter to {signal}", signal=self.range.show(top)))
        return Step(Stage.MEASURE, title, text, bench=self.bench, trim=trim, accept=accept)

    def _running(self) -> Step:
        def accept(_: Answers) -> None:
            self.beyond_return(tr("The trim of channel {n} may have been replaced. Verify it.", n=self.channel))
            try:
                cast(Mds, self.module).run_tuning(self.channel)
            except NoAnswer:  # sent twice, it might be applied twice; the check will tell what became of it
                self.procedure.record.remarks.append(tr("The command to adjust was not acknowledged."))
            self.module.endpoint.task.sleep(SETTLING)

        return Step(
            Stage.WRITE,
            self.titled(tr("adjust")),
            tr("Check that the meter still shows {signal}.", signal=self.range.show(self.range.high)),
            tr("This replaces the channel's trim for good. Up to now nothing has been changed."),
            [Field("sure", tr("Yes, replace it"), Promise(), False)],
            bench=self.bench,
            enter=self.trim.start,
            accept=accept,
            action=tr("Adjust"),
            final=True,
        )


class Tuning(Adjustment):
    title = Lazy("Adjust the outputs")
    purpose = Lazy("Trims the top of the range that a channel is set to, through the module's tuning registers.")
    method = Lazy("Adjustment of the top of the range through the tuning registers, measured before and after")
    standard = AO_2UI
    uses_meter = True
    round = TuningRound

    def choosing(self) -> Iterator[Step]:
        yield Step(
            Stage.PREPARE,
            tr("Before you start"),
            tr(
                "This wizard follows the manual's description of the registers. It has not been tried on a real module."
            ),
            tr(
                "The maker gives the method, and the right to adjust, only to accredited metrology services. The "
                "factory trim cannot be restored afterwards."
            ),
            [Field("understood", tr("I understand, and I am entitled to adjust this module"), Promise(), False)],
        )
        yield from super().choosing()
