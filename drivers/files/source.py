"""Where a set of settings came from. It is never stored: it is what a report may claim of them."""

from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path


@dataclass(frozen=True)
class FromModule:
    time: datetime = field(default_factory=datetime.now)
    """When they were read."""


@dataclass(frozen=True)
class FromFile:
    path: Path


@dataclass(frozen=True)
class Draft:
    """The editor's values, which the module is not known to hold."""

    path: Path | None = None
    """The file that is being edited."""


Source = FromModule | FromFile | Draft
