"""The one owner of a module's block, for writes, commands, recovery, site work and wizards.

It journals the block before setting it, keeps it on through deaf spells and restarts, waits until what the work
stirred up has died down, and releases it only when the outputs are the ones expected.
"""

import itertools
import logging
import time
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from enum import Enum, auto
from functools import partial
from typing import TypeVar

from drivers.devices.guarding import PAUSE, Course, Guarding, Outlook, Patience, Settings, Signal, Step
from drivers.errors import LinkError, NaladkaError, NotAllowed, StillBlocked
from drivers.files.journal import Entry
from drivers.model.link import Link
from drivers.model.unit import same_unit
from drivers.model.values import Value, Values
from drivers.operations.block_news import Ahead, Settled, blocked_warning, held_back, interim_lines
from translations import tr

T = TypeVar("T")
log = logging.getLogger(__name__)

TRIES = 3
"""Of a step whose answer is lost, and of a whole change that restarts interrupt."""
RELEASE_PATIENCE = 45.0
"""Seconds for which a module that answers, but stays blocked, is asked again. Only so that the asking ends."""
SPARE_CYCLES = 3
"""Beyond a flag's own time: one for the change to be measured, one for the flag to follow, one to see it."""
_OUTPUTS = "outputs."
"""The journal has the outputs by the keys of their readings."""


class BlockLost(NotAllowed):
    """The block had ended by itself, as it does at a restart. It is on again."""

    def __init__(self) -> None:
        super().__init__(tr("The module restarted, or its block was switched off. The outputs are blocked again."))


class Alarms(Enum):
    """Which alarms that came up under the block are true ones, to be let through and reported."""

    UNTOUCHED_TRUE = auto()  # those of channels that the work did not touch
    ALL_TRUE = auto()  # the work has been undone
    NEED_CONSENT = auto()  # none: the block has been on for long, or an instrument has been wired in


def active_before(entries: Iterable[Entry]) -> set[str]:
    """The outputs that were active before the block that these entries tell of."""
    return {key.removeprefix(_OUTPUTS) for entry in entries for key in entry.active or ()}


