"""The rules between the МК10's parameters."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

from drivers.devices.mk10 import logic
from drivers.devices.mk10.display import LIMITS
from drivers.model.problem import Problem, Rule
from drivers.model.text import format_number
from translations import tr

Settings = Mapping[str, Any]


def _measuring_range(ch: str, settings: Settings) -> Iterator[Problem]:
    if not settings.get(f"{ch}.Enabled", True):
        return
    keys = (f"{ch}.RangeParamMax", f"{ch}.RangeParamMin", f"{ch}.Enabled")
    high, low = settings[keys[0]], settings[keys[1]]
    if low == high:
        message = tr("The range is empty, so the value would always be zero. Set its ends or switch the channel off.")
        yield Problem(keys, message, error=True)
    elif low > high:
        yield Problem(keys, tr("The range is reversed: the value falls as the current rises."))
    least, most = LIMITS.get(settings[f"{ch}.FormatOut"], (low, high))
    if min(low, high) < least or max(low, high) > most:
        yield Problem((f"{ch}.FormatOut",), tr("This display format cannot show the whole range."))


def _rising(ch: str, low: str, high: str, settings: Settings) -> Iterator[Problem]:
    keys = (f"{ch}.{high}", f"{ch}.{low}")
    if settings[keys[1]] >= settings[keys[0]]:
        message = tr("The range is empty: {high} must be greater than {low}.", high=high, low=low)
        yield Problem(keys, message, error=True)


def _sensor_test(ch: str, settings: Settings) -> Iterator[Problem]:
    if settings[f"{ch}.CurrValidHist"] == 0:
        yield Problem((f"{ch}.CurrValidHist",), tr("With no hysteresis the sensor fault may chatter."))
    cut = tr("The sensor would count as faulty inside its own range, and setpoints there would never trip.")
    if settings[f"{ch}.CurrValidMin"] > settings[f"{ch}.RangeCurrMin"]:
        yield Problem((f"{ch}.CurrValidMin",), cut)
    if settings[f"{ch}.CurrValidMax"] < settings[f"{ch}.RangeCurrMax"]:
        yield Problem((f"{ch}.CurrValidMax",), cut)


def _calibrated(ch: str, settings: Settings) -> Iterator[Problem]:
    if settings[f"{ch}.Enabled"] and settings[f"{ch}.AdcInMin"] == settings[f"{ch}.AdcInMax"]:
        yield Problem((f"{ch}.AdcInMax",), tr("The input is not calibrated, so the channel measures nothing."))


def _output_calibrated(ch: str, settings: Settings) -> Iterator[Problem]:
    if settings[f"{ch}.Enabled"] and settings[f"{ch}.DacOutMin"] == settings[f"{ch}.DacOutMax"]:
        yield Problem((f"{ch}.DacOutMax",), tr("The current output is not calibrated, so it gives no current."))


def _start_up(settings: Settings) -> Iterator[Problem]:
    keys = ("system.LogicOffStartUp", "system.TestPointSenseOk")
    if settings[keys[0]] < settings[keys[1]]:
        message = tr(
            "The block after a reset is shorter than the pause after a sensor recovers, so the fault output will "
            "operate at every reset."
        )
        yield Problem(keys, message)


def _setpoint(ch: str, n: int, settings: Settings) -> Iterator[Problem]:
    key = f"{ch}.TestPointData_{n}"
    if settings[f"{ch}.Enabled"] and settings[f"{ch}.TestPointMode_{n}"] != "off":
        low, high = sorted((settings[f"{ch}.RangeParamMin"], settings[f"{ch}.RangeParamMax"]))
        if not low <= settings[key] <= high:
            span = f"{format_number(low)}…{format_number(high)}"
            value = format_number(settings[key])
            yield Problem((key,), tr("The setpoint {value} is outside the range {range}.", value=value, range=span))


def _one_output_per_flag(settings: Settings) -> Iterator[Problem]:
    owners: dict[str, str] = {}
    for target, codes in logic.wiring(settings).items():
        for code in sorted(codes) if target in logic.OUTPUTS else ():
            if code == logic.FAULT_FLAG and target != logic.FAULT_OUTPUT:
                message = tr("ErrLD always drives output 12 and cannot be given to another output.")
                yield Problem((f"logic.{target}",), message, error=True)
            elif (owner := owners.setdefault(code, target)) != target:
                message = tr(
                    "The flag {flag} is on two outputs, {first} and {second}. A flag can drive only one.",
                    flag=code,
                    first=owner,
                    second=target,
                )
                yield Problem((f"logic.{target}", f"logic.{owner}"), message, error=True)


def setpoint_wiring(settings: Settings) -> Iterator[Problem]:
    """Setpoints that drive nothing, and outputs that wait for a setpoint that is off."""
    wiring = logic.wiring(settings)
    for channel in logic.CHANNELS:
        for n in logic.SETPOINTS:
            code, mode = f"{channel}S{n}", f"ch{channel}.TestPointMode_{n}"
            if mode not in settings:
                continue
            on = settings[mode] != "off" and settings.get(f"ch{channel}.Enabled", True)
            targets = [target for target, codes in wiring.items() if code in codes]
            if on and len(wiring) == len(logic.TARGETS) and not set(targets) & set(logic.OUTPUTS):
                yield Problem((mode,), tr("The setpoint {flag} is on but drives no output.", flag=code))
            for target in () if on else targets:
                label = logic.target_label(target)
                message = tr("{target} is fed by the setpoint {flag}, which is off.", target=label, flag=code)
                yield Problem((f"logic.{target}",), message)


def _channel_rules(ch: str) -> Iterator[Rule]:
    yield partial(_measuring_range, ch)
    for stem in ("RangeCurr", "CurrValid", "CurrOut"):
        yield partial(_rising, ch, f"{stem}Min", f"{stem}Max")
    yield partial(_sensor_test, ch)
    yield partial(_calibrated, ch)
    yield partial(_output_calibrated, ch)
    yield from (partial(_setpoint, ch, n) for n in logic.SETPOINTS)


RULES: tuple[Rule, ...] = (
    *(rule for n in logic.CHANNELS for rule in _channel_rules(f"ch{n}")),
    _start_up,
    _one_output_per_flag,
    setpoint_wiring,
)
