"""An output of an MDS AO-2UI as a source. Only its set point is written; a setting that does not suit is refused."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from drivers.devices.mds.ranges import RANGES
from drivers.devices.module import Module
from drivers.errors import LinkError, NotAllowed, WrongModel
from drivers.instruments.errors import InstrumentError, InstrumentLost, OpenLoop, Overload
from drivers.instruments.interface import Quantity, Source
from drivers.model.place import port_key
from drivers.model.values import Fault
from drivers.operations.connecting import confirm_model
from translations import tr

_TYPES = {Quantity.CURRENT: ("0-20ma",), Quantity.VOLTAGE: ("0-10v", "0-5v")}
"""The ranges that start at zero: 4–20 mA cannot be switched off."""
UNCERTAINTY = {Quantity.CURRENT: 0.02, Quantity.VOLTAGE: 0.01}
_RESOLUTION = 0.005
_ARRIVAL = 1.0
"""Assumed: seconds within which the output's reading follows the set point."""


@contextmanager
def _as_instrument() -> Iterator[None]:
    """So that a fault of this module is not taken for one of the module under test."""
    try:
        yield
    except LinkError as error:
        raise InstrumentLost(tr("The source does not answer: {cause}", cause=error)) from error
    except (NotAllowed, WrongModel) as error:
        raise InstrumentError(str(error)) from error


class MdsSource(Source):
    def __init__(self, module: Module, channel: int, quantity: Quantity, top: float, owns_bus: bool) -> None:
        super().__init__(quantity, top)
        self.uncertainty = UNCERTAINTY[quantity]
        self._module, self._ch, self._owns_bus = module, f"ch{channel}", owns_bus

    def _identify(self) -> str:
        module, link = self._module, self._module.link
        with _as_instrument():
            confirm_model(module)
            self.identity = f"{module.device.title}, {module.read_identity()['VERSION']}, {self._ch}"
            self._check_settings()
        return f"{port_key(link.port)} {link.address} {self._ch}"

    def _check_settings(self) -> None:
        """Before anything is written. A watchdog could move the output in any pause, and would trip after the run."""
        suitable = {
            f"{self._ch}.TYPE": _TYPES[self.quantity],
            f"{self._ch}.SLEWRATE": (0,),
            "system.NETWDT": (0,),
        }
        held = self._module.read(suitable)
        if needed := [f"{key}={values[0]}" for key, values in suitable.items() if held[key] not in values]:
            raise InstrumentError(
                tr(
                    "To serve as a source, the MDS needs {settings}. Nothing was changed. If it drives nothing in "
                    "the plant, set that and try again.",
                    settings=", ".join(needed),
                )
            )
        self.top = min(self.top, RANGES[str(held[f"{self._ch}.TYPE"])].high)

    def _prepare(self) -> None:
        """Its range is a stored setting, and stays as it is."""

    def _drive(self, level: float, was_off: bool) -> None:
        with _as_instrument():
            self._module.write({f"{self._ch}.SET_POINT": round(float(level), 4)})

    def check(self) -> None:
        """The module notices an open loop or an overload only above 4 mA."""
        self._await_output(self.level or 0.0)

    def _await_output(self, level: float) -> None:
        param, deadline = self._module.device.by_key[f"{self._ch}.OUTPUT"], time.monotonic() + _ARRIVAL
        while True:
            with _as_instrument():
                output = self._module.fetch([param])[param.key]
            if not isinstance(output, Fault) and abs(float(output) - level) <= _RESOLUTION:
                return
            if time.monotonic() > deadline:
                break
            time.sleep(0.1)
        if isinstance(output, Fault) and output.word == "open-loop":
            raise OpenLoop(tr("The source's loop is open. Check the wires between the source and the input."))
        if isinstance(output, Fault) and output.word == "overload":
            raise Overload(tr("The source is overloaded. Check the input's jumper and the wiring."))
        raise InstrumentError(
            tr("The MDS's output is not at its set point. Has it restarted, or another master set it?")
        )

    def _switch_off(self) -> None:
        self._drive(0.0, False)
        self._await_output(0.0)

    def _disconnect(self) -> None:
        if self._owns_bus:
            self._module.endpoint.bus.close()