class Block:
    """A block that was found on is left on, unless it is that of the ``inherited`` unfinished work."""

    def __init__(self, module: Guarding, identity: Mapping[str, Value], inherited: Sequence[Entry] = ()) -> None:
        self.module = module
        self._identity = identity
        self._entries = [entry for entry in inherited if entry.must_unblock]
        self._keys = [key for entry in inherited for key in entry.keys]
        self._held = bool(self._entries)
        """A read has shown it on."""
        self._active = active_before(self._entries)
        """The outputs that were active before the block."""
        self._raised: list[Signal] | None = None
        """The flags that were set before the block, if that is known."""
        self._patience = Patience()
        self._restarted = False
        self._seen_off = False
        """A hasty read has shown it off, and that has not been dealt with yet."""
        self._reminder: Entry | None = None
        """Its ``controls`` are the switches that are off for the moment, with the values to put back."""
        self._changed_at = self._sent_at = time.monotonic()

    @property
    def owed(self) -> bool:
        """Its release is up to us."""
        return bool(self._entries)

    @property
    def held(self) -> bool:
        return self._held

    def take(self, before: Outlook, next_link: Link | None = None) -> None:
        """Journal the block and set it, unless it is held already. ``before`` was read just now."""
        if self._held:
            with suppress(BlockLost):
                self.confirm()
            return
        self._active, self._raised = before.active, [signal for signal in before.signals if signal.is_set]
        if not (before.blocked and self._was_found_on()):
            if not self._entries:
                entry = Entry(self.module.device, self._identity, self.module.link, must_unblock=True)
                entry.keys, entry.next_link = list(self._keys), next_link
                entry.active = [_OUTPUTS + name for name in sorted(self._active)]
                entry.save()
                self._entries.append(entry)
            self.module.endpoint.task.report(0, 0, tr("Blocking the outputs…"))
            log.info("Blocking %s. Active before: %s", self.module.link, sorted(self._active))
            self._set()
        self._held = True

    def _was_found_on(self) -> bool:
        """A gateway's store may still show a block that has just been released."""
        if not self.module.read_lag:
            return True
        self.module.wait_for_fresh_reads()
        return self.module.blocked()

    def _set(self) -> None:
        block = partial(self.module.set_blocked, True)
        try:
            self.patiently(block)
        except NotAllowed:  # a restart may have come between the command and the read
            self.patiently(block)

    def touch(self, keys: Iterable[str]) -> None:
        """Before these settings are changed, or the terminals of these readings and controls are rewired."""
        if new := [key for key in keys if key not in self._keys]:
            self._keys += new
            for entry in self._entries[:1]:
                entry.keys = list(self._keys)
                entry.save()

    # Keeping it on.

    def patiently(self, work: Callable[[], T]) -> T:
        return self._patience.run(work)

    def _watchfully(self, read: Callable[[], T]) -> T:
        """Patiently, but after a silence the block comes first. Raises BlockLost."""
        tries = itertools.count()

        def attempt() -> T:
            if next(tries):
                self.confirm(patient=False)
            return read()

        return self.patiently(attempt)

    def confirm(self, patient: bool = True) -> None:
        """Raises BlockLost, having blocked again, unless the block has held. If it has, nothing has restarted."""
        if not (self.patiently(self._is_on) if patient else self._is_on()):
            self._block_again()
            raise BlockLost

    def _is_on(self) -> bool:
        module = self.module
        module.relocate()
        if not self._seen_off and module.endpoint.bus.owed(module.link):
            self._block_in_haste()
        return not self._seen_off and module.blocked()

    def _block_in_haste(self) -> None:
        """A silence may have been a restart. The block after it could end while late replies are waited out."""
        module = self.module
        with module.endpoint.bus.hurried(), suppress(NotAllowed):
            if not module.blocked() and same_unit(module.device, self._identity, module.read_identity()):
                self._seen_off = True
                module.set_blocked(True)

    def _block_again(self) -> None:
        module = self.module
        if not same_unit(module.device, self._identity, self.patiently(module.read_identity)):
            raise NotAllowed(tr("Another module answers on {link}.", link=module.link))
        if not (self._seen_off and self.patiently(module.blocked)):
            self._set()
        log.warning("The block of %s had ended; it is set again", module.link)
        self._restarted, self._seen_off, self._changed_at = True, False, time.monotonic()

    def perform(self, steps: Sequence[Step], final: Values, starting: Callable[[Step], object]) -> None:
        """Take the steps in turn, and read back the ``final`` values.

        A restart empties working memory, so the steps then begin again.
        """
        for attempt in range(1, TRIES + 1):
            try:
                for step in steps:
                    starting(step)
                    self._take_step(step)
                self._read_back(final)
            except BlockLost:
                if attempt == TRIES:
                    raise
            else:
                return

    def _read_back(self, values: Values) -> None:
        self._until_fresh()
        try:
            self._watchfully(partial(self.module.verify, values))
        except BlockLost:
            raise
        except NotAllowed:
            self.confirm()  # a restart explains a difference
            raise
        if self.module.read_lag:  # the earlier reads of the block may have been too old to show a restart
            self.confirm()

    def _until_fresh(self) -> None:
        """Until a gateway that answers from its own store must have seen all that was sent."""
        time.sleep(max(0.0, self._sent_at + self.module.read_lag - time.monotonic()))

    def _take_step(self, step: Step) -> None:
        """The block is read after each step, so that a restart is noticed before anything else is sent."""
        values = step.values
        for attempt in range(1, TRIES + 1):
            try:
                self.module.send(values)
                if step.action:
                    step.action()
            except LinkError:
                self._sent_at = time.monotonic()
                self._until_fresh()
                self.confirm()
                # A write whose answer was lost is checked by reading, not sent again blindly.
                values = self.patiently(partial(self.module.differing, values))
                if attempt == TRIES and (values or step.action):
                    raise
            except NotAllowed:
                self.confirm()  # a restart explains a refusal, or a wrong read-back
                raise
            else:
                self._sent_at = time.monotonic()
                self.confirm()
                break
        if step.recalculates:
            self.recalculated()

    def recalculated(self) -> None:
        """The readings follow a change, or a rewired input, from now on."""
        self._changed_at = self._sent_at = time.monotonic()

    # Waiting for the outputs.

    def settle(
        self, settings: Settings, allowed: Collection[str] = (), policy: Alarms = Alarms.UNTOUCHED_TRUE
    ) -> Settled:
        """Wait until nothing that the work raised is left, and tell what a release would activate.

        An alarm that stands is never waited for.
        """
        expected = {*self._active, *allowed}
        for attempt in range(1, TRIES + 1):
            try:
                self.switch_back(settings)  # after a restart there is no telling which are still off
                outlook = self._wait(settings, expected)
                self.switch_back(settings)
                break
            except BlockLost:
                if attempt == TRIES:
                    raise
        news = [signal for signal in outlook.signals if signal.output not in expected]
        true = [signal for signal in news if self._is_true(signal, policy)]
        staying = {signal.output for signal in outlook.signals}
        ended = [signal for signal in self._raised or () if signal.output not in staying]
        describe = self.module.describe
        return Settled(describe(set(news) - set(true)), describe(true), describe(ended))

    def ahead(self, settings: Settings) -> Ahead:
        signals, describe = set(self.module.outlook(settings).signals), self.module.describe
        as_before = {signal for signal in signals if signal.output in self._active}
        passing = {signal for signal in signals - as_before if self._is_spurious(signal, ())}
        return Ahead(describe(signals - as_before - passing), describe(passing), describe(as_before))

    def _is_true(self, signal: Signal, policy: Alarms) -> bool:
        if policy is Alarms.NEED_CONSENT:
            return False
        return not self._is_ours(signal) or (policy is Alarms.ALL_TRUE and signal.course is Course.STANDING)

    def _is_ours(self, signal: Signal) -> bool:
        """Whether the work may have raised it, as opposed to the machine."""
        if signal.section in self.module.touched(self._keys):
            return True
        # A restart raises every channel's fault flag for a while. An output with no flag at all is only late.
        return signal.course is Course.FADING and not signal.switch and (self._restarted or not signal.flag)

    def _is_spurious(self, signal: Signal, expected: Collection[str]) -> bool:
        """Whether it is an echo of the work, which must be gone before the release."""
        if signal.course is Course.STANDING or not self._is_ours(signal):
            return False
        if signal.output and signal.output not in expected:
            return True
        if not signal.switch or self._raised is None:
            return False
        # Its output was active before. But an alarm that is ending would close the relay once more, for a moment,
        # and a flag that a passing value has set would stay for good.
        return signal.course is Course.FADING or all(signal.flag != before.flag for before in self._raised)

    def _wait(self, settings: Settings, expected: Collection[str]) -> Outlook:
        module, longest = self.module, 0.0
        disturbed = module.disturbed(self._keys)
        if disturbed:  # until the next measurement, the readings say nothing of the change
            time.sleep(max(0.0, self._changed_at + module.cycle + module.read_lag + PAUSE - time.monotonic()))
        self._until_fresh()
        began = time.monotonic()
        while True:
            outlook = self._watchfully(partial(module.outlook, settings))
            if not outlook.blocked:
                self.confirm()
            self._restarted |= outlook.starting
            spurious = [signal for signal in outlook.signals if self._is_spurious(signal, expected)]
            since_change = time.monotonic() - self._changed_at
            # A moving input never agrees with its average, so the averaging time ends that wait.
            averaging = [s for name, s in outlook.unsettled.items() if name in disturbed and since_change < s]
            longest = max([longest, *averaging, *(signal.lasts for signal in spurious)])
            waited = time.monotonic() - began
            if not (spurious or averaging) or waited > longest + SPARE_CYCLES * module.cycle + module.read_lag:
                return outlook
            self._switch_off([signal.switch for signal in spurious if signal.switch], settings)
            text = tr("Waiting for the readings to settle, about {seconds} s…", seconds=max(1, round(longest)))
            module.endpoint.task.report(round(10 * min(waited, longest)), round(10 * longest), text)
            time.sleep(PAUSE)

    def _switch_off(self, switches: Iterable[str], settings: Settings) -> None:
        """A flag clears only beyond its hysteresis, or while its setpoint is off. That is never stored."""
        module = self.module
        off = self._reminder.controls if self._reminder else {}
        new = {key: settings[key] for key in switches if key not in off and settings[key] != module.off}
        if not new or not self._is_writable(settings):
            return
        self._reminder = self._reminder or Entry(module.device, self._identity, module.link)
        self._reminder.controls = {**off, **new}
        self._reminder.save()
        log.info("Off until the readings settle: %s", ", ".join(new))
        self._take_step(Step(dict.fromkeys(new, module.off)))

    def _is_writable(self, settings: Settings) -> bool:
        try:
            self.module.check_writable(settings)
        except NotAllowed:
            return False
        return True

    def switch_back(self, settings: Settings) -> None:
        """Give the switches that are off for the moment their values from these settings."""
        if self._reminder:
            values = {key: settings[key] for key in self._reminder.controls}
            self._take_step(Step(values))
            self._read_back(values)
            self._reminder.discard()
            self._reminder = None

    # Ending it.

    def release(self) -> None:
        """End the block if that is up to us. Raises StillBlocked if it cannot be confirmed."""
        if self.owed:
            release(self.module, self._patience)
            for entry in self._entries:
                entry.released()
            self._entries, self._held = [], False

    def finish(
        self, settings: Settings, allowed: Collection[str] = (), policy: Alarms = Alarms.UNTOUCHED_TRUE
    ) -> Settled:
        """Settle and release, whatever has been cancelled. Raises StillBlocked."""
        if not self._held:  # it may have been set all the same, but nothing was done under it
            self.module.wait_for_fresh_reads()
            self.release()
            return Settled()
        with self.module.working(self.module.endpoint.task.uncancellable()):
            try:
                settled = self.settle(settings, allowed, policy)
            except NaladkaError as error:
                lines = [
                    str(error),
                    *interim_lines(self._reminder.controls if self._reminder else ()),
                    blocked_warning(),
                ]
                raise StillBlocked("\n".join(lines), error.exit_code) from error
            if settled.unexpected and self.owed:
                log.warning("%s stays blocked for %s", self.module.link, list(settled.unexpected))
                raise held_back(settled.unexpected)
            self.release()
        return settled


def release(module: Guarding, patience: Patience) -> None:
    """Ask for as long as the module answers: the command may meet a busy module, or a collision."""
    deadline = time.monotonic() + RELEASE_PATIENCE

    def ask() -> None:
        module.relocate()
        module.set_blocked(False)

    with module.working(module.endpoint.task.uncancellable()):
        while True:
            try:
                patience.run(ask)
            except NaladkaError as error:
                if isinstance(error, LinkError) or time.monotonic() > deadline:
                    log.error("%s was not released: %s", module.link, error)
                    raise StillBlocked(f"{error}\n{blocked_warning()}", error.exit_code) from error
                time.sleep(PAUSE)
            else:
                log.info("Released %s", module.link)
                return
