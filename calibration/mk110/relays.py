"""The relay test of appendix Д: each contact is measured with its relay off and on."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import cast

from calibration.findings import result_text
from calibration.mk110.tables import CLOSED, NORMALLY_CLOSED, STANDARD
from calibration.procedure import OnModule
from calibration.record import Row
from calibration.steps import Bench, Stage, Step, Terminals, Wiring
from calibration.verification import Verification
from drivers.devices.mk110.driver import Mk110
from drivers.devices.mk110.logic import PAIRED, Function, pair_of
from drivers.instruments.interface import Quantity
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
    uses_meter = True
    _functions: Mapping[int, Value] = {}

    def prepare(self) -> None:
        super().prepare()
        if not self._functions:
            cast(Mk110, self.module).check_neighbours(f"out{n}.r.OE" for n in _COMMON)
            self._functions = {n: self.held(f"out{n}.Log") for n in _COMMON}

    def header(self) -> list[str]:
        return [tr("Relay no."), tr("Relay contact"), tr("Point"), tr("Allowed"), tr("Reading"), tr("Result")]

    def cells(self, row: Row) -> list[str]:
        cells = [str(row.channel), row.range.title, str(row.point), f"{row.range.allowed(row.point)} {row.range.unit}"]
        if row.reading is None:
            return [*cells, "", ""]
        return [*cells, row.reading.shown, result_text(row.passed)]

    def _bench(self, row: Row) -> Bench:
        return Bench(
            meter=f"out{row.channel}",
            display=partial(_ohmmeter, row.range is NORMALLY_CLOSED),
            meter_at=Terminals(row.channel, Quantity.RESISTANCE),
        )

    def connecting(self, row: Row) -> Sequence[Step]:
        n = row.channel
        first, second = sorted((_COMMON[n], _COMMON[n] + (-1 if row.range is NORMALLY_CLOSED else 1)))
        paired = self._functions[n] in PAIRED
        step = Step(
            Stage.CONNECT,
            self.titled(row, tr("connect the ohmmeter")),
            tr("Connect it to terminals {first} and {second}.", first=first, second=second),
            tr(
                "Relays that will switch: {relays}. Disconnect their loads and every voltage from their contacts.",
                relays=", ".join(map(str, pair_of(n) if paired else [n])),
            ),
            wiring=Wiring(Lazy("Ohmmeter"), "Ω", str(first), str(second), polar=False),
            bench=self._bench(row),
            enter=self.work.undo,
        )
        return [step]

    def measuring(self, row: Row) -> Step:
        return Step(
            Stage.MEASURE,
            self.titled(row, row.point),
            tr("Type what the ohmmeter shows: ohms, a figure with k or M such as 20M, or OL for an overload."),
            fields=[self.reading_field(row, tr("The meter shows"))],
            bench=self._bench(row),
            enter=partial(self._switch, row.channel, (row.point is CLOSED) != (row.range is NORMALLY_CLOSED)),
            accept=partial(self.take_typed, row),
        )

    def _switch(self, n: int, on: bool) -> None:
        key, function = f"out{n}.r.OE", self._functions[n]
        if function == Function.NETWORK:
            self.work.put_back_later(self.module.read([key]))
        else:  # it ignores commands; with its function restored it follows the inputs again
            self.work.write({f"out{m}.Log": int(Function.NETWORK) for m in (pair_of(n) if function in PAIRED else [n])})
        self.module.control({key: float(on)})
