"""The second half of safe writing: back up, write, read back, commit, and on any failure put things back."""

import logging
import time
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path

from drivers.awake import keep_awake
from drivers.devices.guarding import Guarding, Step, condition_of
from drivers.devices.module import Committed, Module
from drivers.errors import Cancelled, InputError, NaladkaError, NotAllowed, Refused, StillBlocked
from drivers.files.backups import save_backup
from drivers.files.journal import Entry
from drivers.model.param import Role
from drivers.model.protection import Condition
from drivers.model.unit import same_unit
from drivers.model.values import Values
from drivers.operations.block_news import blocked_warning
from drivers.operations.blocking import Alarms, Block, BlockLost
from drivers.operations.consent import check_allowed, check_still_agreed
from drivers.operations.outcome import Outcome, State, WriteFailed, backup_line
from drivers.operations.planning import Plan, stakes_now
from translations import tr

log = logging.getLogger(__name__)

FRESH = 3.0
"""Seconds for which the settings of a plan count as just read."""


def carry_out(
    module: Module, plan: Plan, allow_alarms: bool = False, under: Block | None = None, backup: Path | None = None
) -> Outcome:
    """Any error but WriteFailed means that the module was not touched.

    ``under`` is a block that the caller holds for longer, and will settle and release itself.
    ``backup`` is one that the caller has saved already, and that a recovery should go back to.
    """
    if plan.is_empty:
        return Outcome(condition=plan.condition, compared=plan.compared > 0)
    _recheck(module, plan)
    if isinstance(module, Guarding) and under is None:
        check_allowed(plan.stakes, allow_alarms)
        check_still_agreed(stakes_now(module, plan), plan.stakes)
    try:
        backup = backup or save_backup(plan.before)
    except InputError as error:
        raise InputError(f"{error}\n" + tr("Without a backup, nothing is written.")) from error
    if isinstance(module, Guarding):
        return _GuardedWrite(module, plan, backup, under).run()
    return _Write(module, plan, backup).run()


def _recheck(module: Module, plan: Plan) -> None:
    """The user may have looked at the preview for minutes."""
    before = plan.before
    stale = time.monotonic() - plan.made > FRESH
    old = before.settings if stale else {change.key: change.left for change in plan.changes}
    if not same_unit(module.device, module.read_identity(), before.identity) or module.differing(old):
        raise NotAllowed(tr("The module has changed since the preview. Nothing was written; start again."))


def condition_afterwards(module: Module) -> Condition:
    """The work is done by now, so a failure to read is no failure of it."""
    try:
        with module.working(module.endpoint.task.uncancellable()):
            if isinstance(module, Guarding):
                module.wait_for_fresh_reads()
            return condition_of(module)
    except NaladkaError:
        return Condition(warnings=(tr("the state of the outputs could not be read afterwards"),))


