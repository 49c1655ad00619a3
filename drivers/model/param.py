"""A parameter, declared once as immutable data."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from enum import StrEnum
from typing import ClassVar, TypeVar

from drivers.model.kinds import Kind
from drivers.model.values import Value
from translations import Label


class Role(StrEnum):
    SETTING = "setting"
    CALIBRATION = "calibration"  # belongs to one physical unit
    NETWORK = "network"  # changing it can lose the link
    IDENTITY = "identity"
    LIVE = "live"
    CONTROL = "control"  # drives an output now; never stored in a file


STORED = (Role.SETTING, Role.CALIBRATION, Role.NETWORK)


class Location(ABC):
    """Where a parameter lives in one family of protocols."""

    family: ClassVar[str]

    @abstractmethod
    def describe(self) -> str:
        """The place as the manual gives it, for the register reference."""


AnyLocation = TypeVar("AnyLocation", bound=Location)


@dataclass(frozen=True, eq=False)
class Param:
    key: str
    label: Label
    kind: Kind
    where: tuple[Location, ...] = ()
    role: Role = Role.SETTING
    default: Value | None = None
    unit: Label = ""
    help: Label = ""
    group: Label = ""
    """The heading that it stands under on its page and in reports."""
    unit_key: str = ""
    """The setting that holds its unit, where the user names the unit."""
    limit_of: str = ""
    """The reading that it is a setpoint for; trends draw it as a line."""
    needs: tuple[str, tuple[Value, ...]] | None = None
    """It has effect only while that other setting has one of these values."""
    alarm: bool = False
    """A live flag whose rise is an event."""
    blockable: bool = False
    """An alarm that stands for an output. Under the block it tells only what the output would do."""
    optional: bool = False
    """Some units lack it: a refusal to read it leaves it out instead of failing."""
    stage: int = 0
    """Lower stages are written first."""
    link_field: str = ""
    """The field of ``Link`` that it sets, such as ``address``. Its values are that field's."""
    restart: bool = False
    """It takes effect only after a power cycle."""

    @property
    def section(self) -> str:
        return self.key.partition(".")[0]

    @property
    def name(self) -> str:
        return self.key.partition(".")[2]

    def lives_in(self, family: str) -> bool:
        return any(place.family == family for place in self.where)

    def at(self, kind: type[AnyLocation]) -> AnyLocation:
        return next(place for place in self.where if isinstance(place, kind))
