"""The leads between a simulated instrument and a simulated module's terminals."""

from drivers.simulator.module import SimulatedModule
from translations import Lazy

_INPUT_KNOBS = ("current", "signal")
_MILLIAMPS = Lazy("mA")


def input_knob(module: SimulatedModule, channel: int) -> str | None:
    return next((key for name in _INPUT_KNOBS if (key := f"ch{channel}.{name}") in module.inputs), None)


def has_output(module: SimulatedModule, channel: int) -> bool:
    return f"ch{channel}.output" in module.meters()


class InputWire:
    """A source in place of a channel's sensor. The bench's "sensor broken" opens its loop."""

    def __init__(self, module: SimulatedModule, channel: int) -> None:
        knob = input_knob(module, channel)
        assert knob
        self._module, self._ch, self._knob = module, f"ch{channel}", knob
        self._sensor = module.inputs[knob]

    @property
    def is_open(self) -> bool:
        return bool(self._module.inputs.get(f"{self._ch}.broken"))

    @property
    def ohms(self) -> float:
        """For a current. An input with a jumper is the МК10's."""
        return 768.0 if self._module.inputs.get(f"{self._ch}.jumper") == 0 else 191.0

    def drive(self, level: float, volts: bool = False) -> None:
        """In mA, or in V."""
        knob, level = f"{self._ch}.voltage", round(level, 9)
        if volts and knob in self._module.inputs:
            self._module.set_input(knob, level)
        elif volts and self._knob.endswith(".current"):
            self._module.set_input(self._knob, 1000 * level / self.ohms)
        else:
            self._module.set_input(self._knob, level)

    def unplug(self) -> None:
        """The sensor is back."""
        self._module.set_input(self._knob, self._sensor)


class OutputWire:
    """A meter on a channel's output."""

    def __init__(self, module: SimulatedModule, channel: int) -> None:
        self._module, self._key = module, f"ch{channel}.output"

    def __call__(self, function: str) -> float:
        """What a meter on CURR, VOLT or RES finds there, in A, V or Ω."""
        if function == "RES":
            return float("inf")
        output = self._module.meters()[self._key]
        if str(output.unit) == str(_MILLIAMPS):
            return output.value / 1000 if function == "CURR" else float("inf")
        return output.value if function == "VOLT" else float("inf")
