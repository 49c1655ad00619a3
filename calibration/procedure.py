"""What every procedure has: the record's details, its own steps, and a way to leave."""

import math
import re
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from pathlib import Path
from typing import ClassVar, NamedTuple

from calibration.conclusion import MONTHS, breaches, verdict_line
from calibration.figure import Figure
from calibration.findings import findings
from calibration.limits import Standard
from calibration.module_work import ModuleWork
from calibration.programmable import Programmable
from calibration.record import DETAILS, Record, Row, Verdict
from calibration.records.folder import keep
from calibration.records.issuing import issue
from calibration.records.stored import StoredRecord
from calibration.references import Reference
from calibration.report import conclusion, named
from calibration.steps import Answers, Field, Promise, Several, Stage, Step, Suggested, Words
from drivers.devices.module import Module
from drivers.errors import InputError, NotAllowed
from drivers.instruments.naming import KINDS
from drivers.instruments.opening import source_uncertainty
from drivers.model.kinds import Number, Option
from drivers.model.link import is_simulated
from drivers.model.values import Value, Values
from reports.document import Block
from translations import Label, tr

_NUMBERS = {
    "interval": MONTHS,
    "temperature": Number(-60, 100),
    "humidity": Number(0, 100),
    "pressure": Number(50, 120),
}
_SAME = 0.02
"""A reading that is given again may differ by this share, since a module's last digits move."""

_LOCAL_PORT = re.compile(r"/dev/pts/|/dev/ttys\d{3}|\w+://(127\.|localhost\b)")


class Ending(NamedTuple):
    """What the last page says of the measurements."""

    title: str
    verdict: Verdict
    summary: list[Block]


