"""Works out, from one reading, where each flag is heading under some settings, and so which outputs will be active.

The input is taken from the ADC code, since the module's own current and value may still follow an earlier range.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

from drivers.devices.guarding import Course, Outlook, Signal
from drivers.devices.mk10 import logic
from drivers.devices.mk10.channel import CYCLE, SCALING, SIDES, Table, averaging_time, current_at, pick, value_at
from drivers.model.protection import Outputs
from drivers.model.values import same

STATUS = "status"
"""The section of the module's own flags."""
OVERRIDING = "overriding"
"""Beside the readings, where it is known: whether a current output is being held."""
_AGREEMENT = 0.01
"""An average within this share of the range from its input has settled. It is the module's own accuracy."""
_BLOCK_FLAGS = {"LgOffSt", "LgOffU"}
"""They are set only while no output can be active."""
_CAPTIONS = ("MeasurName", "MeasurUnit", "FormatOut")
_CURRENT_OUTPUT = ("CurrOutMin", "CurrOutMax", "DacOutMin", "DacOutMax")
_DISTURBING = (*SCALING, "Enabled", "AverageData", "Current")


def touched(keys: Iterable[str]) -> set[str]:
    sections = set()
    for key in keys:
        section, _, name = key.partition(".")
        if name in ("DacDirectData", "CANEnabled"):
            sections.add(STATUS)
        elif section.startswith("ch") and name not in (*_CAPTIONS, *_CURRENT_OUTPUT):
            sections.add(section)
    return sections


def disturbed(keys: Iterable[str]) -> set[str]:
    return {key.partition(".")[0] for key in keys if key.partition(".")[2] in _DISTURBING}


def stirred(keys: Iterable[str], settings: Table, present: Iterable[Signal]) -> list[str]:
    """The range of each channel whose flags would notice if its recalculation restarted the average from zero.

    The manual does not say what becomes of the average, and any change of a channel ends in a recalculation.
    Waiting for the next measurement on every channel would make each block half a second longer.
    """
    recalculated = {key.partition(".")[0] for key in keys}
    raised = {signal.section for signal in present if signal.switch}
    found = []
    for channel in logic.CHANNELS:
        own, section = pick(settings, channel), f"ch{channel}"
        if section not in recalculated or not own["Enabled"] or own["AverageData"] <= 1:
            continue
        sides = [(SIDES.get(own[f"TestPointMode_{n}"], 0), own[f"TestPointData_{n}"]) for n in logic.SETPOINTS]
        zero_is_beyond = any(side * level < 0 for side, level in sides)
        if zero_is_beyond or section in raised:
            found.append(f"{section}.RangeParamMax")
    return found


def _sensor_fault(own: Table, live: Table) -> str:
    """The code of the fault that the input has, if any. One that is set keeps its hysteresis."""
    current = current_at(live["AdcData"], own)
    low, high = own["CurrValidMin"], own["CurrValidMax"]
    if live["ErrorSenseLow"]:
        low += own["CurrValidHist"]
    if live["ErrorSenseHigh"]:
        high -= own["CurrValidHist"]
    if current < low:
        return "SL"
    if current > high:
        return "SH"
    return ""


def _steady_value(own: Table, live: Table) -> float:
    return value_at(current_at(live["AdcData"], own), own)


def _setpoint_course(own: Table, live: Table, n: int) -> Course | None:
    side = SIDES.get(own[f"TestPointMode_{n}"])
    if side is None:
        return None
    level = own[f"TestPointData_{n}"]
    beyond = side * (_steady_value(own, live) - level)
    if beyond > 0:
        return Course.STANDING
    if live["ParamData"] is not None and side * (live["ParamData"] - level) > 0:
        return Course.LAGGING
    if live[f"OutPoint_{n}"] and beyond >= -own["TestPointHist"]:
        return Course.LATCHED
    return None


def _courses(own: Table, live: Table) -> dict[str, Course]:
    """Of the channel's flags that have a cause, by their codes without the channel's number."""
    if not own["Enabled"]:
        return {"Off": Course.STANDING}
    if fault := _sensor_fault(own, live):
        return {fault: Course.STANDING, "FE": Course.STANDING}
    return {f"S{n}": course for n in logic.SETPOINTS if (course := _setpoint_course(own, live, n))}


