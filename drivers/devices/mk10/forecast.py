"""Works out which outputs some settings would activate, from the present readings."""

from collections.abc import Mapping
from typing import Any

from drivers.devices.mk10 import logic

Table = Mapping[str, Any]
CALIBRATION_SHARE = 0.2
"""The lower calibration point, as a share of the top current."""
_SCALING = ("RangeCurrMin", "RangeCurrMax", "AdcInMin", "AdcInMax", "RangeParamMin", "RangeParamMax")


def _line(x: float, x0: float, x1: float, y0: float, y1: float) -> float:
    return 0.0 if x0 == x1 or y0 == y1 else y0 + (x - x0) * (y1 - y0) / (x1 - x0)


def _pick(table: Table, channel: int) -> dict[str, Any]:
    prefix = f"ch{channel}."
    return {key.removeprefix(prefix): value for key, value in table.items() if key.startswith(prefix)}


def _channel_flags(held: Table, new: Table, live: Table) -> set[str]:
    """The channel's flags once every delay has run out. A flag that is set keeps its hysteresis."""
    if not new["Enabled"]:
        return {"Off"}
    current, top = live["Current"], new["RangeCurrMax"]
    if live["OffMode"] or any(held[name] != new[name] for name in ("RangeCurrMax", "AdcInMin", "AdcInMax")):
        current = _line(live["AdcData"], new["AdcInMin"], new["AdcInMax"], CALIBRATION_SHARE * top, top)
    if current is None or current < new["CurrValidMin"] + new["CurrValidHist"] * live["ErrorSenseLow"]:
        return {"SL", "FE"}
    if current > new["CurrValidMax"] - new["CurrValidHist"] * live["ErrorSenseHigh"]:
        return {"SH", "FE"}
    values = [_line(current, new["RangeCurrMin"], top, new["RangeParamMin"], new["RangeParamMax"])]
    if live["ParamData"] is not None and all(held[name] == new[name] for name in _SCALING):
        values.append(live["ParamData"])  # the module compares this average, which lags behind the current
    flags = {"FE"} if live["FlagError"] else set()
    for n in logic.SETPOINTS:
        side = {"above": 1, "below": -1}.get(new[f"TestPointMode_{n}"], 0)
        margin = new["TestPointHist"] * live[f"OutPoint_{n}"]
        if side and any(side * (value - new[f"TestPointData_{n}"]) > -margin for value in values):
            flags.add(f"S{n}")
    return flags


def _active(held: Table, new: Table, live: Table) -> dict[str, set[str]]:
    flags = {flag.code for flag in logic.FLAGS if not flag.channel and live[flag.key]} - {"CAN_Off"}
    if not new["can.CANEnabled"]:
        flags.add("CAN_Off")
    for n in logic.CHANNELS:
        flags |= {f"{n}{code}" for code in _channel_flags(_pick(held, n), _pick(new, n), _pick(live, n))}
    return {target: codes & flags for target, codes in logic.wiring(new).items() if codes & flags}


def newly_active(held: Table, new: Table, live: Table) -> dict[str, set[str]]:
    """The outputs and lamps that are inactive now and would be active, each with the flags behind it."""
    return {target: codes for target, codes in _active(held, new, live).items() if not live[f"outputs.{target}"]}
