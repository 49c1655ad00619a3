"""The second half of safe writing: back up, write, read back, commit, and on any failure put things back."""

import time
from contextlib import suppress
from dataclasses import dataclass, field
from enum import StrEnum
from pathlib import Path

from drivers.devices.module import Committed, Module
from drivers.errors import Cancelled, InputError, LinkError, NaladkaError, NotAllowed, StillBlocked
from drivers.files.backups import save_backup
from drivers.files.journal import Entry
from drivers.model.param import Role
from drivers.model.unit import same_unit
from drivers.model.values import Values
from drivers.operations.blocking import blocked_warning, release, settle
from drivers.operations.planning import Plan
from translations import tr

FRESH = 3.0
"""Seconds for which the settings of a plan count as just read."""
SETTLING = 1.0
"""A flag takes as long to drop as it took to rise, and this much more for a module's measuring cycle."""


class State(StrEnum):
    RESTORED = "restored"  # the module holds its old settings, verified
    WRITTEN = "written"  # it holds the new ones, but the block was not released
    UNCERTAIN = "uncertain"


class WriteFailed(NaladkaError):
    """The message says exactly what state the module is in."""

    def __init__(self, lines: list[str], cause: BaseException, state: State, blocked: bool) -> None:
        super().__init__("\n".join(lines))
        self.exit_code = LinkError.exit_code if getattr(cause, "exit_code", 0) == LinkError.exit_code else 4
        self.state = state
        self.blocked = blocked
        """The outputs may have been left blocked."""


@dataclass(frozen=True)
class Outcome:
    changed: int = 0
    stored: bool = False
    backup: Path | None = None
    notices: list[str] = field(default_factory=list)
    left_blocked: bool = False
    """The outputs were found blocked, and so were left."""

    def __str__(self) -> str:
        if not self.changed:
            return tr("The module already holds these settings. Nothing was written.")
        if self.stored:
            done = tr("Written, read back and stored. Values changed: {count}.", count=self.changed)
        else:
            done = tr("Written and read back. Values changed: {count}.", count=self.changed)
        lines = [done, *self.notices, tr("The earlier settings are in {path}", path=self.backup)]
        if self.left_blocked:
            lines.append(tr("The outputs were blocked before this write and still are: the machine is unprotected."))
        return "\n".join(lines)


class AlarmsAhead(NotAllowed):
    def __init__(self, hazards: list[str]) -> None:
        super().__init__(
            "\n".join(
                [
                    tr("With the present readings, the new settings would activate:"),
                    *(f"  {hazard}" for hazard in hazards),
                    tr("Nothing was written. If that is intended, allow it (--allow-alarms)."),
                ]
            )
        )


def carry_out(module: Module, plan: Plan, allow_alarms: bool = False) -> Outcome:
    """Any error but WriteFailed means that the module was not touched."""
    if not plan.changes and not plan.again:
        return Outcome()
    _recheck(module, plan, allow_alarms)
    try:
        backup = save_backup(plan.before)
    except InputError as error:
        raise InputError(f"{error}\n" + tr("Without a backup, nothing is written.")) from error
    return _Write(module, plan, backup).run()


