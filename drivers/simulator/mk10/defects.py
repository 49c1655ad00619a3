"""Faults that can be seeded in a simulated МК10. None shows in its settings, so only a proof test finds them."""

from dataclasses import dataclass, field

_RESPONSE_TIME = 0x1B
"""In the main section. The four setpoints' modes follow it."""


@dataclass
class Defects:
    """Channels, setpoints and outputs count from 1."""

    input_error: dict[int, float] = field(default_factory=dict)
    """By channel: 0.03 reads 3 % too much."""
    dead_flags: set[tuple[int, int]] = field(default_factory=set)
    """The channel and setpoint of each flag that never sets."""
    late_cycles: dict[int, int] = field(default_factory=dict)
    """By channel: cycles added to its response time."""
    dead_outputs: set[int] = field(default_factory=set)
    stray_outputs: dict[tuple[int, int], int] = field(default_factory=dict)
    """By channel and setpoint: an output that its flag drives besides its own."""
    dead_current_outputs: set[int] = field(default_factory=set)

    def adc_code(self, channel: int, code: int) -> int:
        return min(4095, round(code * (1 + self.input_error.get(channel, 0.0))))

    def main_section(self, channel: int, section: bytes) -> bytes:
        """The settings by which the channel really works."""
        acting = bytearray(section)
        acting[_RESPONSE_TIME] = min(255, acting[_RESPONSE_TIME] + self.late_cycles.get(channel, 0))
        for own, setpoint in self.dead_flags:
            if own == channel:
                acting[_RESPONSE_TIME + setpoint] = 0
        return bytes(acting)

    def outputs(self, sound: int, flags: int) -> int:
        """``flags`` has the 40 flags in the order of the matrix."""
        for (channel, setpoint), output in self.stray_outputs.items():
            if flags >> (8 * channel + 3 + setpoint) & 1:
                sound |= 1 << (output - 1)
        for output in self.dead_outputs:
            sound &= ~(1 << (output - 1))
        return sound
