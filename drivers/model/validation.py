"""Checks of single values and of a model's rules between parameters."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from drivers.model.device import Device
from drivers.model.problem import Problem
from drivers.model.values import Value, same


class _NotInTemplate(KeyError):
    """A rule asked for a key that the model has and these settings lack."""


class _RuleInput(Mapping[str, Value]):
    """Settings as a rule sees them. A key that the model lacks is a slip in the rule, even in ``get`` or ``in``."""

    def __init__(self, device: Device, settings: Mapping[str, Value]) -> None:
        self._device = device
        self._settings = settings

    def __getitem__(self, key: str) -> Value:
        if key in self._settings:
            return self._settings[key]
        if key in self._device.by_key:
            raise _NotInTemplate(key)
        # Not a KeyError, which ``get`` and ``in`` would take for "absent".
        raise LookupError(f"A rule of {self._device.id} asks for {key}, which the model does not have")

    def __iter__(self) -> Iterator[str]:
        return iter(self._settings)

    def __len__(self) -> int:
        return len(self._settings)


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
    given = _RuleInput(device, settings)
    undocumented = [settings[problem.keys[0]] for problem in problems]
    for rule in device.rules:
        try:
            for problem in rule(given):
                problems.append(problem)
        except _NotInTemplate:
            pass
        except KeyError as error:
            # A rule's own table has no row for an undocumented value, which is a problem already.
            if error.args[0] not in undocumented:
                raise
    if held is None:
        return problems
    for index, problem in enumerate(problems):
        if all(same(settings.get(key), held.get(key)) for key in problem.keys):
            problems[index] = replace(problem, error=False)
    return problems
