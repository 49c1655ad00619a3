"""Direct control of the MDS. The module would clamp a value silently, so each is checked first."""

from collections.abc import Mapping
from contextlib import suppress

from drivers.devices.mds.ranges import RANGES
from drivers.devices.module import Module
from drivers.errors import InputError, NoAnswer, NotAllowed
from drivers.model.param import Param
from drivers.model.text import format_number
from drivers.model.values import Fault, Value
from translations import tr

PRESET_OF = {"SVPUP": "OUTPUT_PUP", "SVSAFE": "OUTPUT_SAFE"}
_TUNING_REACH = 1.1
"""Of the top of the range: the tuning value must pass it where the output falls short."""
_RESOLUTION = 0.005


def drive(module: Module, values: Mapping[str, Value]) -> None:
    params = [module.device.by_key[key] for key in values]
    accepted = {param.key: _accepted(module, param, values[param.key]) for param in params}
    if plain := {param.key: accepted[param.key] for param in params if param.name not in PRESET_OF}:
        module.write(plain)
    for param in params:
        if param.name in PRESET_OF and accepted[param.key]:
            _keep_output(module, param)


def _accepted(module: Module, param: Param, given: Value) -> Value:
    if param.name == "TUNING_RUN":
        raise NotAllowed(tr("{key} replaces the factory trim for good. Use the adjustment wizard.", key=param.key))
    value = param.kind.accept(given)
    if param.unit_key:
        span = RANGES.get(str(module.read([param.unit_key])[param.unit_key]))
        if span is None:
            raise NotAllowed(tr("{key} has no output range chosen. Set one first.", key=param.unit_key))
        if not (float(value) <= span.high * _TUNING_REACH if param.name == "TUNING" else float(value) in span):
            outside = tr("{value} is outside the output range {range}.", value=format_number(float(value)), range=span)
            raise InputError(f"{param.key}: {outside}")
    return value


def _output(module: Module, ch: str) -> float:
    key = f"{ch}.OUTPUT"
    value = module.fetch([module.device.by_key[key]])[key]
    if isinstance(value, Fault):
        raise NotAllowed(tr("The output has no value to keep: {fault}.", fault=value.label))
    return float(value)


def _keep_output(module: Module, param: Param) -> None:
    """The output may be on its way, so the preset must lie between its values before and after."""
    preset = f"{param.section}.{PRESET_OF[param.name]}"
    before = _output(module, param.section)
    with suppress(NoAnswer):
        module.send({param.key: True})
    low, high = sorted((before, _output(module, param.section)))
    if not low - _RESOLUTION <= float(module.read([preset])[preset]) <= high + _RESOLUTION:
        raise NotAllowed(tr("The module did not carry out the command “{command}”.", command=param.label))
