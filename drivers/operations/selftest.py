"""The read-only checks that settle, on a real module, what was assumed from its manual."""

from drivers.devices.module import Check, Module
from translations import tr


def selftest(module: Module) -> list[Check]:
    settings = module.read_settings()
    odd = [key for key, value in settings.items() if module.device.by_key[key].kind.problem(value)]
    readings = module.read_live()
    return [
        Check(
            tr("Every setting reads within its documented range"),
            not odd,
            ", ".join(odd) or str(len(settings)),
        ),
        Check(tr("Live values can be read"), bool(readings.values), str(len(readings.values))),
        *module.selftest(),
    ]
