"""What the МК10's notes may be about, and its formulas in words."""

from collections.abc import Mapping

from drivers.devices.mk10 import logic
from drivers.model.naming import Names
from drivers.model.notes import BASIS, JUMPER, JUMPERS, SENSOR, TAG, Part, Topic
from drivers.model.values import Value
from translations import Lazy, tr

VARIANT = Topic("variant", Lazy("Variant (DC, DC-11, DC-001)"))
TOPICS = (TAG, VARIANT, JUMPERS, BASIS)
PARTS = (
    *(Part(f"ch{n}", Lazy("Channel {n}", n=n), (SENSOR, JUMPER, BASIS), f"ch{n}.MeasurName") for n in logic.CHANNELS),
    *(Part(target, logic.target_label(target)) for target in logic.TARGETS),
)


def flag_meaning(flag: logic.LogicFlag, names: Names, settings: Mapping[str, Value]) -> str:
    """Such as "Channel 1 ОСР, setpoint 2 crossed (above 1 mm)"."""
    if not flag.channel:
        return str(flag.label)
    ch, n = f"ch{flag.channel}", flag.bit - 3  # setpoint 1 is bit 4; a lower bit has no mode among the settings
    text = f"{names.device.section_title(ch)} {names.name(ch, settings)}".rstrip()
    text += f", {str(flag.label).lower()}"
    mode, level = f"{ch}.TestPointMode_{n}", f"{ch}.TestPointData_{n}"
    if mode in settings:
        keys = [mode] if settings[mode] == "off" else [mode, level]
        text += f" ({' '.join(names.device.show(key, settings.get(key), settings) for key in keys)})"
    return text


def explain(key: str, names: Names, settings: Mapping[str, Value]) -> str:
    """When an output or a lamp is active. Empty for any other setting."""
    section, _, target = key.partition(".")
    if section != "logic":
        return ""
    codes = logic.parse_formula(str(settings[key]))
    if target == logic.FAULT_OUTPUT:
        codes.add(logic.FAULT_FLAG)
    meanings = [flag_meaning(flag, names, settings) for flag in logic.FLAGS if flag.code in codes]
    return f" {tr('OR')} ".join(meanings)
