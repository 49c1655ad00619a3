"""Checks of single values and of a model's rules between parameters."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

from drivers.model.device import Device
from drivers.model.problem import Problem
from drivers.model.values import Value, same


def validate(device: Device, settings: Mapping[str, Value], held: Mapping[str, Value] | None = None) -> list[Problem]:
    """All problems of the settings.

    An error that the module already ``held`` is only a warning, so that it does not stand in the way
    of changing something else.
    """
    problems = [
        Problem((key,), message, error=True)
        for key, value in settings.items()
        if (message := device.by_key[key].kind.problem(value))
    ]
    for rule in device.rules:
        with suppress(KeyError):
            for problem in rule(settings):
                problems.append(problem)
    if held is None:
        return problems
    return [
        replace(problem, error=False)
        if all(same(settings.get(key), held.get(key)) for key in problem.keys)
        else problem
        for problem in problems
    ]
