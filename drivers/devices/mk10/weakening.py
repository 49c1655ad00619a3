"""The ways in which a change of settings weakens the protection of a channel that is in service.

Levels are compared as shares of the sensor's top current. So a channel that goes from µm to mm together with its
setpoints is not weakened, and one whose range changes under its setpoints may be.
"""

from collections.abc import Iterator
from typing import Any

from drivers.devices.mk10 import logic
from drivers.devices.mk10.channel import SCALING, SIDES, Table, code_for, current_for, pick
from drivers.model.protection import Weakening
from drivers.model.text import format_number
from drivers.model.values import same
from translations import tr

_ROUNDING = 1e-5
"""Of the top current: what float32 may lose in a conversion of units."""
_RECALIBRATION = 0.01
"""Of the ADC's span: the module's own accuracy."""
_MEASURED = 0.1
"""Of the ADC's span. Two sound calibrations, even of two units, differ by less."""
Found = Iterator[tuple[str, str]]
"""The name of the setting to blame, and what it does."""


def _equal_codes(own: Table, low: str, high: str) -> bool:
    """Settings that have no calibration, such as a template's, are taken to have a sound one."""
    return low in own and high in own and own[low] == own[high]


def _measures(own: Table) -> bool:
    empty = own["RangeParamMin"] == own["RangeParamMax"] or own["RangeCurrMin"] >= own["RangeCurrMax"]
    return not empty and own["RangeCurrMax"] > 0 and not _equal_codes(own, "AdcInMin", "AdcInMax")


def _in_service(own: Table) -> bool:
    return bool(own["Enabled"]) and _measures(own)


def _blame(old: Table, new: Table, *names: str) -> str:
    return next((name for name in names if not same(old.get(name), new[name])), names[0])


def _side(own: Table, n: int) -> int:
    """1 if the setpoint is reached by a rising current, -1 by a falling one, 0 if it is off."""
    side = SIDES.get(own[f"TestPointMode_{n}"], 0)
    return side if own["RangeParamMax"] > own["RangeParamMin"] else -side


def _trip_current(own: Table, n: int) -> float:
    return current_for(own[f"TestPointData_{n}"], own)


def _out_of_reach(own: Table, n: int) -> bool:
    """Beyond the range, or where the sensor already counts as faulty."""
    slack = _ROUNDING * own["RangeCurrMax"]
    if _side(own, n) > 0:
        return bool(_trip_current(own, n) > min(own["RangeCurrMax"], own["CurrValidMax"]) + slack)
    return bool(_trip_current(own, n) < max(own["RangeCurrMin"], own["CurrValidMin"]) - slack)


def _level(own: Table, n: int) -> str:
    level = f"{format_number(own[f'TestPointData_{n}'])} {own['MeasurUnit']}".rstrip()
    return tr("{level} ({current} mA)", level=level, current=format_number(_trip_current(own, n), 2))


def _is_reversed(own: Table) -> bool:
    return "AdcInMin" in own and "AdcInMax" in own and own["AdcInMin"] > own["AdcInMax"]


def _setpoint(old: Table, new: Table, n: int, tolerance: float) -> Found:
    mode, side = f"TestPointMode_{n}", _side(old, n)
    if not side:
        return
    name = _blame(old, new, f"TestPointData_{n}", *reversed(SCALING), "CurrValidMin", "CurrValidMax")
    shift = _trip_current(new, n) / new["RangeCurrMax"] - _trip_current(old, n) / old["RangeCurrMax"]
    if not _side(new, n):
        yield mode, tr("setpoint {n} is switched off.", n=n)
    elif _side(new, n) != side:
        yield _blame(old, new, mode, *SCALING), tr("setpoint {n} will act on the other side of the range.", n=n)
    elif _out_of_reach(new, n) and not _out_of_reach(old, n):
        yield name, tr("setpoint {n} is out of reach at {level}, so it will never act.", n=n, level=_level(new, n))
    elif side * shift > _ROUNDING:
        yield name, tr("setpoint {n} will act later: at {new}, not {old}.", n=n, new=_level(new, n), old=_level(old, n))
    elif "AdcInMin" in old and "AdcInMax" in old:
        moved = code_for(_trip_current(new, n), new) - code_for(_trip_current(old, n), old)
        if side * moved / (old["AdcInMax"] - old["AdcInMin"]) > tolerance:
            yield _blame(old, new, "AdcInMax", "AdcInMin"), tr("the calibration makes setpoint {n} act later.", n=n)


def _never_recovers(own: Table) -> bool:
    """No current is far enough from both limits to end a fault of either kind."""
    return bool(own["CurrValidMin"] + own["CurrValidHist"] >= own["CurrValidMax"] - own["CurrValidHist"])


def _recovers_late(own: Table) -> bool:
    slack, band = _ROUNDING * own["RangeCurrMax"], own["CurrValidHist"]
    low, high = own["CurrValidMin"] + band, own["CurrValidMax"] - band
    return bool(low > own["RangeCurrMin"] + slack or high < own["RangeCurrMax"] - slack)