class Procedure(ABC):
    title: ClassVar[Label]
    purpose: ClassVar[Label]
    stages: ClassVar[tuple[Stage, ...]]
    standard: Standard
    resumable: ClassVar[bool] = False
    """Its readings can be saved as a table."""
    uses_source: ClassVar[bool] = False
    uses_meter: ClassVar[bool] = False
    help_topic: ClassVar[str] = "calibration"
    demonstration: ClassVar[Label] = ""
    """The menu's entry that runs it ``at_once`` on a simulated module, if it has one."""

    def __init__(self, details: Mapping[str, str], file: Mapping[str, Value] | None = None) -> None:
        """``file``: the settings as the user's file has them, for those that no module holds."""
        self.record = Record(self.standard, details=dict(details))
        self.instruments = Programmable(self.record.instruments)
        self.at_once = False
        """The demonstration on the simulator: the pages that only choose and connect pass by themselves."""
        self.file = file or {}
        self.kept: Values = {}
        """The settings that it has changed for good."""
        self.for_file: Values = {}
        """Values that only the settings file can keep."""
        self.notes: dict[object, str] = {}
        """By subject: what the user must be told at the end, however it comes."""
        self.in_a_silence = ""
        """What the user must do at once if the module stops answering under the block."""
        self.work: ModuleWork | None = None
        self.site: Path | None = None
        """The folder of the site that the record is kept with."""
        self.saved_references: Sequence[Reference] = ()
        self.issued: StoredRecord | None = None
        self.unsaved = ""
        """Why the issued record is not on the disk."""
        self._doubted: dict[object, float] = {}
        if self.standard.interval:
            self.record.details.setdefault("interval", str(self.standard.interval))

    @abstractmethod
    def steps(self) -> Iterator[Step]:
        """Run from the start for each step, and no further than that one, so it may use earlier answers."""

    def prepare(self) -> None:  # noqa: B027 - without a module there is nothing to read
        """Read what the steps need. Nothing is changed."""

    def tidy(self) -> None:  # noqa: B027 - most leave nothing that ``work`` does not know of
        """Undo what ``work`` cannot."""

    def restarted(self) -> None:  # noqa: B027 - most steps do not depend on the ones before
        """The module has restarted, and is blocked again."""

    def fell_silent(self) -> None:  # noqa: B027 - as above
        """The block could not be read. The user is shown ``in_a_silence``."""

    def all_steps(self) -> Iterator[Step]:
        yield self.opening()
        if lines := list(breaches(self.record)):
            yield Step(
                Stage.PREPARE,
                tr("This is outside the method"),
                tr("Nothing has been changed yet. Go back and put it right, or go on: the verdict will then say so."),
                "\n".join(lines),
                [Field("reservations", tr("Go on with these reservations"), Promise(), False)],
            )
        yield from self.steps()

    def _detail_fields(self) -> list[Field]:
        left_out = set()
        if self.work and self.work.module.device.serial_name:
            left_out.add("serial")
        if self.record.adjustment:
            left_out |= {"interval", "accreditation"}
        if not self.standard.official:
            left_out.add("accreditation")
        return [
            Field(name, label, _NUMBERS.get(name, Words()), self.record.details.get(name, ""), optional=True)
            for name, label in DETAILS.items()
            if name not in left_out
        ]

    def simulated_instruments(self) -> tuple[list[str], list[str]]:
        """The sources and the meters that a simulated module offers. They follow the work from channel to channel."""
        if not (self.work and self.instruments.on_simulator):
            return [], []
        from drivers.simulator.instruments.bench import simulated_instruments

        link = self.work.module.link
        offered = simulated_instruments(link.port, link.address, 1)
        sources, meters = ([name.partition(",wired=")[0] for name in names] for names in offered)
        return sources, meters

    def _instrument_fields(self) -> list[Field]:
        def field(key: str, label: str, simulated: list[str], chosen: str) -> Field:
            kinds = [f"{kind.id}@" for kind in KINDS.values() if kind.is_source == (key == "source_name")]
            kind = Suggested(
                ("", *(simulated or kinds)), tr("by hand; or KIND@PORT, such as {kind}COM4", kind=kinds[0])
            )
            return Field(key, label, kind, chosen, optional=True)

        (sources, meters), fields = self.simulated_instruments(), []
        if self.uses_source:
            fields.append(field("source_name", tr("Programmable source"), sources, self.instruments.source_name))
        if self.uses_meter:
            fields.append(field("meter_name", tr("Programmable meter"), meters, self.instruments.meter_name))
        return fields

    def opening(self) -> Step:
        details = self._detail_fields()
        saved = {str(index): reference for index, reference in enumerate(self.saved_references)}

        def accept(answers: Answers) -> None:
            self.instruments.choose(answers.get("source_name") or "", answers.get("meter_name") or "")
            for field in details:
                given = answers[field.key]
                self.record.details[field.key] = "" if given is None else field.kind.show(given)
            self.record.references = [saved[index] for index in (answers.get("references") or "").split()]

        fields = [*self._instrument_fields(), *details]
        if saved:
            options = Several(tuple(Option(0, index, reference.title) for index, reference in saved.items()))
            ticked = " ".join(index for index, reference in saved.items() if reference in self.record.references)
            fields.insert(0, Field("references", tr("Saved reference instruments"), options, ticked, optional=True))
        hint = tr("These details go into the record. One left blank can be filled in by hand.")
        text = f"{self.purpose}\n{hint}"
        title = tr("Details for the record")
        return Step(
            Stage.PREPARE, title, text, fields=fields, enter=self.prepare, accept=accept, automatic=self.at_once
        )

    def query_if_wild(self, row: Row, reading: Figure) -> None:
        """Raises InputError the first time that a point is given such a reading."""
        chosen, earlier = row.range, self._doubted.pop(row.key, None)
        if not chosen.is_wild(row.target, reading):
            return
        if earlier is not None and math.isclose(reading, earlier, rel_tol=_SAME, abs_tol=_SAME * chosen.limit):
            return
        self._doubted[row.key] = reading
        raise InputError(
            tr(
                "{reading} is far from the allowed {allowed}. Check the figure, the signal and the wiring. If it is "
                "right, give it again to record a failure.",
                reading=f"{reading.shown} {chosen.reading_unit}".rstrip(),
                allowed=chosen.allowed(row.target),
            )
        )

    @property
    def measured(self) -> bool:
        return self.record.measured

    def ending(self) -> Ending:
        record = self.record
        return Ending(verdict_line(record), record.verdict, [*conclusion(record), *named(record, findings(record))])

    def issuing(self) -> StoredRecord:
        return issue(self.record)

    def issue(self) -> None:
        """Number the record and save it, once. One that could not be saved is tried again at the next call."""
        if self.issued is None and self.measured:
            self.record.ended = datetime.now()
            if (source := self.instruments.source_name) and self.record.instruments and source_uncertainty(source):
                self.record.caveats.append(
                    tr("The source was an output module. Its own error, ±0.1 % of its range, is part of every result.")
                )
            self.issued = self.issuing()
        if self.issued and self.issued.path is None:
            try:
                self.issued = keep(self.issued, self.site)
                self.unsaved = ""
            except InputError as error:
                self.unsaved = tr("THE RECORD IS NOT SAVED. {cause}", cause=error)


class OnModule(Procedure):
    """A procedure that works on a connected module."""

    work: ModuleWork

    def __init__(self, module: Module, details: Mapping[str, str], file: Mapping[str, Value] | None = None) -> None:
        super().__init__(details, file)
        self.module = module
        self.work = ModuleWork(module)
        self.instruments.module, self.instruments.before_off = module, self.work.block_again
        self.work.block_lost = self._block_lost

    def _block_lost(self) -> None:
        self.record.caveats.append(self._loss_of_block(tr("any of the outputs")))

    def _loss_of_block(self, outputs: str) -> str:
        return tr(
            "THE BLOCK WAS LOST at {time}: the module restarted, or its block was switched off. It is on again. "
            "Meanwhile these may have operated: {outputs}. Tell the operator, and check what they drive.",
            time=f"{datetime.now():%H:%M:%S}",
            outputs=outputs,
        )

    def prepare(self) -> None:
        if self.work.settings:
            return
        self.work.take()
        self.record.names = self.work.names
        identity = self.record.identity = self.instruments.module_identity = self.work.identity
        self.record.link = {"port": self.module.link.port, "address": self.module.link.address}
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
