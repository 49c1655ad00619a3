"""Direct control of the МК210's relays and counters."""

from collections.abc import Mapping

from drivers.devices.counters import reset_counter
from drivers.devices.mk210.shapes import SHAPES
from drivers.devices.module import Module
from drivers.errors import NotAllowed
from drivers.model.values import Value, Values
from translations import tr

_RELAY_TIME = 0.1
"""Assumed: seconds within which the state register follows a command."""


def checked_modes(module: Module, values: Mapping[str, Value]) -> dict[int, Value]:
    """Each output's mode; empty if no output is meant. Raises NotAllowed for a command that a mode ignores."""
    outputs = SHAPES[module.device.id].outputs
    if not any(f"out{n}.{name}" in values for n in outputs for name in ("on", "duty")):
        return {}
    held = module.read(f"out{n}.mode" for n in outputs)
    modes = {n: held[f"out{n}.mode"] for n in outputs}
    for n, mode in modes.items():
        if mode == "pwm" and f"out{n}.on" in values:
            raise NotAllowed(
                tr("Output {n} is in PWM mode and ignores out{n}.on. Give out{n}.duty, or set out{n}.mode=logic.", n=n)
            )
        if mode != "pwm" and f"out{n}.duty" in values:
            raise NotAllowed(
                tr("Output {n} is in logic mode and ignores out{n}.duty. Give out{n}.on, or set out{n}.mode=pwm.", n=n)
            )
    return modes


def drive(module: Module, values: Mapping[str, Value]) -> None:
    resets = {f"in{n}.reset": n for n in SHAPES[module.device.id].inputs}
    modes = checked_modes(module, values)
    switched = [n for n, mode in modes.items() if mode != "pwm"]
    commands = {key: value for key, value in values.items() if key not in resets}
    if switched:
        _switch(module, switched, {f"out{n}.on": commands.pop(f"out{n}.on") for n in modes if f"out{n}.on" in values})
    if commands:
        module.write(commands)
    for key, n in resets.items():
        if values.get(key):
            _reset(module, n)


def _present(module: Module, outputs: list[int]) -> Values:
    """The commands that would leave these relays as they are."""
    states = module.read(f"out{n}.state" for n in outputs)
    return {f"out{n}.on": states[f"out{n}.state"] for n in outputs}


def _switch(module: Module, outputs: list[int], asked: Values) -> None:
    """Switch the relays asked for, and leave the rest of these outputs as they are.

    One mask commands all the relays, and it keeps its word when the safe state moves them. The other bits
    therefore come from the state register. A stale word is replaced even if only a duty cycle is to follow, since
    any command may end the safe state.
    """
    present = _present(module, outputs)
    if not asked:
        if module.differing(present):
            module.write(present)
        return
    module.write(present | asked)
    if asked.items() <= _present(module, outputs).items():
        return
    module.endpoint.task.sleep(_RELAY_TIME + module.read_lag)
    present = _present(module, outputs)
    if stuck := [key for key, on in asked.items() if present[key] != on]:
        raise NotAllowed(tr("The module's relays have not followed the command: {keys}.", keys=", ".join(stuck)))


def _reset(module: Module, n: int) -> None:
    """A reset register returns to rest by itself, so it is neither read back nor sent twice."""
    command: Values = {f"in{n}.reset": True}
    mode = f"in{n}.mode"
    if n not in SHAPES[module.device.id].fast_inputs or module.read([mode])[mode] == "count":
        reset_counter(module, f"in{n}.value", command)
    else:  # an encoder counts both ways and a measurement is no count, so a read proves nothing
        module.send(command)
