"""The read-only checks of what was assumed about the MDS."""

import re

from drivers.devices.mds import float_order
from drivers.devices.mds.ranges import CHANNELS
from drivers.devices.module import Check, Module
from drivers.model.text import format_number
from drivers.model.values import Readings
from translations import tr

_DIAGNOSED = {"CLOD": "open-loop", "CLINN": "overload"}


def _floats(module: Module) -> Check:
    held = module.read(float_order.WITNESSES)
    # Zeros read the same in any order.
    passed = not float_order.suspects(held) if any(held.values()) else None
    seen = "; ".join(format_number(float(value)) for value in held.values())
    return Check(tr("Set points and presets read as numbers in range (one of them must not be zero)"), passed, seen)


def _diagnostic_bits(readings: Readings) -> Check:
    faults = {n: fault.word for n in CHANNELS if (fault := readings.faults.get(f"ch{n}.OUTPUT"))}
    implied = {f"ch{n}.{bit}" for n in CHANNELS for bit, word in _DIAGNOSED.items() if faults.get(n) == word}
    raised = {f"ch{n}.{bit}" for n in CHANNELS for bit in _DIAGNOSED if readings.values[f"ch{n}.{bit}"]}
    return Check(
        tr("The diagnostic bits name the faulty channel (to check, open a loop that carries over 4 mA)"),
        raised == implied if raised | implied else None,
        ", ".join(sorted(raised)) or "—",
    )


def checks(module: Module) -> list[Check]:
    version = str(module.read_identity()["VERSION"])
    name = str(module.read(["system.NAME"])["system.NAME"])
    return [
        _floats(module),
        Check(
            tr("Characters come in the right order (the version looks like 006.01)"),
            bool(re.fullmatch(r"\d{3}\.\d{2}", version)),
            version,
        ),
        Check(tr("Text is Windows-1251 (the module's name reads as words)"), None, name or "—"),
        _diagnostic_bits(module.read_live()),
    ]