class _Write:
    def __init__(self, module: Module, plan: Plan, backup: Path) -> None:
        self.module = module
        self.plan = plan
        self.backup = backup
        params = module.device.by_key
        asked = module.device.ordered([*(change.key for change in plan.changes), *plan.again])
        keys = [key for key in module.affected(asked) if key in plan.after]
        self.network = {key: plan.after[key] for key in keys if params[key].role is Role.NETWORK}
        self.settings = {key: plan.after[key] for key in keys if key not in self.network}
        self.sent: Values = {}
        """What the module may have been given so far."""
        self.committing = False
        self.commits: list[Committed] = []
        self.notices: list[str] = []
        self.entry = Entry(
            module.device, plan.before.identity, module.link, backup, next_link=module.link_after(self.network)
        )
        self.entry.keys = keys
        self._cleanups = ExitStack()

    def run(self) -> Outcome:
        module = self.module
        module.endpoint.task.check()
        self.entry.save()
        changes = ", ".join(f"{change.key}: {change.left!r} -> {change.right!r}" for change in self.plan.changes)
        log.info("Writing %s on %s: %s", module.device.id, module.link, changes)
        with keep_awake("a write"), self._cleanups:
            try:
                self._write()
            except BaseException as cause:  # Ctrl+C and our own bugs, too, must not leave it half-written
                with module.working(module.endpoint.task.uncancellable()):
                    failure = self._failed(cause)
                log.error(
                    "The write ended %s: %s", failure.state, failure, exc_info=not isinstance(cause, NaladkaError)
                )
                raise failure from cause
            log.info("Written and read back on %s", module.link)
            return self._succeeded()

    # Forward.

    def _write(self) -> None:
        if self.settings:
            self._write_settings()
        if self.network:
            self._commit_from_here()
            self._write_network()

    def _commit_from_here(self) -> None:
        """From here on, finishing is quicker and safer than going back, so Cancel no longer stops it."""
        if not self.committing:
            task = self.module.endpoint.task
            task.check()
            self._cleanups.enter_context(self.module.working(task.uncancellable()))
            self.committing = True
            task.report(0, 0, tr("Storing…"))

    def _write_settings(self) -> None:
        module = self.module
        module.endpoint.task.report(0, 0, tr("Writing…"))
        self.sent |= self.settings
        module.write(self.settings)
        self._commit_from_here()
        self.commits.append(module.commit_checked(self.settings))
        # A module that restarted just before the commit has acknowledged storing its old values.
        module.verify(self.settings)

    def _write_network(self) -> None:
        module = self.module
        module.endpoint.task.report(0, 0, tr("Writing the network settings…"))
        self.sent |= self.network
        link, follows = module.link, module.can_follow(module.link_after(self.network))
        self.commits.append(module.write_network(self.network))
        if follows or module.link == link:
            module.verify(self.network)

    def _succeeded(self) -> Outcome:
        module, plan = self.module, self.plan
        for entry in (self.entry, *plan.finishes):
            entry.settings_are_sound()
        try:
            self._release_new()
        except StillBlocked as error:
            lines = [tr("The new settings are written and read back, but the block was not released."), str(error)]
            raise WriteFailed([*lines, backup_line(self.backup)], error, State.WRITTEN, blocked=True) from error
        notices = [notice for commit in self.commits for notice in commit.notices]
        if late := [change.key for change in plan.changes if module.device.by_key[change.key].restart]:
            notices.append(tr("These take effect after a power cycle: {keys}.", keys=", ".join(late)))
        if module.link != self.entry.link:
            notices.append(tr("The module now answers on {link}.", link=module.link))
        stored = all(commit.stored for commit in self.commits)
        return Outcome(len(plan.changes), stored, self.backup, [*notices, *self.notices], self._condition())

    # Back.

    def _failed(self, cause: BaseException) -> WriteFailed:
        if isinstance(cause, Cancelled | KeyboardInterrupt):
            lines = [tr("The write was cancelled.")]
        else:
            lines = [tr("The write failed: {cause}", cause=cause)]
        self.module.endpoint.task.report(0, 0, tr("Restoring the earlier settings…"))
        try:
            self._restore()
        except (Exception, KeyboardInterrupt) as error:
            lines += [
                tr("The earlier settings could not be restored: {cause}", cause=error),
                tr("UNCERTAIN: each of these may hold its old or its new value: {keys}.", keys=", ".join(self.sent)),
                *(tr("The module may now be on {link}.", link=link) for link in self.module.other_links),
                backup_line(self.backup),
            ]
            if self._may_be_blocked():
                lines.append(blocked_warning())
            return WriteFailed(lines, cause, State.UNCERTAIN, self._may_be_blocked())
        self.entry.discard()
        if self.sent:
            lines.append(tr("The module holds its earlier settings again; that was checked by reading."))
        else:
            lines.append(tr("No setting was changed."))
        try:
            self._release_old()
        except StillBlocked as error:
            return WriteFailed([*lines, str(error), backup_line(self.backup)], error, State.RESTORED, blocked=True)
        return WriteFailed([*lines, *self.notices, *self._condition().lines()], cause, State.RESTORED, blocked=False)

    def _restore(self) -> None:
        if not self.sent:
            return
        self._find()
        old = {key: self.plan.before.settings[key] for key in self.sent}
        network = {key: value for key, value in old.items() if key in self.network}
        if network:
            self._restore_network(network)
        if settings := {key: value for key, value in old.items() if key not in network}:
            self._restore_settings(settings)

    def _find(self) -> None:
        """Once network values were sent, a restart alone may have moved the module."""
        module = self.module
        if self.sent.keys() & self.network.keys():
            places = dict.fromkeys([*module.other_links, *self.entry.places])
            module.other_links = [place for place in places if place != module.link]
        module.relocate()
        if not same_unit(module.device, module.read_identity(), self.entry.identity):
            raise NotAllowed(tr("Another module answers on {link}.", link=module.link))

    def _restore_network(self, old: Values) -> None:
        self.module.wait_for_fresh_reads()
        if self.module.differing(old):
            self.module.write_network(old)

    def _restore_settings(self, old: Values) -> None:
        """All that was sent is sent again, whatever a read shows: a gateway may answer from what it read earlier."""
        try:
            self.module.write(old)
        except Refused:
            self.module.write(self._still_changed(old))
        if self.committing:
            self.module.commit_checked(old)
        if self.committing or self.module.read_lag:
            self.module.wait_for_fresh_reads()
            self.module.verify(old)

    def _still_changed(self, old: Values) -> Values:
        """A module that has refused a key's new value may refuse its old one too, and then has never lost it."""
        self.module.wait_for_fresh_reads()
        return {key: old[key] for key in self.module.affected(self.module.differing(old)) if key in old}

    # A module without a block has nothing to do here.

    def _release_new(self) -> None:
        pass

    def _release_old(self) -> None:
        pass

    def _may_be_blocked(self) -> bool:
        return False

    def _condition(self) -> Condition:
        return Condition()


