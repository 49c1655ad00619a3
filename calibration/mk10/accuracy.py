"""The accuracy check of table 1: a signal goes in, and the measured value and the current output are judged.

Both come through the module's own path, so a wrong range or a dead output fails.
"""

import math
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from functools import partial

from calibration.instruments import Gauge
from calibration.limits import UNITS, Range, Transfer
from calibration.mk10.tables import CURRENT, OUTPUT, STANDARD, Ends, path_range
from calibration.mk10.terminals import (
    current_gauge,
    input_connection,
    output_bench,
    output_connection,
    voltage_connection,
)
from calibration.record import Row
from calibration.steps import Answers, Field, Several, Stage, Step, of_channel
from calibration.verification import InputVerification, Offered
from drivers.model.kinds import Flag, Number, Option
from drivers.model.values import Fault, Value
from translations import Lazy, tr

_STEADY = 0.00125
"""Of the range: about four ADC codes."""
_VOLTS = (0.768, 3.84)
"""Assumed: table 1's 0.76 V is a fifth of the top, as every lower calibration point is, cut to two decimals."""
_SIGNAL, _END = Number(0, 24), Number(-1e9, 1e9)


class AccuracyCheck(InputVerification):
    title = Lazy("Verify the channels")
    purpose = Lazy("Applies five reference signals to a channel, and judges its measured value and its current output.")
    stages = (*InputVerification.stages[:-1], Stage.RELEASE, Stage.RECORD)
    standard = STANDARD
    uses_meter = True
    _channels: Sequence[int] = ()
    _by_voltage: Sequence[int] = ()
    _with_outputs = True
    _planned: dict[int, list[Range]]

    def ranges_of(self, channel: int) -> Sequence[Range]:
        return STANDARD.ranges if self.setting(channel, "Enabled") else ()

    def can_take(self, row: Row) -> bool:
        if row.range.part is CURRENT and row.range.high != self.setting(row.channel, "RangeCurrMax"):
            return False
        return bool(self.setting(row.channel, "Enabled"))

    # What to verify.

    def choice_fields(self, offered: Offered) -> list[Field]:
        channels = Several(tuple(Option(n, n) for n in offered))
        return [
            Field("voltage", tr("Voltage inputs (jumper off)"), channels, optional=True),
            Field("outputs", tr("Check the current outputs too, with a milliammeter"), Flag(), True),
        ]

    def chosen(self, offered: Offered, answers: Answers) -> None:
        self._channels, self._planned = [], {}
        if answers["saved"]:
            self.open_sheet()
            return
        self._channels = [int(n) for n in answers["channels"].split()]
        self._by_voltage = [int(n) for n in (answers["voltage"] or "").split()]
        self._with_outputs = answers["outputs"]

    def choosing(self) -> Iterator[Step]:
        yield from super().choosing()
        for channel in self._channels:
            yield self._ranges_step(channel)

    def _meant(self, channel: int, name: str) -> Value:
        """By the user's file, which the module may differ from."""
        return self.file.get(f"ch{channel}.{name}", self.setting(channel, name))

    def _meant_ends(self, channel: int, name: str) -> Ends:
        return float(self._meant(channel, f"{name}Min")), float(self._meant(channel, f"{name}Max"))

    def _ranges_step(self, channel: int) -> Step:
        unit_id, signal = "ma", self._meant_ends(channel, "RangeCurr")
        if channel in self._by_voltage:
            unit_id, signal = "v", _VOLTS
        unit = " ".join(str(self._meant(channel, "MeasurUnit")).split())
        values, output = self._meant_ends(channel, "RangeParam"), self._meant_ends(channel, "CurrOut")
        fields = [
            Field("signal_low", tr("Sensor's signal, from"), _SIGNAL, signal[0], UNITS[unit_id]),
            Field("signal_high", tr("Sensor's signal, to"), _SIGNAL, signal[1], UNITS[unit_id]),
            Field("value_low", tr("Measured value, from"), _END, values[0], unit),
            Field("value_high", tr("Measured value, to"), _END, values[1], unit),
        ]
        if self._with_outputs:
            fields += [
                Field("output_low", tr("Current output, from"), _SIGNAL, output[0], UNITS["ma"]),
                Field("output_high", tr("Current output, to"), _SIGNAL, output[1], UNITS["ma"]),
            ]

        def accept(answers: Answers) -> None:
            def ends(name: str) -> Ends:
                return round(answers[f"{name}_low"], 9), round(answers[f"{name}_high"], 9)

            ranges: list[Range] = [path_range("value", ends("signal"), unit_id, ends("value"), unit)]
            if self._with_outputs:
                ranges.append(path_range("output", ends("signal"), unit_id, ends("output")))
            self._planned[channel] = ranges
            if channel == self._channels[-1]:
                self.plan([(n, chosen) for n in self._channels for chosen in self._planned[n]])
                self.open_sheet()

        text = tr(
            "These come from the settings. Compare them with the sensor's passport and the design, and correct them "
            "here: a module that is set to other ranges then fails. Nothing is written."
        )
        title = of_channel(channel, tr("what it should measure"))
        return Step(Stage.PREPARE, title, text, fields=fields, accept=accept)

    # The sheet.

    def in_order(self, rows: list[Row]) -> list[Row]:
        """Each signal is applied once, for the value and then for the output."""
        return sorted(rows, key=lambda row: (row.channel, row.range.unit_id, row.point.slot))

    def hookup(self, row: Row) -> Hashable:
        return row.channel, row.range.unit_id, row.range.high

    def _outputs_of(self, channel: int) -> list[Row]:
        return [row for row in self.record.rows.values() if row.channel == channel and row.range.part is OUTPUT]

    def connecting(self, row: Row) -> Sequence[Step]:
        if row.range.unit_id == "v":
            steps = [voltage_connection(row.channel, row.range.high)]
        else:
            steps = [input_connection(row.channel, row.range.high)]
        if self._outputs_of(row.channel):
            steps.append(replace(output_connection(row.channel), warning=""))
        return steps

    def _value(self, channel: int) -> float | Fault:
        readings, key = self.module.read_live(), f"ch{channel}.ParamData"
        return readings.faults.get(key) or float(readings.values[key] or 0.0)

    def gauge(self, row: Row) -> Gauge:
        chosen = row.range
        if not isinstance(chosen, Transfer):  # a saved table may hold sensor currents
            return current_gauge(self.module, row.channel, chosen.high)
        span = abs(chosen.ends[1] - chosen.ends[0])
        held = abs(
            float(self.setting(row.channel, "RangeParamMax")) - float(self.setting(row.channel, "RangeParamMin"))
        )
        decimals = max(0, 4 - math.floor(math.log10(span)))  # five digits of the range
        read = partial(self._value, row.channel)
        return Gauge(chosen.part, chosen.ends_unit, read, _STEADY * max(span, held), decimals)

    def _source_gave(self, row: Row) -> Row:
        """An output's row, with the actual signal of the value that was taken just before it."""
        for other in self.record.rows.values():
            if (
                row.reading is None
                and other is not row
                and (other.channel, other.point.value) == (row.channel, row.point.value)
            ):
                return replace(row, actual=other.actual)
        return row

    def measuring(self, row: Row) -> Step:
        if row.range.part is not OUTPUT:
            return super().measuring(row)
        source = self.connecting(row)[0].bench
        assert source
        return Step(
            Stage.MEASURE,
            of_channel(row.channel, tr("the output at {signal}", signal=row.range.show(row.point.value))),
            tr("Keep this signal on the input. Type what the meter on the output shows once it is steady."),
            fields=[self.reading_field(row, tr("The meter shows")), self.actual_field(self._source_gave(row))],
            bench=output_bench(row.channel, replace(source, signal=row.point.value)),
            accept=partial(self.take_typed, row),
        )
