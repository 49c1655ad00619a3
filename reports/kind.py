"""A report that can be made of a module's settings."""

from collections.abc import Callable
from dataclasses import dataclass

from drivers.files.settings_file import SettingsFile
from reports.document import Author, Document
from translations import Label


@dataclass(frozen=True)
class ReportKind:
    id: str
    label: Label
    make: Callable[[SettingsFile, Author], Document]
