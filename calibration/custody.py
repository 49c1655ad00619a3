"""Whatever a procedure does to a module goes through here: it is journalled first, and can be undone.

Cancel and the recovery after a crash are thus one and the same code.
"""

from collections.abc import Mapping

from drivers.devices.module import Module
from drivers.errors import NotAllowed
from drivers.files import journal
from drivers.files.backups import save_backup
from drivers.files.journal import Entry
from drivers.model.unit import same_unit
from drivers.model.values import Value, Values
from drivers.operations import recovery
from drivers.operations.blocking import blocked_warning, release
from drivers.operations.planning import plan_write
from drivers.operations.reading import snapshot
from drivers.operations.writing import carry_out
from translations import tr


class Custody:
    def __init__(self, module: Module) -> None:
        self.module = module
        self.identity: Values = {}
        self.settings: Values = {}
        """What the module holds, as far as this run knows."""
        self.blocked = False
        self._block: Entry | None = None
        self._work: Entry | None = None
        self._written: Values = {}
        """The earlier values of the settings that are to be put back."""
        self._override = ""

    def take(self) -> None:
        """Read the module. It must not be in the middle of other work."""
        if entries := journal.unfinished_on(self.module):
            advice = tr("Put that right first: connect to the module again, or run “naladka recover”.")
            raise NotAllowed(f"{recovery.describe(entries)}\n{advice}")
        found = snapshot(self.module)
        self.identity, self.settings = found.identity, found.settings

    def _new_entry(self, must_unblock: bool = False) -> Entry:
        return Entry(self.module.device, self.identity, self.module.link, must_unblock=must_unblock)

    def begin(self) -> Entry:
        """From here on, a crash is pointed out at the next connection."""
        if self._work is None:
            entry = self._new_entry()
            entry.save()
            self._work = entry
        return self._work

    def _confirm_unit(self) -> None:
        device = self.module.device
        serial = device.serial(self.identity)
        if serial and not same_unit(device, self.identity, self.module.read_identity()):
            raise NotAllowed(tr("Another unit answers now. Connect no. {serial} again.", serial=serial))

    @property
    def owes_release(self) -> bool:
        return self._block is not None

    @property
    def holds_changes(self) -> bool:
        return bool(self._written)

    def block(self) -> None:
        """Block the outputs, or block them again after a reset."""
        if not self.module.blocked():
            self._confirm_unit()
            if self._block is None:
                entry = self._new_entry(must_unblock=True)
                entry.active = self.module.active_outputs()
                entry.save()
                self._block = entry
            self.module.set_blocked(True)
        self.blocked = True

    def release(self) -> None:
        if self._block:
            self._confirm_unit()
            release(self.module)
            self._block.discard()
            self._block, self.blocked = None, False

    def write(self, values: Mapping[str, Value]) -> None:
        """Change settings by safe writing. They are put back unless ``keep`` follows."""
        self._confirm_unit()
        if self.blocked:
            self.block()
        plan = plan_write(self.module, values, required=True)
        if plan.changes:
            entry = self.begin()
            entry.backup = entry.backup or save_backup(plan.before)
            entry.save()
            self._written = {change.key: change.left for change in plan.changes} | self._written
            # Under the block nothing can trip, and what would is shown before the release.
            carry_out(self.module, plan, allow_alarms=self.blocked)
        self.settings = plan.after

    def keep(self) -> None:
        if self._work:
            self._work.backup = None
            self._work.save()
        self._written = {}

    def put_back_later(self, controls: Mapping[str, Value]) -> None:
        """Before a control is driven. The first value given for it is the one that counts."""
        entry = self.begin()
        if controls.keys() - entry.controls.keys():
            entry.controls = {**controls, **entry.controls}
            entry.save()

    def override(self, values: Mapping[str, Value], if_left: str) -> None:
        """Set control values that the driver's ``release_overrides`` ends."""
        entry = self.begin()
        if not entry.overrides:
            entry.overrides = True
            entry.save()
        self._override = if_left
        self.module.control(values)

    def undo(self) -> None:
        """Put back everything but the block."""
        if self._work is None:
            return
        self._confirm_unit()
        own = {entry.path for entry in (self._work, self._block) if entry}
        # A write that broke off has left an entry of its own.
        entries = [self._work, *(entry for entry in journal.unfinished_on(self.module) if entry.path not in own)]
        if self._work.overrides:
            self.module.release_overrides()  # first, so that a refused restoration leaves no output held
            self._override = ""
        if self.blocked and self._work.backup:
            self.block()
        recovery.recover(self.module, entries, recovery.plan_recovery(self.module, entries), self.blocked)
        self.settings = self.settings | self._written
        self._work, self._written = None, {}

    def left(self) -> list[str]:
        """Whatever may not be as it was found."""
        lines = [self._override] if self._override else []
        device, controls = self.module.device, self._work.controls if self._work else {}
        lines += [
            tr(
                "“{name}” may not be back at {value}.",
                name=device.caption(key),
                value=device.show(key, value, self.settings),
            )
            for key, value in {**controls, **self._written}.items()
        ]
        if self._work and self._work.backup:
            lines.append(tr("The earlier settings are in {path}", path=self._work.backup))
        return lines + [blocked_warning()] * self.owes_release
