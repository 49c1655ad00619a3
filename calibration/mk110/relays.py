"""The relay test of appendix Д: each contact is measured with its relay off and on."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import cast

from calibration.mk110.tables import CLOSED, NORMALLY_CLOSED, STANDARD
from calibration.procedure import OnModule
from calibration.record import Row
from calibration.steps import Bench, Stage, Step, Wiring
from calibration.verification import Verification
from drivers.devices.mk110.driver import Mk110
from drivers.devices.mk110.logic import PAIRED, Function, pair_of
from drivers.model.text import format_number
from drivers.model.values import Value
from translations import Lazy, tr

_COMMON = {1: 16, 2: 18, 3: 21, 4: 23}
"""Table Б.1. The normally open contact has the next terminal, and the normally closed one the one before."""
_SIMULATED_OHMS = 0.05


def _ohmmeter(inverted: bool, energised: float) -> str:
    return format_number(_SIMULATED_OHMS) if bool(energised) != inverted else "OL"


class RelayTest(Verification, OnModule):
    title = Lazy("Test the relays")
    purpose = Lazy("Switches each relay on and off while you measure its contacts with an ohmmeter.")
    standard = STANDARD
    _functions: Mapping[int, Value] = {}

    def prepare(self) -> None:
        super().prepare()
        if not self._functions:
            cast(Mk110, self.module).check_neighbours(f"out{n}.r.OE" for n in _COMMON)
            self._functions = {n: self.held(f"out{n}.Log") for n in _COMMON}

    def measure(self, rows: list[Row]) -> Iterator[Step]:
        n, inverted = rows[0].channel, rows[0].range is NORMALLY_CLOSED
        first, second = sorted((_COMMON[n], _COMMON[n] + (-1 if inverted else 1)))
        bench = Bench(meter=f"out{n}", display=partial(_ohmmeter, inverted))
        paired = self._functions[n] in PAIRED
        yield Step(
            Stage.CONNECT,
            self.titled(rows[0], tr("connect the ohmmeter")),
            tr("Connect it to terminals {first} and {second}.", first=first, second=second),
            tr(
                "Relays that will switch: {relays}. Disconnect their loads and every voltage from their contacts.",
                relays=", ".join(map(str, pair_of(n) if paired else [n])),
            ),
            wiring=Wiring(Lazy("Ohmmeter"), "Ω", str(first), str(second), polar=False),
            bench=bench,
            enter=self.work.undo,
        )
        for row in rows:
            yield Step(
                Stage.MEASURE,
                self.titled(row, row.point),
                tr("Type what the ohmmeter shows: ohms, a figure with k or M such as 20M, or OL for an overload."),
                fields=[self.reading_field(row, tr("The meter shows"))],
                summary=self.progress(row),
                bench=bench,
                enter=partial(self._switch, n, (row.point is CLOSED) != inverted),
                accept=partial(self.take, [row]),
            )

    def _switch(self, n: int, on: bool) -> None:
        key, function = f"out{n}.r.OE", self._functions[n]
        if function == Function.NETWORK:
            self.work.put_back_later(self.module.read([key]))
        else:  # it ignores commands; with its function restored it follows the inputs again
            self.work.write({f"out{m}.Log": int(Function.NETWORK) for m in (pair_of(n) if function in PAIRED else [n])})
        self.module.control({key: float(on)})
