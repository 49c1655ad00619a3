"""What came of some work on one module of a site, and the summary of all of them."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from enum import StrEnum
from pathlib import Path

from drivers.errors import Cancelled, InputError, LinkError, NaladkaError, WrongModel
from drivers.files.settings_file import SettingsFile
from drivers.model.difference import Difference
from drivers.model.values import Values
from drivers.operations.planning import Plan
from drivers.site.folder import Member, Site
from translations import Lazy, tr


class State(StrEnum):
    """The words go into JSON."""

    SAME = "same"
    SAVED = "saved"
    PLANNED = "planned"
    WRITTEN = "written"
    DRIFT = "drift"
    REPLACED = "replaced"
    UNFINISHED = "unfinished"
    UNPROTECTED = "unprotected"
    BAD_FILE = "bad-file"
    OTHER_MODEL = "other-model"
    NO_LINK = "no-link"
    FAILED = "failed"
    CANCELLED = "cancelled"


_STATES = {
    State.SAME: (0, Lazy("Same as the file")),
    State.SAVED: (0, Lazy("Backed up")),
    State.PLANNED: (0, Lazy("To be written")),
    State.WRITTEN: (0, Lazy("Written and checked")),
    State.DRIFT: (1, Lazy("Differs from the file")),
    State.REPLACED: (1, Lazy("Another unit")),
    State.UNFINISHED: (1, Lazy("A write was interrupted")),
    State.UNPROTECTED: (1, Lazy("Unprotected")),
    State.BAD_FILE: (2, Lazy("Error in the file")),
    State.OTHER_MODEL: (2, Lazy("Another model")),
    State.NO_LINK: (3, Lazy("Not reached")),
    State.FAILED: (4, Lazy("Not done")),
    State.CANCELLED: (4, Lazy("Work cancelled")),
}


@dataclass
class Result:
    path: Path
    member: Member | None
    """None for a file that cannot be used."""
    state: State
    differences: list[Difference] = field(default_factory=list)
    """Left is the file, right is the module as it was found."""
    notes: list[str] = field(default_factory=list)
    identity: Values = field(default_factory=dict)
    """Of the unit that answered."""
    units: Values = field(default_factory=dict)
    """The settings that give the differences their units."""
    plan: Plan | None = None
    backup: Path | None = None
    read_at: datetime | None = None
    """When the module was read; None if it was not."""
    held: SettingsFile | None = None
    """What was read then."""
    compared: int | None = None
    """How many settings were held against the file; None if the work did not get so far."""

    @property
    def nothing_compared(self) -> bool:
        """Its state and exit code are those of "same", but the user must not be told so."""
        return self.state is State.SAME and self.compared == 0

    @property
    def serial(self) -> str:
        return self.member.device.serial(self.identity) if self.member else ""

    @property
    def exit_code(self) -> int:
        return _STATES[self.state][0]

    @property
    def verdict(self) -> str:
        if self.nothing_compared:
            return tr("Nothing compared")
        return str(_STATES[self.state][1])

    def rows(self) -> list[tuple[str, str, str, str]]:
        """Each difference's name, key, value in the file and value in the module."""
        if not self.member:
            return []
        device, units = self.member.device, self.member.file.settings | self.units
        names = self.member.file.names
        return [
            (
                names.text(device.caption(d.key)),
                d.key,
                device.show(d.key, d.left, units),
                device.show(d.key, d.right, units),
            )
            for d in self.differences
        ]


def in_plant_words(result: Result) -> Result:
    """With its messages naming channels and outputs as the file's notes do."""
    if result.member is None:
        return result
    return replace(result, notes=[result.member.file.names.text(line) for line in result.notes])


def failure(member: Member, error: NaladkaError) -> Result:
    kinds = {
        WrongModel: State.OTHER_MODEL,
        InputError: State.BAD_FILE,
        LinkError: State.NO_LINK,
        Cancelled: State.CANCELLED,
    }
    fallback = State.NO_LINK if error.exit_code == LinkError.exit_code else State.FAILED
    state = next((state for kind, state in kinds.items() if isinstance(error, kind)), fallback)
    return Result(member.path, member, state, notes=[str(error)])


def broken_files(site: Site) -> list[Result]:
    return [Result(path, None, State.BAD_FILE, notes=[str(error)]) for path, error in site.broken.items()]


def exit_code(results: Sequence[Result]) -> int:
    """The gravest."""
    return max((result.exit_code for result in results), default=0)


def summary(results: Sequence[Result]) -> list[str]:
    """The counts of what went well, then the names of all else."""
    counts, names = [tr("Modules: {count}.", count=len(results))], []
    order = list(_STATES)
    by_verdict: dict[str, list[Result]] = {}
    for result in sorted(results, key=lambda result: (order.index(result.state), result.nothing_compared)):
        by_verdict.setdefault(result.verdict, []).append(result)
    for verdict, own in by_verdict.items():
        if own[0].exit_code:
            names.append(f"{verdict}: {', '.join(result.path.name for result in own)}")
        else:
            counts.append(f"{verdict}: {len(own)}.")
    return [" ".join(counts), *names]
