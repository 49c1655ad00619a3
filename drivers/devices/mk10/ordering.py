"""The values that the МК10 must pass through, so that no state on the way to new settings drives an output."""

from collections.abc import Iterator, Sequence
from itertools import product

from drivers.devices.mk10 import forecast, logic
from drivers.devices.mk10.channel import TO_CURRENT, Table
from drivers.devices.mk10.settings import CALIBRATION_NAMES
from drivers.model.values import Values, same


def wider_sensor_tests(values: Table, versions: Sequence[Table]) -> Values:
    """Limits that admit the current on every scale, for the time until the recalculation.

    New limits act at once, but the current that they test keeps its old scale. The sensor fault that this would
    raise outlasts its cause by the whole pause after a recovery.
    """
    limits: Values = {}
    for n in logic.CHANNELS:
        if any(f"ch{n}.{name}" in values for name in TO_CURRENT):
            for name, widest in (("CurrValidMin", min), ("CurrValidMax", max)):
                key = f"ch{n}.{name}"
                if key in values and not same(limit := widest(version[key] for version in versions), values[key]):
                    limits[key] = limit
    return limits


def _mixtures(versions: Sequence[Table]) -> Iterator[Table]:
    """A channel is stored in two sections, so a restart may find each from another version.

    Channels do not affect each other's flags, so all four are mixed in the same way at once.
    """
    for main, calibration in product(versions, repeat=2):
        yield {
            **main,
            **{key: value for key, value in calibration.items() if key.partition(".")[2] in CALIBRATION_NAMES},
        }


def interim_matrix(after: Table, earlier: Sequence[Table], live: Table) -> Values:
    """The formulas to store first, where the final ones would let a half-stored module drive an output.

    They lack the flags that some mixture of versions would set. While they are stored, the channels can be stored
    in any order, and a restart in between closes nothing that the old or the new settings would not.
    """
    expected = {signal.output for version in (earlier[0], after) for signal in forecast.after_restart(version, live)}
    possible = {
        signal.flag for mixture in _mixtures([*earlier, after]) for signal in forecast.after_restart(mixture, live)
    }
    wiring = logic.wiring(after)
    return {
        f"logic.{name}": logic.formula(wiring[name] - possible)
        for name in logic.OUTPUTS
        if name not in expected and wiring[name] & possible
    }
