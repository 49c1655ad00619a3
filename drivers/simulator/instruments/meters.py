"""The simulated meters. Not modelled: their own errors, and the time that a reading takes."""

from collections.abc import Callable

from drivers.model.link import LineFormat
from drivers.simulator.instruments.text import TextInstrument

Probe = Callable[[str], float]
"""What there is to measure on CURR, VOLT or RES, in A, V or Ω."""
_OVER_RANGE = 1.2


class _SimulatedMeter(TextInstrument):
    def __init__(self, probe: Probe) -> None:
        super().__init__()
        self.probe = probe
        self.function, self.range = "VOLT", 1000.0

    def _reading(self, overload: float) -> float:
        value = self.probe(self.function)
        return value if abs(value) <= _OVER_RANGE * self.range else overload

    def execute(self, header: str, argument: str) -> str | None:
        match header, argument:
            case "SYST:REM" | "SYST:LOC", "":
                self.remote = header == "SYST:REM"
            case "CONF:CURR:DC" | "CONF:VOLT:DC", _:
                self.function, self.range = header.split(":")[1], float(argument)
            case "CONF:RES", "" | "AUTO":
                self.function, self.range = "RES", 5e7
            case _:
                raise ValueError(header)
        return None


class SimulatedScpiMeter(_SimulatedMeter):
    """A 34401A on RS-232, which gives no reading until it is put in remote."""

    model = "scpi-meter"
    identity = "HEWLETT-PACKARD,34401A,SIMULATOR,11-5-2"
    frame = LineFormat(9600, "even", 2, 7)

    def execute(self, header: str, argument: str) -> str | None:
        if header == "READ?" and self.remote:
            return f"{self._reading(9.9e37):+.8E}"
        if header == "SENS:FUNC?":
            return f'"{self.function}"'
        if header == f"SENS:{self.function}:RANG?":
            return f"{self.range:+.8E}"
        if header == "SYST:ERR?":
            return self.next_error()
        return super().execute(header, argument)


class SimulatedOwon(_SimulatedMeter):
    model = "owon-xdm"
    identity = "OWON,XDM1041,SIMULATOR,V1.2.0,3"
    frame = LineFormat(115200)

    def execute(self, header: str, argument: str) -> str | None:
        if header == "MEAS1?":
            return f"{self._reading(1e9):.6E}"
        if header == "FUNC?":
            return f'"{self.function}"'
        return super().execute(header, argument)
