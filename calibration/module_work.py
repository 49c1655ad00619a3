"""Whatever a procedure does to a module goes through here: it is journalled first, and can be undone.

Cancel and the recovery after a crash are thus one and the same code.
"""

from collections.abc import Callable, Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from enum import Enum, auto
from pathlib import Path

from drivers.devices.guarding import Guarding, Patience
from drivers.devices.module import Module
from drivers.errors import LinkError, NotAllowed
from drivers.files import journal, source_reminder
from drivers.files.backups import save_backup
from drivers.files.journal import Entry
from drivers.model.naming import Names
from drivers.model.notes import Notes
from drivers.model.protection import Condition, Outputs, Stakes, Weakening
from drivers.model.unit import other_unit, unit_label
from drivers.model.values import Value, Values
from drivers.operations import recovery
from drivers.operations.block_news import Ahead, blocked_warning
from drivers.operations.blocking import Alarms, Block, BlockLost, release
from drivers.operations.consent import check_still_agreed
from drivers.operations.planning import Plan, plan_write
from drivers.operations.reading import snapshot
from drivers.operations.writing import carry_out
from translations import tr


class BlockState(Enum):
    """By the last read."""

    OFF = auto()
    ON = auto()
    UNKNOWN = auto()
    LIFTED = auto()  # off for a test of the relays, with an instrument still wired in


class ConsentNeeded(NotAllowed):
    """A write would weaken protection. Nothing was written."""

    def __init__(self, plan: Plan) -> None:
        self.weakens = plan.stakes.weakens
        self.lines = [*plan.stakes.weakening_lines(), *(tr("Warning: {text}", text=text) for text in plan.warnings)]
        self.lines = [plan.before.names.text(line) for line in self.lines]
        super().__init__("\n".join(self.lines))


