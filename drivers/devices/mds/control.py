"""Direct control of the MDS. The module would clamp a value silently, so each is checked first."""

import logging
from collections.abc import Mapping
from contextlib import suppress

from drivers.devices.mds.ranges import RANGES
from drivers.devices.module import Module
from drivers.errors import InputError, NaladkaError, NoAnswer, NotAllowed
from drivers.model.param import Param
from drivers.model.text import format_number
from drivers.model.values import Fault, Value, Values
from translations import tr

log = logging.getLogger(__name__)

PRESET_OF = {"SVPUP": "OUTPUT_PUP", "SVSAFE": "OUTPUT_SAFE"}
_TUNING_REACH = 1.1
"""Of the top of the range: the tuning value must pass it where the output falls short."""
_RESOLUTION = 0.005


def drive(module: Module, values: Mapping[str, Value]) -> None:
    params = [module.device.by_key[key] for key in values]
    accepted = {param.key: _accepted(module, param, values[param.key]) for param in params}
    if plain := {param.key: accepted[param.key] for param in params if param.name not in PRESET_OF}:
        _write_or_put_back(module, plain)
    for param in params:
        if param.name in PRESET_OF and accepted[param.key]:
            _keep_output(module, param)


def _write_or_put_back(module: Module, values: Values) -> None:
    """A level that does not read back may be driving its output to an end of the range, and must not stay."""
    before = module.read(key for key in values if module.device.by_key[key].unit_key)
    try:
        module.write(values)
    except NotAllowed as error:
        if outcome := _put_back(module, before):
            raise NotAllowed(f"{error}\n{outcome}") from error
        raise


def _put_back(module: Module, before: Values) -> str:
    """Returns what to tell the user; empty if no level had moved."""
    shown = ", ".join(f"{key} = {format_number(float(value))}" for key, value in before.items())
    try:
        with module.working(module.endpoint.task.uncancellable()):
            if not (moved := module.differing(before)):
                return ""
            log.info("Putting back %s on %s after a failed read-back", moved, module.link)
            module.write(moved)
    except NaladkaError as error:
        return tr(
            "The earlier value could not be put back ({values}): {cause} The output may be anywhere in its range.",
            values=shown,
            cause=error,
        )
    return tr(
        "The earlier value is back, checked by reading: {values}. The output may have moved meanwhile. If no other "
        "master sets it, this module may keep the bytes of a number in another order: use DCON.",
        values=shown,
    )


def _accepted(module: Module, param: Param, given: Value) -> Value:
    if param.name == "TUNING_RUN":
        raise NotAllowed(tr("{key} replaces the factory trim for good. Use the adjustment wizard.", key=param.key))
    value = param.kind.accept(given)
    if param.unit_key:
        span = RANGES.get(str(module.read([param.unit_key])[param.unit_key]))
        if span is None:
            raise NotAllowed(tr("{key} has no output range chosen. Set one first.", key=param.unit_key))
        in_reach = param.name == "TUNING" and float(value) <= span.high * _TUNING_REACH
        if float(value) not in span and not in_reach:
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
