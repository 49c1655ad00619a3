"""The Fluke 5500A, 5520A and 5522A as a source. They have no voltage limit that could be set.

Assumed: ``OPER?`` and ``ERR?``, the fields of ``OUT?``, and ``0 HZ`` for a direct current.
"""

import math

from drivers.instruments.dialogue import Dialogue
from drivers.instruments.errors import InstrumentError, OpenLoop, Overload
from drivers.instruments.interface import PER_SI_UNIT, Quantity, Source
from translations import tr

_SET_IN = {Quantity.CURRENT: "MA", Quantity.VOLTAGE: "V"}
_REPORTED_IN = {Quantity.CURRENT: "A", Quantity.VOLTAGE: "V"}


class Fluke55xx(Source):
    def __init__(self, dialogue: Dialogue, quantity: Quantity, top: float) -> None:
        super().__init__(quantity, top)
        self._talk = dialogue

    def _identify(self) -> str:
        self._talk.clear()
        try:
            self.identity = self._talk.identify(("5500A", "5520A", "5522A"))
        except InstrumentError as error:
            raise type(error)(f"{error} {tr('Its port must be in computer mode (COMP).')}") from error
        return self.identity

    def _prepare(self) -> None:
        self._talk.send("REMOTE", "*CLS")
        self._put(0)
        self._talk.expect_no_error("ERR?")

    def _put(self, level: float) -> None:
        self._talk.send(f"OUT {level:.7g} {_SET_IN[self.quantity]}, 0 HZ")
        reply = self._talk.ask("OUT?")
        try:
            amplitude, unit = reply.split(",")[:2]
            held = float(amplitude) * PER_SI_UNIT[self.quantity]
        except ValueError:
            raise self._talk.unexpected("OUT?", reply) from None
        if unit.strip() != _REPORTED_IN[self.quantity] or not math.isclose(held, level, abs_tol=1e-4):
            raise self._talk.unexpected("OUT?", reply)

    def _drive(self, level: float, was_off: bool) -> None:
        self._put(level)  # read back first: OPER would switch on whatever it holds, up to 1000 V
        self._talk.send("OPER")  # at each level, since a change may drop it to standby
        self._talk.expect_number("*OPC?", 1)

    def check(self) -> None:
        # Assumed: it goes to standby when it cannot drive its load.
        if not self._talk.number("OPER?"):
            if self.quantity is Quantity.CURRENT:
                raise OpenLoop(tr("The source's loop is open. Check the wires between the source and the input."))
            raise Overload(tr("The source is overloaded. Check the input's jumper and the wiring."))
        self._talk.expect_no_error("ERR?")

    def _switch_off(self) -> None:
        self._talk.send("STBY")
        self._talk.expect_number("OPER?", 0)

    def _disconnect(self) -> None:
        self._talk.leave("LOCAL")
