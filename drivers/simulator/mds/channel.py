"""One analogue output of the MDS: its registers, its slewing, its trim and its errors."""

import math
from dataclasses import dataclass

_RANGES = {0: (0.0, 20.0), 1: (4.0, 20.0), 2: (0.0, 10.0), 3: (0.0, 5.0)}
OFF = 0xFF
_WIDEST_TRIM = 0.05
_OVERLOADED_CURRENT = 10.0
"""All that the output can push through twice its greatest load, in mA."""


@dataclass
class Channel:
    """Fields in capitals are the manual's registers."""

    gain: float
    offset: float
    """With ``gain``, the analogue error that the module knows nothing of; in mA or V."""
    SET_POINT: float
    TYPE: int = 0
    SLEWRATE: int = 0
    IF: int = 0x20
    OUTPUT_PUP: float = 0.0
    OUTPUT_SAFE: float = 0.0
    SAVED_OUTPUT: float = 0.0
    TUNING: float = 0.0
    trim: float = 1.0
    mistuned: bool = False
    tuning: bool = False
    """The tuning value drives the output."""
    loop_open: bool = False
    load_too_high: bool = False

    def __post_init__(self) -> None:
        self.level = self.target = self.SET_POINT

    def limited(self, value: float) -> float:
        low, high = _RANGES.get(self.TYPE, (0.0, 20.0))
        return min(max(value, low), high)

    def set_type(self, code: int) -> None:
        """Assumed: whatever the range limits is brought into the new one."""
        self.TYPE = code
        for name in ("SET_POINT", "OUTPUT_PUP", "OUTPUT_SAFE", "level", "target"):
            setattr(self, name, self.limited(getattr(self, name)))

    @property
    def is_current(self) -> bool:
        return self.TYPE in (0, 1)

    def run_for(self, seconds: float) -> None:
        step = (0.125 if self.is_current else 0.0625) * 2 ** (self.SLEWRATE - 1) * seconds
        gap = self.target - self.level
        self.level = self.level + math.copysign(step, gap) if self.SLEWRATE and step < abs(gap) else self.target

    def tune(self) -> None:
        """From now on the top of the range gives what the tuning value gives now."""
        ratio = self.TUNING / self.limited(math.inf)
        self.mistuned = abs(ratio - 1) > _WIDEST_TRIM
        if not self.mistuned:
            self.trim *= ratio

    @property
    def _driven(self) -> float:
        return self.TUNING if self.tuning else self.level

    @property
    def open_detected(self) -> bool:
        return self.loop_open and self.is_current and self._driven > 4

    @property
    def overload_detected(self) -> bool:
        return self.load_too_high and not self.loop_open and self.is_current and self._driven > 4

    @property
    def OUTPUT(self) -> float:
        if self.TYPE == OFF:
            return -7777.0
        if self.open_detected:
            return -8888.0
        if self.overload_detected:
            return 1111.0
        return self._driven

    @property
    def BACK_VALUE(self) -> float:
        return round(self.on_terminals, 1) if self.is_current else 0.0

    @property
    def on_terminals(self) -> float:
        if self.TYPE == OFF or (self.is_current and self.loop_open):
            return 0.0
        value = max(0.0, self._driven * self.trim * self.gain + self.offset)
        return min(value, _OVERLOADED_CURRENT) if self.is_current and self.load_too_high else value
