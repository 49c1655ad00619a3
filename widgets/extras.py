"""What a model adds to the pages that its descriptor generates."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from PySide6.QtWidgets import QWidget

from drivers.model.problem import Suggestion
from drivers.model.values import Values
from translations import Label
from widgets.pages.field import Field
from widgets.state.session import Session

Maker = Callable[[Session], QWidget]
"""Called when the page is first shown."""


@dataclass(frozen=True)
class ExtraPage:
    id: str
    title: Label
    make: Maker


@dataclass(frozen=True)
class JoinedRow:
    """Settings that share one row of a generated page."""

    label: Label
    names: tuple[str, ...]
    """Of the settings, without their section. The row stands in the place of the first."""
    make: Callable[[Session, str], Sequence[Field]]
    """Takes a section's id, and gives its fields from left to right."""


@dataclass(frozen=True)
class Extras:
    live: Maker | None = None
    """The first page. Without it, live values are listed in a table."""
    column_heads: Mapping[str, Callable[[Session, str], QWidget]] = field(default_factory=dict)
    """By page id: a widget under each section's title. It gets the section's id."""
    below: Mapping[str, Maker] = field(default_factory=dict)
    """By page id: a widget under the settings."""
    replaced: Mapping[str, Maker] = field(default_factory=dict)
    """By page id: a widget in place of the generated page."""
    pages: tuple[ExtraPage, ...] = ()
    joined: tuple[JoinedRow, ...] = ()
    suggest: Callable[[Values], Iterable[Suggestion]] | None = None
    """Better values for the editor's settings, which the user may take."""
    of_one_unit: Callable[[Values], Collection[str]] | None = None
    """The keys of ordinary settings that hold a calibration, and so must not be taken for another unit."""
    help: str = ""
    """The help topic of its pages, if that is not the model's id."""
