"""The readings that a module has recorded by itself."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import NamedTuple

from drivers.errors import InputError
from drivers.task import Task
from translations import tr


class WrongPassword(InputError):
    pass


class Record(NamedTuple):
    time: int
    """Unix time."""
    uid: int
    """The module's own number for the parameter."""
    name: str
    """Its key; empty if the number is not known."""
    value: int
    valid: bool


@dataclass(frozen=True)
class Archive:
    records: list[Record]
    """Oldest first."""
    files: int
    problems: list[str]
    """A line for each file that could not be read whole."""
    cut_short: str = ""
    """Why the download ended early, and what is therefore missing. Empty if it is whole."""

    def summary(self) -> str:
        return f"{self._counts()} {self.cut_short}".rstrip()

    def _counts(self) -> str:
        if not self.problems:
            return tr("Records: {records}. Archive files: {files}.", records=len(self.records), files=self.files)
        return tr(
            "Records: {records}. Archive files: {files}, of them damaged: {damaged}.",
            records=len(self.records),
            files=self.files,
            damaged=len(self.problems),
        )


class Download(ABC):
    """An archive as the module gave it, so that another password can be tried without the module."""

    @abstractmethod
    def open(self, password: str, task: Task) -> Archive:
        """Raises WrongPassword. The password is not kept."""
