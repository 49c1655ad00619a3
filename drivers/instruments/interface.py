"""The two things that a procedure can ask for: a source and a meter. Levels are in mA, V and Ω."""

import logging
from abc import ABC, abstractmethod
from enum import StrEnum
from typing import Self

from drivers.errors import InputError, NaladkaError
from drivers.files.source_reminder import Feed, Reminder
from drivers.instruments.errors import InstrumentError, SourceLeftOn
from drivers.model.text import format_number
from translations import tr

log = logging.getLogger(__name__)


class Quantity(StrEnum):
    CURRENT = "current"
    VOLTAGE = "voltage"
    RESISTANCE = "resistance"


MOST = {Quantity.CURRENT: 24.0, Quantity.VOLTAGE: 11.0}
"""No source is ever asked for more, though some could give a hundred times as much."""
PER_SI_UNIT = {Quantity.CURRENT: 1000.0, Quantity.VOLTAGE: 1.0, Quantity.RESISTANCE: 1.0}
VOLTAGE_LIMIT = 6.0
"""Of a current source. It is enough for every input, and keeps 20 mA out of an МК10's 768 Ω."""

_READINGS = 12
_STEADY_SHARE = 0.0005
_STEADY_FLOOR = {Quantity.CURRENT: 0.002, Quantity.VOLTAGE: 0.001, Quantity.RESISTANCE: 0.02}


class Instrument(ABC):
    identity: str
    """As the instrument gave it, for the record."""

    @abstractmethod
    def start(self) -> None:
        """Identify it and set it up."""

    @abstractmethod
    def close(self) -> None: ...

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


class Source(Instrument):
    """It is off when opened, and is switched off when closed."""

    uncertainty = 0.0
    """In mA or V, where it is large enough to matter beside a module's own error."""
    notice = ""
    """To be shown once it is open: that an earlier run left it on."""
    feeds: Feed | None = None
    """For the note that stands while it is on."""

    def __init__(self, quantity: Quantity, top: float) -> None:
        self.quantity = quantity
        self.top = min(top, MOST[quantity])
        """The highest level that it will give."""
        self.level: float | None = None
        """None while it is known to be off."""

    def start(self) -> None:
        self._reminder = Reminder(self._identify())
        self.notice = self._reminder.notice()
        self._switch_off()
        self._prepare()
        self._reminder.discard()

    def set(self, level: float) -> None:
        """Switch on at this level, and read it back. It returns soon, so that a step can be timed."""
        if not 0 <= level <= self.top:
            raise InputError(
                tr(
                    "{level} is outside the range under test, 0…{top}. The source was not changed.",
                    level=format_number(level),
                    top=format_number(self.top),
                )
            )
        was_off = self.level is None
        if was_off:
            self._reminder.save(self.feeds)
        self.level = level
        log.info("%s: %s %g", self.identity, self.quantity, level)
        self._drive(level, was_off)

    @abstractmethod
    def check(self) -> None:
        """Raise unless the level that was set is being delivered. Call it before trusting what a module read."""

    def off(self) -> None:
        """Raises SourceLeftOn unless a read shows it off."""
        if self.level is None:
            return
        try:
            self._switch_off()
        except NaladkaError as error:
            log.error("%s may still be on: %s", self.identity, error)
            warning = tr("THE SOURCE MAY STILL BE ON. Switch it off by hand before you touch the wiring.")
            raise SourceLeftOn(f"{error}\n{warning}") from error
        log.info("%s: off", self.identity)
        self.level = None
        self._reminder.discard()

    def close(self) -> None:
        try:
            self.off()
        finally:
            self._disconnect()

    @abstractmethod
    def _identify(self) -> str:
        """Set ``identity``. Returns what tells this unit from others."""

    @abstractmethod
    def _prepare(self) -> None: ...

    @abstractmethod
    def _drive(self, level: float, was_off: bool) -> None: ...

    @abstractmethod
    def _switch_off(self) -> None: ...

    @abstractmethod
    def _disconnect(self) -> None: ...


class Meter(Instrument):
    _quantity: Quantity | None = None

    def read(self, quantity: Quantity) -> float:
        """One reading. Raises Overload."""
        if quantity is not self._quantity:
            self._quantity = None
            self._select(quantity)
            self._quantity = quantity
            self._measure()  # the first after a change may belong to the function before
        return self._measure() * PER_SI_UNIT[quantity]

    def steady(self, quantity: Quantity) -> float:
        """A reading that agrees with the one before it."""
        self.read(quantity)  # it may have been taken before the signal changed
        last = self.read(quantity)
        for _ in range(_READINGS):
            before, last = last, self.read(quantity)
            if abs(last - before) <= max(_STEADY_FLOOR[quantity], _STEADY_SHARE * abs(last)):
                return last
        raise InstrumentError(tr("The meter's reading does not settle. Check the contacts."))

    @abstractmethod
    def _select(self, quantity: Quantity) -> None: ...

    @abstractmethod
    def _measure(self) -> float:
        """In A, V or Ω."""
