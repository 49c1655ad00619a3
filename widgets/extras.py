"""What a model adds to the pages that its descriptor generates."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from PySide6.QtWidgets import QWidget

from translations import Label
from widgets.state.session import Session

Maker = Callable[[Session], QWidget]
"""Called when the page is first shown."""


@dataclass(frozen=True)
class ExtraPage:
    id: str
    title: Label
    make: Maker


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
    help: str = ""
    """The help topic of its pages, if that is not the model's id."""
