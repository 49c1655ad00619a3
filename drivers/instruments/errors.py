"""What can go wrong with an instrument. None of it says anything about the module under test."""

from drivers.errors import NaladkaError


class InstrumentError(NaladkaError):
    """It is of another model, refused a command, or does not hold what was set."""


class OpenLoop(InstrumentError):
    """The current does not flow."""


class Overload(InstrumentError):
    """A source is at its limit, or a signal is beyond a meter's range."""


class InstrumentLost(InstrumentError):
    """It does not answer, or its port is gone."""


class SourceLeftOn(InstrumentError):
    """Switching it off could not be confirmed."""
