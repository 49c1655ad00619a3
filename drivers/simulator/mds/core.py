"""The MDS's registers by their mnemonics, with a channel's number after a dot, and what writing each does."""

import math
from typing import Any

from drivers.simulator.mds.channel import OFF, Channel

SPEEDS = dict(enumerate((1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200), 3))
READ_ONLY = ("IDR0", "IDR1", "SMSTS", "SLFDGNS", "VERSION", "OUTPUT_DGNS", "OUTPUT", "SAVED_OUTPUT", "BACK_VALUE")
_UPTIME = {"SECNS": (1, 60), "MINTS": (60, 60), "HOURS": (3600, 24), "DAYS": (86400, 65536)}
"""The seconds in each, and the count at which it wraps."""
_ALLOWED = {
    "NETADDR": range(1, 247),
    "NETBDRT": SPEEDS,
    "MDBFMT": (0, 2, 3, 4),
    "DCSFMT": (0, 0x40),
    "TYPE": (0, 1, 2, 3, OFF),
    "SLEWRATE": range(16),
    "NETWDT": range(65536),
    "DAYS": range(65536),
}
_TEXT_LENGTHS = {"NAME": 14, "DISPLAY": 8}
_LOST_WITH_POWER = {"GR1_IND": 0, "GR1_IND_FL": 0, "GR1_IND_PH": 0, "DISPLAY": "", "TUNING_ENABLE": 0, "RstStatus": 1}


class Rejected(Exception):
    """The register cannot take that value."""


class Core:
    def __init__(self, address: int) -> None:
        self.channels = (Channel(1.003, 0.002, SET_POINT=12.0), Channel(1.0001, 0.0, SET_POINT=8.0))
        self.held: dict[str, Any] = {
            **_LOST_WITH_POWER,
            **{"IDR0": 200, "IDR1": 204, "VERSION": "006.01", "NAME": "AO-2UI/D", "SVPUP": 0, "SVSAFE": 0},
            **{"ICON1": 8, "ICON2": 2, "ICON3": 1, "CH_INDICATION": 3, "T_INDICATION": 2},
            **{"NETADDR": address, "NETBDRT": 6, "MDBFMT": 0, "DCSFMT": 0},
            **{"NETWDT": 0, "NWDT_STATUS": 0, "OUTPUT_CONTROL": 0},
        }
        self.init = False
        self.uptime = 0.0
        self.silence = 0.0
        """Seconds since the last request."""

    def power_cycle(self) -> None:
        self.held |= _LOST_WITH_POWER
        self.uptime = self.silence = 0.0
        for i, channel in enumerate(self.channels):
            channel.SAVED_OUTPUT, channel.TUNING = channel.level, 0.0
            resumes = self.held["OUTPUT_CONTROL"] >> 2 * i & 1
            channel.SET_POINT = channel.target = channel.level = channel.level if resumes else channel.OUTPUT_PUP

    def run_for(self, seconds: float) -> None:
        self.uptime += seconds
        until_trip = self.held["NETWDT"] / 10 - self.silence
        trips = self.held["NETWDT"] and 0 <= until_trip < seconds
        self.silence += seconds
        self.held["NWDT_STATUS"] |= bool(trips)
        for i, channel in enumerate(self.channels):
            channel.run_for(until_trip if trips else seconds)
            if trips:
                # Assumed: the set point keeps its value, and the next one written takes the output back.
                goes_safe = self.held["OUTPUT_CONTROL"] >> 2 * i + 1 & 1
                channel.target = channel.OUTPUT_SAFE if goes_safe else channel.level
                channel.run_for(seconds - until_trip)

    def get(self, register: str) -> Any:
        name, _, n = register.partition(".")
        if n:
            return 0 if name == "TUN" else getattr(self.channels[int(n) - 1], name)
        if name in _UPTIME:
            return int(self.uptime) // _UPTIME[name][0] % _UPTIME[name][1]
        one, two = self.channels
        opens = one.open_detected | two.open_detected << 4
        overloads = one.overload_detected | two.overload_detected << 4
        mistuned = one.mistuned | two.mistuned << 1
        status = {
            "OUTPUT_DGNS": opens | overloads << 2,
            "SMSTS": mistuned << 4,
            "SLFDGNS": bool(opens) << 9 | bool(overloads) << 11 | bool(mistuned) << 13 | self.init << 15,
        }
        return status[name] if name in status else self.held[name]

    def check(self, register: str, value: Any) -> None:
        name = register.partition(".")[0]
        if isinstance(value, str):
            sound = len(value) <= _TEXT_LENGTHS.get(name, 0)
        else:
            sound = math.isfinite(value) if isinstance(value, float) else value in _ALLOWED.get(name, range(256))
        if not sound or name in READ_ONLY:
            raise Rejected

    def put(self, register: str, value: Any) -> None:
        self.check(register, value)
        name, _, n = register.partition(".")
        if n:
            self._put_in_channel(int(n) - 1, name, value)
        elif name in _UPTIME:
            seconds, wrap = _UPTIME[name]
            self.uptime += (value % wrap - self.get(name)) * seconds
        elif name in ("SVPUP", "SVSAFE"):
            for i, channel in enumerate(self.channels):
                if value >> i & 1:
                    setattr(channel, f"OUTPUT_{name[2:]}", channel.level)
        elif name == "ICON1":
            self.held[name] = next((bit for bit in (2, 4, 8) if value & bit), 0)  # the lowest bit wins
        else:
            self.held[name] = value

    def _put_in_channel(self, i: int, name: str, value: Any) -> None:
        channel = self.channels[i]
        if name == "TYPE":
            channel.set_type(value)
        elif name == "TUN":
            if value & 1 and self.held["TUNING_ENABLE"] >> i & 1:
                channel.tune()
        elif name == "SET_POINT":
            channel.SET_POINT = channel.target = channel.limited(value)
        elif name == "TUNING":
            channel.TUNING = min(max(value, 0.0), 22.0)
        else:
            setattr(channel, name, channel.limited(value) if name.startswith("OUTPUT_") else value)
