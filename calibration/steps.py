"""One step of a procedure: what to show, what to ask, and what to do on the way in and on the way out."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import TYPE_CHECKING, Any, Protocol

from calibration.instruments import Gauge, Trim
from calibration.limits import Range
from drivers.errors import InputError, NaladkaError
from drivers.instruments.interface import Quantity
from drivers.model.kinds import Flag, Kind, Option
from drivers.model.values import Value
from reports.document import Block, Table
from translations import Label, Lazy, tr

if TYPE_CHECKING:
    from calibration.proof.course import Course

Answers = Mapping[str, Any]
_NO_CHANNEL = Lazy("Tick at least one channel.")


class Stop(NaladkaError):
    """The procedure cannot go on, so the module is put back. Any other error only holds it at its step."""


class Words(Kind):
    """Free text."""

    def coerce(self, given: object) -> Value:
        return " ".join(str(given).split())


@dataclass(frozen=True)
class Suggested(Words):
    """Free text, with a list to pick from."""

    suggestions: tuple[str, ...]
    placeholder: Label


@dataclass(frozen=True)
class Promise(Flag):
    """A box that must be ticked, so that a stray Enter cannot pass its step."""

    def problem(self, value: Value) -> str | None:
        return None if value else tr("Tick the box to go on, or cancel.")


@dataclass(frozen=True)
class FileName(Kind):
    pattern: str

    def coerce(self, given: object) -> Value:
        return str(given).strip()


@dataclass(frozen=True)
class Several(Kind):
    """Some of the options. The value is their values with spaces between."""

    options: tuple[Option, ...]
    if_none: Label = _NO_CHANNEL

    def coerce(self, given: object) -> Value:
        chosen = [str(option.value) for option in self.options if str(option.value) in str(given).split()]
        if not chosen:
            raise InputError(str(self.if_none))
        return " ".join(chosen)


@dataclass(frozen=True)
class Field:
    key: str
    label: Label
    kind: Kind
    default: Value = ""
    unit: Label = ""
    optional: bool = False
    """Left blank, its answer is None."""
    in_danger: bool = False
    """It is shown only while the step's status is a danger."""

    def answer(self, given: object) -> Value | None:
        if not str(given).strip():
            if self.optional:
                return None
            if isinstance(self.kind, Several):
                raise InputError(str(self.kind.if_none))
            raise InputError(tr("Fill in “{field}”.", field=self.label))
        try:
            return self.kind.accept(given)
        except InputError as error:
            raise InputError(f"{self.label}: {error}") from error


class Bare(Enum):
    OPEN = auto()
    SHORTED = auto()


@dataclass(frozen=True)
class Wiring:
    """An instrument on two terminals. ``symbol`` stands in the instrument's circle."""

    instrument: Label
    symbol: Label
    plus: Label
    minus: Label
    source: bool = False
    series: Label = ""
    """A load in the upper wire."""
    across: Label = ""
    """A load between the wires."""
    polar: bool = True
    bare: Bare | None = None
    """There is no instrument."""


@dataclass(frozen=True)
class Terminals:
    """Where a programmable instrument is connected, and the most that it gives or reads there, in mA or V."""

    channel: int
    quantity: Quantity
    top: float = 0.0

    @classmethod
    def of_range(cls, channel: int, chosen: Range) -> "Terminals":
        """For a range in mA or V."""
        return cls(channel, {"ma": Quantity.CURRENT, "v": Quantity.VOLTAGE}[chosen.unit_id], chosen.high)


@dataclass(frozen=True)
class Bench:
    """What a step needs of the instruments, and what of a simulator's panel stands in for them."""

    knobs: tuple[str, ...] = ()
    signal: float | None = None
    """What the step asks for on the first knob."""
    meter: str = ""
    display: Callable[[float], str] | None = None
    """What the instrument shows for the meter's value, where that is not the number itself."""
    source_at: Terminals | None = None
    meter_at: Terminals | None = None


class Level(Enum):
    DANGER = auto()
    WAIT = auto()
    CLEAR = auto()


@dataclass(frozen=True)
class Status:
    level: Level
    text: str


class Stage(Enum):
    PREPARE = auto()
    CONNECT = auto()
    MEASURE = auto()
    WRITE = auto()
    CHECK = auto()
    RELEASE = auto()
    RECORD = auto()


class Grid(Protocol):
    """A test sheet, as the run and the window see it."""

    cursor: int | None
    """The line in hand; None once the operator looks the whole sheet over."""
    finished: bool

    def table(self) -> Table: ...

    def progress(self) -> str: ...

    def choose(self, index: int) -> None: ...

    def previous(self) -> int | None: ...


def of_channel(channel: int, title: object) -> str:
    text = str(title)
    return f"{tr('Channel {n}', n=channel)}. {text[:1].upper()}{text[1:]}"


@dataclass(frozen=True)
class Step:
    """Making a step does no I/O. ``enter`` runs each time it is shown, so it must be safe to repeat."""

    stage: Stage
    title: str
    text: str
    warning: str = ""
    fields: Sequence[Field] = ()
    summary: Sequence[Block] = ()
    wiring: Wiring | None = None
    bench: Bench | None = None
    gauge: Gauge | None = None
    trim: Trim | None = None
    status: Callable[[], Status | None] | None = None
    """Reads the module for a line that is kept up to date."""
    enter: Callable[[], object] | None = None
    accept: Callable[[Answers], object] | None = None
    action: str = ""
    """The caption of Next, where it does more than go on."""
    final: bool = False
    """Once it is accepted there is no way back to it."""
    rewires: tuple[str, ...] = ()
    """The readings or controls whose terminals it puts an instrument on. The outputs are blocked before it is shown."""
    all_clear: str = ""
    """The opposite of ``warning``. No step has both."""
    sheet: Grid | None = None
    """The sheet that it belongs to. The run stays at this position until the sheet is finished."""
    verdict: Level | None = None
    """The title is a verdict."""
    course: "Course | None" = None
    """A proof test's live view."""
    automatic: bool = False
    """The wizard accepts it as soon as it is shown."""
    interrupt: Callable[[], None] | None = None
    """Makes a long ``accept`` raise Cancelled soon. It is called from another thread."""
    outdated: Callable[[], bool] | None = None
    """Whether what it asks for no longer holds, so that the step must be made anew."""

    def applying(
        self,
        stage: Stage,
        title: str,
        signal: float,
        gauge: Gauge,
        accept: Callable[[Answers], object],
        fields: Sequence[Field] = (),
    ) -> "Step":
        """A step that captures a reading of a signal, over the connection that this step describes."""
        return Step(
            stage,
            title,
            tr("Set the source, wait until the reading is steady, then capture it."),
            fields=fields,
            bench=self.bench and replace(self.bench, signal=signal),
            gauge=gauge,
            enter=self.enter,
            accept=accept,
            action=tr("Capture"),
        )
