"""What is wrong with some settings, and the rules that find it."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from drivers.model.values import Value


@dataclass(frozen=True)
class Problem:
    """An error stops a write; a warning is shown before it. The first key is the field to mark."""

    keys: tuple[str, ...]
    message: str
    error: bool = False

    def __str__(self) -> str:
        return f"{self.keys[0]}: {self.message}"


@dataclass(frozen=True)
class Suggestion:
    """A better value for a setting that may not be wrong. Nothing changes until the user takes it."""

    key: str
    value: Value
    reason: str


Rule = Callable[[Mapping[str, Any]], Iterable[Problem]]
"""Looks at settings by key. A rule that asks for a key which a template lacks is left off there."""
