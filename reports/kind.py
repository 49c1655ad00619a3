"""A report that can be made of a module's settings."""

from collections.abc import Callable
from dataclasses import dataclass

from drivers.files.settings_file import SettingsFile
from reports.document import Author, Block, Document
from translations import Label


@dataclass(frozen=True)
class ReportKind:
    id: str
    label: Label
    make: Callable[[SettingsFile, Author], Document]
    handover: Callable[[SettingsFile], list[Block]] | None = None
    """Its body, if a site's report has it for each module."""
