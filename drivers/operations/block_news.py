"""What the owner of the block finds out about the outputs, and its words for a block that stays on."""

from collections.abc import Collection
from dataclasses import dataclass, field

from drivers.errors import NotAllowed, StillBlocked
from drivers.model.protection import Outputs, headed
from translations import tr


@dataclass(frozen=True)
class Settled:
    unexpected: Outputs = field(default_factory=dict)
    """They would become active, and nobody has agreed to that."""
    alarms: Outputs = field(default_factory=dict)
    """True alarms that have come up meanwhile on channels that the work did not touch."""
    ended: Outputs = field(default_factory=dict)
    """They were active before the block, and are not coming back."""

    def lines(self) -> list[str]:
        """What to tell the user after the release."""
        late = tr("An alarm came up while the outputs were blocked. It could act only once the block had ended:")
        gone = tr("These outputs were active before the block, and are active no longer:")
        return [*headed(late, list(self.alarms.values())), *headed(gone, list(self.ended.values()))]


@dataclass(frozen=True)
class Ahead:
    """The outputs that a release would find active or about to be, by one reading."""

    staying: Outputs
    passing: Outputs
    """The work has raised them, and ``settle`` will see them out."""
    as_before: Outputs


def blocked_warning() -> str:
    return tr(
        "THE OUTPUTS MAY STILL BE BLOCKED: THE MACHINE IS UNPROTECTED. Restore the link and connect again "
        "(or run “naladka recover”), or check the settings and release the block on the module's front panel."
    )


def interim_lines(keys: Collection[str]) -> list[str]:
    if not keys:
        return []
    return [tr("These were changed for a moment, and may not be back: {keys}.", keys=", ".join(keys))]


def held_back(outputs: Outputs) -> StillBlocked:
    """The error for a block that stays on, because releasing it would activate these."""
    lines = [
        tr("Releasing the block would activate:"),
        *(f"  {line}" for line in outputs.values()),
        tr(
            "THE OUTPUTS ARE STILL BLOCKED: THE MACHINE IS UNPROTECTED. Remove the cause and run “naladka recover” "
            "or, if these outputs are meant to operate, allow it (--allow-alarms)."
        ),
    ]
    return StillBlocked("\n".join(lines), NotAllowed.exit_code)
