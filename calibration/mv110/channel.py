"""One input of the МВ110: its terminals (table Б.1), and its reading turned back into the signal."""

from collections.abc import Mapping
from dataclasses import dataclass

from calibration.adjustment import line
from calibration.instruments import Gauge
from calibration.limits import Range
from calibration.mv110.tables import STANDARD
from calibration.procedure import OnModule
from calibration.steps import Answers, Bench, Field, Stage, Step, Terminals, Wiring
from drivers.devices.mv110.correction import corrected_ends
from drivers.errors import InputError
from drivers.model.text import format_number
from drivers.model.values import Fault, Value
from translations import Lazy, tr

Ends = tuple[float, float]
_STEADY = 0.0008
"""Of the range: three times the module's resolution."""


def range_of(procedure: OnModule, channel: int) -> Range | None:
    """None for a channel that is off."""
    return next((found for found in STANDARD.ranges if found.id == procedure.setting(channel, "In-t")), None)


@dataclass
class Channel:
    procedure: OnModule
    n: int
    range: Range
    nominal: Ends = (0.0, 0.0)
    """What the channel should read at the ends of the signal's range; the connection step asks for it."""

    @property
    def held(self) -> Ends:
        return float(self.procedure.setting(self.n, "Ain.L")), float(self.procedure.setting(self.n, "Ain.H"))

    def nominal_keys(self, ends: Ends) -> dict[str, Value]:
        return {f"ch{self.n}.Nominal.L": ends[0], f"ch{self.n}.Nominal.H": ends[1]}

    def _is_corrected_from(self, nominal: Mapping[str, Value]) -> bool:
        return len(corrected_ends(self.n, {**nominal, **self.procedure.work.settings})) == 2

    def filed_nominal(self) -> Ends | None:
        """The nominal range in the settings file, if what the module holds is a correction of it."""
        file = {**self.procedure.file, **self.procedure.for_file}
        if not self._is_corrected_from(file):
            return None
        return float(file[f"ch{self.n}.Nominal.L"]), float(file[f"ch{self.n}.Nominal.H"])

    def _likely_nominal(self) -> Ends | None:
        """Ends that are not round figures were probably corrected before, and taking them would compound that."""
        round_figures = all(float(f"{end:.4g}") == end for end in self.held)
        return self.filed_nominal() or (self.held if round_figures else None)

    def _take_nominal(self, answers: Answers) -> None:
        ends = (answers["L"], answers["H"])
        if ends[0] == ends[1] or not self._is_corrected_from(self.nominal_keys(ends)):
            held = "…".join(map(format_number, self.held))
            raise InputError(tr("The module's range is {range}. To change it, write the settings first.", range=held))
        self.nominal = ends
        remark = tr(
            "A reading is the average of six of the module's own, put in the signal's unit by the nominal range."
        )
        self.procedure.record.remarks.append(remark)

    def connection(self) -> Step:
        minus = 3 + 2 * self.n + 4 * (self.n > 4)
        likely = self._likely_nominal()
        params = [self.procedure.module.device.by_key[f"ch{self.n}.Nominal.{end}"] for end in "LH"]
        text = tr(
            "Disconnect the sensor. Connect a reference source of class 0.05 for {range}: plus to terminal {plus}, "
            "minus to {minus}. The nominal range is what the channel should read at the ends of that signal.",
            range=self.range.title,
            plus=minus + 1,
            minus=minus,
        )
        unknown = tr(
            "The module's range, {range}, looks corrected already, and no open file has the nominal one. Type it.",
            range="…".join(map(format_number, self.held)),
        )
        return Step(
            Stage.CONNECT,
            tr("Connect the source to input {n}", n=self.n),
            text,
            "" if likely else unknown,
            [Field(p.key[-1], p.label, p.kind, likely[i] if likely else "") for i, p in enumerate(params)],
            wiring=Wiring(Lazy("Reference source"), self.range.unit, str(minus + 1), str(minus), source=True),
            bench=Bench((f"ch{self.n}.signal", f"ch{self.n}.broken"), source_at=Terminals.of_range(self.n, self.range)),
            accept=self._take_nominal,
        )

    def signal(self, reading: float) -> float:
        return line(reading, *self.nominal, self.range.low, self.range.high)

    def _read(self) -> float | Fault:
        module, key = self.procedure.module, f"ch{self.n}.Read"
        readings = module.read_live()
        return readings.faults.get(key) or self.signal(float(readings.values[key] or 0.0))

    def gauge(self) -> Gauge:
        return Gauge(tr("The module reads"), self.range.unit, self._read, _STEADY * self.range.span)