def _recheck(module: Module, plan: Plan, allow_alarms: bool) -> None:
    """The user may have looked at the preview for minutes."""
    before = plan.before
    stale = time.monotonic() - plan.made > FRESH
    old = before.settings if stale else {change.key: change.left for change in plan.changes}
    if not same_unit(module.device, module.read_identity(), before.identity) or module.differing(old):
        raise NotAllowed(tr("The module has changed since the preview. Nothing was written; start again."))
    hazards = module.hazards(before.settings, plan.after)
    if hazards and not (allow_alarms and set(hazards) <= set(plan.hazards)):
        raise AlarmsAhead(hazards)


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
        self.found_blocked = module.blocked()
        self.must_unblock = self.found_blocked is False
        self.entry = Entry(
            module.device,
            plan.before.identity,
            module.link,
            backup,
            self.must_unblock,
            next_link=module.link_after(self.network),
            keys=keys,
            active=module.active_outputs() if self.must_unblock else None,
        )
        self.began = time.monotonic()

    def run(self) -> Outcome:
        self.module.endpoint.task.check()
        self.entry.save()
        try:
            commits = self._write()
        except BaseException as cause:  # Ctrl+C and our own bugs, too, must not leave it half-written
            with self.module.working(self.module.endpoint.task.uncancellable()):
                raise self._failed(cause) from cause
        try:
            self._finish(alarms_ahead=bool(self.plan.hazards))
        except StillBlocked as error:
            lines = [
                tr("The new settings are written and read back, but the block was not released."),
                str(error),
            ]
            raise WriteFailed([*lines, self._backup_line()], error, State.WRITTEN, blocked=True) from error
        notices = [notice for commit in commits for notice in commit.notices]
        if late := [c.key for c in self.plan.changes if self.module.device.by_key[c.key].restart]:
            notices.append(tr("These take effect after a power cycle: {keys}.", keys=", ".join(late)))
        if self.module.link != self.entry.link:
            notices.append(tr("The module now answers on {link}.", link=self.module.link))
        stored = all(commit.stored for commit in commits)
        return Outcome(len(self.plan.changes), stored, self.backup, notices, bool(self.found_blocked))

    def _write(self) -> list[Committed]:
        module, task = self.module, self.module.endpoint.task
        commits = []
        if self.must_unblock:
            task.report(0, 0, tr("Blocking the outputs…"))
            module.set_blocked(True)
        if self.settings:
            task.report(0, 0, tr("Writing…"))
            self.sent |= self.settings
            module.write(self.settings)
        task.check()
        # From here on, finishing is quicker and safer than going back.
        with module.working(task.uncancellable()):
            self.committing = True
            if self.settings:
                task.report(0, 0, tr("Storing…"))
                commits.append(module.commit_checked(self.settings))
                # A module that restarted just before the commit has acknowledged storing its old values.
                module.verify(self.settings)
            if self.network:
                task.report(0, 0, tr("Writing the network settings…"))
                self.sent |= self.network
                link, follows = module.link, module.can_follow(module.link_after(self.network))
                commits.append(module.write_network(self.network))
                if follows or module.link == link:
                    module.verify(self.network)
        return commits

    def _finish(self, alarms_ahead: bool = False) -> None:
        """The settings are sound: only the block may still be owed."""
        module = self.module
        if self.must_unblock:
            if self.sent and not alarms_ahead:
                # An output that outlasts the wait is a true alarm, and must not be held back.
                with module.working(module.endpoint.task.uncancellable()), suppress(NaladkaError):
                    settle(module, self.entry.active or (), time.monotonic() - self.began + SETTLING)
            try:
                release(module)
            except StillBlocked:
                self._note_only_the_block_is_left()
                raise
        self.entry.discard()

    def _note_only_the_block_is_left(self) -> None:
        self.entry.backup, self.entry.keys = None, []
        with suppress(InputError):  # the earlier entry still asks for the block to be released
            self.entry.save()

    def _find(self) -> None:
        """Once network values were sent, a restart alone may have moved the module."""
        module = self.module
        if self.sent.keys() & self.network.keys():
            places = dict.fromkeys([*module.other_links, *self.entry.places])
            module.other_links = [place for place in places if place != module.link]
        module.relocate()
        if module.link != self.entry.link and not same_unit(module.device, module.read_identity(), self.entry.identity):
            raise NotAllowed(tr("Another module answers on {link}.", link=module.link))

    def _restore(self) -> None:
        module = self.module
        self._find()
        old = {key: self.plan.before.settings[key] for key in self.sent}
        network = {key: value for key, value in old.items() if key in self.network}
        settings = {key: value for key, value in old.items() if key not in self.network}
        if network and module.differing(network):
            module.write_network(network)
        if settings:
            if changed := module.differing(settings):
                module.write({key: settings[key] for key in module.affected(changed) if key in settings})
            if self.committing:
                module.commit_checked(settings)
                module.verify(settings)

    def _backup_line(self) -> str:
        return tr("The earlier settings are in {path}", path=self.backup)

    def _failed(self, cause: BaseException) -> WriteFailed:
        cancelled = isinstance(cause, Cancelled | KeyboardInterrupt)
        lines = [tr("The write was cancelled.") if cancelled else tr("The write failed: {cause}", cause=cause)]
        self.module.endpoint.task.report(0, 0, tr("Restoring the earlier settings…"))
        try:
            self._restore()
        except (Exception, KeyboardInterrupt) as error:
            lines += [
                tr("The earlier settings could not be restored: {cause}", cause=error),
                tr(
                    "UNCERTAIN: each of these may hold its old or its new value: {keys}.",
                    keys=", ".join(self.sent),
                ),
                *(tr("The module may now be on {link}.", link=link) for link in self.module.other_links),
                self._backup_line(),
            ]
            if self.must_unblock:
                lines.append(blocked_warning())
            return WriteFailed(lines, cause, State.UNCERTAIN, self.must_unblock)
        if self.sent:
            lines.append(tr("The module holds its earlier settings again; that was checked by reading."))
        else:
            lines.append(tr("No setting was changed."))
        try:
            self._finish()
        except StillBlocked as error:
            return WriteFailed([*lines, str(error), self._backup_line()], error, State.RESTORED, blocked=True)
        return WriteFailed(lines, cause, State.RESTORED, blocked=False)
