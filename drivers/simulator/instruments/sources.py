"""The simulated sources. Not modelled: their own errors, and settling."""

from drivers.simulator.instruments.text import TextInstrument
from drivers.simulator.instruments.wires import InputWire
from drivers.simulator.mds.module import SimulatedMds

_VOLTAGE_INPUT = 10_000.0
"""Ohms."""


class SimulatedKeithley(TextInstrument):
    model = "keithley-2400"
    identity = "KEITHLEY INSTRUMENTS INC.,MODEL 2400,SIMULATOR,C30"
    ending = b"\r"
    no_error = '0,"No error"'

    def __init__(self, wire: InputWire) -> None:
        super().__init__()
        self.wire = wire
        self.on = False
        self.function = "VOLT"
        self.held = {
            **{"SOUR:CURR:LEV": 0.0, "SOUR:CURR:RANG": 1.05e-4, "SENS:VOLT:PROT": 21.0},
            **{"SOUR:VOLT:LEV": 0.0, "SOUR:VOLT:RANG": 21.0, "SENS:CURR:PROT": 1.05e-4},
        }

    def _output(self) -> tuple[float, float, bool]:
        """Volts, amperes, and whether it is at its limit."""
        if not self.on:
            return 0.0, 0.0, False
        if self.function == "VOLT":
            wanted, most = self.held["SOUR:VOLT:LEV"], self.held["SENS:CURR:PROT"] * _VOLTAGE_INPUT
            return min(wanted, most), min(wanted, most) / _VOLTAGE_INPUT, wanted > most
        amperes, most = self.held["SOUR:CURR:LEV"], self.held["SENS:VOLT:PROT"]
        if self.wire.is_open:
            return most, 0.0, amperes > 0
        volts = min(amperes * self.wire.ohms, most)
        return volts, volts / self.wire.ohms, amperes * self.wire.ohms > most

    def execute(self, header: str, argument: str) -> str | None:
        volts, amperes, limited = self._output()
        match header, argument:
            case "OUTP?", "":
                return str(int(self.on))
            case "SOUR:FUNC?", "":
                return self.function
            case "SYST:ERR?", "":
                return self.next_error()
            case "READ?", "" if self.on:
                return f"{volts:+.6E},{amperes:+.6E}"
            case "SENS:VOLT:PROT:TRIP?" | "SENS:CURR:PROT:TRIP?", "":
                return str(int(limited and self.function not in header))
            case _, "" if header.endswith("?") and header[:-1] in self.held:
                return f"{self.held[header[:-1]]:.6E}"
            case "OUTP", "0" | "1":
                self.on = argument == "1"
            case "SOUR:FUNC", "CURR" | "VOLT":
                self.function = argument
            case "SOUR:CURR:RANG" | "SOUR:VOLT:RANG", _:
                self.held[header] = 1.05 * float(argument)
            case ("FORM:ELEM", "VOLT,CURR") | ("SYST:LOC", ""):
                return None
            case _ if header in self.held:
                self.held[header] = float(argument)
            case _:
                raise ValueError(header)
        volts, amperes, _ = self._output()
        if self.function == "VOLT":
            self.wire.drive(volts, volts=True)
        else:
            self.wire.drive(1000 * amperes)
        return None


class SimulatedFluke(TextInstrument):
    """In computer mode. It drops to standby at every change of the output, as the real one may."""

    model = "fluke-55xx"
    identity = "FLUKE,5520A,SIMULATOR,2.4+1.3+2.0+*"
    no_error = '0,"No Error"'
    bad_command = '1300,"Bad syntax"'

    def __init__(self, wire: InputWire) -> None:
        super().__init__()
        self.wire = wire
        self.on = False
        self.amplitude, self.unit = 0.0, "V"

    def advance(self) -> None:
        if self.on and self.unit == "A" and self.wire.is_open:
            self.on = False
            self._drive()

    def _drive(self) -> None:
        level = self.amplitude if self.on else 0.0
        if self.unit == "V":
            self.wire.drive(level, volts=True)
        else:
            self.wire.drive(1000 * level)

    def execute(self, header: str, argument: str) -> str | None:
        match header, argument.replace(",", " ").split():
            case "OPER?", []:
                return str(int(self.on))
            case "*OPC?", []:
                return "1"
            case "ERR?", []:
                return self.next_error()
            case "OUT?", []:
                return f"{self.amplitude:.6E},{self.unit},0E+00,0,0.00E+00"
            case "REMOTE" | "LOCAL", []:
                self.remote = header == "REMOTE"
            case "OPER" | "STBY", []:
                self.on = header == "OPER"
                self._drive()
            case "OUT", [number, "UA" | "MA" | "A" | "MV" | "V" as unit, "0", "HZ"]:
                self.amplitude = float(number) * {"U": 1e-6, "M": 1e-3}.get(unit[0], 1.0)
                self.unit, self.on = unit[-1], False
                # The terminals follow at OPER. The real gap is not known, and is left out.
            case _:
                raise ValueError(header)
        return None


class WiredMds(SimulatedMds):
    """An MDS of its own, with its first output on the wire."""

    def __init__(self, wire: InputWire) -> None:
        super().__init__()
        self.wire = wire

    def advance(self) -> None:
        self.inputs["ch1.open"] = self.wire.is_open
        super().advance()

    def respond(self, frame: bytes) -> bytes | None:
        reply = super().respond(frame)
        self.advance()
        output = self.channels[0]
        self.wire.drive(output.on_terminals, volts=not output.is_current)
        return reply
