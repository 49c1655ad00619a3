"""Made-up adjustment commands, and a simulated МВ110 that obeys them, so that the wizard can be rehearsed.

They are not the maker's. They are only ever sent to a simulator inside this process.
"""

import struct

from calibration.mv110 import profile
from calibration.mv110.tables import STANDARD
from drivers.simulator.modbus import ModbusError
from drivers.simulator.mv110.module import SimulatedMv110

_COMMAND, _STATUS = 0x7F00, 0x7F01
_STEPS = ("offset", "scale", "store", "cancel")
_NEAR = 0.05
"""Of the top signal: anything farther is refused as the wrong signal."""


class Rehearsal:
    def __init__(self, module: SimulatedMv110) -> None:
        self._module = module
        self.waiting: dict[str, float] = {}
        """What the converter gave at each step, until it is stored."""
        self._failed = False
        vars(module)["unknown_modbus"] = self._answer

    def _answer(self, pdu: bytes, error: ModbusError) -> bytes:
        if pdu == struct.pack(">BHH", 3, _STATUS, 1):
            return struct.pack(">BBH", 3, 2, self._failed)
        if pdu[:3] != struct.pack(">BH", 6, _COMMAND) or pdu[3] >= len(profile.SIGNALS) or pdu[4] >= len(_STEPS):
            raise error
        self.carry_out(_STEPS[pdu[4]], STANDARD.find_range(profile.SIGNALS[pdu[3]]).high)
        return pdu

    def carry_out(self, step: str, top: float) -> None:
        module = self._module
        converted = module.inputs["ch1.signal"] * module.gain[0] + module.offset[0]
        if step in ("offset", "scale"):
            self._failed = abs(converted - top * (step == "scale")) > _NEAR * top
            self.waiting |= {} if self._failed else {step: converted}
            return
        self._failed = step == "store" and len(self.waiting) < 2
        if step == "store" and not self._failed:  # one converter serves all the channels
            zero, factor = self.waiting["offset"], top / (self.waiting["scale"] - self.waiting["offset"])
            module.gain = [gain * factor for gain in module.gain]
            module.offset = [(offset - zero) * factor for offset in module.offset]
        self.waiting = {}

    def commands(self) -> profile.Profile:
        lines = [f'format = {profile.FORMAT}\ndevice = "{STANDARD.id}"']
        for kind, signal in enumerate(profile.SIGNALS):
            for code, step in enumerate(_STEPS):
                request = f"06 {_COMMAND:04X} {kind:02X} {code:02X}"
                lines.append(f'[{signal}.{step}.1]\nmodbus = "{request}"\nreply = "{request}"')
                lines.append(f'[{signal}.{step}.2]\nmodbus = "03 {_STATUS:04X} 0001"\nreply = "03 02 0000"')
        return profile.parse("\n".join(lines), "rehearsal")