class _GuardedWrite(_Write):
    """The same under the block, in the steps that the module's driver has found safe."""

    module: Guarding

    def __init__(self, module: Guarding, plan: Plan, backup: Path, under: Block | None) -> None:
        super().__init__(module, plan, backup)
        self._before = module.outlook(plan.before.settings)
        self._inherited = plan.finishes if self._before.blocked else ()
        self.block = under or Block(module, plan.before.identity, self._inherited)
        self._own_block = under is None
        self._versions = [*plan.earlier, plan.before.settings]
        self._steps = module.steps(self.settings, plan.after, self._versions) if self.settings else []
        # A kill must not strand the values that are passed through on the way.
        passing = {key for step in self._steps for key in step.values} - self.settings.keys()
        self.entry.controls = {key: plan.after[key] for key in module.device.ordered(passing)}

    def _write(self) -> None:
        self.block.touch([*self.entry.keys, *self.module.stirred(self.settings, self.plan.after, self._before)])
        self.block.take(self._before, self.entry.next_link)
        super()._write()

    def _starting(self, step: Step) -> None:
        self.sent |= step.values
        if step.action:
            self._commit_from_here()

    def _write_settings(self) -> None:
        self.module.endpoint.task.report(0, 0, tr("Writing…"))
        self._perform(self._steps, self.plan.after)
        self.commits.append(Committed(stored=True))
        if self._own_block:
            settled = self.block.settle(self.plan.after, self.plan.stakes.activates)
            if settled.unexpected and self.block.owed:
                lines = [tr("with the new settings these outputs stay active, which was not foreseen:")]
                raise NotAllowed("\n".join([*lines, *(f"  {line}" for line in settled.unexpected.values())]))
            self.notices += settled.lines()

    def _perform(self, steps: list[Step], target: Values) -> None:
        final = {key: target[key] for step in steps for key in step.values}
        self.block.perform(steps, final, self._starting)

    def _write_network(self) -> None:
        super()._write_network()
        self.block.confirm()  # after a restart there is no telling what was stored, so that is a failure

    def _release_new(self) -> None:
        if self._own_block:
            self.block.release()
            for entry in self.plan.finishes:  # a restart may have ended their block
                entry.released()

    def _find(self) -> None:
        self.block.patiently(super()._find)
        with suppress(BlockLost):
            self.block.confirm()

    def _restore_network(self, old: Values) -> None:
        """Working memory does not show what was stored."""
        self.module.write_network(old)

    def _restore_settings(self, old: Values) -> None:
        module, before = self.module, self.plan.before.settings
        with suppress(BlockLost):
            self.block.switch_back(before)
        if self.committing:
            versions = [*self._versions, self.plan.after]
            self._perform(self.block.patiently(partial(module.steps, old, before, versions)), before)
            return
        try:
            self._perform([Step(old)], before)
        except Refused:
            self._perform([Step(self._still_changed(old))], before)

    def _release_old(self) -> None:
        if self._own_block and any(entry.must_unblock for entry in self._inherited):
            # What it holds again is what the unfinished work left, and that must not be released.
            raise StillBlocked(blocked_warning(), NotAllowed.exit_code)
        if self._own_block:
            # Under the settings that the module had before, an alarm that stands is a true one on any channel.
            self.notices = self.block.finish(self.plan.before.settings, policy=Alarms.ALL_TRUE).lines()

    def _may_be_blocked(self) -> bool:
        return self.block.owed or self._before.blocked

    def _condition(self) -> Condition:
        return condition_afterwards(self.module) if self._own_block else Condition()
