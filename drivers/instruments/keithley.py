"""The Keithley 2400 as a source."""

from typing import NamedTuple

from drivers.instruments.dialogue import Dialogue
from drivers.instruments.errors import InstrumentError, OpenLoop, Overload
from drivers.instruments.interface import PER_SI_UNIT, VOLTAGE_LIMIT, Quantity, Source
from translations import tr


class _Function(NamedTuple):
    name: str
    range: float
    limited: str
    limit: float


_FUNCTIONS = {
    Quantity.CURRENT: _Function("CURR", 0.1, "VOLT", VOLTAGE_LIMIT),
    # Assumed: the commands for volts mirror those for amperes. Each is read back.
    Quantity.VOLTAGE: _Function("VOLT", 20, "CURR", 0.025),
}
_OVER_RANGE = 0.06
"""A range reads back as its full scale, which is 5 % more."""
_OPEN_BELOW = 0.05
"""Of the current that was set."""


class Keithley2400(Source):
    def __init__(self, dialogue: Dialogue, quantity: Quantity, top: float) -> None:
        super().__init__(quantity, top)
        self._talk = dialogue
        self._function = _FUNCTIONS[quantity]

    def _identify(self) -> str:
        self._talk.clear()
        self.identity = self._talk.identify(("2400",))
        return self.identity

    def _prepare(self) -> None:
        talk, (name, span, limited, limit) = self._talk, self._function
        talk.send("*CLS", f":SOUR:FUNC {name}")
        talk.expect(":SOUR:FUNC?", name)
        talk.send(f":SOUR:{name}:RANG {span:g}")
        talk.expect_number(f":SOUR:{name}:RANG?", span, _OVER_RANGE)
        talk.send(f":SENS:{limited}:PROT {limit:g}")
        talk.expect_number(f":SENS:{limited}:PROT?", limit)
        talk.send(":FORM:ELEM VOLT,CURR")
        talk.expect_no_error(":SYST:ERR?")

    def _drive(self, level: float, was_off: bool) -> None:
        command, wanted = f":SOUR:{self._function.name}:LEV", level / PER_SI_UNIT[self.quantity]
        self._talk.send(f"{command} {wanted:.7g}")
        self._talk.expect_number(f"{command}?", wanted)
        if was_off:
            self._talk.send(":OUTP 1")
            self._talk.expect_number(":OUTP?", 1)

    def check(self) -> None:
        talk = self._talk
        if self.level is None or not talk.number(":OUTP?"):
            raise InstrumentError(tr("The source's output is off. Was it switched off on its panel?"))
        _, amperes = talk.numbers(":READ?", 2)
        if talk.number(f":SENS:{self._function.limited}:PROT:TRIP?"):
            if self.quantity is Quantity.CURRENT and abs(amperes) * 1000 <= _OPEN_BELOW * self.level:
                raise OpenLoop(tr("The source's loop is open. Check the wires between the source and the input."))
            raise Overload(tr("The source is overloaded. Check the input's jumper and the wiring."))
        talk.expect_no_error(":SYST:ERR?")

    def _switch_off(self) -> None:
        self._talk.send(":OUTP 0")
        self._talk.expect_number(":OUTP?", 0)

    def _disconnect(self) -> None:
        self._talk.leave(":SYST:LOC")  # Assumed. If it is wrong, the LOCAL key gives the panel back.
