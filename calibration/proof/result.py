"""What a proof test found."""

from dataclasses import dataclass, field
from enum import StrEnum

from calibration.proof.effects import Effect
from calibration.record import Verdict
from drivers.devices.mk10.channel import CYCLE
from drivers.errors import InputError, NaladkaError
from drivers.instruments.errors import InstrumentError
from translations import tr


class What(StrEnum):
    VALUE = "value"
    PICK_UP = "pick-up"
    DROP_OUT = "drop-out"
    DELAY = "delay"
    OUTPUT = "output"
    SENSOR_LOW = "sensor-low"
    SENSOR_HIGH = "sensor-high"
    CURRENT_OUTPUT = "current-output"
    RELAY = "relay"


@dataclass(frozen=True)
class Tolerances:
    percent: float = 1.0
    """Of the current, either way."""
    seconds: float = CYCLE
    """Either way."""

    def __post_init__(self) -> None:
        if not (0.1 <= self.percent <= 10 and 0.25 <= self.seconds <= 10):
            raise InputError(tr("The tolerances must be 0.1…10 % of the current and 0.25…10 s."))


@dataclass(frozen=True)
class Check:
    """One row. Numbers are in the unit of ``key``; flags and outputs are formulas, such as ``out1 + war``."""

    key: str
    what: What
    expected: float | str
    low: float | None = None
    high: float | None = None
    unit: str = ""
    flag: str = ""
    """The flag that it is about, such as 1S2."""
    current: float | None = None
    """The input current that it is about, in mA."""
    found: float | str | None = None
    """None unless it was measured."""
    between: tuple[float | None, float | None] = (None, None)
    """What is known of a threshold or a time: it lies between these two. None is an end that was not seen."""
    passed: bool | None = None
    """None if it was not judged."""
    note: str = ""

    def as_json(self) -> dict[str, object]:
        names = ("key", "what", "expected", "found", "low", "high", "passed", "flag", "current", "between", "note")
        return {name: getattr(self, name) for name in names}


@dataclass(frozen=True)
class LeftOut:
    key: str
    """Empty for what no key stands for."""
    what: What
    why: str


@dataclass(frozen=True)
class Reservation:
    """What a reader of the verdict must know, though it fails no row."""

    brief: str
    """For the verdict's line."""
    text: str


@dataclass(frozen=True)
class Result:
    channel: int
    tolerances: Tolerances
    checks: list[Check]
    left_out: list[LeftOut]
    effects: list[Effect]
    standing: dict[str, list[str]]
    """The flags of other channels and of the module that were seen driving something, with what they drive."""
    instruments: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    error: NaladkaError | None = None
    """Why the run ended early."""
    reservations: list[Reservation] = field(default_factory=list)

    @property
    def verdict(self) -> Verdict:
        if isinstance(self.error, InstrumentError):  # the rows before it may rest on a bad contact too
            return Verdict.INCOMPLETE
        if any(check.passed is False for check in self.checks):
            return Verdict.FAILED
        if self.error or not all(check.passed for check in self.checks):
            return Verdict.INCOMPLETE
        return Verdict.PASSED

    def as_json(self) -> dict[str, object]:
        return {
            "verdict": self.verdict,
            "checks": [check.as_json() for check in self.checks],
            "left_out": [vars(item) for item in self.left_out],
            "standing": self.standing,
            "tolerances": vars(self.tolerances),
            "instruments": self.instruments,
            "notes": [*(item.text for item in self.reservations), *self.notes],
            "error": str(self.error or ""),
        }
