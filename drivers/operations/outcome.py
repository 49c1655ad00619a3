"""What came of a write, in words that say no more than was read."""

from dataclasses import dataclass, field
from enum import StrEnum
from pathlib import Path

from drivers.errors import LinkError, NaladkaError, NotAllowed
from drivers.model.protection import Condition
from translations import tr


class State(StrEnum):
    RESTORED = "restored"  # the module holds its old settings, verified
    WRITTEN = "written"  # it holds the new ones, but the block was not released
    UNCERTAIN = "uncertain"


class WriteFailed(NaladkaError):
    """The message says exactly what state the module is in."""

    def __init__(self, lines: list[str], cause: BaseException, state: State, blocked: bool) -> None:
        super().__init__("\n".join(lines))
        lost_link = getattr(cause, "exit_code", 0) == LinkError.exit_code
        self.exit_code = LinkError.exit_code if lost_link else NotAllowed.exit_code
        self.state = state
        self.blocked = blocked
        """The outputs may have been left blocked."""


@dataclass(frozen=True)
class Outcome:
    changed: int = 0
    stored: bool = False
    backup: Path | None = None
    """None if there was nothing to write."""
    notices: list[str] = field(default_factory=list)
    condition: Condition = field(default_factory=Condition)
    """How the module's protection stands afterwards."""
    compared: bool = True
    """False if none of the settings could be held against the module's, or there were none."""

    def __str__(self) -> str:
        if self.backup is None and not self.compared:
            lines = [nothing_to_write()]
        elif self.backup is None:
            lines = [tr("The module already holds these settings. Nothing was written.")]
        elif self.stored:
            lines = [tr("Written, read back and stored. Values changed: {count}.", count=self.changed)]
        else:
            lines = [tr("Written and read back. Values changed: {count}.", count=self.changed)]
        lines += self.notices
        if self.backup:
            lines.append(backup_line(self.backup))
        return "\n".join([*lines, *self.condition.lines()])


def nothing_to_write() -> str:
    return tr("There are no settings to write to this module. Nothing was compared or written.")


def backup_line(path: Path) -> str:
    return tr("The earlier settings are in {path}", path=path)
