"""What a description says beyond an ordinary descriptor."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from drivers.model.device import Device
from drivers.model.param import Param
from drivers.model.values import Fault, Value


@dataclass(frozen=True)
class Status:
    """A register that tells whether a reading is good."""

    param: Param
    """The register itself. It is not among the model's parameters."""
    good: int
    faults: Mapping[Value, Fault]


@dataclass(frozen=True)
class Described:
    """One parameter, with what only a described module's driver needs."""

    param: Param
    faults: Mapping[Value, Fault] = field(default_factory=dict)
    """By the value that would otherwise be shown."""
    status: Status | None = None
    expect: tuple[Value, ...] = ()
    """Any of these marks the model."""
    resets: str = ""
    """The counter that this control sets to zero."""
    above: str = ""
    """The setting that this one must exceed."""
    at_commit: bool = False
    """A network value that moves the module only when the commit comes."""
    watchdog: bool = False
    serial: bool = False


@dataclass(frozen=True, eq=False, kw_only=True)
class DescribedDevice(Device):
    details: Mapping[str, Described]
    write_function: int
    most_registers: int
    commit: tuple[int, int] | None
    """A holding register, and the value to write there."""
    spans: tuple[range, ...]
    """Holding registers that may be read in one request, though not all of them are described."""
    answers: tuple[int, ...]
    refuses: tuple[int, ...]
    """Holding registers that the model has and lacks. They keep another model from being taken for it."""

    @property
    def marks(self) -> list[Described]:
        return [detail for detail in self.details.values() if detail.expect]