def _sensor_test(old: Table, new: Table) -> Found:
    def shift(name: str) -> float:
        return float(new[name] / new["RangeCurrMax"] - old[name] / old["RangeCurrMax"])

    if new["CurrValidMin"] <= 0 < old["CurrValidMin"]:
        yield "CurrValidMin", tr("a broken wire will read as a value, and may trip the machine.")
    elif shift("CurrValidMin") < -_ROUNDING:
        yield "CurrValidMin", tr("the sensor test lets a lower current pass: {change}.", change=_ma(old, new, "Min"))
    if shift("CurrValidMax") > _ROUNDING:
        yield "CurrValidMax", tr("the sensor test lets a higher current pass: {change}.", change=_ma(old, new, "Max"))
    if _never_recovers(new) and not _never_recovers(old):
        name = _blame(old, new, "CurrValidHist", "CurrValidMin", "CurrValidMax")
        yield name, tr("with this hysteresis the channel may never recover from a sensor fault.")
    elif shift("CurrValidHist") > _ROUNDING and _recovers_late(new):
        yield "CurrValidHist", tr("with this hysteresis a sensor fault will go on at currents inside the range.")


def _change(old: Any, new: Any, unit: str = "") -> str:
    return f"{format_number(old)} → {format_number(new)} {unit}".rstrip()


def _ma(old: Table, new: Table, end: str) -> str:
    return _change(old[f"CurrValid{end}"], new[f"CurrValid{end}"], tr("mA"))


def _channel(old: Table, new: Table, tolerance: float) -> Found:
    if not new["Enabled"]:
        yield "Enabled", tr("it is in service, and is switched off.")
        return
    if not _measures(new):
        yield _blame(old, new, *SCALING), tr("it will measure nothing: its range is empty or its input uncalibrated.")
        return
    if _is_reversed(new) and not _is_reversed(old):
        yield _blame(old, new, "AdcInMin", "AdcInMax"), tr("its calibration is upside down, so it will read backwards.")
        return
    for n in logic.SETPOINTS:
        yield from _setpoint(old, new, n, tolerance)
    if new["TestPointTime"] > old["TestPointTime"]:
        change = _change(old["TestPointTime"], new["TestPointTime"], tr("s"))
        yield "TestPointTime", tr("its setpoints will respond more slowly: {change}.", change=change)
    if new["AverageData"] > old["AverageData"]:
        change = _change(old["AverageData"], new["AverageData"])
        yield "AverageData", tr("deeper averaging will delay its setpoints: {change}.", change=change)
    yield from _sensor_test(old, new)
    if _equal_codes(new, "DacOutMin", "DacOutMax") and not _equal_codes(old, "DacOutMin", "DacOutMax"):
        yield (
            _blame(old, new, "DacOutMax", "DacOutMin"),
            tr("its current output will be dead: the DAC codes are equal."),
        )


def _can_be_set(flag: logic.LogicFlag, held: Table, serving: list[int]) -> bool:
    if not flag.channel:
        return True
    code = flag.code[1:]
    is_off = code[1:].isdigit() and held[f"ch{flag.channel}.TestPointMode_{code[1:]}"] not in SIDES
    return flag.channel in serving and not is_off


def _wiring(held: Table, new: Table, serving: list[int]) -> Iterator[Weakening]:
    after = logic.wiring(new)
    for target, codes in logic.wiring(held).items():
        for flag in logic.FLAGS:
            hard_wired = (flag.code, target) == (logic.FAULT_FLAG, logic.FAULT_OUTPUT)
            if flag.code in codes - after[target] and not hard_wired and _can_be_set(flag, held, serving):
                label, words = logic.target_label(target), logic.flag_in_words(flag)
                yield Weakening(f"logic.{target}", tr("{target} no longer follows {flag}.", target=label, flag=words))


def _system(held: Table, new: Table) -> Iterator[Weakening]:
    key = "system.LogicOffStartUp"
    if new[key] > held[key]:
        change = _change(held[key], new[key], tr("s"))
        yield Weakening(key, tr("The outputs will stay blocked for longer after a restart: {change}.", change=change))
    key = "system.TestPointSenseOk"
    if new[key] > held[key]:
        change = _change(held[key], new[key], tr("s"))
        yield Weakening(key, tr("Setpoints will be idle for longer after a sensor recovers: {change}.", change=change))


def weakenings(held: Table, new: Table, measured: bool = False) -> tuple[Weakening, ...]:
    tolerance = _MEASURED if measured else _RECALIBRATION
    serving = [n for n in logic.CHANNELS if _in_service(pick(held, n))]
    found = [
        Weakening(f"ch{n}.{name}", f"{tr('Channel {n}', n=n)}: {reason}")
        for n in serving
        for name, reason in _channel(pick(held, n), pick(new, n), tolerance)
    ]
    if serving:
        found += [*_wiring(held, new, serving), *_system(held, new)]
    return tuple(found)
