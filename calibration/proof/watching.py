"""Looks at the module while a current is applied. Every look also shows the block."""

import logging
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from calibration.proof.effects import Effects
from calibration.proof.plan import Plan
from drivers.devices.guarding import PAUSE, Patience
from drivers.devices.mk10 import logic
from drivers.devices.mk10.channel import CYCLE
from drivers.devices.module import Module
from drivers.errors import LinkError, NotAllowed
from drivers.instruments.errors import InstrumentError
from drivers.model.text import format_number
from translations import tr

T = TypeVar("T")
log = logging.getLogger(__name__)

OVERTIME = 10.0
"""Seconds for which a flag that is overdue is still waited for, to tell a late one from a dead one."""
_STEADY = 0.002
"""Of the top current: about eight ADC codes."""
_NEVER_STEADY = 30.0
_ASTRAY = 0.2
"""Of the current. A reading further off than this is no inaccuracy: the current is not arriving."""
_ATTEMPTS = 2
"""Of a request while a current is applied. One lost frame is no silence, and a third try would outlast a restart."""


@dataclass(frozen=True)
class Sample:
    """One reading of the module."""

    began: float
    ended: float
    """With ``began``, by ``time.monotonic``: it was taken between the two."""
    applied: float | None
    """The source's current in mA, if it is known."""
    current: float
    """As the module reads it."""
    value: float | None
    """None under a sensor fault."""
    flags: frozenset[str]
    """Of all channels and of the module, such as 1S2."""
    outputs: frozenset[str]
    """The outputs and lamps that would be active without the block."""


Listener = Callable[[Sample], object]


class NotArriving(InstrumentError):
    """The module does not see the current that is said to be applied, or sees it wander."""


class Interrupted(LinkError):
    """The module was silent for a while, and the current was taken back. The block has held."""


class Watch:
    """``confirm`` reads the block. If that has ended, it sets it again and raises BlockLost.

    ``retreat`` takes the current back to where it trips nothing, if the program can do that.
    """

    def __init__(
        self,
        module: Module,
        plan: Plan,
        confirm: Callable[[], object],
        listener: Listener | None,
        retreat: Callable[[], object] | None = None,
    ) -> None:
        self._retreat = retreat
        self._module, self._plan, self._confirm_block, self._listener = module, plan, confirm, listener
        self._patience = Patience()
        self.applied: float | None = None
        self.effects = Effects(plan.settings, plan.channel)
        """What was seen since ``begin``. It counts only once the current is known to have been right."""
        self.samples: list[Sample] = []
        """Since ``begin``."""
        self.cycle_seen = 0.0
        """A time just after one of the module's measurements."""
        self._flags_since = self._moved_at = self._level = 0.0
        self._flags_have_lasted = False

    def _confirm(self) -> None:
        """Cancelling must not stop it half-way through blocking again."""
        with self._module.working(self._module.endpoint.task.uncancellable()):
            self._confirm_block()

    def _retreat_and_confirm(self) -> None:
        """A module that is restarting will soon have no block, so the current goes first."""
        try:
            if self._retreat:
                with self._module.working(self._module.endpoint.task.uncancellable()):
                    self._retreat()
        finally:
            self._patience.run(self._confirm)

    def _ask(self, request: Callable[[], T]) -> T:
        """After a silence, nothing is asked before the block has been confirmed."""
        try:
            with self._module.endpoint.trying(_ATTEMPTS):
                return request()
        except LinkError as silence:
            log.warning("The module fell silent during the proof test: %s", silence)
            self._retreat_and_confirm()
            if self._retreat:
                raise Interrupted(str(silence)) from silence
        return request()

    def begin(self) -> Sample:
        """Before a current is applied or judged."""
        self._ask(self._confirm)
        self.samples, self.effects = [], Effects(self._plan.settings, self._plan.channel)
        return self.look()

    def read(self) -> Sample:
        task = self._module.endpoint.task
        task.check()
        began = time.monotonic()
        live = self._ask(self._module.read_live).values
        if not live["status.LogicOffUser"]:
            if live["status.LogicOffStartUp"]:
                self._retreat_and_confirm()
            else:  # the relays are acting now, and only the block stops them at once
                self._ask(self._confirm)
            raise NotAllowed(tr("The outputs are not blocked. The proof test runs only under the block."))
        if live["status.ErrorLoadData"]:
            raise NotAllowed(tr("The module cannot read its stored settings (ErrLD), and measures nothing."))
        value = live.get(self._plan.key("ParamData"))
        sample = Sample(
            began,
            time.monotonic(),
            self.applied,
            float(live.get(self._plan.key("Current")) or 0.0),
            None if value is None else float(value),
            frozenset(flag.code for flag in logic.FLAGS if live[flag.key]),
            frozenset(target for target in logic.TARGETS if live[f"outputs.{target}"]),
        )
        if self._listener:
            self._listener(sample)
        return sample

    def look(self) -> Sample:
        last = self.samples[-1] if self.samples else None
        if last:
            self._module.endpoint.task.sleep(last.began + PAUSE - time.monotonic())
        sample = self.read()
        self.samples.append(sample)
        if last and (sample.current, sample.flags) != (last.current, last.flags):
            self.cycle_seen = sample.began
        if not last or sample.flags != last.flags:
            self._flags_since = sample.ended
        # LogicOutStatus may follow the flags only at the next cycle.
        self._flags_have_lasted = sample.began - self._flags_since >= CYCLE
        if self._flags_have_lasted:
            self.effects.note(sample.flags, sample.outputs)
        if not last or abs(sample.current - self._level) > _STEADY * self._plan.own["RangeCurrMax"]:
            self._level, self._moved_at = sample.current, sample.began
        return sample

    def hold(self, seconds: float, enough: Callable[[Sample], bool] = lambda sample: False) -> Sample:
        """Until the input has been steady for that long, however slowly the source gets there."""
        start = time.monotonic()
        while True:
            sample = self.look()
            # A move is seen only once it has been measured, which is the first cycle of the wait.
            if sample.began >= max(start, self._moved_at - CYCLE / 2) + seconds or enough(sample):
                return sample
            if self._moved_at > start + _NEVER_STEADY:
                raise NotArriving(tr("The input current does not settle. Check the source and the contacts."))

    def until(self, flag: str, is_set: bool, seconds: float) -> Sample:
        """The first sample with the flag so, or the last one within that time."""
        sample, deadline = self.samples[-1], time.monotonic() + seconds
        while (flag in sample.flags) != is_set and sample.began < deadline:
            sample = self.look()
        return sample

    def linger(self) -> Sample:
        """Until the outputs have had time to follow the flags. Another channel's restless flag is not waited out."""
        deadline = time.monotonic() + 4 * CYCLE
        while not self._flags_have_lasted and time.monotonic() < deadline:
            self.look()
        return self.samples[-1]

    def has_arrived(self, current: float) -> bool:
        return abs(self.samples[-1].current - current) <= _ASTRAY * max(current, self._plan.span / 4)

    def require_arrival(self, current: float) -> None:
        if not self.has_arrived(current):
            raise NotArriving(
                tr(
                    "The source should give {current} mA, but the module reads {read} mA. Check the source, the "
                    "wires, the channel and its jumper. If all of them are right, the input is faulty.",
                    current=format_number(current, 3),
                    read=format_number(self.samples[-1].current, 3),
                )
            )

    def saw(self, flag: str) -> bool:
        return any(flag in sample.flags for sample in self.samples)
