"""What a run found: the readings, the circumstances, and the verdict that follows from them."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime
from enum import StrEnum

from calibration.figure import Figure
from calibration.limits import Point, Range, Standard
from calibration.references import Reference
from drivers.model.naming import Names
from drivers.model.values import Values
from translations import Label, Lazy

DETAILS: dict[str, Label] = {
    "serial": Lazy("Serial number"),
    "instrument": Lazy("Reference instrument"),
    "temperature": Lazy("Air temperature, °C"),
    "humidity": Lazy("Relative humidity, %"),
    "pressure": Lazy("Air pressure, kPa"),
    "interval": Lazy("Months to the next check"),
    "site": Lazy("Site"),
    "customer": Lazy("Customer"),
    "organisation": Lazy("Organisation"),
    "accreditation": Lazy("Accreditation no."),
    "engineer": Lazy("Engineer"),
    "post": Lazy("Engineer's post"),
    "approver": Lazy("Approved by"),
    "approver_post": Lazy("Approver's post"),
}
OPERATIONS: dict[str, Label] = {"inspection": Lazy("External inspection"), "trial": Lazy("Trial run")}
"""Details whose value is a key of ``OUTCOMES``, or blank."""
OUTCOMES: dict[str, Label] = {"pass": Lazy("conforms"), "fail": Lazy("DOES NOT CONFORM")}


class Verdict(StrEnum):
    PASSED = "passed"
    FAILED = "failed"
    INCOMPLETE = "incomplete"


@dataclass
class Row:
    channel: int
    range: Range
    point: Point
    reading: Figure | None = None
    """As left. A verification changes nothing, so there it is as found, too."""
    before: Figure | None = None
    """As found, in an adjustment."""
    actual: Figure | None = None
    """What the source gave, where that was not exactly the point."""

    @property
    def target(self) -> Point:
        """What the readings are judged against."""
        return self.point if self.actual is None else self.range.point(self.actual, self.point.slot)

    @property
    def key(self) -> tuple[int, str, int]:
        return self.channel, self.range.id, self.point.slot

    @property
    def measured(self) -> bool:
        return self.reading is not None or self.before is not None

    @property
    def passed(self) -> bool | None:
        return None if self.reading is None else self.target.admits(self.reading)


def verdict_of(rows: Iterable[Row]) -> Verdict:
    """One point outside its limit fails the module, whatever is still to be measured."""
    results = {row.passed for row in rows}
    return Verdict.FAILED if False in results else Verdict.PASSED if results == {True} else Verdict.INCOMPLETE


@dataclass
class Record:
    standard: Standard
    adjustment: Label = ""
    """What was adjusted, and how; empty for a verification."""
    details: dict[str, str] = field(default_factory=dict)
    references: list[Reference] = field(default_factory=list)
    instruments: list[str] = field(default_factory=list)
    """The programmable ones, as they identified themselves."""
    names: Names | None = None
    """The plant's names for the channels and outputs."""
    identity: Values = field(default_factory=dict)
    link: Values = field(default_factory=dict)
    """Where the module was, if the program was connected to it."""
    simulated: bool = False
    local_port: str = ""
    """The port, if it ends in this computer: behind it is a simulator, or a tunnel to a real module."""
    rows: dict[tuple[int, str, int], Row] = field(default_factory=dict)
    changes: dict[str, tuple[str, str]] = field(default_factory=dict)
    """Settings by caption: as found and as left."""
    remarks: list[str] = field(default_factory=list)
    caveats: list[str] = field(default_factory=list)
    """The procedure's own reservations."""
    time: datetime | None = field(default_factory=datetime.now)
    """When the work began. A table of readings may not say."""
    ended: datetime | None = None

    def plan(self, channel: int, chosen: Range) -> None:
        """A range in use needs every one of its points."""
        for point in chosen.points:
            row = Row(channel, chosen, point)
            self.rows.setdefault(row.key, row)

    def groups(self) -> dict[Range, dict[int, list[Row]]]:
        """The rows by range and then by channel."""
        groups: dict[Range, dict[int, list[Row]]] = {row.range: {} for row in self.rows.values()}
        for row in sorted(self.rows.values(), key=lambda row: (row.channel, row.point.value)):
            groups[row.range].setdefault(row.channel, []).append(row)
        return groups

    @property
    def measured(self) -> bool:
        return any(row.measured for row in self.rows.values())

    @property
    def operations(self) -> dict[str, str]:
        """The method's operations other than measuring, each with its outcome or a blank."""
        if self.adjustment:
            return {}
        return {name: self.details.get(name, "") for name in self.standard.operations}

    @property
    def readings_verdict(self) -> Verdict:
        """By what was done, whatever operation is left blank."""
        return Verdict.FAILED if "fail" in self.operations.values() else verdict_of(self.rows.values())

    @property
    def verdict(self) -> Verdict:
        if self.readings_verdict is Verdict.PASSED and set(self.operations.values()) - {"pass"}:
            return Verdict.INCOMPLETE
        return self.readings_verdict