class ModuleWork:
    def __init__(self, module: Module) -> None:
        self.module = module
        self.identity: Values = {}
        self.settings: Values = {}
        """What the module holds, as far as this run knows."""
        self.notes: Notes = {}
        """Those of the module's settings file."""
        self.block_state = BlockState.OFF
        self.block_lost: Callable[[], object] = lambda: None
        """Called whenever the block is found to have ended by itself, once it is on again."""
        self.accepted: set[Weakening] = set()
        self._block: Block | None = None
        self._entry: Entry | None = None
        self._written: Values = {}
        """The earlier values of the settings that are to be put back."""
        self._override = ""
        self._backup: Path | None = None
        self._backed_up: Values = {}

    @property
    def names(self) -> Names:
        return Names(self.module.device, self.notes)

    def take(self) -> None:
        """Read the module. It must not be in the middle of other work."""
        if entries := recovery.unfinished(self.module):
            advice = tr("Put that right first: connect to the module again, or run “naladka recover”.")
            raise NotAllowed(f"{recovery.describe(entries)}\n{advice}")
        found = snapshot(self.module)
        self.identity, self.settings = found.identity, found.settings

    def begin(self) -> Entry:
        """From here on, a crash is pointed out at the next connection."""
        if self._entry is None:
            entry = Entry(self.module.device, self.identity, self.module.link)
            entry.save()
            self._entry = entry
        return self._entry

    def _confirm_unit(self) -> None:
        device = self.module.device
        if device.serial(self.identity) and other_unit(device, self.identity, self.module.read_identity()):
            unit = unit_label(device, self.identity)
            raise NotAllowed(tr("Another unit answers now. Connect {unit} again.", unit=unit))

    @property
    def holds_changes(self) -> bool:
        return bool(self._written)

    # The block.

    @property
    def holds_block(self) -> bool:
        return self._block is not None and self._block.held

    @property
    def owes_release(self) -> bool:
        return self._block is not None and self._block.owed

    @property
    def _guard(self) -> Guarding:
        assert isinstance(self.module, Guarding)
        return self.module

    def condition(self) -> Condition:
        return self._guard.condition()

    def blocking_stakes(self) -> Stakes:
        return Stakes(interrupts=self._guard.stakes(self.settings, self.settings).interrupts)

    def block(self, agreed: Stakes) -> None:
        self._confirm_unit()
        check_still_agreed(self.blocking_stakes(), agreed)
        before = self._guard.outlook(self.settings)
        self._block = self._block or Block(self._guard, self.identity)
        self.block_state = BlockState.UNKNOWN
        self._block.take(before)
        self.block_state = BlockState.ON

    def rewire(self, keys: Iterable[str]) -> None:
        """Before the user is told to put an instrument on these terminals."""
        assert self._block
        self._block.touch(keys)

    def watch_block(self) -> None:
        """Raises BlockLost if the module has restarted; it is blocked again by then."""
        if self._block and self._block.held and self.block_state is not BlockState.LIFTED:
            try:
                self._block.confirm(patient=False)
            except BlockLost:
                self.block_state = BlockState.ON
                self.block_lost()
                raise
            except (LinkError, NotAllowed):
                self.block_state = BlockState.UNKNOWN
                raise
            self.block_state = BlockState.ON

    def lift_block(self, allowed: Collection[str]) -> None:
        """Let these outputs operate, until ``block_again``. The journal goes on telling of the rewired terminals."""
        assert self.owes_release
        ahead = self.ahead_of_release()
        coming = {**ahead.as_before, **ahead.passing, **ahead.staying}
        if others := [f"  {line}" for output, line in coming.items() if output not in allowed]:
            raise NotAllowed("\n".join([tr("The block stays on. You have not agreed to these outputs:"), *others]))
        self.block_state = BlockState.LIFTED
        release(self._guard, Patience())

    def block_again(self) -> None:
        """Nothing is done unless the block was lifted."""
        if self._block and self.block_state is BlockState.LIFTED:
            with suppress(BlockLost):
                self._block.confirm()
            self.block_state = BlockState.ON

    def ahead_of_release(self) -> Ahead:
        assert self._block
        return self._block.ahead(self.settings)

    def release(self, allowed: Collection[str]) -> Outputs:
        """Returns the outputs that stand in the way, if any do; the block then stays."""
        assert self._block
        self._confirm_unit()
        if self._block.held:
            self._block.recalculated()  # the sensor may have been connected only this moment
            if unexpected := self._block.settle(self.settings, allowed, Alarms.NEED_CONSENT).unexpected:
                return unexpected
        self.block_state = BlockState.UNKNOWN
        self._block.release()
        self._block, self.block_state = None, BlockState.OFF
        source_reminder.acknowledge(self.module.device, self.identity, self.module.link)
        return {}

    # Settings and controls.

    def write(self, values: Mapping[str, Value]) -> None:
        """Change settings by safe writing. They are put back unless ``keep`` follows."""
        self._confirm_unit()
        plan = plan_write(self.module, values, required=True)
        if isinstance(self.module, Guarding):
            weakens = self.module.weakenings(plan.before.settings, plan.after, measured=True)
            plan = replace(plan, stakes=replace(plan.stakes, weakens=weakens))
        plan.before.notes = self.notes  # for the backup, and the names in what is said
        if not set(plan.stakes.weakens) <= self.accepted:
            raise ConsentNeeded(plan)
        if plan.changes:
            entry = self.begin()
            entry.backup = entry.backup or self._backup_before(plan)
            entry.save()
            self._written = {change.key: change.left for change in plan.changes} | self._written
            carry_out(self.module, plan, under=self._block, backup=entry.backup)
        self.settings = plan.after

    def _backup_before(self, plan: Plan) -> Path:
        """One serves the whole run, until settings change for good: a recovery must not take those back."""
        if self._backup is None or plan.before.settings != self._backed_up:
            self._backup, self._backed_up = save_backup(plan.before), dict(plan.before.settings)
        return self._backup

    def keep(self) -> None:
        if self._entry:
            self._entry.backup = None
            self._entry.save()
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
        if self._entry is None:
            return
        self._confirm_unit()
        # A write that broke off has left an entry of its own.
        others = (entry for entry in journal.unfinished_on(self.module) if entry.path != self._entry.path)
        entries = [self._entry, *(entry for entry in others if not entry.must_unblock)]
        if self._entry.overrides:
            self.module.release_overrides()  # first, so that a refused restoration leaves no output held
            self._override = ""
        with suppress(BlockLost):
            self.watch_block()
        if plan := recovery.plan_recovery(self.module, entries):
            carry_out(self.module, plan, under=self._block, backup=self._entry.backup)
        recovery.put_back(self.module, entries, None, False, self._block)
        recovery.dismiss(entries)
        self.settings = self.settings | self._written
        self._entry, self._written = None, {}

    def left(self) -> list[str]:
        """Whatever may not be as it was found, apart from the block."""
        lines = [self._override] if self._override else []
        device, controls = self.module.device, self._entry.controls if self._entry else {}
        lines += [
            tr(
                "“{name}” may not be back at {value}.",
                name=device.caption(key),
                value=device.show(key, value, self.settings),
            )
            for key, value in {**controls, **self._written}.items()
        ]
        if self._entry and self._entry.backup:
            lines.append(tr("The earlier settings are in {path}", path=self._entry.backup))
        return lines

    def block_left(self) -> list[str]:
        if not self.owes_release:
            return []
        if self.block_state is BlockState.LIFTED:
            return [tr("THE BLOCK MAY BE OFF: REWIRING WILL OPERATE THE RELAYS. Keep the machine stopped.")]
        if self.block_state is BlockState.UNKNOWN:
            return [blocked_warning()]
        return [
            tr(
                "THE OUTPUTS ARE STILL BLOCKED: THE MACHINE IS UNPROTECTED. Put the plant's wiring back, then release "
                "the block."
            )
        ]
