"""What every procedure has: the record's details, its own steps, and a way to leave."""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from typing import ClassVar

from calibration.limits import Standard
from calibration.module_work import ModuleWork
from calibration.record import DETAILS, Record
from calibration.steps import Answers, Field, Stage, Step, Words
from drivers.devices.module import Module
from drivers.errors import NotAllowed
from drivers.model.kinds import Number
from drivers.model.link import is_simulated
from drivers.model.values import Value, Values
from translations import Label, tr

_CONDITIONS = {"temperature": Number(-60, 100), "humidity": Number(0, 100), "pressure": Number(50, 120)}

_LOCAL_PORT = re.compile(r"/dev/pts/|/dev/ttys\d{3}|\w+://(127\.|localhost\b)")


class Procedure(ABC):
    title: ClassVar[Label]
    purpose: ClassVar[Label]
    stages: ClassVar[tuple[Stage, ...]]
    standard: Standard
    resumable: ClassVar[bool] = False
    """Its readings can be saved as a table."""

    def __init__(self, details: Mapping[str, str], file: Mapping[str, Value] | None = None) -> None:
        """``file``: the settings as the user's file has them, for those that no module holds."""
        self.record = Record(self.standard, details=dict(details))
        self.file = file or {}
        self.kept: Values = {}
        """The settings that it has changed for good."""
        self.for_file: Values = {}
        """Values that only the settings file can keep."""
        self.notes: dict[object, str] = {}
        """By subject: what the user must be told at the end, however it comes."""
        self.work: ModuleWork | None = None

    @abstractmethod
    def steps(self) -> Iterator[Step]:
        """Run from the start for each step, and no further than that one, so it may use earlier answers."""

    def prepare(self) -> None:  # noqa: B027 - without a module there is nothing to read
        """Read what the steps need. Nothing is changed."""

    def tidy(self) -> None:  # noqa: B027 - most leave nothing that ``work`` does not know of
        """Undo what ``work`` cannot."""

    def opening(self) -> Step:
        has_serial = bool(self.work and self.work.module.device.serial_name)
        fields = [
            Field(name, label, _CONDITIONS.get(name, Words()), self.record.details.get(name, ""), optional=True)
            for name, label in DETAILS.items()
            if name != "serial" or not has_serial
        ]

        def accept(answers: Answers) -> None:
            for field in fields:
                given = answers[field.key]
                self.record.details[field.key] = "" if given is None else field.kind.show(given)

        hint = tr("These details go into the record. One left blank can be filled in by hand.")
        text = f"{self.purpose}\n{hint}"
        return Step(Stage.PREPARE, tr("Details for the record"), text, fields=fields, enter=self.prepare, accept=accept)


class OnModule(Procedure):
    """A procedure that works on a connected module."""

    work: ModuleWork

    def __init__(self, module: Module, details: Mapping[str, str], file: Mapping[str, Value] | None = None) -> None:
        super().__init__(details, file)
        self.module = module
        self.work = ModuleWork(module)

    def prepare(self) -> None:
        if self.work.settings:
            return
        self.work.take()
        identity = self.work.identity
        if serial := self.module.device.serial(identity):
            self.record.details["serial"] = serial
        marked = any("SIMULATOR" in str(value).upper() for value in identity.values())
        self.record.simulated = marked or is_simulated(self.module.link.port)
        if _LOCAL_PORT.match(self.module.link.port):
            self.record.local_port = self.module.link.port

    def held(self, key: str) -> Value:
        if key not in self.work.settings:
            raise NotAllowed(self.module.absence_notice(self.work.settings))
        return self.work.settings[key]

    def setting(self, channel: int, name: str) -> Value:
        return self.held(f"ch{channel}.{name}")
