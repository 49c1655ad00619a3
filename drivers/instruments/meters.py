"""Bench multimeters: the 34401A with its successors, and the OWON XDM."""

import time
from collections.abc import Sequence

from drivers.instruments.dialogue import Dialogue, model_in
from drivers.instruments.errors import InstrumentError, Overload
from drivers.instruments.interface import Meter, Quantity
from drivers.model.link import LineFormat
from translations import tr

_FUNCTIONS = {Quantity.CURRENT: "CURR", Quantity.VOLTAGE: "VOLT", Quantity.RESISTANCE: "RES"}
_SCPI_MODELS = ("34401A", "34410A", "34460A", "34461A", "34465A")
_SCPI_RANGES = {Quantity.CURRENT: 0.1, Quantity.VOLTAGE: 10}
_OWON_SET_UP = {
    Quantity.CURRENT: "CONF:CURR:DC 50E-3",
    Quantity.VOLTAGE: "CONF:VOLT:DC 50",
    Quantity.RESISTANCE: "CONF:RES AUTO",
}
_OWON_PERIOD = 0.5
"""Assumed: within this it has a new reading. Asked sooner, it repeats the last, which would pass for steady."""


def _in_range(reading: float, overload: float) -> float:
    if abs(reading) >= overload:
        raise Overload(tr("The signal is beyond the meter's range. Check what the meter is connected to."))
    return reading


class ScpiMeter(Meter):
    def __init__(self, dialogue: Dialogue, other_frames: Sequence[LineFormat] = ()) -> None:
        self._talk = dialogue
        self._other_frames = other_frames

    def start(self) -> None:
        for frame in self._other_frames:
            try:
                self._identify()
            except InstrumentError:
                self._talk.port.configure(frame)
            else:
                return
        self._identify()

    def _identify(self) -> None:
        talk = self._talk
        serial = talk.port.sets_format
        if serial:
            talk.clear()
            talk.send("SYST:REM")
        self.identity = talk.identify(_SCPI_MODELS)
        if not serial and model_in(self.identity) == "34401A":  # it has no network port, so this is a gateway
            talk.send("SYST:REM")

    def _select(self, quantity: Quantity) -> None:
        talk, name = self._talk, _FUNCTIONS[quantity]
        talk.send("*CLS")
        if span := _SCPI_RANGES.get(quantity):
            talk.send(f"CONF:{name}:DC {span:g}")
            talk.expect_number(f"SENS:{name}:RANG?", span)
        else:
            talk.send("CONF:RES")
        talk.expect("SENS:FUNC?", name)
        talk.expect_no_error("SYST:ERR?")

    def _measure(self) -> float:
        return _in_range(self._talk.number("READ?"), 9e37)

    def close(self) -> None:
        self._talk.leave("SYST:LOC")


class OwonXdm(Meter):
    """It has no error queue, and may leave ``*OPC?`` unanswered."""

    def __init__(self, dialogue: Dialogue) -> None:
        self._talk = dialogue

    def start(self) -> None:
        self.identity = self._talk.identify(("XDM1041", "XDM2041"))
        self._talk.send("SYST:REM")

    def _select(self, quantity: Quantity) -> None:
        self._talk.send(_OWON_SET_UP[quantity])
        time.sleep(_OWON_PERIOD)
        self._talk.expect("FUNC?", _FUNCTIONS[quantity])  # Assumed: it names the functions as SCPI does.

    def _measure(self) -> float:
        time.sleep(_OWON_PERIOD)
        return _in_range(self._talk.number("MEAS1?"), 1e9)

    def close(self) -> None:
        self._talk.leave("SYST:LOC")