def _channel_signals(settings: Table, live: Table, channel: int) -> Iterator[Signal]:
    own, section = pick(settings, channel), f"ch{channel}"
    courses = _courses(own, pick(live, channel))
    for flag in logic.FLAGS:
        code = flag.code.removeprefix(str(channel))
        if flag.channel != channel or not (code in courses or live[flag.key]):
            continue
        lasts, switch = CYCLE, ""
        if code == "FE":
            lasts = settings["system.TestPointSenseOk"]
        elif code[1:].isdigit():
            lasts, switch = averaging_time(own) + own["TestPointTime"], f"{section}.TestPointMode_{code[1:]}"
        yield Signal(flag.code, section, courses.get(code, Course.FADING), bool(live[flag.key]), "", lasts, switch)


def _module_signals(settings: Table, live: Table) -> Iterator[Signal]:
    for flag in logic.FLAGS:
        if flag.channel or flag.code in _BLOCK_FLAGS:
            continue
        is_set = holds = bool(live[flag.key])
        if flag.code == "CAN_Off":
            holds = not settings["can.CANEnabled"]
        elif flag.code == "Calibr":
            holds = live.get(OVERRIDING, is_set)
        if holds or is_set:
            yield Signal(flag.code, STATUS, Course.STANDING if holds else Course.FADING, is_set, lasts=CYCLE)


def output_of(settings: Table) -> dict[str, str]:
    """The output of each flag that has one."""
    wiring = logic.wiring(settings)
    return {code: name for name in logic.OUTPUTS for code in wiring[name]} | {logic.FAULT_FLAG: logic.FAULT_OUTPUT}


def signals(settings: Table, live: Table) -> list[Signal]:
    found = list(_module_signals(settings, live))
    for channel in logic.CHANNELS:
        found += _channel_signals(settings, live, channel)
    outputs = output_of(settings)
    return [replace(signal, output=outputs.get(signal.flag, "")) for signal in found]


def _unexplained(settings: Table, live: Table, found: list[Signal]) -> Iterator[Signal]:
    """Outputs that LogicOutStatus shows active though none of their flags is set. It may lag by a cycle."""
    outputs = output_of(settings)
    explained = {signal.output for signal in found if signal.is_set}
    explained |= {outputs.get(flag.code, "") for flag in logic.FLAGS if flag.code in _BLOCK_FLAGS and live[flag.key]}
    for name in logic.OUTPUTS:
        if live[f"outputs.{name}"] and name not in explained:
            yield Signal("", "", Course.FADING, True, name, CYCLE)


def outlook(settings: Table, live: Table) -> Outlook:
    unsettled = {}
    for channel in logic.CHANNELS:
        own, readings = pick(settings, channel), pick(live, channel)
        if own["Enabled"] and readings["ParamData"] is not None:
            span = abs(own["RangeParamMax"] - own["RangeParamMin"])
            if abs(readings["ParamData"] - _steady_value(own, readings)) > _AGREEMENT * span:
                unsettled[f"ch{channel}"] = averaging_time(own)
    found = signals(settings, live)
    found += list(_unexplained(settings, live, found))
    return Outlook(bool(live["status.LogicOffUser"]), bool(live["status.LogicOffStartUp"]), found, unsettled)


def after_change(held: Table, new: Table, live: Table) -> list[Signal]:
    """The signals that will be there once the change is made and has settled."""
    changed = [key for key, value in new.items() if not same(value, held.get(key))]
    # An average taken on the old scale says nothing of the new one.
    rescaled = {key.partition(".")[0] for key in changed if key.partition(".")[2] in SCALING}
    readings = {**live, **{f"{section}.ParamData": None for section in rescaled}}
    own = touched(changed)
    return [s for s in signals(new, readings) if s.course is not Course.FADING or s.section not in own]


def after_restart(settings: Table, live: Table) -> list[Signal]:
    """The signals that will be there for good if the module starts with these settings."""
    cleared = {flag.key: False for flag in logic.FLAGS if flag.channel or flag.code in ("OneWr", "Calibr")}
    readings = {**live, **cleared, **{f"ch{n}.ParamData": None for n in logic.CHANNELS}, OVERRIDING: False}
    return [signal for signal in signals(settings, readings) if signal.course is Course.STANDING]


def by_output(found: Iterable[Signal]) -> dict[str, set[str]]:
    flags: dict[str, set[str]] = {}
    for signal in found:
        if signal.output:
            flags.setdefault(signal.output, set()).add(signal.flag)
    return {name: flags[name] for name in logic.OUTPUTS if name in flags}


def in_words(outputs: Mapping[str, set[str]]) -> Outputs:
    lines = {}
    for name, codes in outputs.items():
        causes = [logic.flag_in_words(flag) for flag in logic.FLAGS if flag.code in codes]
        lines[name] = f"{logic.target_label(name)} ({name}): {'; '.join(causes)}".removesuffix(": ")
    return lines
